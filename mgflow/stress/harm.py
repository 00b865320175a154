"""The run of least harm from each start. The rule makes runs, bounds prove them the best, and the rest need an LP."""

from collections.abc import Iterator
from functools import partial
from itertools import product

import numpy as np
import xarray as xr

from mgflow.island.runs import ABSENT, blocks, play, stored_draw, stored_flow
from mgflow.island.site import Island
from mgflow.island.state import Charge, Drive, Fuel, Order
from mgflow.island.trimming import overdraft
from mgflow.stress.proofs import Proofs
from mgflow.stress.trial import TooLong, Trial

STAGE = "Cutting the grid in each period"


class Harm:
    """The best run so far for each start. `figures` has the released energy, what each level sheds, and the surplus."""

    def __init__(self, trial: Trial, length: np.ndarray, minds_surplus: bool = True) -> None:
        island, self.trial, self.length, self.minds_surplus = trial.island, trial, length, minds_surplus
        self.proofs = Proofs(island)
        self.figures = np.full((island.loads.levels + 2, len(length)), np.inf)
        self.drawn = np.zeros((island.limits.count, len(length)))
        self.is_tight = np.zeros(len(length), dtype=bool)  # some limit ran out, or nearly

    @property
    def shed(self) -> np.ndarray:
        return self.figures[1:-1]

    @property
    def is_harmless(self) -> np.ndarray:
        return self.figures[:-1].sum(axis=0) <= self.trial.negligible / 10

    def burn(self, start: np.ndarray) -> np.ndarray:
        return self.trial.island.limits.weight @ self.drawn[:, start]

    def minimise(self, start: np.ndarray, stage: str = STAGE) -> None:
        trial, total, first = self.trial, len(start), True
        for order in _orders(trial.island):
            if not len(start):
                return
            needs_fuel = order.fuel != Fuel.TRIMMED or order.dropped or order.charge == Charge.CYCLED
            tried = start[self.is_tight[start]] if needs_fuel else start
            if order.charge == Charge.LEAST:
                tried = tried[(self.figures[-1, tried] > trial.negligible) & self.minds_surplus]
            better = self.play(order, tried, stage if first else "")
            if first and can_cycle(trial.island):  # a lenient bound would pass runs that this beats
                self.play(Order(charge=Charge.CYCLED), start[self.is_tight[start]])
                better = start[self.proofs.order[start] != ABSENT]
            start, first = np.setdiff1d(start, better[self._is_least(better)]), False
        start = start[np.argsort(self.shed[:, start].sum(axis=0), kind="stable")]  # those nearest to lasting first
        start = trial.for_solver(start, self.length[start], self.is_tight[start] & np.isfinite(self.figures[0, start]))
        if self.length[start].sum() > trial.effort.tested:
            raise TooLong
        for runs in trial.bench.least_harm(start, self.length[start]):
            self.take(runs)
            trial.tell(f"{stage}: {len(start):,} of {total:,} by LP", (start <= runs["run_first"].values[-1]).mean())

    def play(self, order: Order, start: np.ndarray, stage: str = "") -> np.ndarray:
        """Try an order, and return the starts at which it does better."""
        island, limits, better, done = self.trial.island, self.trial.island.limits, [start[:0]], 0
        for block in (start[part] for part in blocks(island, self.length[start])):
            flows = play(island, order, block, self.length[block])
            drawn, shed = flows.drawn.sum(axis=2), island.loads.of_level @ flows.shed.sum(axis=2)
            figures = island.step * np.vstack([0 * block, shed, flows.surplus.sum(axis=1)])
            figures[:, flows.is_unsound.any(axis=1) | overdraft(island, flows, block).any(axis=0)] = np.inf
            self.is_tight[block] |= (drawn > limits.before[:, block] - limits.full_load).any(axis=0)
            better.append(block[self._keep_better(block, figures, drawn)])
            self.proofs.take_order(better[-1], order, self.length[better[-1]], self.length[better[-1]])
            if stage:
                self.trial.tell(stage, (done := done + len(block)) / len(start))
        return np.concatenate(better)

    def take(self, runs: xr.Dataset) -> None:
        """Runs from the solver, where they do better."""
        island, start = self.trial.island, runs["run_first"].values
        flow = partial(stored_flow, runs)
        shed = island.loads.of_level @ np.vstack([flow("load_shed"), flow("flexible_shed")]).sum(axis=2)
        figures = np.vstack([flow("storage_released").sum(axis=(0, 2)), shed, flow("surplus").sum(axis=2)])
        is_better = self._keep_better(start, island.step * figures, stored_draw(island, runs).sum(axis=2))
        self.proofs.take_runs(runs, self.length[start], is_better)

    def _keep_better(self, start: np.ndarray, figures: np.ndarray, drawn: np.ndarray) -> np.ndarray:
        is_better, is_tied = np.zeros(len(start), dtype=bool), np.isfinite(figures[0])
        margin, rows = self.trial.negligible / 20, slice(None if self.minds_surplus else -1)
        for new, old in zip(figures[rows], self.figures[rows, start], strict=True):
            is_better |= is_tied & (new < old - margin)
            is_tied &= ~is_better & (new <= old + margin)
        is_better |= is_tied & (self.trial.island.limits.weight @ drawn < self.burn(start) * (1 - 1e-7))
        self.figures[:, start[is_better]], self.drawn[:, start[is_better]] = figures[:, is_better], drawn[:, is_better]
        return is_better

    def _is_least(self, start: np.ndarray) -> np.ndarray:
        trial, bounds, length = self.trial, self.trial.bounds, self.length[start]
        is_least = bounds.is_least_shed(start, length, self.shed[:, start], trial.is_lenient)
        if len(runs := np.flatnonzero(is_least & self.minds_surplus & (self.figures[-1, start] > trial.negligible))):
            least = bounds.least_surplus(start[runs], length[runs])
            is_least[runs] = self.figures[-1, start[runs]] <= least + trial.negligible
        if trial.is_small and len(runs := np.flatnonzero(is_least & ~self.is_tight[start] & (self.burn(start) > 0))):
            least = bounds.least_burn(start[runs], length[runs], self.shed[:, start[runs]], lenient=False)
            is_least[runs] = self.burn(start[runs]) <= least * (1 + 1e-6)
        return is_least


def can_cycle(island: Island) -> bool:
    return island.can_be_played and island.stores.is_usable and bool(island.limits.idles.any())


def _orders(island: Island) -> Iterator[Order]:
    """Those that can differ on this site, with the plainest first."""
    if not island.can_be_played:
        return
    has_limits, has_stores = bool(island.limits.binds.any()), island.stores.is_usable
    for charge, defers, drive, dropped, fuel in product(
        [Charge.BY_VALUE, Charge.LEAST][: 1 + has_stores],
        [False, True][: 1 + island.loads.can_wait],
        [Drive.FOLLOW, Drive.ABSORBED][: 1 + bool(island.generators.has_ramps.any())],
        range(max(island.loads.levels * has_limits, 1)),
        [Fuel.TRIMMED, *[Fuel.SHORT] * (has_limits and has_stores), *[Fuel.TO_THE_END] * has_limits],
    ):
        yield Order(drive, fuel, charge, defers, dropped=dropped)
