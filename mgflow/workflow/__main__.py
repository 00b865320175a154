"""What the rules call: `python -m mgflow.workflow RULE PATH`. Not a command for users."""

import sys
from pathlib import Path

from mgflow.errors import MgflowError
from mgflow.start_up import leave_out_dask


def run_job(rule: str, path: Path) -> None:
    if rule == "verify":
        from mgflow.workflow.outcome import read_outcome, require_no_problems

        if (outcome := read_outcome(path)) is None:
            raise MgflowError(f"{path} has lost the outcome of its study. Run again.")
        return require_no_problems(outcome["problems"])

    from mgflow.workflow.plan import Plan
    from mgflow.workflow.workspace import STEPS

    if rule in STEPS:
        from mgflow.workflow.worker import run_step

        return run_step(Plan.read(path), rule)

    from mgflow.workflow import study_files

    if rule == "summarise":
        return study_files.summarise(Plan.read(path))
    return {"model": study_files.write_model, "compare": study_files.write_comparison}[rule](path)


if __name__ == "__main__":
    leave_out_dask()
    try:
        run_job(sys.argv[1], Path(sys.argv[2]))
    except MgflowError as error:
        print(error, file=sys.stderr)
        sys.exit(error.exit_status)
    except KeyboardInterrupt:
        sys.exit(130)
