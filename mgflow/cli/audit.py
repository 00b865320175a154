"""`mgflow audit`: check a stored result against its own inputs."""

from mgflow.cli import terminal
from mgflow.cli.options import ResultFolder


def audit(folder: ResultFolder) -> None:
    """Check DIR/result.nc against its own inputs, and DIR/stress.nc if it is there."""
    from mgflow import audit as checks
    from mgflow import results
    from mgflow.workflow.case_files import case_folder

    result = results.open_result(folder)
    result_file = folder / "result.nc" if folder.is_dir() else folder
    terminal.require_passed(checks.audit(result), str(result_file))
    print(f"The audit of {result_file} passed: its limits, balances and costs hold.")
    stress_file = case_folder(folder) / "stress.nc"
    if stress_file.exists():
        terminal.require_passed(checks.audit_stress(result, results.load_dataset(stress_file)), str(stress_file))
        print(f"The audit of {stress_file} passed.")
