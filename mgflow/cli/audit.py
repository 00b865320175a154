"""`mgflow audit`: check a stored result against its own inputs."""

from mgflow.cli import terminal
from mgflow.cli.options import ResultFolder


def audit(folder: ResultFolder) -> None:
    """Check DIR/result.nc against its own inputs, and DIR/stress.nc if it is there."""
    from mgflow import audit as checks
    from mgflow import results
    from mgflow.case_files import case_folder, stored_stress

    result = results.open_result(folder)
    folder = case_folder(folder)
    terminal.require_passed(checks.audit(result), f"the result in {folder}")
    print(f"The audit of the result in {folder} passed: its limits, balances and costs hold.")
    if (version := result.attrs["format_version"]) < results.FORMAT_VERSION:
        broken = checks.newer_rules(result)
        terminal.warn(broken)
        if not broken:
            print(f"It was audited by the rules of its format version, {version}, and breaks no newer one.")
    for sentence in checks.not_checked(result):
        print(sentence)
    if (stress := stored_stress(folder)) is not None:
        terminal.require_passed(checks.audit_stress(result, stress), f"the stress test in {folder}")
        print("The audit of its stress test passed too.", *checks.starts_not_checked(stress))
