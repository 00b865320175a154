"""How a study's run ended. The table is written first, so that a failed case hides none of the others."""

import json
from pathlib import Path
from typing import Any

from mgflow.errors import InputError, MgflowError

OUTCOME_FILE = "outcome.json"
BRIEF = ("case", "status", "cost", "currency", "power_unit", "worst_shed_energy", "survivability", "reason")
PROBLEMS_SHOWN = 10


def read_outcome(work: Path) -> dict[str, list[dict[str, Any]]] | None:
    """The `cases` in brief and the `problems`, or None while the study has no table."""
    path = work / OUTCOME_FILE
    return json.loads(path.read_bytes()) if path.exists() else None


def require_no_problems(problems: list[dict[str, Any]]) -> None:
    if not problems:
        return
    lines = [f"  {problem['case']}: {problem['reason']}" for problem in problems[:PROBLEMS_SHOWN]]
    if len(problems) > PROBLEMS_SHOWN:
        lines.append(f"  and {len(problems) - PROBLEMS_SHOWN} more, which summary.csv lists")
    count = "1 case" if len(problems) == 1 else f"{len(problems)} cases"
    bad_input = all(problem["exit_status"] == InputError.exit_status for problem in problems)
    raise (InputError if bad_input else MgflowError)("\n".join([f"{count} failed:", *lines]))
