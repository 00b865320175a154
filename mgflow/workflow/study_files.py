"""The jobs that follow a study's cases: its table and report, a comparison, and a case's LP file."""

import json
from pathlib import Path
from typing import Any

from mgflow import case_files, report
from mgflow.errors import InputError
from mgflow.files import write_json
from mgflow.spec import expand_cases, load_study
from mgflow.workflow import table
from mgflow.workflow.outcome import BRIEF, OUTCOME_FILE
from mgflow.workflow.plan import Plan, PlannedCase, read_study
from mgflow.workflow.worker import ERROR_LOG, read_errors
from mgflow.workflow.workspace import Workspace


def summarise(plan: Plan) -> None:
    """Write the table and the report from the plan's cases alone, whatever else lies in the study's folder."""
    space, errors = plan.space, read_errors(plan)
    swept = list(dict.fromkeys(key for case in plan.cases for key in case.values))
    rows, problems = [], []
    for case in plan.cases:
        summary, problem = _read_case(plan, case, errors.get(case.name))
        values = {key: table.cell(value) for key, value in case.values.items()}
        rows.append({"case": case.name, **values, **table.single_values(summary)})
        problems += [{"case": case.name, **problem}] if problem else []
    frame = table.build_table(rows, swept)
    table.write_table(frame, space.folder, swept)
    report.write_study_report(space.folder, plan.title, frame, swept)
    brief = [{name: row.get(name) for name in BRIEF} for row in rows]
    write_json(space.work / OUTCOME_FILE, {"cases": brief, "problems": problems})
    if not errors:  # otherwise keep it all, so that undoing a bad edit costs no solve
        space.prune_cache({key for case in plan.cases for key in case.keys.values()})


def _read_case(plan: Plan, case: PlannedCase, error: dict[str, Any] | None) -> tuple[dict[str, Any], dict | None]:
    """A case's summary, and what about it must fail the run."""
    folder = plan.space.folder / case.name
    if not plan.space.is_done(case.name, "evaluate", case.keys["evaluate"]):
        error = error or {"reason": "Its files changed during the run. Run again.", "exit_status": 1}
        case_files.remove_case(folder)
    if error:
        return {"status": "error", "reason": error["reason"]}, error
    (folder / ERROR_LOG).unlink(missing_ok=True)
    summary = json.loads((folder / "summary.json").read_bytes())
    violations = summary.get("audit", {}).get("violations", [])
    if plan.stress and (folder / "stress.json").exists():
        stress = json.loads((folder / "stress.json").read_bytes())
        summary["stress"] = {
            "worst_shed_energy": max(stress["shed_energy"]),
            "starts_with_shedding": sum(energy > 0 for energy in stress["shed_energy"]),
        }
        violations = violations or [f"in the stress test, {found}" for found in stress["audit"]["violations"]]
    if violations:
        return summary, {"reason": f"The audit failed: {violations[0]}", "exit_status": 1}
    return summary, None


def write_model(request: Path) -> None:
    from mgflow import inputs, pipeline

    asked = json.loads(request.read_bytes())
    space = Workspace(Path(asked["results"]), asked["study"])
    cases = {case.name: case for case in expand_cases(read_study(Path(asked["file"]), asked["samples"]))}
    if asked["case"] not in cases:
        raise InputError(f"{asked['file']} changed during the run. Run it again.")
    prepared = inputs.prepare(cases[asked["case"]].study)
    space.record(asked["case"], "model", asked["key"])
    pipeline.write_model(prepared, pipeline.make_scenarios(prepared), space.folder / asked["case"] / "model.lp")


def write_comparison(request: Path) -> None:
    from mgflow.compare import compare

    asked = json.loads(request.read_bytes())
    study = load_study(Path(asked["file"]))
    compare(study, Path(asked["results"]) / asked["study"], title=study.title or asked["study"])
