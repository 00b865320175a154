"""What no run can beat. Where a run of the rule reaches such a bound, it needs no LP.

The site is relaxed: its stores are one, with the best of their efficiencies; each unit is at its most; flexible loads
take their least; and there are no lines. A limit on fuel gives way to a price, since at any price the cost less the
worth of the tank bounds the shedding. The stores then save, for each value in merit.py, what a greedy store would give.
"""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from mgflow.island.merit import Merit, level_prices, merit_of
from mgflow.island.site import Island
from mgflow.island.sources import Generation, pickup_power
from mgflow.island.state import Order, State

LENIENCE = 0.005  # of a tank, and at least a period's idle fuel


class Bounds:
    """A `lenient` bound is that of a site whose standby units idle throughout, and whose tanks are a little smaller."""

    def __init__(self, island: Island, negligible: float) -> None:
        self.island, self.negligible = island, negligible
        self.round_trip = float(island.stores.round_trip.max(initial=0)) or 1.0

    def is_least_shed(self, start: np.ndarray, length: np.ndarray, shed: np.ndarray, lenient: bool) -> np.ndarray:
        """Whether no run sheds less than `shed`, which is (level, run), priority by priority."""
        is_least = np.ones(len(start), dtype=bool)
        for level in range(len(shed)):
            prices = level_prices(level + 1, self.round_trip)
            runs, cost = np.flatnonzero(is_least & (shed[level] > self.negligible / 10)), prices @ shed[: level + 1]
            for limit_price in self._limit_prices(prices, lenient):
                if len(runs):
                    merit = Merit(self.island, limit_price, prices, self.round_trip, lenient)
                    least = self._walk(merit, self.island.loads.of_level[: level + 1], start[runs], length[runs])[0]
                    runs = runs[cost[runs] > least + self.negligible / 2]
            is_least[runs] = False
        return is_least

    def least_burn(self, start: np.ndarray, length: np.ndarray, shed: np.ndarray, lenient: bool) -> np.ndarray:
        """The limits drawn, by their weights, in a run that sheds no more than `shed`."""
        island, limits = self.island, self.island.limits
        prices = merit_of(island, Order()).price[-len(shed) :] if len(shed) else np.zeros(0)
        merit = Merit(island, limits.weight, prices, self.round_trip, lenient)
        least = self._walk(merit, island.loads.of_level, start, length)[0]
        return least + limits.weight @ limits.before[:, start] - prices @ shed

    def first_failure(self, start: np.ndarray, length: np.ndarray, lenient: bool, is_known: bool) -> np.ndarray:
        """The shortest outage of at most `length` that surely sheds, or else `length` + 1.

        If the length `is_known`, the units come down for the stops inside it, and only that length is judged.
        """
        counted, failed = self.island.loads.counts.T.astype(float), length + 1
        for price in self._limit_prices(np.ones(1), lenient, serves_all=True):
            merit = Merit(self.island, price, np.ones(1), self.round_trip, lenient)
            if is_known:
                failed = np.where(self._walk(merit, counted, start, length)[0] > self.negligible / 10, length, failed)
            else:
                failed = np.minimum(failed, self._walk(merit, counted, start, failed - 1, stops_short=True)[1])
        return failed

    def least_surplus(self, start: np.ndarray, length: np.ndarray) -> np.ndarray:
        """With every load at its most, and the stores emptied whenever the loads allow."""
        island, stores, state = self.island, self.island.stores, State.found(self.island, start, start)
        lowest = np.minimum(stores.min_energy, state.energy)
        room, most = (
            ((stores.capacity - held) / stores.charge_efficiency).sum(axis=0) for held in (state.energy, lowest)
        )
        if (stores.keeps < 1).any() or (stores.is_usable and island.longest_delay):  # losses make room too
            losses = ((1 - stores.keeps) * stores.capacity / stores.charge_efficiency).sum()
            losses += min(island.longest_delay, 1) * island.step * stores.discharge_max.max(axis=1).sum()
        else:
            losses = 0.0
        others = (island.output * ~island.curtailable).sum(axis=0) - island.loads.most.sum(axis=0)
        can_take, can_give, surplus = stores.charge_max.sum(axis=0), stores.discharge_max.sum(axis=0), 0.0 * start
        for offset in range(length.max(initial=0)):
            period = np.minimum(start + offset, island.periods - 1)
            state.power = Generation.of(island, state, period).low
            state.period, forced = state.period + 1, island.step * (state.power.sum(axis=0) + others[period])
            taken = np.clip(
                forced, -island.step * can_give[period], np.minimum(island.step * can_take[period], room + losses)
            )
            room = np.minimum(room + losses - np.where(taken > 0, taken, taken / stores.worst_round_trip), most)
            surplus += np.maximum(forced - np.maximum(taken, 0), 0) * (offset < length)
        return surplus

    def _limit_prices(self, shed_prices: np.ndarray, lenient: bool, serves_all: bool = False) -> Iterator[np.ndarray]:
        """None; and for each limit and all together, those at which some output costs as much as some shedding."""
        limits, trip = self.island.limits, self.round_trip
        yield np.zeros(limits.count)
        for weight in [limits.weight, *(np.diag(limits.weight) if limits.count > 1 else ())]:
            fuel = Merit(self.island, weight, np.zeros(0), trip, lenient).fuel_price
            if not fuel.any():
                continue
            if serves_all:
                yield weight * trip / fuel.max()
                continue
            ratios = np.multiply.outer(
                np.divide.outer(shed_prices[::-1], np.unique(fuel[fuel > 0])), [1, trip, 1 / trip]
            )
            yield from (weight * ratio for ratio in dict.fromkeys(ratios.transpose(0, 2, 1).ravel().tolist()))

    def _walk(
        self, merit: Merit, of_level: np.ndarray, start: np.ndarray, length: np.ndarray, stops_short: bool = False
    ) -> tuple[np.ndarray, np.ndarray]:
        """The bound for each run. One that `stops_short` ends once that is above 0, and its length is also returned."""
        island, stores, limits = self.island, self.island.stores, self.island.limits
        state, terms = State.found(island, start, start + length * (not stops_short)), Terms(island, merit, of_level)
        failed, length = length + 1, np.minimum(length, (state.dry - start).min(axis=0, initial=island.periods))
        bound = terms.lenience - merit.limit_price @ limits.before[:, start]
        energy = np.tile(stores.deliverable(state.energy).sum(axis=0), (len(merit.values), 1))
        # With one value a store does best to give at once, so its leak can be counted.
        keeps = stores.keeps.max(initial=0) if len(of_level) == 1 and not merit.limit_price.any() else 1.0
        runs, first = np.arange(len(start)), terms.first_periods(state)
        for offset in range(length.max(initial=0)):
            if not (is_open := offset < length[runs]).all():
                runs, energy = runs[is_open], energy[:, is_open]
                if not len(runs):
                    break
            if (found := next(first, None)) is not None:
                cost, drain = found[0][runs], found[1][:, runs]
            else:
                cost, drain = terms.later(
                    start[runs] + offset,
                    np.minimum(state.end, state.dry.min(axis=0, initial=island.periods))[runs]
                    if terms.has_stops
                    else None,
                )
            if stores.is_usable:
                energy = energy * keeps
                cost = cost - merit.widths @ np.minimum(np.maximum(drain, 0), energy)
                energy = np.minimum(np.maximum(energy - drain, 0), stores.most_deliverable)
            bound[runs] += cost
            if stops_short and len(short := runs[bound[runs] > self.negligible / 10]):
                failed[short] = length[short] = offset + 1
        return bound, failed


class Terms:
    """For a period of the relaxed site: its cost without the stores, and what they would give at each value."""

    def __init__(self, island: Island, merit: Merit, of_level: np.ndarray) -> None:
        self.island, self.merit, self.demand = island, merit, of_level @ island.loads.least
        self.of_level = of_level
        units, limits, (low, high) = island.generators, island.limits, island.settled_range
        self.round_trip = float(island.stores.round_trip.max(initial=0))
        idling = limits.idles[:, None] & merit.idles
        idle = limits.drawn(np.zeros(idling.shape), idling)[:, 0]
        self.lenience = float(merit.limit_price @ np.maximum(idle, LENIENCE * limits.size * (idle > 0)))
        period, lowered = np.arange(island.periods), np.maximum(np.minimum(high, units.ceiling), low)
        self.has_stops = bool((lowered < high).any())
        self.last_stop = np.where(lowered < high, units.next_stop, 0).max(axis=0, initial=0)
        tables = [self._of(period, low, most, units.on, self.demand) for most in (high, lowered)[: 1 + self.has_stops]]
        self.cost, self.drain = (np.concatenate(parts, axis=-1) for parts in zip(*tables, strict=True))

    def later(self, period: np.ndarray, end: np.ndarray | None) -> tuple[np.ndarray, np.ndarray]:
        column = period if end is None else period + self.island.periods * (self.last_stop[period] < end)
        return self.cost[column], self.drain.take(column, axis=1)

    def first_periods(self, state: State) -> Iterator[tuple[np.ndarray, np.ndarray]]:
        """Those in which a run still depends on its start: for its ramps, its delays and its first minutes."""
        island, lowest, highest = self.island, state, state
        for _ in range(max(island.generators.catch_up, int(np.ceil(island.longest_delay)), 1)):
            period = np.minimum(highest.period, island.periods - 1)
            low, units = Generation.of(island, lowest, period).low, Generation.of(island, highest, period)
            demand, forced = self.demand.take(period, axis=1), self._lost_at_first(highest, period)
            cost, drain = self._of(period, low, units.high, units.on, demand - forced)
            yield cost + island.step * self.merit.price[len(self.merit.fuel_price) :] @ forced, drain
            highest = replace(highest, period=highest.period + 1, age=highest.age + 1, power=units.high * units.on)
            lowest = replace(highest, power=low)

    def _lost_at_first(self, state: State, period: np.ndarray) -> np.ndarray:
        """(level, run): what is shed until the units take over or an emergency start delivers."""
        island, stores, demand = self.island, self.island.stores, self.demand.take(period, axis=1).cumsum(axis=0)
        lost = np.zeros(demand.shape)
        if island.response_time is not None and not state.age.all():
            taken_over = self.of_level @ np.minimum(island.loads.least, island.loads.taken_over)[:, period]
            lost = np.maximum(taken_over.cumsum(axis=0) - pickup_power(island, state), 0) * (state.age == 0)
        # A coming stop limits a unit's mean, and not what it gives early in the period.
        for is_awaited, share, generation in Generation.of(island, replace(state, end=state.period), period).bridges():
            usable = stores.deliverable(np.where(state.age < 1, state.energy, stores.capacity)) / (share * island.step)
            supply = np.minimum(stores.discharge_max.take(period, axis=1), usable).sum(axis=0) + generation.sum(axis=0)
            lost = np.maximum(lost, is_awaited * share * (demand - supply - island.output[:, period].sum(axis=0)))
        return np.diff(lost, axis=0, prepend=0)

    def _of(
        self, period: np.ndarray, low: np.ndarray, high: np.ndarray, on: np.ndarray, demand: np.ndarray
    ) -> tuple[np.ndarray, np.ndarray]:
        island, merit, limits, stores = self.island, self.merit, self.island.limits, self.island.stores
        net = demand.sum(axis=0) - island.output[:, period].sum(axis=0) - limits.free_power(low, high)
        amounts, running = merit.amounts(low, high, on, demand), on | ((high > 0) & merit.idles)
        cost = island.step * merit.cost(net, amounts) + merit.limit_price @ limits.drawn(low, running)
        least, most = -stores.charge_max[:, period].sum(axis=0), stores.discharge_max[:, period].sum(axis=0)
        flows = np.clip(merit.flows(net, amounts), least, most) if stores.is_usable else np.zeros((0, len(period)))
        return cost, island.step * np.where(flows > 0, flows, flows * self.round_trip)
