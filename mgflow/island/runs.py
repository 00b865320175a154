"""Whole runs of the rule, and the form in which a stress test stores them."""

from collections.abc import Iterator, Sequence
from dataclasses import fields

import numpy as np
import xarray as xr

from mgflow.island.merit import open_reserves, reserves
from mgflow.island.period import Flows, Period
from mgflow.island.site import Island
from mgflow.island.state import Fuel, Order, State
from mgflow.island.trimming import trim
from mgflow.results import unit_of
from mgflow.scenarios.outages import stress_runs

# In place of an order's code: the run is stored whole, or there is none.
STORED, ABSENT = -1, -2
# Periods times units in the runs that are held at once.
BLOCK_CELLS = 1_000_000


def blocks(island: Island, length: np.ndarray) -> Iterator[np.ndarray]:
    """The indices of the runs, in groups of about one length that fit in memory."""
    units = island.generators.count + island.stores.count + len(island.output) + len(island.loads.demand)
    ranked = np.argsort(-length, kind="stable")
    while len(ranked):
        size = max(BLOCK_CELLS // (max(units, 4) * max(int(length[ranked[0]]), 1)), 1)
        # Runs of under half that length wait for a block of their own, unless the block is cheap anyway.
        size = min(size, max(int((2 * length[ranked[:size]] >= length[ranked[0]]).sum()), 300))
        yield np.sort(ranked[:size])
        ranked = ranked[size:]


def step_open(island: Island, order: Order, state: State) -> tuple[Flows, State]:
    return Period(island, order, state).dispatch(open_reserves(island, order).take(state.period, axis=1, mode="clip"))


def play(island: Island, order: Order, start: np.ndarray, length: np.ndarray) -> Flows:
    """The flows of the runs from `start`. They are 0 after a run's end."""
    state = State.found(island, start, np.full_like(start, island.periods) if order.is_open else start + length)
    held, periods = None if order.is_open else reserves(island, order, start, length), []
    for offset in range(length.max(initial=1)):
        if held is None:
            flows, state = step_open(island, order, state)
        else:
            flows, state = Period(island, order, state).dispatch(held[offset])
        periods.append(flows)
    whole = joined(periods, length)
    if order.fuel != Fuel.TO_THE_END and not order.is_open:
        trim(island, whole, start, order.dropped)
    return whole


def joined(periods: Sequence[Flows], length: np.ndarray) -> Flows:
    is_inside = np.arange(len(periods)) < length[:, None]
    stacked = (np.stack([getattr(flows, field.name) for flows in periods], axis=-2) for field in fields(Flows))
    turned = (np.swapaxes(values, -1, -2) for values in stacked)
    return Flows(*(values if is_inside.all() else values * is_inside for values in turned))


def as_runs(island: Island, flows: Flows, start: np.ndarray, length: np.ndarray) -> xr.Dataset:
    """The first `length` periods of each, with the variables of runs from the solver."""
    flexible, nothing = island.loads.flexible, np.zeros(flows.surplus.shape)
    variables = {
        "grid_power": (None, nothing),
        "generator_power": ("generator", flows.power * flows.on),
        "renewable_power": ("renewable", flows.renewable),
        "storage_charge": ("storage", flows.charge),
        "storage_discharge": ("storage", flows.discharge),
        "storage_energy": ("storage", flows.energy),
        "flexible_power": ("flexible_load", flows.demand[flexible] - flows.shed[flexible]),
        "emergency_power": ("generator", flows.power * ~flows.on),
        "load_shed": ("load", flows.shed[: flexible.start]),
        "flexible_shed": ("flexible_load", flows.shed[flexible]),
        "surplus": (None, flows.surplus),
        "storage_released": ("storage", np.zeros(flows.energy.shape)),
    }
    width = int(length.max(initial=1))
    after_end, found = np.where(np.arange(width) < length[:, None], 0, np.nan), {}
    for name, (kind, whole) in variables.items():
        unit = unit_of(island.span, "energy" if name == "storage_energy" else "power")
        values = whole[..., :width] + after_end
        found[f"run_{name}"] = (
            (("run", "offset", kind), np.moveaxis(values, 0, -1), unit) if kind else (("run", "offset"), values, unit)
        )
    return stress_runs(start, start + length, found)


def stored_flow(runs: xr.Dataset, name: str) -> np.ndarray:
    """(unit, run, offset), and 0 after a run's end."""
    return np.moveaxis(np.nan_to_num(np.atleast_3d(runs.variables[f"run_{name}"].values)), -1, 0)


def stored_draw(island: Island, runs: xr.Dataset) -> np.ndarray:
    """(limit, run, offset): what stored runs draw on each limit."""
    start, offset, emergency = (
        runs["run_first"].values,
        np.arange(runs.sizes["offset"]),
        stored_flow(runs, "emergency_power"),
    )
    on = island.generators.on.take(start[:, None] + offset, axis=1, mode="clip")
    on &= offset < np.minimum(runs["run_end"].values - start, island.limits.fuelled[:, start])[..., None]
    power = stored_flow(runs, "generator_power") * on + emergency * (emergency > 100 * island.round_off)
    return island.limits.drawn(power, on)


def replay(
    island: Island, start: np.ndarray, order: np.ndarray, planned: np.ndarray, length: np.ndarray
) -> Iterator[tuple[np.ndarray, xr.Dataset]]:
    """Starts and their runs, a block at a time. Each is made for `planned` periods, and cut to at most `length`."""
    for code in np.unique(order[order >= 0]).tolist():
        alike = np.flatnonzero(order == code)
        for block in (alike[part] for part in blocks(island, planned[alike])):
            flows = play(island, Order.of(code), start[block], planned[block])
            yield start[block], as_runs(island, flows, start[block], np.minimum(planned, length)[block])
