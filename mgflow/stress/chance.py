"""The chance that each outage sheds nothing, when units fail at random and the dispatch sees only the past.

Every history of failures is followed with its probability, for all starts at once. Histories with the same units left
and about the same stored energy and fuel are merged: once into the poorest of them, and once into the richest. The
answer lies between the two, so a start at which they differ is done again with a finer "about".
"""

from collections.abc import Iterator
from dataclasses import replace
from itertools import product

import numpy as np
import xarray as xr

from mgflow.errors import InputError
from mgflow.island.failing import AFTER_GUIDE, Guide, is_harmless
from mgflow.island.merit import reserves
from mgflow.island.period import Period
from mgflow.island.runs import STORED
from mgflow.island.site import Island
from mgflow.island.state import Charge, Drive, Fuel, Order, State
from mgflow.island.units import reader
from mgflow.scenarios.failures import per_period
from mgflow.stress.harm import Harm
from mgflow.stress.proofs import gathered
from mgflow.stress.trial import Trial

STAGE = "Letting units fail at random"
KINDS = ("generator", "storage", "renewable")
WIDEST = 0.003  # between the two answers
WORTH_DUMPING = 0.001  # by which a dispatch that leaves a surplus on purpose must be the better
CELLS = (1, 8, 64, 512, 4096, 2**20)  # into which each store and limit is cut
# A history that is less likely is dropped or raised to this, at random and without bias. So their number is bounded.
RAREST = 2e-6
MOST_HISTORIES = 60_000  # at once, unless they are those of one start


def perfect_units(span: xr.Dataset, without: list[str]) -> list[str]:
    """Those that have no probability of failing. Refuses a site with no others."""
    risks = {kind: span[f"{kind}_failure_probability"].values.any(axis=0) for kind in KINDS}
    risks["generator"] |= span["generator_start_failure_probability"].values > 0
    risks["renewable"] |= span["renewable_idle_failure_probability"].values.any(axis=0)
    if not any(risk.any() for risk in risks.values()):
        raise InputError(
            "Random failures need a unit that can fail, and the site has none. Give a generator, storage or renewable "
            "a failure_probability, or a generator a start_failure_probability, and solve the study again."
        )
    return [name for kind in KINDS for name in span[kind].values[~risks[kind]].tolist() if name not in without]


def refuse_unplayable(island: Island) -> None:
    if "bus" in island.span.dims:
        raise InputError("Random failures are not modelled on a network. Solve the study again without `network`.")
    if not island.can_be_played:
        raise InputError(
            "Random failures are not modelled for locked storage with a charge_min or discharge_min. "
            "Set the stress test's storage mode to `free`."
        )


def lasting_chance(tested: Harm) -> tuple[np.ndarray, np.ndarray]:
    """(start, offset): the chance that nothing counted is shed until that period's end, or the outage's.

    And for each start the code of the order that reaches it, or STORED where the tested run is the guide.
    """
    trial, length = tested.trial, tested.length
    island, start = trial.island, np.arange(len(length))
    best, codes = np.full((len(start), length.max()), -1.0), np.zeros(len(start), dtype=np.int32)
    is_short = np.zeros(len(start), dtype=bool)
    for order in _orders(island):
        is_worth_it = (best[:, -1] < 1 - WIDEST) & (is_short | (order.charge == Charge.FULL))
        if len(tried := start[is_worth_it]):
            found, runs_out = _bracketed(Histories(trial, order, length), tried)
            is_short[tried] |= runs_out
            is_better = found[:, -1] > best[tried, -1] + WORTH_DUMPING * dumps(order.code)
            best[tried[is_better]], codes[tried[is_better]] = found[is_better], order.code
    # Below the chance that nothing fails, the rule has missed the way through that the tested run found.
    guided = Histories(trial, AFTER_GUIDE, length)
    if len(tried := start[tested.is_harmless & (best[:, -1] < guided.unbroken() - WIDEST / 3)]):
        tested.proofs.store(tried)
        guided.guide = Guide(island, gathered([list(tested.proofs.stored())], [""], "run", "run", "offset"))
        best[tried], codes[tried] = _bracketed(guided, tried)[0], STORED
    return best, codes


def _orders(island: Island) -> Iterator[Order]:
    """To be ready for a failure takes fuel. Where that runs out, an operator may do better to spare it."""
    has_ramps, sparing = island.generators.has_ramps.any(), island.stores.is_usable
    drives = [(Drive.ABSORBED, Drive.ABSORBED), (Drive.FLAT_OUT, Drive.HIGH)] if has_ramps else [(Drive.FOLLOW,) * 2]
    for (ready, spare), defers in product(drives, [False, True][: 1 + island.loads.can_wait]):
        yield Order(ready, Fuel.TO_THE_END, Charge.FULL, defers)
        if sparing or ready != spare:
            yield Order(spare, Fuel.TO_THE_END, defers=defers)


def dumps(code: int) -> bool:
    """Whether an order holds slow units high even into a surplus."""
    return code != STORED and Order.of(code).drive >= Drive.HIGH


def _bracketed(histories: "Histories", start: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The lower answer, and whether fuel ran out in any history that matters."""
    chance, is_short = np.zeros((len(start), histories.width)), np.zeros(len(start), dtype=bool)
    which = np.arange(len(start))
    for cells in CELLS:
        chance[which], is_short[which], is_merged = histories.follow(start[which], cells, np.minimum)
        which = which[is_merged]
        highest = histories.follow(start[which], cells, np.maximum)[0]
        if not len(which := which[highest[:, -1] - chance[which, -1] > WIDEST]):
            break
    return chance, is_short


class Histories:
    def __init__(self, trial: Trial, order: Order, length: np.ndarray) -> None:
        island, read, units = trial.island, reader(trial.span), trial.island.generators
        self.trial, self.island, self.order, self.length, self.width = trial, island, order, length, int(length.max())
        # An inverter without output is switched off.
        idle, in_use = read("renewable_idle_failure_probability"), read("renewable_failure_probability")
        hourly = [
            read("generator_failure_probability") * (units.on | units.stands_by),
            read("storage_failure_probability"),
            np.where(island.output > 0, in_use, idle),
        ]
        names = np.concatenate([trial.span[kind].values.astype(str) for kind in KINDS])
        self.risk = per_period(np.vstack(hourly), island.step) * ~np.isin(names, island.without)[:, None]
        self.start_risk = np.zeros(self.risk.shape)
        self.start_risk[: units.count] = read("generator_start_failure_probability") * ~units.on
        self.start_risk[np.isin(names, island.without)] = 0
        most_drawn = np.minimum(island.limits.before.max(axis=1), island.limits.full_load[:, 0] * self.width)
        sizes = units.p_max * units.has_ramps, island.stores.capacity, most_drawn[:, None]
        self.sizes = np.vstack([*sizes, island.step * island.loads.p_max.max(axis=1, keepdims=True)])
        self.random = np.random.default_rng(0)
        self.guide: Guide | None = None

    def unbroken(self) -> np.ndarray:
        """(start,): the chance that no unit fails."""
        start = np.arange(len(self.length))
        hazard = np.append(0, -np.log(np.maximum(1 - self.risk, 1e-300)).sum(axis=0).cumsum())
        return (1 - self.start_risk[:, start]).prod(axis=0) * np.exp(hazard[start] - hazard[start + self.length - 1])

    def follow(self, start: np.ndarray, cells: int, merge: np.ufunc) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The chances; whether fuel ran out; and whether any histories were merged that were not the same."""
        chance, short = np.zeros((len(start), self.width)), np.zeros(len(start))
        is_merged, done, size = np.zeros(len(start), dtype=bool), 0, 8
        while done < len(start):
            part = slice(done, done + size)
            most = self._follow(start[part], cells, merge, chance[part], short[part], is_merged[part])
            done, size = done + size, int(np.clip(size * MOST_HISTORIES / most, 1, 8 * size))
            self.trial.tell(STAGE, done / len(start))
        return chance, short > WIDEST / 3, is_merged

    def _follow(
        self,
        start: np.ndarray,
        cells: int,
        merge: np.ufunc,
        chance: np.ndarray,
        short: np.ndarray,
        is_merged: np.ndarray,
    ) -> int:
        """Fills in its last three arguments, and returns the most histories that it held."""
        island, length, limits = self.island, self.length[start], self.island.limits
        state = replace(State.found(island, start, start + length), intact=np.ones((len(self.risk), len(start)), bool))
        held, run, weight, most = (
            reserves(island, self.order, start, length),
            np.arange(len(start)),
            np.ones(len(start)),
            1,
        )
        for offset in range(length.max()):
            risk = self.risk[:, start + np.minimum(offset, length) - 1] if offset else self.start_risk[:, start]
            state, run, weight = self._branch(state, run, weight, risk)
            most = max(most, len(run))
            state, run, weight = self._merged(state, run, weight, cells, merge, is_merged)
            is_low = (state.left < limits.full_load).any(axis=0)
            flows, state = Period(island, self.order, state).dispatch(held[offset].take(run, axis=1))
            holds = is_harmless(island, flows, state)
            if self.guide:
                holds |= self.guide.lead(state, start[run], offset)
            short += np.bincount(run, weight * (is_low & ~holds), len(start))
            lasting = np.minimum(np.bincount(run, weight * holds, len(start)), chance[:, offset - 1] if offset else 1)
            chance[:, offset] = np.where(offset < length, lasting, chance[:, offset - 1])
            kept = np.flatnonzero(holds & (offset + 1 < length[run]))
            state, run, weight = state.take(kept), run[kept], weight[kept]
            if not len(run):
                chance[:, offset + 1 :] = (chance[:, offset] * (offset + 1 >= length))[:, None]
                break
        return most

    def _branch(
        self, state: State, run: np.ndarray, weight: np.ndarray, risk: np.ndarray
    ) -> tuple[State, np.ndarray, np.ndarray]:
        """Each history, and those in which further units fail. `risk` is (unit, run)."""
        assert state.intact is not None
        source, intact = np.arange(len(run)), state.intact
        for unit in np.flatnonzero(risk.any(axis=1)):
            lost = weight * risk[unit, run[source]] * intact[unit]
            # Evenly spaced draws along the histories keep the total, which independent ones would only do on average.
            is_rare = lost < RAREST
            draws = np.floor(np.cumsum(lost * is_rare) / RAREST + (shift := self.random.random()))
            lost = np.where(is_rare, np.minimum(RAREST * np.diff(draws, prepend=np.floor(shift)), weight), lost)
            lost = np.where(weight - lost < RAREST, weight * (self.random.random(len(lost)) * weight < lost), lost)
            stays, fails = np.flatnonzero(lost < weight), np.flatnonzero(lost)
            rows, weight = np.append(stays, fails), np.append((weight - lost)[stays], lost[fails])
            source, intact = source[rows], intact.take(rows, axis=1)
            intact[unit, len(stays) :] = False
        state = replace(state.take(source), intact=intact)
        generators, stores, _ = state.working(self.island)
        state.power, state.energy = state.power * generators, state.energy * stores
        return state, run[source], weight

    def _merged(
        self, state: State, run: np.ndarray, weight: np.ndarray, cells: int, merge: np.ufunc, is_merged: np.ndarray
    ) -> tuple[State, np.ndarray, np.ndarray]:
        assert state.intact is not None
        parts = state.power, state.energy, state.left, -state.backlog
        values, matters = np.vstack(parts), self.sizes[:, 0] > 0
        cell = np.floor(values[matters] * (cells * (1 - 1e-9) / self.sizes[matters])).astype(np.int64)
        keys = np.vstack([*[cell] * (cells > 1), np.packbits(state.intact, axis=0), run])
        rank = np.lexsort(keys)
        first = np.flatnonzero(np.append(True, (np.diff(keys[:, rank], axis=1) != 0).any(axis=0)))
        values = values[:, rank]
        merged = merge.reduceat(values, first, axis=1)
        apart = np.abs(values - np.repeat(merged, np.diff(first, append=len(rank)), axis=1))[matters]
        is_merged[run[rank][(apart > 1e-9 * self.sizes[matters]).any(axis=0)]] = True
        power, energy, left, ahead = np.split(merged, np.cumsum([len(part) for part in parts[:-1]]))
        state = replace(state.take(rank[first]), power=power, energy=energy, left=left, backlog=-ahead)
        return state, run[rank[first]], np.add.reduceat(weight[rank], first)
