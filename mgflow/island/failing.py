"""Runs of the rule in which units fail at random."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from mgflow.island.merit import reserves
from mgflow.island.period import Flows, Period
from mgflow.island.runs import STORED, as_runs, blocks, joined, stored_draw, stored_flow
from mgflow.island.site import Island
from mgflow.island.state import Charge, Drive, Fuel, Order, State

# As a multiple of the rule's own. It is half of the audit's tolerance.
SOLVER_ROUND_OFF = 500
AFTER_GUIDE = Order(Drive.ABSORBED, Fuel.TO_THE_END, Charge.FULL, defers=True)


class Guide:
    """Stored runs that do no harm, to follow until a unit fails. A cheapest plan may leave only one way through."""

    def __init__(self, island: Island, runs: xr.Dataset) -> None:
        self.runs, start = runs, runs["run_first"].values
        self.row = np.zeros(island.periods, dtype=int)
        self.row[start] = np.arange(len(start))
        period = start[:, None] + np.arange(runs.sizes["offset"])
        planned = island.loads.demand[island.loads.flexible].take(period, axis=1, mode="clip")
        taken = stored_flow(runs, "flexible_power") + stored_flow(runs, "flexible_shed")
        self.states = {
            "power": stored_flow(runs, "generator_power"),
            "energy": stored_flow(runs, "storage_energy"),
            "backlog": island.step * (planned - taken).cumsum(axis=2),
            "left": island.limits.before[:, start, None] - stored_draw(island, runs).cumsum(axis=2),
        }

    def lead(self, state: State, start: np.ndarray, offset: int) -> np.ndarray:
        """Put the runs in which nothing has failed where the stored ones stand after that period, and say which."""
        assert state.intact is not None
        is_led = np.asarray(state.intact.all(axis=0))
        for name, values in self.states.items():
            setattr(state, name, np.where(is_led, values[:, self.row[start], offset], getattr(state, name)))
        return is_led

    def spliced(self, runs: xr.Dataset, periods: np.ndarray) -> xr.Dataset:
        """`runs` with so many of their first periods from the stored ones."""
        own = self.runs.isel(run=self.row[runs["run_first"].values], offset=slice(runs.sizes["offset"])).variables
        is_own = xr.Variable(("run", "offset"), np.arange(runs.sizes["offset"]) < periods[:, None])
        flows = {name: flow for name, flow in runs.variables.items() if "offset" in flow.dims}
        return runs.assign({name: own[name].where(is_own, flow) for name, flow in flows.items()})


def is_harmless(island: Island, flows: Flows, state: State) -> np.ndarray:
    """(run,): whether a period sheds nothing that counts, and leaves the `state` within its limits.

    A cheapest plan has nothing to spare, so the solver's round-off must not count as a failure.
    """
    shed = (flows.shed * island.loads.counts).sum(axis=0) * min(island.step, 1)
    holds = (shed <= SOLVER_ROUND_OFF * island.round_off) & ~flows.is_unsound
    return holds & (state.left >= -SOLVER_ROUND_OFF * island.limits.round_off).all(axis=0)


def replay_lasting(
    island: Island, start: np.ndarray, order: np.ndarray, length: np.ndarray, fails_at: np.ndarray, stored: xr.Dataset
) -> Iterator[tuple[np.ndarray, xr.Dataset]]:
    """The runs that do no harm, and their indices. `fails_at` is (unit, run): the periods for which each works.

    Where the order is STORED, the run of `stored` from that start is the guide.
    """
    for code in np.unique(order).tolist():
        told, guide = (AFTER_GUIDE, Guide(island, stored)) if code == STORED else (Order.of(code), None)
        alike = np.flatnonzero(order == code)
        for block in (alike[part] for part in blocks(island, length[alike])):
            first, span, holds, periods = start[block], length[block], np.ones(len(block), dtype=bool), []
            state = State.found(island, first, first + span)
            for offset, held in enumerate(reserves(island, told, first, span)):
                state.intact = offset < fails_at[:, block]
                flows, state = Period(island, told, state).dispatch(held)
                holds &= (
                    is_harmless(island, flows, state)
                    | (offset >= span)
                    | (guide.lead(state, first, offset) if guide else False)
                )
                periods.append(flows)
            if holds.any():
                runs = as_runs(island, joined(periods, span), first, span)
                runs = guide.spliced(runs, fails_at[:, block].min(axis=0)) if guide else runs
                yield block[holds], runs.isel(run=holds)
