"""The report and the figure files of one case."""

import json
from pathlib import Path

import xarray as xr

from mgflow.report import judgement, sections, sizing, wording
from mgflow.report import stress as stress_test
from mgflow.report.chart import Chart
from mgflow.report.dispatch import dispatch_chart, inputs_chart
from mgflow.report.files import remove_charts, save_charts
from mgflow.report.page import CostPart, Costs, Page, write_page
from mgflow.report.site import input_tables
from mgflow.results import summary

KIND = "mgflow case report"
COST_LABELS = {
    "grid_import": "Energy from the grid",
    "grid_export": "Energy sold to the grid",
    "price_blocks": "Blocks of the energy price",
    "minimum_charge": "Up to the minimum charge",
    "generation": "Generators' output",
    "no_load": "Generators' running hours",
    "start_stop": "Starts and stops",
    "lost_load": "Value of the load shed",
    "shift_penalty": "Widened windows",
}


def write_figures(result: xr.Dataset, folder: str | Path, stress: xr.Dataset | None = None) -> list[Path]:
    """Write each chart as PNG and SVG. The chart of hours survived needs `stress`."""
    return save_charts(_charts(result, stress), Path(folder))


def write_stress_figure(result: xr.Dataset, folder: str | Path, stress: xr.Dataset) -> list[Path]:
    return save_charts(stress_test.charts(result, stress), Path(folder))


def remove_figures(folder: str | Path) -> None:
    """Remove every file that `write_figures` can write."""
    remove_charts(["dispatch", *stress_test.FIGURES, *sections.figure_names()], Path(folder))


def write_case_report(
    result: xr.Dataset,
    folder: str | Path,
    stress: xr.Dataset | None = None,
    library: Path | None = None,
    title: str | None = None,
) -> Path:
    """Write report.html. It links to `library` (see `write_library`) if given, and else holds the chart library."""
    folder, figures = Path(folder), summary(result)
    versions = json.loads(result.attrs.get("versions", "{}"))
    found = judgement.answer(result, stress)
    page = Page(
        kind=KIND,
        title=title or folder.resolve().name,
        subtitle=f"Method: {figures['method']} · {wording.horizon(result)}",
        alarm="" if figures["audit"]["passed"] else "This schedule failed its audit. Do not use it.",
        tiles=judgement.tiles(result, stress, found=found),
        verdict=judgement.by_topic(result, stress, found=found) | {"Warnings": figures["warnings"]},
        first_tables=sizing.tables(result) if "sizes" in figures else [],
        charts=[chart for chart in (*_charts(result, stress), inputs_chart(result)) if chart.panels],
        costs=_costs(result),
        tables=[table for section in sections.sections_of(result) for table in section.tables(result)],
        inputs=input_tables(result),
        notes=json.loads(result.attrs.get("notes", "[]")),
        footer=f"Made by mgflow {versions.get('mgflow', '')}. The figures are those of summary.json and result.nc.",
    )
    return write_page(page, folder, library)


def _charts(result: xr.Dataset, stress: xr.Dataset | None) -> list[Chart]:
    tested = [] if stress is None else stress_test.charts(result, stress)
    own = [chart for section in sections.sections_of(result) for chart in section.charts(result)]
    return [*tested, *sorted([dispatch_chart(result), *own], key=lambda chart: chart.name != "survivability")]


def _costs(result: xr.Dataset) -> Costs | None:
    figures = summary(result)
    parts = [
        CostPart(key, COST_LABELS.get(key, key.replace("_", " ").capitalize()), value)
        for key, value in (figures.get("cost_breakdown") or {}).items()
        if abs(value) > wording.ROUND_OFF
    ]
    parts.sort(key=lambda part: -part.value)
    return Costs(parts, figures["cost"], result.attrs["currency"]) if parts else None
