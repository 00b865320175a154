"""The odds of lasting through the storm, and the rule that earns them."""

from typing import Any

import numpy as np
import xarray as xr

from mgflow import prose
from mgflow.report import wording
from mgflow.report.answers import NO, YES, Answer
from mgflow.report.axis import Axis, periods
from mgflow.report.chart import Band, Chart, Figure, HeatMap, Levels, Line, Mark, Panel, Prose, Rule, Table, Tile
from mgflow.report.colours import INK, RESULT, SECOND_RESULT
from mgflow.report.dispatch import by_unit
from mgflow.report.sections import Section
from mgflow.report.study.measures import RATES
from mgflow.report.terms import counted, describe_loads
from mgflow.results import method_of, summary

COLOURS = dict(zip(RATES, (RESULT, INK, SECOND_RESULT), strict=True))
MOST_CELLS_WITH_TEXT = 24


def _rate(rate: float, interval: Any) -> str:
    low, high = map(wording.percent, interval)
    return f"{wording.percent(rate)} ({low.removesuffix(' %')} to {high})"


def answer(result: xr.Dataset) -> Answer:
    figures, method = summary(result), method_of(result)
    # Here a flexible load without a priority always counts.
    ranked = result.assign(flexible_priority=result["flexible_priority"].fillna(np.inf))
    loads = describe_loads(ranked, method.get("min_priority"))
    loads = loads if method["share"] == 1 else f"{wording.percent(method['share'])} of {loads}"
    added, rate = figures["added_generators"], figures["survivability"]
    equipped = f" and with {prose.count(added, 'portable unit')}" if added else ""
    length = result.sizes["time"] * result.attrs["step"]
    is_met = figures["target_met"] if "target" in method else rate == 1
    claim = (
        f"under this plan's rule for its inverters{equipped}, "
        f"the island keeps {loads} supplied for {wording.full_hours(length)} in "
        f"{'only ' * (not is_met)}{_rate(rate, figures['survivability_interval'])} of "
        f"{prose.count(figures['samples'], 'failure sample')}."
    )
    if "target" in method:
        details = [f"The target of {wording.percent(method['target'], 3)} is {'not ' * (not is_met)}met."]
    else:
        details = ["The study has no target, so only 100 % counts as a yes."] * (not is_met)
    details += _hours_lasted(result) * (not is_met)
    note = f"{wording.hours(length)} in {wording.percent(rate)} of the samples"
    doubts = ["resting inverters are taken as safe"] * bool(figures["survivability_assumption"])
    return Answer(YES if is_met else NO, claim, note, details, doubts)


def _hours_lasted(result: xr.Dataset) -> list[str]:
    curve, step = result["survival_curve"].values, result.attrs["step"]
    least, most = (wording.full_hours(step * int(lasts.sum())) for lasts in (curve >= 1, curve > 0))
    best = f", and {most} in the best" * bool(curve[-1] == 0)
    said = f"Under the rule it lasts {least} in {'every sample' if least == most else f'the worst sample{best}'}."
    # Where load must be lost, the plan loses the least energy, and not as late as it can.
    method = method_of(result)
    unserved = result["load_unserved"].values @ counted(result, "load", method.get("min_priority"))
    is_sooner = (unserved[curve >= 1] > 1e-5 * result["load_demand"].values.max()).any() and method["share"] >= 1
    return [said, *["The powers in schedule.csv lose load sooner than that, so follow the rule."] * bool(is_sooner)]


def sentences(result: xr.Dataset) -> list[str]:
    figures = summary(result)
    if not figures["audit"]["passed"]:
        return []
    _, foresight, economic = (_rate(figures[name], figures[f"{name}_interval"]) for name in RATES)
    found = [
        "The rule was not tuned on these samples. Brackets are 95 % intervals.",
        f"With every inverter left in use, the rate is {economic}. Knowing the failures beforehand, which no "
        f"operator does, it is {'at most ' * bool(figures['foresight_undecided'])}{foresight}.",
        figures["survivability_assumption"],
    ]
    return [*filter(None, found), "The rule's instructions are in summary.json, and its columns in schedule.csv."]


def tiles(result: xr.Dataset) -> list[Tile]:
    figures = summary(result)
    if not figures["audit"]["passed"]:
        return []
    low, high = map(wording.percent, figures["survivability_interval"])
    note = f"95 % interval: {low} to {high}"
    rate = wording.percent(figures["survivability"]).removesuffix(" %")
    found = [Tile("Survivability", rate, "%", note, key="survivability")]
    if "portable" in (method := method_of(result)):
        note = f"the target of {wording.percent(method['target'], 3)} is {'not ' * (not figures['target_met'])}met"
        found.append(Tile("Portable units", str(figures["added_generators"]), note=note, key="added_generators"))
    return found


def charts(result: xr.Dataset) -> list[Chart]:
    found = [_curve(result), _rule(result)]
    return [chart for chart in found if chart.panels] + ([_steps(result)] if result.sizes["added"] > 1 else [])


def _curve(result: xr.Dataset) -> Chart:
    hours = result.attrs["step"] * np.arange(result.sizes["time"] + 1)
    marks: list[Mark] = []
    for suffix in ("", "_economic"):
        rate, curve = f"survivability{suffix}", f"survival_curve{suffix}"
        low, high = 100 * np.vstack([[1, 1], result[f"{curve}_interval"].values]).T
        marks.append(Band("", high, low=low, x=hours, colour=COLOURS[rate]))
        alive = 100 * np.append(1, result[curve].values)
        marks.append(Line(RATES[rate], alive, x=hours, colour=COLOURS[rate], dashed=bool(suffix)))
    name, figures = "survivability_foresight", summary(result)
    low, high = 100 * np.array(figures[f"{name}_interval"])[:, None]
    style: dict[str, Any] = {"colour": INK, "joined": False, "points": True, "symbol": "diamond"}
    marks.append(Line(RATES[name], [100 * figures[name]], x=hours[-1:], interval=(low, high), **style))
    panel = Panel("Samples with the load served so far", "%", marks + _target(result), height=1.5)
    caption = "Bands are 95 % intervals. The bound with foresight is for the whole horizon only."
    return Chart("survivability", "Survival through the storm", Axis("Hours after the start"), [panel], caption)


def _target(result: xr.Dataset) -> list[Mark]:
    target = method_of(result).get("target")
    return [] if target is None else [Rule("Target", 100 * target, colour=INK)]


def _rule(result: xr.Dataset) -> Chart:
    panels, order, unit = [], result["renewable_order"].values.T, f"{result.attrs['power_unit']}h"
    if (order > 0).any():
        has_room = result.sizes["time"] <= MOST_CELLS_WITH_TEXT and len(order) <= MOST_CELLS_WITH_TEXT
        texts = [[str(place) if place >= 0 else "" for place in row] for row in order] if has_room else None
        rows, in_use = result["renewable"].values.tolist(), result["renewable_on"].values.T
        mark = HeatMap("In use", in_use, rows=rows, colour=INK, limits=(0, 1), scale=False, texts=texts)
        title = "Inverters in use (dark) while nothing has failed" + ", and their order" * has_room
        panels.append(Panel(title, "", [mark], height=0.12 * min(len(rows), 30) + 0.05))
    marks: list[Mark] = []
    for kind, start in (("storage", "storage_initial_energy"), ("generator", "generator_energy_limit")):
        levels = np.vstack([result[start].values, result[f"{kind}_keep"].values])
        units = by_unit(result, kind, np.where(result[f"{kind}_draw_order"].values > 0, levels, 0))
        marks += [Levels(name, series, colour=colour) for name, series, colour in units]
    if marks:
        panels.append(Panel("Energy and fuel to keep for the last resort", unit, marks, height=0.8))
    caption = "Inverters of order 0 stay in use. The others are switched on from 1 upward, as far as the load needs."
    return Chart("rule", "The rule's schedule", periods(result), panels, caption)


def _steps(result: xr.Dataset) -> Chart:
    marks: list[Mark] = []
    for (name, label), symbol in zip(RATES.items(), ("circle", "diamond", "square"), strict=True):
        rate, (low, high) = 100 * result[f"added_{name}"].values, 100 * result[f"added_{name}_interval"].values.T
        marks.append(Line(label, rate, colour=COLOURS[name], points=True, symbol=symbol, interval=(low, high)))
    axis = Axis("Portable units added", [str(added) for added in result["added"].values])
    panel = Panel("Survivability", "%", marks + _target(result), height=1.4)
    return Chart("portable_units", "What each portable unit adds", axis, [panel], "Whiskers are 95 % intervals.")


def tables(result: xr.Dataset) -> list[Table]:
    steps: list[list[Any]] = [
        [Prose(f"{n}. {text}")] for n, text in enumerate(summary(result)["instructions"], start=1)
    ]
    rates: list[list[Any]] = [
        [int(added)]
        + [
            Figure(_rate(float(result[f"added_{n}"][added]), result[f"added_{n}_interval"].values[added]))
            for n in RATES
        ]
        for added in result["added"].values
    ]
    return [
        Table("The rule", ["Instruction"], steps, "The shaded names are columns of schedule.csv."),
        Table("Survival rates", ["Portable units", *RATES.values()], rates, "Brackets are 95 % intervals."),
    ]


SECTION = Section(
    sentences=sentences,
    answer=answer,
    tiles=tiles,
    charts=charts,
    tables=tables,
    figures=("survivability", "rule", "portable_units"),
    caveat="Rates are estimates from samples. Each case's report gives their intervals and assumptions.",
    leads_with_cost=False,
    proof="The rule is the best that a search found. The solver proved only the plan optimal, given the rule.",
)
