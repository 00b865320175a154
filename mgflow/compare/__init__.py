"""`mgflow compare`: schedule one site by each method, and put every plan through the same stress test."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

from mgflow import case_files, failure, pipeline, report, results
from mgflow.clock import HOURS_TOLERANCE, whole_periods
from mgflow.compare.plans import Plan, choose_plans, own_plans
from mgflow.errors import MgflowError, NoSchedule
from mgflow.files import remove_files, write_csv
from mgflow.inputs import prepare
from mgflow.report.comparison import write_comparison
from mgflow.report.comparison.entries import Comparison, Entry, stress_figures
from mgflow.report.failure import failure_word
from mgflow.report.stress import DEFAULT_HOURS
from mgflow.solver.search import Progress
from mgflow.spec import Study


def compare(
    study: Study,
    out: Path,
    progress: Progress | None = None,
    duration: float | None = None,
    durations: Sequence[float] = (),
    title: str | None = None,
) -> Comparison:
    """Write a folder for each plan, and summary.csv, report.html and the figure beside them.

    `duration` is the tested outage in hours, and `durations` are those that islanding plans are made for.
    """
    own = own_plans(study)
    site, method = prepare(own[0].study), own[0].study.method
    if not site["grid_connected"]:
        raise study.error("site.grid", "is missing, so the site has no grid to lose. Use `mgflow solve` instead.")
    if duration is None:
        asked = {max(lengths) for plan in own if (lengths := plan.study.method.promised_durations)}
        duration = asked.pop() if len(asked) == 1 else DEFAULT_HOURS
    goes_on, step = next(filter(None, (plan.study.method.tail_rule for plan in own)), ""), site.attrs["step"]
    wanted, longest = duration, None if goes_on else site.sizes["time"]
    duration = float(whole_periods(duration, step).clip(1, longest) * step)
    min_priority = method.stress_defaults().get("min_priority")
    plans, notes = choose_plans(own, site, duration, durations, min_priority)
    if any(plan.study.method.has_foresight for plan in plans):
        notes.append("Some plans were made with foresight of their outages. The test gives them none.")
    if any(any(plan.study.method.stress_defaults().get("forecast_error", {}).values()) for plan in own):
        notes.append("The test takes the forecast as right, although the study has a forecast_error.")
    heading, mode = title or study.title or out.resolve().name, method.stress_defaults().get("storage_mode", "free")
    comparison = Comparison(
        heading, site, duration, min_priority, mode, notes=notes + json.loads(site.attrs["warnings"]), asked=wanted
    )
    comparison.past_horizon = goes_on
    # Left to its default, each plan would face the response time and the failures of its own method, or none.
    for defaults in (plan.study.method.stress_defaults() for plan in reversed(own)):
        if defaults.get("response_time") is not None:
            comparison.response_time, comparison.sustain = defaults["response_time"], defaults["sustain"]
        comparison.one_fails = defaults.get("one_fails") or comparison.one_fails
    remove_files(out, [case_files.REPORT_FILE])  # it would link to plans that are about to change
    for index, plan in enumerate(plans):
        if progress:
            progress(f"Plan {index + 1} of {len(plans)}: {plan.case}", index / len(plans))
        figures = _judge(plan, comparison, out)
        comparison.entries.append(Entry(plan.case, plan.study.method.name, plan.label, figures))
    _write_table(comparison, out)
    write_comparison(comparison, out)
    if failed := [entry.case for entry in comparison.entries if entry.figures.get("audit.passed") is False]:
        raise MgflowError(f"The audit failed for {', '.join(failed)}. {out / case_files.REPORT_FILE} shows the rest.")
    return comparison


def _judge(plan: Plan, comparison: Comparison, out: Path) -> dict[str, Any]:
    """Solve and test one plan, write its folder, and return its row of the table."""
    folder, title = out / plan.case, f"{comparison.title}: {plan.case}"
    try:
        result = pipeline.solve(plan.study)
    except NoSchedule as error:
        failure.complete(error, None, None)
        case_files.write_failure(error, folder)
        report.write_failure_report(error, folder, title, library=report.write_library(out))
        return {"status": error.status, "reason": str(error), "answer": failure_word(error)}
    terms = comparison.duration, comparison.min_priority, comparison.storage_mode
    # Where the study goes on past the horizon, no plan may gain from outages that are cut short.
    reach = (result.sizes.get("tail_time", 0) + 1) * result.attrs["step"]
    stress = pipeline.stress(
        result,
        *terms,
        wrap=bool(comparison.past_horizon) and reach < comparison.duration - HOURS_TOLERANCE,
        response_time=comparison.response_time,
        sustain=comparison.sustain,
        one_fails=comparison.one_fails,
    )
    case_files.write_result(result, folder)
    results.write_stress(stress, folder)
    report.write_case_report(result, folder, stress, report.write_library(out), title)
    figures = stress_figures(result, stress)
    return figures | {"answer": comparison.word(figures["answer"])}


def _write_table(comparison: Comparison, out: Path) -> None:
    units = {key: comparison.site.attrs[key] for key in ("currency", "power_unit")}
    rows = [{"case": entry.case, "method": entry.method, **entry.figures, **units} for entry in comparison.entries]
    columns = list(dict.fromkeys(key for row in rows for key in row))
    write_csv(out / "summary.csv", [columns, *([row.get(key, "") for key in columns] for row in rows)])
