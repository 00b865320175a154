"""The longest outage from each start that sheds nothing.

A run that survives an outage survives every shorter one, so each start has a length that is proved and one that fails.
The rule raises the first and a bound lowers the second. Where they do not meet, LPs bisect what is between.
"""

from collections.abc import Iterator
from itertools import product

import numpy as np

from mgflow.island.limits import MOST_COMBINED
from mgflow.island.runs import blocks, play, step_open
from mgflow.island.state import Charge, Drive, Fuel, Order, State
from mgflow.stress.harm import Harm, can_cycle
from mgflow.stress.proofs import Proofs
from mgflow.stress.trial import Trial
from mgflow.stress.trunk import Trunk

STAGE = "Finding the hours survived"
FIRST_TRY_PERIODS = 24
TRUNK_FROM_PERIODS = 150
MOST_PLAYED = 30_000_000  # periods of runs that know their length


class Survival:
    """`longest` is (start,): how far to look. `failed` is one more than that, or a length that sheds."""

    def __init__(self, trial: Trial, tested: Harm, longest: np.ndarray) -> None:
        self.trial, self.island, self.longest = trial, trial.island, longest
        self.proofs = Proofs(trial.island)
        self.trunk: Trunk | None = None
        self.failed = np.minimum(longest + 1, np.where(tested.is_harmless, longest + 1, tested.length))
        self.proofs.copy(np.arange(len(longest)), tested.proofs)
        self.proofs.length = np.minimum(self.proofs.length, longest) * tested.is_harmless
        self.proofs.planned[self.proofs.length == 0] = 0
        self.is_tight = np.zeros(len(longest), dtype=bool)  # a run of the rule ended with some limit spent
        self.is_given_up = np.zeros(len(longest), dtype=bool)  # for the work that it would take

        if self.island.can_be_played:
            self._play_open()
        if trial.is_lenient and self.island.can_be_played and not self._is_coupled():
            self.failed = self.survived + 1  # each period then burned its least, whatever the bound's idle fuel
        self._bound()
        if self.island.can_be_played and self._is_coupled() and not self._is_for_solver():
            self._play_known()
        start = self._unsettled()
        for lenient in {False, trial.is_lenient} if len(start) else ():
            length = self.survived[start] + 1
            fails = trial.bounds.first_failure(start, length, lenient, is_known=True) == length
            self.failed[start[fails & (not lenient)]] = length[fails & (not lenient)]
            start = start[~fails]
        start = start[np.argsort(self.survived[start], kind="stable")]
        self._solve(trial.for_solver(start, self.survived[start], self.is_tight[start]))

    @property
    def survived(self) -> np.ndarray:
        return self.proofs.length

    def _unsettled(self) -> np.ndarray:
        return np.flatnonzero(self.failed - self.survived > 1)

    def _take(self, start: np.ndarray, order: Order, planned: np.ndarray, length: np.ndarray) -> None:
        length = np.minimum(length, self.failed[start] - 1)
        is_longer = length > self.survived[start]
        self.proofs.take_order(start[is_longer], order, planned[is_longer], length[is_longer])

    def _play_open(self) -> None:
        """Every run goes on until it sheds, or until the trunk can take it further."""
        island, start, offset = self.island, self._unsettled(), 0
        order = Order(Drive.HIGH if island.generators.has_ramps.any() else Drive.FOLLOW, is_open=True)
        state, total = State.found(island, start, np.full_like(start, island.periods)), len(start)
        if total and island.periods > TRUNK_FROM_PERIODS:
            self.trunk = Trunk(island, order)
        while len(start):
            flows, state = step_open(island, order, state)
            holds = (flows.shed * island.loads.counts).sum(axis=0) <= island.round_off
            holds &= ~flows.is_unsound & (state.left >= -island.limits.round_off).all(axis=0)
            offset += 1
            length, is_over = offset - 1 + holds, ~holds | (offset + 1 >= self.failed[start])
            if self.trunk and len(runs := np.flatnonzero(~is_over & self.trunk.holds(state))):
                end = self.trunk.ends(state.take(runs))
                length[runs], is_over[runs] = end - start[runs], True
                self.is_tight[start[runs]] = end < self.trunk.next_harm[state.period[runs]]
            self.is_tight[start] |= (state.left < 0).any(axis=0)
            if is_over.any():
                self._take(start[is_over], order, np.minimum(length, offset)[is_over], length[is_over])
                start, state = start[~is_over], state.take(np.flatnonzero(~is_over))
                self.trial.tell(STAGE, 1 - len(start) / total)

    def _bound(self) -> None:
        start = self._unsettled()
        reach = self.failed[start] - 1
        if self.island.can_be_played:  # a bound that is far off is not worth following
            reach = np.minimum(reach, 2 * self.survived[start] + 2 * FIRST_TRY_PERIODS)
        failed = self.trial.bounds.first_failure(start, reach, lenient=False, is_known=False)
        self.failed[start[failed <= reach]] = np.maximum(failed, self.survived[start] + 1)[failed <= reach]

    def _play_known(self) -> None:
        """A run that knows its length can end with empty stores, and need not come down for a later stop."""
        island, work, orders = self.island, 0, list(self._orders())
        failed, stride = self.failed.copy(), np.ones_like(self.failed)
        guess = np.where(failed <= self.longest, failed - 1, self.survived + 1)
        while len(start := np.flatnonzero(failed - self.survived > 1)):
            self.trial.tell(STAGE, 1 - len(start) / len(failed))
            for order in orders:
                tried = start[self.survived[start] < guess[start]]
                tried = _shortest(tried, guess[tried], (MOST_PLAYED - work) / 2)
                work += guess[tried].sum()
                for block in (tried[part] for part in blocks(island, guess[tried])):
                    flows = play(island, order, block, guess[block])
                    holds = (flows.shed * island.loads.counts[..., None]).sum(axis=0) <= island.round_off
                    left = (island.limits.before[:, block] + island.limits.round_off)[..., None] - flows.drawn.cumsum(2)
                    holds &= ~flows.is_unsound & (left >= 0).all(axis=0)
                    self.is_tight[block] |= (left[..., -1] < island.limits.full_load).any(axis=0)
                    self._take(block, order, guess[block], np.minimum(holds.cumprod(axis=1).sum(axis=1), guess[block]))
            lasts = self.survived[start] >= guess[start]
            failed[start[~lasts]], stride[start] = guess[start[~lasts]], np.where(lasts, 2 * stride[start], 1)
            guess = np.minimum(self.survived + stride, failed - 1)

    def _is_coupled(self) -> bool:
        """Whether a period can depend on another by more than the fuel that it leaves."""
        island, limits = self.island, self.island.limits
        has_choice = limits.count > 1 or limits.idles.sum() > MOST_COMBINED or len(np.unique(island.delay)) > 1
        return bool(island.stores.is_usable or island.loads.can_wait or island.generators.on.any() or has_choice)

    def _is_for_solver(self) -> bool:
        """No bound knows when flexible loads take their energy, so few runs go straight to the LP that must follow."""
        periods = (self.failed - 1)[self._unsettled()].sum()
        return bool(self.island.loads.can_wait and self.trial.suits_solver(periods))

    def _orders(self) -> Iterator[Order]:
        island, has_ramps = self.island, self.island.generators.has_ramps[:, 0]
        drives = [Drive.HIGH if has_ramps.any() else Drive.FOLLOW]
        drives += [Drive.FLAT_OUT] * bool((has_ramps & island.limits.binds).any())
        charges = [Charge.BY_VALUE, Charge.CYCLED][: 1 + can_cycle(island)]
        for drive, charge, defers in product(drives, charges, [False, True][: 1 + island.loads.can_wait]):
            yield Order(drive, Fuel.TO_THE_END, charge, defers)

    def _solve(self, start: np.ndarray) -> None:
        """The harmless beginning of a failed run is itself a proof, and usually the longest, so rounds are few."""
        trial, survived, failed, total = self.trial, self.survived, self.failed, len(start)
        # A small test's time goes into building each round, so there one long run beats several short ones.
        trusts_rule = self.island.can_be_played and not trial.is_small
        is_hint, work = np.full(len(failed), trusts_rule), 0
        while len(start):
            guess = np.where(
                failed > self.longest, np.maximum(4 * survived, FIRST_TRY_PERIODS), (survived + failed) // 2
            )
            if not work and not trusts_rule:
                guess = np.where(failed > self.longest, guess, failed - 1)
            guess = np.where(is_hint, survived + 1, guess).clip(survived + 1, failed - 1)
            longer = start[guess[start] > trial.length]
            self.is_given_up[np.setdiff1d(longer, _shortest(longer, guess[longer], trial.effort.longer - work))] = True
            start = start[~self.is_given_up[start]]
            for runs in trial.bench.latest_harm(start, guess[start]):
                which, harmless = runs["run_first"].values, trial.bench.harmless_periods(runs)
                harmless = np.minimum(harmless, guess[which])
                self.proofs.take_runs(runs, harmless, harmless > survived[which])
                is_hint[which] = fails = harmless < guess[which]
                failed[which[fails]] = guess[which[fails]]
                work += guess[which].sum()
                trial.tell(f"{STAGE}: {total:,} starts by LP", 1 - (failed - survived > 1)[start].sum() / total)
            start = start[failed[start] - survived[start] > 1]


def _shortest(start: np.ndarray, length: np.ndarray, most: float) -> np.ndarray:
    """As many of the shortest runs as have at most so many periods together."""
    rank = np.argsort(length, kind="stable")
    return np.sort(start[rank[length[rank].cumsum() <= most]])
