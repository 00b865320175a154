"""The report of a study: what its cases found, its figure, and the table of cases."""

from pathlib import Path

import numpy as np
import pandas as pd

from mgflow import prose
from mgflow.report import wording
from mgflow.report.answers import NOT_TESTED
from mgflow.report.chart import Table, Tile
from mgflow.report.files import remove_charts, save_charts
from mgflow.report.page import Link, Page, link_to_report, write_page
from mgflow.report.sections import section
from mgflow.report.study.answers import overall
from mgflow.report.study.charts import FIGURES, study_charts
from mgflow.report.study.measures import HOURS, Measure, extra_cost, measures
from mgflow.report.study.shape import Shape
from mgflow.report.study.tables import added_cost, brief_table, cases_table, failures_table, formatted, status_texts
from mgflow.spec.methods import METHODS


def write_study_report(folder: str | Path, name: str, table: pd.DataFrame, swept: list[str]) -> Path:
    """Write report.html and the figure files. `table` is summary.csv, and `swept` names its swept columns."""
    folder, shape = Path(folder), Shape(table, swept)
    charts, shown = study_charts(shape), measures(shape)
    remove_charts(FIGURES, folder)
    save_charts(charts, folder)
    varied = [factor.short for factor in shape.factors] + ["samples"] * shape.has_samples
    methods = shape.common("method")
    failed = int((shape.has_schedule & ~shape.is_sound).sum())
    page = Page(
        kind="mgflow study report",
        title=name,
        subtitle=f"Method: {methods} · " * bool(methods)
        + prose.count(len(table), "case")
        + f" over {wording.listing(varied)}" * bool(varied),
        alarm=f"{prose.count(failed, 'case')} failed the audit. Do not use those schedules." * bool(failed),
        tiles=_tiles(shape, shown),
        verdict={
            "Answer": _answer(shape),
            "Result": _findings(shape, shown, folder),
            "Checks": _checks(shape),
        },
        charts=charts,
        tables=[
            table for table in (cases_table(shape, shown, swept, folder), failures_table(shape, folder)) if table.rows
        ],
        footer="Made by mgflow. The figures are those of summary.csv.",
    )
    return write_page(page, folder)


def study_in_brief(table: pd.DataFrame, swept: list[str]) -> tuple[list[str], Table]:
    """For the terminal: the answer over all cases, and a row for each."""
    shape = Shape(table, swept)
    return _answer(shape), brief_table(shape)


def _answer(shape: Shape) -> list[str]:
    sentences = overall(shape).sentences
    if len(shape.table) == 1:
        return sentences
    known = np.flatnonzero(~np.isnan(hours := shape.sound(HOURS.main)))
    if len(known):
        is_least = (shape.numbers("hours_lasted_is_lower_bound") == 1) | (shape.numbers("hours_lasted_at_most") > hours)
        ends = (known[pick(hours[known])] for pick in (np.argmin, np.argmax))
        low, high = (wording.hours(hours[at]) + " or more" * bool(is_least[at]) for at in ends)
        span = low if low == high else f"{low} in the worst case, and {high} in the best"
        sentences.append(f"From its weakest hour the site lasts {span}.")
    for measure in extra_cost(shape):
        if not np.isnan(added := added_cost(shape, measure)).all():
            low, high = (f"{wording.amount(pick(added))} {measure.unit}".strip() for pick in (np.nanmin, np.nanmax))
            span = low if low == high else f"between {low} and {high}"
            sentences.append(f"Resilience adds {span} to the cost of ignoring outages.")
    return sentences


def _tiles(shape: Shape, shown: list[Measure]) -> list[Tile]:
    """Only the answer can be green, so nothing green stands beside a failure."""
    found, extra = overall(shape), extra_cost(shape)
    tiles = [Tile("Survives an outage", found.word, note=found.note, tone=found.tone)]
    for measure in ([HOURS] * shape.has(HOURS.main) + extra + shown)[:3]:
        values = added_cost(shape, measure) if measure in extra else shape.sound(measure.main)
        if np.isnan(values).all():
            continue
        low, mean, high = (formatted(measure, pick(values)) for pick in (np.nanmin, np.nanmean, np.nanmax))
        label = "Lasts" if measure is HOURS else measure.name(measure.main)
        if low == high:
            tiles.append(Tile(label, low, measure.unit))
        elif shape.has_samples and not shape.factors:
            tiles.append(Tile(label, mean, measure.unit, f"on average; from {low} to {high}"))
        else:
            tiles.append(Tile(label, f"{low} to {high}", measure.unit, "from the lowest case to the highest"))
    return tiles


def _findings(shape: Shape, shown: list[Measure], folder: Path) -> list[str]:
    names = shape.table["case"].tolist()
    if not shown:
        return ["No case has an audited schedule."]
    caveats = _caveats(shape) + _harms(shape)
    if len(names) == 1:
        link = link_to_report("Open the report of this study's one case.", folder, names[0])
        return [link if isinstance(link, Link) else "The study has one case.", *caveats]
    measure, (described, codes) = shown[0], shape.crossed(shape.factors)
    values, subject = shape.sound(measure.main), measure.name(measure.main)

    def figure(value: float) -> str:
        return f"{formatted(measure, value)} {measure.unit}".strip()

    if not shape.varies(measure.main):
        return [f"{subject} is {figure(np.nanmean(values))} in every solved case.", *caveats]
    if not shape.factors:
        low, high = np.nanquantile(values, [0.05, 0.95])
        spread = f"Nine samples in ten lie between {figure(low)} and {figure(high)}."
        return [f"{subject} is {figure(np.nanmean(values))} on average over the solved samples.", spread, *caveats]
    ends = [f"{figure(values[at])} ({described[codes[at]]})" for at in (np.nanargmin(values), np.nanargmax(values))]
    return [f"{subject} ranges from {ends[0]} to {ends[1]}.", *caveats]


def _caveats(shape: Shape) -> list[str]:
    """What the methods leave untested, unless every outage had a tail or the cases' answers have said so."""
    # An outage of one period needs no tail.
    is_whole = shape.sound("outages_tested_in_full") == shape.sound("outages")
    has_tails = ((shape.sound("tail_hours") >= 0) | is_whole)[shape.is_sound].all()
    found = [section(name).caveat for name in METHODS if name in shape.common("method") and not has_tails]
    for prefix, outage in (("", "outage"), ("stress.", "outage of the stress test")):
        untested = (shape.numbers(f"{prefix}outages_tested_in_full") == 0) & (shape.numbers("outages") != 0)
        if (untested := untested & (shape.texts("answer") != NOT_TESTED)).any():
            names = shape.name_cases(untested)
            found.append(f"No {outage} fits in the horizon ({names}), so nothing shows that the site lasts.")
    return list(filter(None, found))


def _harms(shape: Shape) -> list[str]:
    """The charts and the table leave out a figure that all cases share, however bad it is."""
    found = {}
    for prefix, count, outage in (
        ("", "outages_with_shedding", "some outage"),
        ("stress.", "starts_with_shedding", "some outage of the stress test"),
    ):
        shedding = shape.sound(prefix + count)
        found[f"load is shed in {outage}"] = shedding > 0
        if f"{prefix}pickup_time" in shape.table:  # it is empty where no wait is enough
            waits = (shedding == 0) & (shape.numbers(f"{prefix}pickup_time") != 0)
            found[f"the load is not taken over at once in {outage}"] = waits & (shape.texts("answer_cautions") == "")
    return [
        f"In {prose.count(int(which.sum()), 'case')} ({shape.name_cases(which)}), {harm}. Each case's report says more."
        for harm, which in found.items()
        if which.any()
    ]


def _checks(shape: Shape) -> list[str]:
    statuses, total = pd.Series(status_texts(shape)), len(shape.table)
    optimal = int((statuses == "optimal").sum())
    late = statuses == "out of time"
    problems = {
        "Infeasible": statuses == "infeasible",
        "Out of time, so a better schedule may exist": late & shape.is_sound,
        "Out of time with no schedule": late & ~shape.is_sound,
        "Ended in an error": statuses == "error",
        "Failed the audit": statuses == "audit failed",
    }
    found = [f"{text}: {prose.count(int(which.sum()), 'case')}." for text, which in problems.items() if which.any()]
    return [f"The solver finished and the audit passed in {optimal:,} of {prose.count(total, 'case')}.", *found]
