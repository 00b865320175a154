"""What a stochastic plan is expected to cost, what its bad days cost, and how it fares on other forecasts."""

from typing import Any

import numpy as np
import xarray as xr

from mgflow import prose
from mgflow.report import wording
from mgflow.report.answers import NO, NOT_TESTED, YES, Answer
from mgflow.report.axis import Axis, periods
from mgflow.report.chart import Band, Chart, Line, Mark, Panel, Rule, Steps, Table, Tile
from mgflow.report.colours import FAILURE, GREY, INK, PALETTE, RESULT, SECOND_RESULT, THIRD_RESULT
from mgflow.report.reserves import reserve_chart
from mgflow.report.sections import Section
from mgflow.report.terms import FORESIGHT, describe_loads, shortfall
from mgflow.results import method_of, summary
from mgflow.results.runs import is_islanded

TESTS = {"out_of_sample": "This plan, on fresh samples", "forecast_plan": "Plan on the forecast alone"}
# Below this share of the spread, the scenarios' own CVaR is far too kind.
THIN_SPREAD = 0.8
MOST_POINTS = 400


def _tail(result: xr.Dataset) -> str:
    return f"the worst {wording.percent(1 - method_of(result)['confidence'])}"


def _outcome(result: xr.Dataset, figures: dict[str, Any]) -> str:
    cost, cvar = (wording.money(result, figures[key]) for key in ("expected_cost", "cvar"))
    not_served = wording.energy(result, figures["expected_energy_not_served"])
    surplus = figures.get("expected_surplus", 0)
    absorbed = f" and {wording.energy(result, surplus)} of surplus" if surplus > wording.ROUND_OFF else ""
    return f"expected cost {cost}, CVaR {cvar}, with {not_served} not served{absorbed} on average"


def _cut_short(result: xr.Dataset) -> dict[str, Any]:
    figures = summary(result)
    if "longest_cut_short" in figures:
        return figures
    from mgflow.scenarios.dispatches import cut_short_figures  # a result of format version 1 lacks them
    from mgflow.spec import stored_study

    return cut_short_figures(stored_study(result))


def answer(result: xr.Dataset) -> Answer:
    figures, cut, step = summary(result), _cut_short(result), result.attrs["step"]
    shed = result["run_load_shed"].values.sum(-1) + result["run_flexible_shed"].values.sum(-1)
    probability, scenarios = result["run_probability"].values, prose.count(figures["scenarios"], "scenario")
    fails = (shed.max(axis=1) > 1e-6 * result["load_demand"].values.sum(axis=1).max()) & (probability > 0)
    if fails.any():
        run, chance = int((shed.sum(axis=1) * fails).argmax()), wording.percent(probability[fails].sum())
        wanted = result["scenario_load_demand"].values[result["run_scenario"].values[run]].sum(-1)
        wanted = wanted + (result["run_flexible_power"].values + result["run_flexible_shed"].values)[run].sum(-1)
        claim = f"over the {scenarios} and their outages, some load goes unserved with a probability of {chance}."
        details = [
            f"In the worst of them, {shortfall(result, shed[run], wanted)}.",
            "This method sheds load wherever serving it would cost more than its value_of_lost_load.",
        ]
        return Answer(NO, claim, f"load is lost with a probability of {chance}", details)
    loads = describe_loads(result, None)
    if not result["grid_connected"]:
        return Answer(YES, f"the site keeps {loads} supplied in each of {scenarios}.", f"in {scenarios}")
    if not is_islanded(result).any():
        return Answer(NOT_TESTED, "the study lists no outage.", "no outage was tried", is_open=True)
    if cut["longest_cut_short"] is not None:
        longest = wording.full_hours(cut["longest_cut_short"])
        claim = f"the horizon does not hold all of the outages, which last up to {longest}."
        return Answer(NOT_TESTED, claim, "outages are cut short", [f"The site keeps {loads} supplied that far."])
    longest = wording.full_hours(step * is_islanded(result).sum(axis=1).max())
    claim = f"the site keeps {loads} supplied through the study's outages of up to {longest}, in each of {scenarios}"
    if method_of(result)["foresight"]:
        claim = f"{claim}, but only if each outage is known beforehand."
        return Answer(NOT_TESTED, claim, "only outages that are foreseen", is_open=True)
    fresh = figures.get("out_of_sample", {}).get("expected_energy_not_served", 0) > wording.ROUND_OFF
    return Answer(
        YES, f"{claim}.", f"the study's outages, in {scenarios}", doubts=["load is lost on fresh samples"] * fresh
    )


def sentences(result: xr.Dataset) -> list[str]:
    figures = summary(result)
    if not figures["audit"]["passed"]:
        return []
    states = prose.count(result.sizes["run"] // figures["scenarios"], "grid state")
    said = [
        f"Over {prose.count(figures['scenarios'], 'scenario')} and {states}: {_outcome(result, figures)}.",
        f"These costs are net of retail revenue, and the CVaR is the mean of {_tail(result)} of outcomes.",
    ]
    if result["grid_connected"] and not is_islanded(result).any():
        said.insert(1, "The study lists no outage, so this plan does not prepare for one. Add method.outages.")
    if (cut := _cut_short(result))["longest_cut_short"] is not None:
        count, longest = cut["outages"] - cut["outages_tested_in_full"], wording.hours(cut["longest_cut_short"])
        said.insert(
            1,
            f"The horizon's end cuts short {count:,} of {prose.count(cut['outages'], 'outage')}, of up to {longest} "
            f"and with a probability of {wording.percent(cut['cut_short_probability'])} in all. What is lost after "
            "that end is in none of these figures, so they understate the risk. Lengthen the horizon.",
        )
    if method_of(result)["foresight"] and is_islanded(result).any():
        said.append(FORESIGHT)
    if figures.get("spread_kept", 1) < THIN_SPREAD:
        said.append(
            f"The scenarios keep {wording.percent(figures['spread_kept'], 0)} of the samples' spread, so they "
            "understate the risk and the reserves needed. Raise scenarios.keep, or lower scenarios.samples to it."
        )
    if "out_of_sample" in figures:
        fresh = prose.count(result.sizes["sample"], "fresh sample")
        said.append(f"On {fresh}: {_outcome(result, figures['out_of_sample'])}.")
    if "forecast_plan" in figures:
        alone = _outcome(result, figures["forecast_plan"])
        said.append(f"A plan made on the forecast alone, which buys no reserves, would give {alone}.")
    return said


def tiles(result: xr.Dataset) -> list[Tile]:
    figures, currency = summary(result), result.attrs["currency"]
    if not figures["audit"]["passed"]:
        return []
    found = []
    for key, label in (("expected_cost", "Expected net cost"), ("cvar", f"CVaR, {_tail(result)}")):
        fresh = figures.get("out_of_sample")
        note = f"{wording.amount(fresh[key])} on fresh samples" if fresh else "over the scenarios"
        note += "; outages cut short by the horizon's end" * (_cut_short(result)["longest_cut_short"] is not None)
        found.append(Tile(label, wording.amount(figures[key]), currency, note, key=key))
    return found


def charts(result: xr.Dataset) -> list[Chart]:
    caption = (
        "No dispatch moves further from the plan than this. A reserve without a price shows the most that is used."
    )
    return [reserve_chart(result, caption), _risk_chart(result), _scenario_chart(result)]


def _exceedance(name: str, cost: np.ndarray, probability: np.ndarray, colour: str) -> Line:
    """The staircase of the probability that the cost is higher than x."""
    order = np.argsort(cost)
    order = order[probability[order] > 0]
    above = np.maximum(1 - probability[order].cumsum(), 0)
    shown = np.unique(np.linspace(0, len(order) - 1, MOST_POINTS).round().astype(int))
    heights = np.append(1, np.repeat(above[shown], 2)[:-1])
    return Line(name, 100 * heights, x=np.repeat(cost[order][shown], 2), colour=colour)


def _risk_chart(result: xr.Dataset) -> Chart:
    figures, probability = summary(result), result["run_probability"].values
    marks: list[Mark] = [_exceedance("This plan, on its scenarios", result["run_cost"].values, probability, RESULT)]
    states = probability.reshape(figures["scenarios"], -1).sum(axis=0)
    for (test, label), colour in zip(TESTS.items(), (SECOND_RESULT, THIRD_RESULT), strict=True):
        if test in figures:
            weights = np.outer(result["sample_probability"].values, states).ravel()
            marks.append(_exceedance(label, result[f"{test}_cost"].values.ravel(), weights, colour))
    marks += [
        Rule("Expected cost", figures["expected_cost"], upright=True, colour=INK),
        Rule("CVaR", figures["cvar"], upright=True, colour=RESULT),
    ]
    currency = result.attrs["currency"]
    axis = Axis("Cost net of revenue" + (f" ({currency})" if currency else ""))
    caption = (
        f"Further left is better. The upright lines are over the scenarios; the CVaR is the mean of {_tail(result)}."
    )
    panel = Panel("Probability of a higher cost", "%", marks, height=1.6, y_range=(0, 102))
    return Chart("risk", "The spread of the cost", axis, [panel], caption)


def _scenario_chart(result: xr.Dataset) -> Chart:
    unit, probability = result.attrs["power_unit"], result["run_probability"].values

    def net_load(prefix: str) -> np.ndarray:
        return result[f"{prefix}load_demand"].values.sum(-1) - result[f"{prefix}renewable_output"].values.sum(-1)

    def fan(forecast: np.ndarray, values: np.ndarray) -> list[Mark]:
        band = Band("Range of the scenarios", values.max(axis=0), low=values.min(axis=0), colour=SECOND_RESULT)
        return [band, Steps("Forecast", forecast, colour=INK)]

    panels = [Panel("Load less renewables", unit, fan(net_load(""), net_load("scenario_")))]
    if result["grid_connected"]:
        prices = fan(result["grid_price"].values, result["scenario_grid_price"].values)
        panels.append(Panel("Grid price", result["grid_price"].attrs["units"], prices, height=0.8))
    is_out = is_islanded(result)  # every run spans the horizon
    if is_out.any():
        title = "Probability of no grid"
        panels.append(Panel(title, "%", [Steps(title, 100 * probability @ is_out, colour=GREY)], height=0.6))
    shed = probability @ (result["run_load_shed"].values.sum(-1) + result["run_flexible_shed"].values.sum(-1))
    if shed.max() > wording.ROUND_OFF:
        title = "Expected load shed"
        panels.append(Panel(title, unit, [Steps(title, shed, colour=FAILURE)], height=0.6))
    return Chart("scenarios", "What the plan prepares for", periods(result), panels)


def tables(result: xr.Dataset) -> list[Table]:
    figures, energy = summary(result), f"{result.attrs['power_unit']}h"
    keys = ("expected_cost", "standard_error", "cvar", "expected_energy_not_served", "expected_surplus")
    tested = {"This plan, on its scenarios": figures | {"expected_surplus": 0.0}}
    tested |= {label: figures[test] for test, label in TESTS.items() if test in figures}
    header = ["", "Expected cost", "Its standard error", "CVaR", f"Not served ({energy})", f"Surplus ({energy})"]
    rows = [[label, *(found.get(key) for key in keys)] for label, found in tested.items()]
    caption = (
        "Commitments, set points and reserves are held fixed, and each sample gets its best dispatch within them. "
        "The plan on the forecast buys no reserves."
    )
    if "surplus_cost" in figures:
        caption += (
            f" A surplus that they cannot absorb costs {wording.money(result, figures['surplus_cost'])} per {energy}."
        )
    paid: list[list[str | float | None]] = [[name.capitalize(), cost] for name, cost in figures["reserve_cost"].items()]
    reserves = [Table("Cost of reserves", ["Held by", "Cost"], paid)] * any(figures["reserve_cost"].values())
    return [Table("Cost and risk", header, rows, caption), *reserves]


SECTION = Section(
    sentences=sentences,
    answer=answer,
    unmet="balances supply and load in every scenario and outage of this study",
    topic="Risk",
    tiles=tiles,
    charts=charts,
    tables=tables,
    figures=("reserves", "risk", "scenarios"),
    caveat="An outage counts only up to the horizon's end. Each case's report says which were cut short.",
    leads_with_cost=False,
    marker={"colour": PALETTE[4], "symbol": "triangle-up"},
)
