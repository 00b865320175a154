"""The cost of a stitched plan. The windows' own costs overlap, and so do not add up to it."""

from typing import Any

import numpy as np
import xarray as xr

from mgflow.clock import HOURS_TOLERANCE
from mgflow.inputs.fuel_use import planned_output
from mgflow.model.site import Site
from mgflow.results import summary, with_summary
from mgflow.results.bill import Bill
from mgflow.results.totals import flow_costs


def cost_breakdown(result: xr.Dataset) -> dict[str, float]:
    site = Site(result)
    units, storage, tasks = site.generators, site.storage, site.tasks
    hourly = {
        "generation": _marginal_costs(site),
        "no_load": units.no_load_cost * units.on,
        "storage_wear": storage.wear_cost * (storage.charge + storage.discharge),
        "shift_penalty": np.nan_to_num(site.flexible.shift_penalty, posinf=0)[tasks.load]
        * ((tasks.closes - tasks.opens) - (tasks.end - tasks.first)),
    }
    if "load_armed" in result:
        held = [
            kind.reserve_up_cost * kind.reserve_up.clip(min=0) + kind.reserve_down_cost * kind.reserve_down.clip(min=0)
            for kind in (units, storage)
        ]
        hourly |= {"reserves": np.hstack(held), "armed_load": site.loads.standby_cost * site.loads.armed}
    costs = {name: site.step * float(costs.sum()) + 0.0 for name, costs in hourly.items()}
    return costs | flow_costs(result) | Bill(result).totals() | {"start_stop": _switching_cost(site)}


def with_restated_cost(result: xr.Dataset, **figures: Any) -> xr.Dataset:
    """The summary's cost as the result's own flows give it. A part that no longer arises stays, as 0."""
    parts = dict.fromkeys(summary(result)["cost_breakdown"], 0.0) | cost_breakdown(result)
    return with_summary(result, cost=sum(parts.values()), cost_breakdown=parts, **figures)


def _switching_cost(site: Site) -> float:
    units, hours = site.generators, site.step * np.arange(site.periods)[:, None]
    switches = np.diff(np.vstack([units.initial_running, units.on]), axis=0)  # NaN, and so free, without `initial`
    first_stop = np.where(units.initial_running == 0, -units.initial_since, -np.inf)
    rest = hours - np.maximum.accumulate(np.where(switches < 0, hours, first_stop), axis=0)
    price = (units.rested_start_cost * (rest[..., None] >= units.rest_at_least - HOURS_TOLERANCE)).max(axis=2)
    return float(((switches > 0) * price + (switches < 0) * units.stop_cost).sum())


def _marginal_costs(site: Site) -> np.ndarray:
    """(time, generator, block): output past each block's beginning pays the step from the block before it."""
    units = site.generators
    begins = np.column_stack([np.zeros(units.count), units.block_up_to[:, :-1]])
    return np.diff(units.block_cost, axis=1, prepend=0) * (planned_output(site.inputs)[..., None] - begins).clip(min=0)
