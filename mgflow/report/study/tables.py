"""A study's cases as tables, for its page and for the terminal."""

from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd

from mgflow.report import wording
from mgflow.report.chart import Figure, Prose, Table
from mgflow.report.page import link_to_report
from mgflow.report.study.answers import hours_texts, words
from mgflow.report.study.measures import Measure, extra_cost, measures
from mgflow.report.study.shape import Shape
from mgflow.spec.case_names import key_label

MOST_ROWS = 2000
STATUSES = {"infeasible": "infeasible", "time_limit": "out of time", "error": "error"}


def status_texts(shape: Shape) -> list[str]:
    found = zip(shape.table["status"], shape.has_schedule, shape.is_sound, strict=True)
    return ["audit failed" if has and not sound else STATUSES.get(status, status) for status, has, sound in found]


def formatted(measure: Measure, value: float) -> str:
    if measure.unit == "%":
        return wording.percent(value, 2).removesuffix(" %")
    return wording.amount(value) if "cost" in measure.main else wording.number(value)


def added_cost(shape: Shape, measure: Measure) -> np.ndarray:
    """A negative difference comes of windows or gaps, and tells nothing."""
    added = shape.sound(measure.main)
    return np.where(added > -0.005, added.clip(min=0), np.nan)


def _outcomes(shape: Shape) -> dict[str, list[Any]]:
    """The columns that every table of cases begins with."""
    cautions = np.where(shape.texts("answer_cautions") == "", "", ", with cautions")
    columns: dict[str, list[Any]] = {"Answer": np.char.add(words(shape), cautions).tolist()}
    if any(hours := hours_texts(shape)):
        columns["Lasts (h)"] = list(map(Figure, hours))
    for measure in extra_cost(shape):
        pairs = zip(added_cost(shape, measure), shape.sound(measure.main), strict=True)
        columns[wording.with_unit("Extra cost", measure.unit)] = [
            Figure(wording.amount(added) if added >= 0 else "unknown" if raw < 0 else "") for added, raw in pairs
        ]
    return columns


def _figures(shape: Shape, measure: Measure, column: str) -> list[Any]:
    return [None if np.isnan(value) else Figure(formatted(measure, value)) for value in shape.numbers(column)]


def failures_table(shape: Shape, folder: Path) -> Table:
    reasons = shape.table.get("reason", pd.Series("", shape.table.index)).fillna("")
    names, statuses = shape.table["case"], status_texts(shape)
    rows: list[list[Any]] = [
        [link_to_report(names[at], folder, names[at]), statuses[at], Prose(reasons[at] or "See its summary.json.")]
        for at in np.flatnonzero(~shape.is_sound)[:MOST_ROWS]
    ]
    return Table("Cases without a usable schedule", ["Case", "Status", "Reason"], rows)


def cases_table(shape: Shape, shown: list[Measure], swept: list[str], folder: Path) -> Table:
    table = shape.table
    columns: dict[str, Any] = {"Case": [link_to_report(name, folder, name) for name in table["case"][:MOST_ROWS]]}
    for key in (key for key in swept if key != "sample" and not table[key].equals(table["case"])):
        columns[key if key_label(key) in columns else key_label(key)] = [
            wording.shorten(value, 60) if isinstance(value, str) else value for value in table[key]
        ]
    columns |= _outcomes(shape)
    for measure in shown:
        for column in filter(shape.has, measure.columns):
            columns[measure.heading(column)] = _figures(shape, measure, column)
    columns["Status"] = status_texts(shape)
    caption = f"The first {MOST_ROWS:,} of {len(table):,}. " * (len(table) > MOST_ROWS)
    if "Lasts (h)" in columns:
        caption += "The hours are those from the weakest hour, and + means that no longer outage was tried. "
    caption += "summary.csv has every figure."
    return Table("Cases", list(columns), [list(row) for row in zip(*columns.values(), strict=False)], caption)


def brief_table(shape: Shape) -> Table:
    """The main columns, as text."""
    columns = {"Case": shape.table["case"].tolist(), **_outcomes(shape)}
    for measure in measures(shape)[:1]:
        columns[measure.heading(measure.main)] = _figures(shape, measure, measure.main)
    if (shape.sound("worst_shed_energy") > 0).any():
        columns[f"Worst shed ({shape.power_unit}h)"] = list(map(wording.cell, shape.sound("worst_shed_energy")))
    columns["Status"] = status_texts(shape)
    rows: list[list[Any]] = [[wording.cell(value) for value in row] for row in zip(*columns.values(), strict=True)]
    return Table("Cases", list(columns), rows)
