"""The `chance` method: reserves that the units can give, and each period's exact probability."""

import numpy as np
from scipy.special import ndtr

from mgflow.audit.cost import check_cost
from mgflow.audit.dispatch import Dispatch, outside
from mgflow.audit.figures import check_figures
from mgflow.audit.findings import SHOWN_PER_RULE, Malformed
from mgflow.audit.fuel import beyond_round_off, curve, feeds, tank_levels
from mgflow.audit.instants import check_instant, has_instants
from mgflow.audit.plan import check_plan
from mgflow.audit.site import Site
from mgflow.audit.storage import energy_before

PROBABILITY_TOLERANCE = 1e-9


def check_result(site: Site) -> None:
    plan = check_plan(site)
    check_generator_reserves(plan)
    check_storage_reserves(plan)
    for kind, armed, power in (
        ("load", "load_armed", "load_demand"),
        ("flexible_load", "flexible_armed", "flexible_power"),
    ):
        plan.check("armed_load", outside(site[armed], 0, site[power])[None], kind, "is armed {} outside its power")
    check_probabilities(plan)
    reserves = sum(
        (np.maximum(site[f"{kind}_reserve_{side}"], 0) * site[f"{kind}_reserve_{side}_cost"]).sum()
        for kind in ("generator", "storage")
        for side in ("up", "down")
    )
    armed_cost = (site["load_armed"] * site["load_standby_cost"]).sum()
    check_cost(site, extra={"reserves": float(reserves * site.step), "armed_load": float(armed_cost * site.step)})


def check_generator_reserves(plan: Dispatch) -> None:
    site = plan.site
    on, power, response_time = site["generator_on"], site["generator_power"], site.method["response_time"]
    rooms = {"up": site["generator_p_max"] * on - power, "down": power - site["generator_p_min"] * on}
    for side, room in rooms.items():
        limit = np.minimum(room, site[f"generator_ramp_{side}"] * response_time)
        excess = outside(site[f"generator_reserve_{side}"], -power * (side == "up") * (site.rules > 1), limit)[None]
        plan.check(f"generator_reserve_{side}", excess, "generator", f"cannot give {{}} of its {side} reserve")
    if site.rules > 1:
        left = site["generator_energy_limit"] - site.step * power.cumsum(axis=0)
        excess = ((power + site["generator_reserve_up"]) * _sustain(site) - left)[None]
        plan.check(
            "generator_reserve_fuel", excess, "generator", "lacks {} of fuel to sustain its up reserve", "energy"
        )
        called = power + site["generator_reserve_up"]
        needed = _sustain(site) * (curve(site, called) * (called > site.tolerance("power"))) @ feeds(site)
        lacking = beyond_round_off(site, needed - tank_levels(plan)[:, 1:])
        plan.check("generator_reserve_fuel", lacking, "fuel", "is {} short of sustaining the up reserve", "state")


def _sustain(site: Site) -> float:
    return site.method.get("sustain", site.method["response_time"])


def check_storage_reserves(plan: Dispatch) -> None:
    """Version 1 asked only that the reserve alone last, and only on the energy at the period's end."""
    site, is_current = plan.site, plan.site.rules > 1
    net, ends = site["storage_discharge"] - site["storage_charge"], site["storage_energy"]
    starts = energy_before(plan)[0] if is_current else ends
    lowest, highest = np.minimum(starts, ends), np.maximum(starts, ends)
    sides = {
        "up": (
            net,
            "discharge",
            np.maximum(lowest - site["storage_min_energy"], 0) * site["storage_discharge_efficiency"],
        ),
        "down": (-net, "charge", (site["storage_capacity"] - highest) / site["storage_charge_efficiency"]),
    }
    for side, (planned, flow, energy) in sides.items():
        reserve, rule = site[f"storage_reserve_{side}"], f"storage_reserve_{side}"
        most = (site[f"storage_{flow}_max"] - planned) * site["storage_available"]
        excess = outside(reserve, -site[f"storage_{flow}"] * is_current, most)[None]
        plan.check(f"{rule}_power", excess, "storage", f"cannot give {{}} of its {side} reserve")
        excess = ((reserve + planned * is_current) * _sustain(site) - energy)[None]
        plan.check(f"{rule}_energy", excess, "storage", f"lacks {{}} to sustain its {side} reserve", "energy")


def _variances(site: Site) -> tuple[np.ndarray, np.ndarray]:
    return (site["load_demand"] * site["load_forecast_std"]) ** 2, (
        site["renewable_output"] * site["renewable_forecast_std"]
    ) ** 2


def delivered_errors(plan: Dispatch, priorities: list[float]) -> np.ndarray:
    """(time, 1 + priority): the least error and each priority's greatest that the lines are shown to carry, or NaN."""
    site, endless = plan.site, np.array([-np.inf, *[np.inf] * len(priorities)])
    if not has_instants(plan, "reserve_delivery", "the reserves"):
        return np.tile(endless, (site.periods, 1))
    errors, variances = site["instant_error"], _variances(site)
    variance = sum(part.sum(axis=1, keepdims=True) for part in variances)
    load_share, renewable_share = (np.where(variance > 0, part / variance, 0) for part in variances)
    bounds = {}
    for kind, planned in (
        ("generator", site["generator_power"]),
        ("storage", site["storage_discharge"] - site["storage_charge"]),
    ):
        up, down = site[f"{kind}_reserve_up"], site[f"{kind}_reserve_down"]
        bounds[kind] = planned - down + np.minimum(up, 0), planned + up - np.minimum(down, 0)
    for number, error in enumerate(errors.T[..., None]):
        # The least error is shown for the lowest priority that has a greatest.
        level = np.full(site.periods, number - 1) if number else np.isfinite(errors[:, 1:]).argmax(axis=1)
        next_lower = np.array([-np.inf, *priorities])[level, None]
        for kind, power, shift in (
            ("load", site["load_demand"], load_share * error),
            ("flexible", site["flexible_power"], 0),
        ):
            rank = site[f"{kind}_priority"]
            sheddable = site[f"{kind}_armed"] * (rank == next_lower) + power * (rank < next_lower)
            bounds[kind] = power + shift - sheddable, power + shift
        bounds["renewable"] = (site["renewable_power"] - renewable_share * error,) * 2
        is_shown, is_on = np.isfinite(error).T, site["generator_on"] == 1
        check_instant(plan, "reserve_delivery", "after the switch to the island", number, is_shown, bounds, is_on)
    return np.where((variance > 0) | np.isnan(errors), errors, endless)


def exact_probabilities(site: Site, priorities: list[float], delivered: np.ndarray) -> np.ndarray:
    """(time, priority)"""
    variance = sum(part.sum(axis=1) for part in _variances(site))
    up, down = (
        site[f"generator_reserve_{side}"].sum(axis=1) + site[f"storage_reserve_{side}"].sum(axis=1)
        for side in ("up", "down")
    )
    rank = np.concatenate([site["load_priority"], site["flexible_priority"]])
    power = np.hstack([site["load_demand"], site["flexible_power"]])
    armed = np.hstack([site["load_armed"], site["flexible_armed"]])
    lowest_error, found = np.maximum(-down - site["grid_power"], delivered[:, 0]), []
    for next_lower, greatest in zip([-np.inf, *priorities[:-1]], delivered.T[1:], strict=True):
        sheddable = armed[:, rank == next_lower].sum(axis=1) + power[:, rank < next_lower].sum(axis=1)
        highest_error = np.minimum(up + sheddable - site["grid_power"], greatest)
        covers_zero = np.maximum(lowest_error, -highest_error) <= site.tolerance("power")
        normal = ndtr(highest_error / np.sqrt(variance)) - ndtr(lowest_error / np.sqrt(variance))
        found.append(np.where(variance > 0, np.fmax(normal, 0), covers_zero))
    return np.column_stack(found)


def check_probabilities(plan: Dispatch) -> None:
    site = plan.site
    ranks = np.concatenate([site["load_priority"], site["flexible_priority"]])
    priorities = np.unique(ranks[~np.isnan(ranks)]).tolist()
    if site["priority"].tolist() != priorities:
        raise Malformed("its priorities are not those of its loads")
    exact, required = (
        exact_probabilities(site, priorities, delivered_errors(plan, priorities)),
        site["psi_required"].copy(),
    )
    for priority, stated in site.method["psi"].items():
        if not isinstance(stated, dict):  # a file's or a tariff's values are known only as stored
            required[:, priorities.index(float(priority))] = stated
    missed = np.argwhere(~(exact >= required - PROBABILITY_TOLERANCE))
    for period, level in missed[:SHOWN_PER_RULE]:
        shortfall = f"a probability of {exact[period, level]:.8g}, below {required[period, level]:.8g}"
        site.findings.add("psi", f"priority {priorities[level]:g} has {shortfall}, at {site.when(period)}")
    site.findings.count_more("psi", max(len(missed) - SHOWN_PER_RULE, 0))
    lowest = {f"{priority:g}": float(psi) for priority, psi in zip(priorities, exact.min(axis=0), strict=True)}
    stated_for = {"sustain": float(_sustain(site))} if "sustain" in site.summary else {}
    check_figures(site, "psi_figures", site.summary, {"psi": lowest, **stated_for}, 1e-6)
    if not np.abs(site["psi"] - exact).max() <= 1e-6:
        site.findings.add("psi_figures", "the stored probabilities are not those that the reserves give")
