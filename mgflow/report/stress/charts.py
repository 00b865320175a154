"""The charts of a stress test: the hours survived from each start, and the share of starts that last each length."""

from dataclasses import replace
from itertools import cycle
from typing import Any

import numpy as np
import xarray as xr

from mgflow.report import wording
from mgflow.report.axis import Axis, periods
from mgflow.report.chart import Bars, Chart, HeatMap, Line, Mark, Panel, Rule
from mgflow.report.colours import FAILURE, FAILURES, INK, RESULT, SECOND_RESULT, SURPLUS, THIRD_RESULT
from mgflow.report.stress.outcome import Outcome
from mgflow.report.stress.weakest import weakest_chart
from mgflow.report.terms import describe_loads, loads_of_priority

FIGURES = ("survival", "lasting", "weakest")


def charts(result: xr.Dataset, stress: xr.Dataset) -> list[Chart]:
    outcome = Outcome(result, stress)
    title = ", ".join(["How long the site lasts without the grid", *outcome.handicaps])
    draw = _calendar if outcome.is_long and not outcome.reaches_end.all() else _by_start
    found = [draw(result, outcome, title), _lasting(result, stress, outcome)]
    if outcome.passed and outcome.worst and (outcome.is_long or outcome.fuel_needed):
        found.append(weakest_chart(result, stress, outcome))
    return [chart for chart in found if chart.panels]


def _calendar(result: xr.Dataset, outcome: Outcome, title: str) -> Chart:
    axis, width = periods(result, "Day on which the outage begins"), max(result.attrs["step"], 1)
    day, hour = np.divmod(axis.hours + 1e-6, 24)
    days, column = np.unique(day, return_inverse=True)
    firsts, row = np.unique(hour // width, return_inverse=True)
    rows = [f"{int(first * width):02}:{round(first * width % 1 * 60):02}" for first in firsts]

    def heat_map(name: str, unit: str, values: np.ndarray, worst: np.ufunc, **keys: Any) -> Panel:
        grid = np.full((len(rows), len(days)), np.nan)
        worst.at(grid, (row, column), values)
        return Panel(name, unit, [HeatMap(name, grid, rows=rows, **keys)], height=1.5)

    # An outage that merely ran into the horizon's end would pass for a weak one.
    hours = np.where(outcome.reaches_end, np.nan, outcome.hours)
    caption = (
        "Each cell is the longest outage from that day and hour through which the site keeps "
        f"{describe_loads(result, outcome.figures['min_priority'])} supplied. The palest are the weakest."
    )
    caption += " From a blank one, the site lasts until the test ends." * bool(np.isnan(hours).any())
    panels = [heat_map("Hours survived", "h", hours, np.fmin, colour=RESULT, pooled="min")]
    if outcome.shed.any():
        name, unit = (
            f"Energy unserved in an outage of {wording.hours(outcome.duration)}",
            f"{result.attrs['power_unit']}h",
        )
        panels.append(heat_map(name, unit, outcome.shed, np.fmax, colour=FAILURE, pooled="max"))
    return Chart("survival", title, replace(axis, hours=24 * days, step=24), panels, caption)


def _lasting(result: xr.Dataset, stress: xr.Dataset, outcome: Outcome) -> Chart:
    panels, captions, step = [], [], result.attrs["step"]
    tested = Rule(f"Tested: {wording.hours(outcome.duration)}", outcome.duration, colour=INK, upright=True)
    if outcome.is_long and outcome.weakest is not None:
        # The product-limit estimate: a start whose test ended counts for as long as it went.
        lengths, failures = np.unique(outcome.hours[~outcome.is_open], return_counts=True)
        at_risk = len(outcome.hours) - np.searchsorted(np.sort(outcome.hours - step / 2 * outcome.is_open), lengths)
        share = 100 * np.cumprod(1 - failures / at_risk)
        x = np.append(0, np.column_stack([lengths, lengths + step]))
        y = np.append(100, np.column_stack([np.append(100, share[:-1]), share]))
        panels.append(
            Panel(
                "Outages that it outlasts",
                "%",
                [Line("Outages that it outlasts", y, x=x, colour=RESULT), tested],
                y_range=(0, 103),
            )
        )
        captions.append("Of the outages from all times, the share in which the site lasts at least so long.")
    if "lasting_chance_mean" in stress:
        hours = step * np.arange(stress.sizes["lasted"] + 1)
        lines: list[Mark] = [
            Line(name, 100 * np.append(1, stress[f"lasting_chance_{key}"].values), x=hours, colour=colour)
            for name, key, colour in (
                ("Mean of all outages", "mean", RESULT),
                ("Hardest outage", "least", SECOND_RESULT),
            )
        ]
        panels.append(Panel("Chance of lasting, with random failures", "%", lines))
        captions.append("With random failures, it is the chance that no load that counts has been lost by then.")
    return Chart(
        "lasting", "How likely the site is to last", Axis("Hours without the grid"), panels, " ".join(captions)
    )


def _by_start(result: xr.Dataset, outcome: Outcome, title: str) -> Chart:
    unit, length = f"{result.attrs['power_unit']}h", wording.hours(outcome.duration)
    panels = [Panel("Hours survived", "h", _hours_marks(outcome))]
    by_priority = outcome.figures["shed_by_priority"].items()
    lost: list[Mark] = [
        Bars(loads_of_priority(result, name), shed, colour=colour, pooled="max")
        for (name, shed), colour in zip(by_priority, cycle(FAILURES))
        if any(shed)
    ]
    if len(outcome.starts("surplus_energy")):
        lost.append(
            Bars("Surplus (downward)", -np.array(outcome.figures["surplus_energy"]), colour=SURPLUS, pooled="max")
        )
    if lost:
        panels.append(Panel(f"Energy unserved in an outage of {length}", unit, lost, height=0.7))
    caption = (
        "The grid goes without warning, and finds the site as the plan has it. Each bar is the longest outage from "
        f"that time through which the site keeps {describe_loads(result, outcome.figures['min_priority'])} supplied. "
    )
    caption += "A pale bar is a lower bound: the test ended before the site failed."
    return Chart("survival", title, periods(result, "Outage begins"), panels, caption)


def _hours_marks(outcome: Outcome) -> list[Mark]:
    is_short, is_open = np.array(outcome.figures["cut_short"]), outcome.is_open
    fails = ~is_open & (outcome.hours < outcome.duration - 1e-9)
    length = wording.hours(outcome.duration)
    kinds = {
        f"Lasts {length} or more": (~is_open & ~fails, RESULT),
        "Lasts to the test's end": (is_open & ~is_short, SECOND_RESULT),
        "Cut short by the horizon": (is_open & is_short, THIRD_RESULT),
        f"Fails within {length}": (fails, FAILURE),
    }
    marks: list[Mark] = [
        Bars(name, np.where(which, outcome.hours, np.nan), colour=colour, width=0.85, pooled="min")
        for name, (which, colour) in kinds.items()
        if which.any()
    ]
    if outcome.is_long:  # pooled into days, the kinds would stack up and the points run together
        marks = [Bars("Lasts to the test's end", outcome.hours, colour=SECOND_RESULT, pooled="min")]
        return [*marks, Rule(f"Tested: {length}", outcome.duration, colour=INK)]
    points: dict[str, tuple[Any, str, Any]] = {
        "Goes dark first": (outcome.figures["dark_start"], INK, "diamond"),
        "Fails in the first period": (outcome.hours == 0, FAILURE, "x"),
    }
    for name, (which, colour, symbol) in points.items():
        if np.any(which):
            height = np.where(which, 0, np.nan)
            marks.append(Line(name, height, colour=colour, joined=False, symbol=symbol, pooled="min"))
    return [*marks, Rule(f"Tested: {length}", outcome.duration, colour=INK)]
