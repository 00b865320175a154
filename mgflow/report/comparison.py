"""The page and the figure of `mgflow compare`: several plans for one site, judged by one stress test."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from mgflow.report import wording
from mgflow.report.axis import Axis
from mgflow.report.chart import Chart, Figure, Line, Mark, Panel, Rule, Table, Tile
from mgflow.report.colours import BLUE, GREEN, GREY, INK, ORANGE, PINK
from mgflow.report.files import remove_charts, save_charts
from mgflow.report.page import Page, link_to_report, write_page
from mgflow.report.stress import Outcome
from mgflow.report.terms import describe_loads, last_outages
from mgflow.results import summary

FIGURE = "comparison"
STYLES: dict[str, Any] = {
    "economic": {"colour": INK, "symbol": "square"},
    "islanding": {"colour": BLUE, "symbol": "circle"},
    "chance": {"colour": ORANGE, "symbol": "diamond"},
    "stochastic": {"colour": GREEN, "symbol": "triangle-up"},
    "survivability": {"colour": PINK, "symbol": "x"},
}


@dataclass(frozen=True)
class Entry:
    """One plan. `figures` are its columns of summary.csv, and `label` tells it from others of its method."""

    case: str
    method: str
    label: str
    figures: dict[str, Any]

    @property
    def name(self) -> str:
        return f"{self.method} ({self.label})" if self.label else self.method

    @property
    def is_sound(self) -> bool:
        return bool(self.figures.get("audit.passed"))

    @property
    def lasts(self) -> str:
        return wording.number(self.figures["hours_survived"]) + "+" * self.figures["hours_survived_is_lower_bound"]


@dataclass
class Comparison:
    title: str
    site: xr.Dataset  # the inputs, which all plans share
    duration: float
    min_priority: int | None
    storage_mode: str
    entries: list[Entry] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)

    @property
    def sound(self) -> list[Entry]:
        """The audited plans, from the cheapest."""
        return sorted((entry for entry in self.entries if entry.is_sound), key=lambda entry: entry.figures["cost"])

    def added(self, entry: Entry) -> float:
        return entry.figures["cost"] - self.sound[0].figures["cost"]

    @property
    def choice(self) -> Entry | None:
        """The cheapest plan that sheds nothing in the test."""
        return next((entry for entry in self.sound if not entry.figures["starts_with_shedding"]), None)


def stress_figures(result: xr.Dataset, stress: xr.Dataset) -> dict[str, Any]:
    outcome, figures = Outcome(result, stress), summary(result)
    return {
        "status": figures["status"],
        "cost": figures["cost"],
        "hours_survived": outcome.least_hours,
        "hours_survived_is_lower_bound": outcome.weakest is None,
        "mean_shed_energy": float(outcome.shed.mean()),
        "worst_shed_energy": float(outcome.shed.max()),
        "starts_with_shedding": len(outcome.starts("shed_energy")),
        "starts_with_surplus": len(outcome.starts("surplus_energy")),
        "dark_starts": len(outcome.starts("dark_start")),
        "starts_cut_short": len(outcome.starts("cut_short")),
        "audit.passed": figures["audit"]["passed"] and outcome.passed,
    }


def findings(comparison: Comparison) -> dict[str, list[str]]:
    site, sound, choice = comparison.site, comparison.sound, comparison.choice
    if not sound:
        return {"Answer": ["No method found an audited schedule for this site."], "Notes": comparison.notes}
    length, cheapest, starts = wording.hours(comparison.duration), sound[0], site.sizes["time"]
    loads = describe_loads(site, comparison.min_priority)
    if choice is None:
        best = min(sound, key=lambda entry: round(entry.figures["mean_shed_energy"], 6))
        answer = [f"No plan carries {loads} through every unannounced outage of {length}."]
        answer.append(f"The plan {best.name} sheds the least on average, and {_sheds(comparison, best)}.")
    elif choice is cheapest:
        answer = [f"Even the cheapest plan, {choice.name}, carries {loads} through an unannounced outage of {length}."]
    else:
        extra = wording.money(site, comparison.added(choice))
        answer = [
            f"Carrying {loads} through an unannounced outage of {length} adds {extra}, with the plan {choice.name}."
        ]
    cost = wording.money(site, cheapest.figures["cost"])
    answer.append(f"The cheapest plan, {cheapest.name}, costs {cost} and {_sheds(comparison, cheapest)}.")
    if choice and (flawed := max(choice.figures["dark_starts"], choice.figures["starts_with_surplus"])):
        answer.append(f"With {choice.name}, the site goes dark first or has surplus at {flawed:,} or more starts.")
    test = [
        f"Every plan faces the same test: the grid is cut for {length}, without warning, "
        f"at each of {wording.count(starts, 'start')}."
    ]
    if short := cheapest.figures["starts_cut_short"]:
        test.append(f"The horizon's end cut short {last_outages(short)}.")
    if dropped := describe_loads(site, comparison.min_priority, below=True):
        test.append(f"In an outage, {dropped} may be dropped, and that is not counted as shedding.")
    test += ["Storage is locked in each plan's modes."] * (comparison.storage_mode == "locked")
    test += [f"{entry.name} has no usable schedule." for entry in comparison.entries if not entry.is_sound]
    return {"Answer": answer, "The test": test, "Notes": comparison.notes}


def _sheds(comparison: Comparison, entry: Entry) -> str:
    if not (starts := entry.figures["starts_with_shedding"]):
        return "sheds nothing"
    worst = wording.energy(comparison.site, entry.figures["worst_shed_energy"])
    return f"sheds load at {starts:,} of {wording.count(comparison.site.sizes['time'], 'start')}, {worst} at worst"


def comparison_chart(comparison: Comparison) -> Chart:
    site, length = comparison.site, wording.hours(comparison.duration)
    lasting = [*_points(comparison, "hours_survived"), Rule(f"Tested: {length}", comparison.duration, colour=GREY)]
    unit = f"{site.attrs['power_unit']}h"
    panels = [
        Panel("Hours survived from the weakest start", "h", lasting, height=1.15),
        Panel(f"Energy shed in the worst outage of {length}", unit, _points(comparison, "worst_shed_energy")),
    ]
    axis = Axis(wording.with_unit("Cost of the plan", site.attrs["currency"]))
    caption = "Each point is a plan. An islanding plan is marked with the outage that it was made for."
    if any(entry.figures["hours_survived_is_lower_bound"] for entry in comparison.sound):
        caption += " A plan that fails from no start is shown at the longest outage that was tried."
    return Chart(FIGURE, "What resilience costs here", axis, panels, caption)


def _points(comparison: Comparison, column: str) -> list[Mark]:
    entries = comparison.sound
    x, y = (np.array([entry.figures[key] for entry in entries]) for key in ("cost", column))
    labels = np.array(wording.merge_labels([entry.label or entry.method for entry in entries], x, y, (x, y)))
    marks: list[Mark] = []
    for method, style in STYLES.items():
        if (own := np.array([entry.method == method for entry in entries])).any():
            style = style | {"joined": method == "islanding"}
            marks.append(Line(method, y[own], x=x[own], points=True, labels=labels[own].tolist(), **style))
    return marks


def _tiles(comparison: Comparison) -> list[Tile]:
    currency, sound, choice = comparison.site.attrs["currency"], comparison.sound, comparison.choice
    if not sound:
        return [Tile("Plans", "None", note="no audited schedule", tone="bad")]
    cheapest, label = sound[0], f"Surviving {wording.hours(comparison.duration)} adds"
    tiles = [
        Tile(
            "Cheapest plan",
            wording.amount(cheapest.figures["cost"]),
            currency,
            f"lasts {cheapest.lasts} h at its weakest",
        )
    ]
    if choice is None:
        tiles.append(Tile(label, "Out of reach", note="every plan sheds load", tone="warn"))
    else:
        tiles.append(Tile(label, wording.amount(comparison.added(choice)), currency, f"with {choice.name}", "good"))
    longest = max(
        sound, key=lambda entry: (entry.figures["hours_survived_is_lower_bound"], entry.figures["hours_survived"])
    )
    extra = wording.money(comparison.site, comparison.added(longest))
    return [*tiles, Tile("Longest-lasting plan", longest.lasts, "h", f"{longest.name}, which adds {extra}")]


def plans_table(comparison: Comparison, folder: Path) -> Table:
    currency, unit = comparison.site.attrs["currency"], f"{comparison.site.attrs['power_unit']}h"
    counts = {
        "starts_with_shedding": "Starts that shed",
        "worst_shed_energy": f"Worst shed ({unit})",
        "mean_shed_energy": f"Mean shed ({unit})",
    }
    flaws = {"dark_starts": "Dark starts", "starts_with_surplus": "Starts with surplus"}
    counts |= {key: name for key, name in flaws.items() if any(entry.figures[key] for entry in comparison.sound)}
    rows: list[list[Any]] = [
        [
            link_to_report(entry.name + ", out of time" * (entry.figures["status"] != "optimal"), folder, entry.case),
            *(Figure(wording.amount(value)) for value in (entry.figures["cost"], comparison.added(entry))),
            Figure(entry.lasts),
            *(entry.figures[key] for key in counts),
        ]
        for entry in comparison.sound
    ]
    header = ["Plan", *(wording.with_unit(name, currency) for name in ("Cost", "Adds")), "Lasts (h)", *counts.values()]
    return Table(
        "The plans", header, rows, "Each passed the audit, and so did its stress test. Open one for its report."
    )


def write_comparison(comparison: Comparison, folder: Path) -> list[Path]:
    """Write report.html and the figure. Returns their paths."""
    charts = [comparison_chart(comparison)] if comparison.sound else []
    remove_charts([FIGURE], folder)
    failures: list[list[Any]] = [
        [link_to_report(entry.name, folder, entry.case), entry.figures.get("reason", "It failed the audit.")]
        for entry in comparison.entries
        if not entry.is_sound
    ]
    tables = [plans_table(comparison, folder), Table("Plans without a usable schedule", ["Plan", "Reason"], failures)]
    page = Page(
        kind="mgflow comparison",
        title=comparison.title,
        subtitle=f"{wording.count(len(comparison.entries), 'plan')} · {wording.horizon(comparison.site)}",
        tiles=_tiles(comparison),
        verdict=findings(comparison),
        charts=charts,
        tables=[table for table in tables if table.rows],
        footer="Made by mgflow. The figures are those of summary.csv.",
    )
    figures = save_charts(charts, folder)
    return [write_page(page, folder), *figures]
