"""The `chance` method: reserves that the units can give, and each period's exact probability."""

import numpy as np
from scipy.special import ndtr

from mgflow.audit.cost import check_cost
from mgflow.audit.dispatch import Dispatch, outside
from mgflow.audit.figures import check_figures
from mgflow.audit.findings import SHOWN_PER_RULE, Malformed
from mgflow.audit.plan import check_plan
from mgflow.audit.site import Site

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
    check_probabilities(site)
    reserves = sum(
        (site[f"{kind}_reserve_{side}"] * site[f"{kind}_reserve_{side}_cost"]).sum()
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
        excess = outside(site[f"generator_reserve_{side}"], 0, limit)[None]
        plan.check(f"generator_reserve_{side}", excess, "generator", f"cannot give {{}} of its {side} reserve")


def check_storage_reserves(plan: Dispatch) -> None:
    site = plan.site
    sustain = site.method.get("sustain", site.method["response_time"])
    net, energy = site["storage_discharge"] - site["storage_charge"], site["storage_energy"]
    power_limits = {"up": site["storage_discharge_max"] - net, "down": site["storage_charge_max"] + net}
    energy_limits = {
        "up": (energy - site["storage_min_energy"]) * site["storage_discharge_efficiency"],
        "down": (site["storage_capacity"] - energy) / site["storage_charge_efficiency"],
    }
    for side in ("up", "down"):
        reserve, rule = site[f"storage_reserve_{side}"], f"storage_reserve_{side}"
        excess = outside(reserve, 0, power_limits[side] * site["storage_available"])[None]
        plan.check(f"{rule}_power", excess, "storage", f"cannot give {{}} of its {side} reserve")
        excess = (reserve * sustain - energy_limits[side])[None]
        plan.check(f"{rule}_energy", excess, "storage", f"lacks {{}} to sustain its {side} reserve", "energy")


def exact_probabilities(site: Site, priorities: list[float]) -> np.ndarray:
    """(time, priority)"""
    variance = ((site["load_demand"] * site["load_forecast_std"]) ** 2).sum(axis=1)
    variance += ((site["renewable_output"] * site["renewable_forecast_std"]) ** 2).sum(axis=1)
    up, down = (
        site[f"generator_reserve_{side}"].sum(axis=1) + site[f"storage_reserve_{side}"].sum(axis=1)
        for side in ("up", "down")
    )
    rank = np.concatenate([site["load_priority"], site["flexible_priority"]])
    power = np.hstack([site["load_demand"], site["flexible_power"]])
    armed = np.hstack([site["load_armed"], site["flexible_armed"]])
    lowest_error, found = -down - site["grid_power"], []
    for next_lower in [-np.inf, *priorities[:-1]]:
        sheddable = armed[:, rank == next_lower].sum(axis=1) + power[:, rank < next_lower].sum(axis=1)
        highest_error = up + sheddable - site["grid_power"]
        covers_zero = np.maximum(lowest_error, -highest_error) <= site.tolerance("power")
        normal = ndtr(highest_error / np.sqrt(variance)) - ndtr(lowest_error / np.sqrt(variance))
        found.append(np.where(variance > 0, np.maximum(normal, 0), covers_zero))
    return np.column_stack(found)


def check_probabilities(site: Site) -> None:
    ranks = np.concatenate([site["load_priority"], site["flexible_priority"]])
    priorities = np.unique(ranks[~np.isnan(ranks)]).tolist()
    if site["priority"].tolist() != priorities:
        raise Malformed("its priorities are not those of its loads")
    exact, required = exact_probabilities(site, priorities), site["psi_required"].copy()
    for priority, stated in site.method["psi"].items():
        if not isinstance(stated, dict):  # a file's or a tariff's values are known only as stored
            required[:, priorities.index(float(priority))] = stated
    missed = np.argwhere(~(exact >= required - PROBABILITY_TOLERANCE))
    for period, level in missed[:SHOWN_PER_RULE]:
        shortfall = f"a probability of {exact[period, level]:.8g}, below {required[period, level]:.8g}"
        site.findings.add("psi", f"priority {priorities[level]:g} has {shortfall}, at {site.when(period)}")
    site.findings.count_more("psi", max(len(missed) - SHOWN_PER_RULE, 0))
    lowest = {f"{priority:g}": float(psi) for priority, psi in zip(priorities, exact.min(axis=0), strict=True)}
    check_figures(site, "psi_figures", site.summary, {"psi": lowest}, 1e-6)
    if not np.abs(site["psi"] - exact).max() <= 1e-6:
        site.findings.add("psi_figures", "the stored probabilities are not those that the reserves give")
