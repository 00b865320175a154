"""The `stochastic` method: a dispatch for each scenario and grid state, within the reserves, and what they cost."""

from collections import Counter

import numpy as np

from mgflow.audit.bill import bill
from mgflow.audit.cost import check_cost, cost_tolerance, extension_cost, fuel_costs, generation_cost, plan_costs
from mgflow.audit.dispatch import Dispatch
from mgflow.audit.figures import check_figures
from mgflow.audit.findings import Malformed
from mgflow.audit.fuel import run_fuel
from mgflow.audit.operation import check_operation
from mgflow.audit.outages import covered, start_positions
from mgflow.audit.physics import check_dispatch, check_shedding
from mgflow.audit.plan import check_plan
from mgflow.audit.risk import check_evaluation, tail_mean
from mgflow.audit.runs import Runs
from mgflow.audit.site import TOLERANCE, Site
from mgflow.audit.storage import check_final_energy
from mgflow.audit.stored import read_array, read_indices

HOLDERS = ("generator", "storage", "grid", "load")
SERIES = {
    "grid_price": (),
    "grid_export_price": (),
    "renewable_output": ("renewable",),
    "load_demand": ("load",),
    "load_retail_price": ("load",),
    "load_value_of_lost_load": ("load",),
    "flexible_value_of_lost_load": ("flexible_load",),
}
Scenario = dict[str, np.ndarray]


def check_result(site: Site) -> None:
    reserve_cost = _check_reserves(check_plan(site))
    runs, states = Runs(site, site.dataset), _grid_states(site)
    probability = _check_run_set(site, runs, states)
    series = {key: read_array(site.dataset, f"scenario_{key}", "scenario", "time", *of) for key, of in SERIES.items()}
    response = read_array(site.dataset, "run_load_response", "run", "offset", "load")
    found = []
    for index, members in enumerate(np.arange(len(probability)).reshape(-1, len(states))):
        scenario = {key: values[index] for key, values in series.items()}
        block = runs.dispatch(members, scenario["load_demand"], scenario["renewable_output"])
        block.demand = block.demand + response[members]
        _check_scenario(block, scenario, response[members])
        if not site.method["foresight"]:
            _check_agreement(runs, members, response)
        found.append(_outcomes(block, scenario))
    _check_outcomes(site, np.hstack(found), probability, reserve_cost)
    check_evaluation(site, np.array(list(states.values())))


def _check_reserves(plan: Dispatch) -> dict[str, float]:
    """Check what was bought, and return its cost for each kind of holder."""
    site, cost = plan.site, dict.fromkeys(HOLDERS, 0.0)
    for name in (*(f"{holder}_reserve_{side}" for holder in HOLDERS for side in ("up", "down")), "generator_standby"):
        holder = name.partition("_")[0]
        kind = None if holder == "grid" else holder
        plan.check("reserve_range", -site[name][None], kind, f"holds {{}} less than no {name}")
        cost[holder] += float((site[name] * site[f"{name}_cost"]).sum() * site.step)
    offer = site["load_reserve_share"] * site["load_demand"]
    for side in ("up", "down"):
        over = (site[f"load_reserve_{side}"] - offer)[None]
        plan.check("reserve_range", over, "load", f"holds {{}} more {side} reserve than its reserve_share")
    return cost


def _grid_states(site: Site) -> dict[tuple[int, int], float]:
    """The probability of each outage that the study asks for, by its start and end."""
    outages, states = site.method["outages"], Counter[tuple[int, int]]()
    if isinstance(outages, dict):
        starts = start_positions(site, outages.get("starts"))
        lengths = outages["duration"]["mean"] + outages["duration"]["std"] * np.arange(-3, 4)
        shares = np.array([6, 61, 242, 382, 242, 61, 6]) / 1000 * outages["probability"] / len(starts)
        cases = [(start, hours, share) for start in starts for hours, share in zip(lengths, shares, strict=True)]
    else:
        cases = [(start_positions(site, [one["start"]])[0], one["duration"], one["probability"]) for one in outages]
    spans = [(first, end) for first, end in covered(site, *np.reshape(cases, (-1, 3)).T[:2]).tolist()]
    for (first, end), (_, _, share) in zip(spans, cases, strict=True):
        states[first, min(end, site.periods)] += share
    if not site.is_old:
        cut = [case for case, (_, end) in zip(cases, spans, strict=True) if end > site.periods]
        found = {
            "outages": len(set(spans)),
            "outages_tested_in_full": sum(end <= site.periods for _, end in set(spans)),
            "cut_short_probability": float(sum(share for _, _, share in cut)),
            "longest_cut_short": max((float(hours) for _, hours, _ in cut), default=None),
        }
        check_figures(site, "stochastic_summary", site.summary, found, TOLERANCE)
    return {(0, 0): max(1 - sum(states.values()), 0), **dict(sorted(states.items()))}


def _check_run_set(site: Site, runs: Runs, states: dict[tuple[int, int], float]) -> np.ndarray:
    """Every scenario meets every grid state. Returns the probability of each run."""
    weights = read_array(site.dataset, "scenario_probability", "scenario")
    count, listed = len(weights), site.method["scenarios"]
    runs.check_outages(np.tile([(*state, 0, site.periods) for state in states], (count, 1)))
    scenario = read_indices(site.dataset, "run_scenario", "run", count)
    if not np.array_equal(scenario, np.repeat(np.arange(count), len(states))):
        raise Malformed("the runs are not one for each scenario and grid state")
    if not (abs(weights.sum() - 1) <= TOLERANCE and weights.min() >= 0):
        site.findings.add(
            "probability", f"the scenarios' probabilities add up to {weights.sum():g}, or one is negative"
        )
    if isinstance(listed, list) and not np.allclose(weights, [one["probability"] for one in listed], 0, 2 * TOLERANCE):
        site.findings.add("probability", "the scenarios' probabilities are not the study's")
    stated = read_array(site.dataset, "run_probability", "run")
    if not np.allclose(stated, np.outer(weights, list(states.values())).ravel(), 0, 2 * TOLERANCE):
        site.findings.add("probability", "run_probability is not that of the scenario times that of the grid state")
    return stated


def _check_scenario(runs: Dispatch, scenario: Scenario, response: np.ndarray) -> None:
    site, is_calm = runs.site, runs.outage_start == runs.outage_end
    check_dispatch(runs, locked=is_calm | (site.method["storage_mode"] == "locked"))
    check_final_energy(runs, is_calm)
    check_operation(runs, is_calm)
    check_shedding(runs, True, ~np.isnan(scenario["flexible_value_of_lost_load"]))
    runs.check("load_response", -runs.demand, "load", "is lowered by {} more than its demand")
    planned_storage = site["storage_discharge"] - site["storage_charge"]
    moves = {
        "generator": runs.generator_power - site["generator_power"],
        "storage": runs.storage_discharge - runs.storage_charge - planned_storage,
        "grid": np.where(runs.outage, 0, runs.grid_power - site["grid_power"]),
        "load": -response,
    }
    for holder, move in moves.items():
        kind, subject = (None, "the grid ") if holder == "grid" else (holder, "")
        for side, called in (("up", move), ("down", -move)):
            excess = called - site[f"{holder}_reserve_{side}"]
            runs.check("reserve_exceeded", excess, kind, f"{subject}moves {{}} beyond its {side} reserve")
    excess = runs.emergency_power - site["generator_standby"]
    runs.check("reserve_exceeded", excess, "generator", "gives {} more emergency power than stands by")


def _check_agreement(runs: Runs, members: np.ndarray, response: np.ndarray) -> None:
    """A run agrees with the one without an outage until its own begins, and with the next shorter until that ends."""
    site, outages = runs.site, members[1:]
    longer = outages[1:][runs.outage_start[outages[1:]] == runs.outage_start[outages[:-1]]]
    left, right = np.append(np.full(len(outages), members[0]), longer - 1), np.append(outages, longer)
    until = np.append(runs.outage_start[outages], runs.outage_end[longer - 1])
    runs.check_agreement(left, right, until)
    apart = np.abs(response[left] - response[right]).max(axis=2, initial=0)
    for pair, period in np.argwhere(~(apart <= site.tolerance("power")) & (np.arange(site.periods) < until[:, None])):
        names = f"{runs.label(left[pair])} and {runs.label(right[pair])}"
        site.findings.add("run_agreement", f"{names} differ in load_response at {site.when(period)}")


def _outcomes(runs: Dispatch, scenario: Scenario) -> np.ndarray:
    """For each run: its own cost, the sum of that cost's absolute parts, and energy not served, bought and sold."""
    site, step = runs.site, runs.site.step
    bought, sold = np.maximum(runs.grid_power, 0) * step, np.maximum(-runs.grid_power, 0) * step
    billed = np.minimum(runs.demand - runs.load_shed, scenario["load_demand"])
    idling = runs.stored("generator_idling", "generator") > 0.5 if len(site["fuel_stock"]) else False
    parts = [
        *bill(site, runs.grid_power, scenario["grid_price"], scenario["grid_export_price"]).values(),
        *fuel_costs(
            site, run_fuel(runs, idling), runs.generator_power + runs.emergency_power, runs.grid_power
        ).values(),
        generation_cost(site, runs.generator_power + runs.emergency_power),
        (runs.storage_charge + runs.storage_discharge) * site["storage_wear_cost"] * step,
        runs.load_shed * scenario["load_value_of_lost_load"] * step,
        runs.flexible_shed * np.nan_to_num(scenario["flexible_value_of_lost_load"]) * step,
        -billed * scenario["load_retail_price"] * step,
    ]
    by_run = np.array([part.reshape(len(bought), -1).sum(axis=1) for part in parts])
    shed = (runs.load_shed.sum(axis=(1, 2)) + runs.flexible_shed.sum(axis=(1, 2))) * step
    return np.array([by_run.sum(axis=0), np.abs(by_run).sum(axis=0), shed, bought.sum(axis=1), sold.sum(axis=1)])


def _check_outcomes(site: Site, outcomes: np.ndarray, probability: np.ndarray, reserves: dict[str, float]) -> None:
    own, size, shed, bought, sold = outcomes
    plan = plan_costs(site)
    committed = plan["no_load"] + plan["start_stop"] + plan["shift_penalty"] + sum(reserves.values())
    cost, tolerance = own + committed, cost_tolerance(site, {"runs": size.max(), "committed": committed})
    energy_tolerance = site.tolerance("energy")
    for name, found, room in (("run_cost", cost, tolerance), ("run_energy_not_served", shed, energy_tolerance)):
        stated = read_array(site.dataset, name, "run")
        for run in np.flatnonzero(~(np.abs(stated - found) <= room)):
            site.findings.add(name, f"run {run} states {stated[run]:.10g}, but the audit finds {found[run]:.10g}")
    expected, cvar = float(probability @ cost), tail_mean(cost, probability, site.method["confidence"])
    money = {"expected_cost": expected, "cvar": cvar, "reserve_cost": reserves}
    check_figures(site, "stochastic_summary", site.summary, money, tolerance)
    energies = {"not_served": shed, "bought": bought, "sold": sold}
    means = {f"expected_energy_{name}": float(probability @ energy) for name, energy in energies.items()}
    check_figures(site, "stochastic_summary", site.summary, means, energy_tolerance)
    # The two terms may all but cancel, so the objective gets the tolerance of its parts.
    weight, stated_objective = site.method["risk_weight"], site.summary.get("objective")
    objective = expected + weight * cvar
    if isinstance(stated_objective, float):
        own_objective = stated_objective - extension_cost(site)
        objective = own_objective if abs(own_objective - objective) <= (1 + weight) * tolerance else objective
    check_cost(site, {"reserves": sum(reserves.values())}, objective)
