"""The paper's choice of inverters, for many histories at once and without a solver.

Surplus is free, so an operator with foresight uses each inverter whenever that does it no harm. What remains to choose
is the one period, if any, in which to use it although it will fail: its sacrifice. That is a depth-first search.
"""

import numpy as np

from mgflow.methods.survivability.histories import Histories, before
from mgflow.methods.survivability.island import Island
from mgflow.methods.survivability.relaxation import Relaxation

OPEN, SACRIFICED, RESTED = 0, 1, 2
# Steps of the search for each history, on average, before the hardest are left to the solver.
STEPS_PER_HISTORY = 60
MOST_STEPS = 2_000
DEDUCTION_ROUNDS = 3
FEWEST_HISTORIES_PAID_FOR = 1_000


def usable_and_fatal(island: Island, histories: Histories) -> tuple[np.ndarray, np.ndarray]:
    """(time, inverter, history): where it can give power, and where it then fails though at rest it would not."""
    has_output = (island.site.renewables.output > 0)[..., None]
    in_use, idle = histories.renewable_fails, histories.renewable_fails_idle
    usable = has_output & ~before(idle & (in_use | ~has_output))
    fatal = usable & in_use & ~idle
    fatal[-1] = False
    return usable, fatal


class Search:
    """`passes`: `in_use` meets the relaxation. `is_lost`: no choice does. A history that is neither is undecided."""

    def __init__(self, island: Island, histories: Histories) -> None:
        self.output, self.relaxation = island.site.renewables.output, Relaxation(island, histories)
        self.usable, self.fatal = usable_and_fatal(island, histories)
        count = len(histories)
        self.choice = np.full(self.fatal.shape, OPEN, dtype=np.int8)
        # The cells decided so far, as indices into (time, inverter), in order.
        self.trail = np.zeros((self.fatal.sum(axis=(0, 1)).max(initial=0) + 1, count), dtype=np.int32)
        self.depth = np.zeros(count, dtype=int)
        self.in_use = np.zeros_like(self.fatal)
        self.passes, self.is_lost = np.zeros(count, dtype=bool), np.zeros(count, dtype=bool)

    def run(self) -> "Search":
        steps = STEPS_PER_HISTORY * max(len(self.depth), FEWEST_HISTORIES_PAID_FOR)
        for _ in range(MOST_STEPS):
            which = np.flatnonzero(~self.passes & ~self.is_lost)
            steps -= len(which)
            if not len(which) or steps < 0:
                break
            self._step(which)
        return self

    def _step(self, which: np.ndarray) -> None:
        choice, fatal = self.choice.take(which, axis=2), self.fatal.take(which, axis=2)
        sacrificed = choice == SACRIFICED
        in_use = self.usable.take(which, axis=2) & ~before(sacrificed) & (~fatal | sacrificed)
        is_open = fatal & (choice == OPEN) & ~sacrificed.any(axis=0)
        power = self._power(in_use)
        fails = self.relaxation.fails(power, which)
        passes = ~fails.any(axis=0)
        self.passes[which[passes]], self.in_use[..., which[passes]] = True, in_use[..., passes]

        possible = self._possible(which, in_use | is_open, is_open)
        is_hopeless = self.relaxation.fails(self._power(possible), which).any(axis=0)
        is_open &= possible
        offered = self.output[..., None] * is_open
        # Each inverter can be sacrificed once, so it makes up for one period's lack at most.
        lacking = np.maximum(self.relaxation.lacking(power, which), 0)
        is_hopeless |= lacking.sum(axis=0) > offered.max(axis=0).sum(axis=0)
        self._backtrack(which[is_hopeless])
        go_on = ~passes & ~is_hopeless
        if go_on.any():
            self._sacrifice(which[go_on], fails.argmax(axis=0)[go_on], is_open[..., go_on], in_use[..., go_on])

    def _power(self, in_use: np.ndarray) -> np.ndarray:
        return np.einsum("ti,tih->th", self.output, in_use)

    def _possible(self, which: np.ndarray, possible: np.ndarray, is_open: np.ndarray) -> np.ndarray:
        """An inverter that a period cannot do without is not sacrificed before it, and is gone if sacrificed there."""
        for _ in range(DEDUCTION_ROUNDS):
            spare = -self.relaxation.lacking(self._power(possible), which)
            is_vital = possible & (self.output[..., None] > spare[:, None])
            possible = possible & ~(is_open & before(is_vital[::-1])[::-1]) & ~before(is_vital & is_open)
        return possible

    def _sacrifice(self, which: np.ndarray, failing: np.ndarray, is_open: np.ndarray, in_use: np.ndarray) -> None:
        """In the latest open period up to the first that fails, take the inverter with the least still to give."""
        period, each = np.arange(len(self.output))[:, None], np.arange(len(which))
        t = np.where(is_open.any(axis=1) & (period <= failing), period, 0).max(axis=0)
        later = np.einsum("ti,tih->hi", self.output, in_use & (period > t)[:, None])
        loss = np.where(is_open[t, :, each], later / np.maximum(self.output[t], 1e-300), np.inf)
        inverter = loss.argmin(axis=1)
        self.choice[t, inverter, which] = SACRIFICED
        self.trail[self.depth[which], which] = t * self.output.shape[1] + inverter
        self.depth[which] += 1

    def _backtrack(self, which: np.ndarray) -> None:
        """Reopen decisions back to the last sacrifice, and rest that inverter instead."""
        choice = self.choice.reshape(self.output.size, len(self.depth))
        while len(which):
            self.is_lost[which[self.depth[which] == 0]] = True
            which = which[self.depth[which] > 0]
            cell = self.trail[self.depth[which] - 1, which]
            is_spent = choice[cell, which] == RESTED
            choice[cell, which] = np.where(is_spent, OPEN, RESTED)
            which = which[is_spent]
            self.depth[which] -= 1
