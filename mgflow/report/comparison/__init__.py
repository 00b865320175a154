"""The page and the figure of `mgflow compare`: several plans for one site, judged by one stress test."""

from pathlib import Path
from typing import Any

from mgflow import prose
from mgflow.report import wording
from mgflow.report.chart import Figure, Prose, Table, Tile
from mgflow.report.comparison.answer import answer
from mgflow.report.comparison.chart import FIGURE, comparison_chart
from mgflow.report.comparison.entries import Comparison
from mgflow.report.files import remove_charts, save_charts
from mgflow.report.page import Page, link_to_report, write_page
from mgflow.report.terms import LOCKED, describe_wait, last_outages, switched_off
from mgflow.spec.methods.islanding import ALL_GENERATORS


def findings(comparison: Comparison) -> dict[str, list[str]]:
    said = answer(comparison).sentences
    if not comparison.sound:
        return {"Answer": said, "Notes": comparison.notes}
    islands = [
        f"The plan {entry.name} is an island throughout and need not serve every load, so it is not ranked or drawn. "
        f"It lasts the horizon in {wording.percent(entry.figures['survivability'])} of its failure samples."
        for entry in comparison.islands
    ]
    lacking = [f"There is no usable plan {entry.name}." for entry in comparison.entries if not entry.is_sound]
    return {"Answer": said, "The test": _the_test(comparison), "Notes": lacking + islands + comparison.notes}


def _the_test(comparison: Comparison) -> list[str]:
    site, length = comparison.site, wording.hours(comparison.duration)
    test = [
        f"Every plan faces the same {prose.count(site.sizes['time'], 'outage')}: "
        f"the grid is cut for {length}, without warning, as each period begins."
    ]
    if short := comparison.sound[0].figures["starts_cut_short"]:
        test.append(f"The horizon's end cut short {last_outages(short)}.")
    if comparison.past_horizon:
        test.append("No outage is cut short, because the study sets past_horizon.")
    if wrapped := [entry.name for entry in comparison.entries if entry.figures.get("wrapped")]:
        data = ", on the first hours' data and not on the later ones" * (comparison.past_horizon == "series")
        test.append(f"A plan that does not reach that far begins again at its end{data}: {wording.listing(wrapped)}.")
    test += switched_off(site, comparison.min_priority)
    if comparison.response_time is not None:
        test.append(f"Load that is not taken over within {describe_wait(comparison.response_time)} counts as shed.")
    if comparison.one_fails:
        units = ["any one generator" if name == ALL_GENERATORS else name for name in comparison.one_fails]
        test.append(f"Each outage is also tested with {wording.listing(units, 'or')} lost, and the worst counts.")
    return test + [LOCKED] * (comparison.storage_mode == "locked")


def _tiles(comparison: Comparison) -> list[Tile]:
    """Only the answer can be green."""
    currency, sound, choice = comparison.site.attrs["currency"], comparison.sound, comparison.choice
    found = answer(comparison)
    tiles = [Tile("Survives an outage", found.word, note="; ".join([found.note, *found.doubts]), tone=found.tone)]
    if not sound:
        return tiles
    if choice:
        label = f"Surviving {wording.hours(comparison.duration)} adds"
        tiles.append(Tile(label, wording.amount(comparison.added(choice)), currency, f"with {choice.name}"))
    cheapest, longest = sound[0], comparison.longest
    note = f"lasts {cheapest.lasts} h at its weakest"
    tiles.append(Tile("Cheapest plan", wording.amount(cheapest.figures["cost"]), currency, note))
    extra = wording.money(comparison.site, comparison.added(longest))
    return [*tiles, Tile("Longest-lasting plan", longest.lasts, "h", f"{longest.name}, which adds {extra}")]


def plans_table(comparison: Comparison, folder: Path) -> Table:
    currency, unit = comparison.site.attrs["currency"], f"{comparison.site.attrs['power_unit']}h"
    counts = {
        "starts_with_shedding": "Outages that fail",
        "worst_shed_energy": f"Worst shed ({unit})",
        "mean_shed_energy": f"Mean shed ({unit})",
    }
    flaws = {"dark_starts": "Outages that begin dark", "starts_with_surplus": "Outages with surplus"}
    counts |= {key: name for key, name in flaws.items() if any(entry.figures[key] for entry in comparison.sound)}
    rows: list[list[Any]] = [
        [
            link_to_report(entry.name + ", out of time" * (entry.figures["status"] != "optimal"), folder, entry.case),
            entry.figures["answer"],
            Figure(entry.lasts),
            None if entry in comparison.islands else Figure(wording.amount(comparison.added(entry))),
            Figure(wording.amount(entry.figures["cost"])),
            *(entry.figures[key] for key in counts),
        ]
        for entry in comparison.sound + comparison.islands
    ]
    money = (wording.with_unit(name, currency) for name in ("Extra cost", "Cost"))
    caption = "The hours are those from the weakest hour, and + means at least so many. Each plan has a report."
    return Table("The plans", ["Plan", "Survives", "Lasts (h)", *money, *counts.values()], rows, caption)


def write_comparison(comparison: Comparison, folder: Path) -> list[Path]:
    """Write report.html and the figure. Returns their paths."""
    charts = [comparison_chart(comparison)] if comparison.sound else []
    remove_charts([FIGURE], folder)
    failures: list[list[Any]] = [
        [link_to_report(entry.name, folder, entry.case), Prose(entry.figures.get("reason", "It failed the audit."))]
        for entry in comparison.entries
        if not entry.is_sound
    ]
    tables = [plans_table(comparison, folder), Table("Plans without a usable schedule", ["Plan", "Reason"], failures)]
    page = Page(
        kind="mgflow comparison",
        title=comparison.title,
        subtitle=f"{prose.count(len(comparison.entries), 'plan')} · {wording.horizon(comparison.site)}",
        tiles=_tiles(comparison),
        verdict=findings(comparison),
        charts=charts,
        tables=[table for table in tables if table.rows],
        footer="Made by mgflow. The figures are those of summary.csv.",
    )
    figures = save_charts(charts, folder)
    return [write_page(page, folder), *figures]
