"""The plan's cost, part by part, from its flows."""

from collections.abc import Mapping

import numpy as np

from mgflow.audit.bill import bill
from mgflow.audit.figures import check_figures
from mgflow.audit.fuel import emissions, plan_fuel
from mgflow.audit.site import TOLERANCE, Site
from mgflow.audit.totals import check_totals, switches
from mgflow.clock import HOURS_TOLERANCE


def check_cost(site: Site, extra: Mapping[str, float] | None = None, objective: float | None = None) -> None:
    """`extra` holds a method's own parts of the cost, and `objective` what it minimises if that is not the cost."""
    check_totals(site)
    parts = {**plan_costs(site), **(extra or {})}
    cost, tolerance = float(sum(parts.values())), cost_tolerance(site, parts)
    check_figures(site, "cost_breakdown", site.summary, {"cost_breakdown": parts}, tolerance)
    check_figures(site, "cost", site.summary, {"cost": cost}, tolerance)
    if "cost_of_resilience" in site.summary and not site.is_old:
        difference = {"cost_of_resilience": cost - site.summary["economic_cost"]}
        check_figures(site, "cost", site.summary, difference, tolerance)
    objective = (cost if objective is None else float(objective)) + extension_cost(site)
    check_figures(site, "objective", site.summary, {"objective": objective}, max(tolerance, TOLERANCE * abs(objective)))


def extension_cost(site: Site) -> float:
    """As it is stated: the audit does not know an extension's terms."""
    return float(site["extension_cost"].sum()) if "extension" in site.summary else 0.0


def cost_tolerance(site: Site, parts: Mapping[str, float]) -> float:
    # The floor lets a solver's rounding pass in a plan that costs nothing.
    price = max(np.abs(site[name]).max(initial=0) for name in ("grid_price", "generator_block_cost"))
    return TOLERANCE * max(sum(map(abs, parts.values())), TOLERANCE * site.scale * price, TOLERANCE)


def plan_costs(site: Site) -> dict[str, float]:
    step, grid, on = site.step, site["grid_power"], site["generator_on"]
    widened = site["task_first"] - site["task_opens"] + site["task_closes"] - site["task_end"]
    penalty = site["flexible_shift_penalty"][site["task_load"].astype(int)]
    parts = {
        **bill(site, grid, site["grid_price"], site["grid_export_price"]),
        **fuel_costs(site, plan_fuel(site), site.output, grid),
        "generation": generation_cost(site, site.output),
        "no_load": on * site["generator_no_load_cost"] * step,
        "start_stop": _start_costs(site) + ((switches(site) < 0) * site["generator_stop_cost"]).sum(),
        "storage_wear": (site["storage_charge"] + site["storage_discharge"]) * site["storage_wear_cost"] * step,
        "shift_penalty": np.where(widened > 0, widened * penalty * step, 0),
    }
    return {name: float(np.sum(part)) for name, part in parts.items()}


def generation_cost(site: Site, power: np.ndarray) -> np.ndarray:
    """The marginal cost of each output in `power`, whose last axis is the generator, for one period."""
    tops = site["generator_block_up_to"]
    widths = np.diff(tops, axis=1, prepend=0)
    used = np.clip(power[..., None] - (tops - widths), 0, widths)
    return (used * site["generator_block_cost"]).sum(axis=-1) * site.step


def fuel_costs(site: Site, fuel: np.ndarray, output: np.ndarray, grid_power: np.ndarray) -> dict[str, np.ndarray]:
    """Of dispatches that span the horizon."""
    costs = {"fuel": fuel * site["fuel_price"]} if fuel.size else {}
    if site["emissions_price"]:
        costs["emissions"] = emissions(site, fuel, output, grid_power) * site["emissions_price"]
    return costs


def _start_costs(site: Site) -> float:
    """A unit that was off before the horizon for no stated time is cold."""
    cost = 0.0
    for unit, change in enumerate(switches(site).T):
        stopped = -site["generator_initial_since"][unit] if site["generator_initial_running"][unit] == 0 else -np.inf
        prices = np.append(site["generator_start_cost"][unit], site["generator_rested_start_cost"][unit, 1:])
        for period in np.flatnonzero(change):
            if change[period] < 0:
                stopped = period * site.step
            else:
                cost += prices[site["generator_rest_at_least"][unit] <= period * site.step - stopped + HOURS_TOLERANCE][
                    -1
                ]
    return cost
