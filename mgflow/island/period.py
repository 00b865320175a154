"""One period of the rule.

Sources without a limit come first, and charge the stores with all that they can spare. The stores then replace the
dearest of the rest, as far as no later period has a better use for their energy.
"""

from dataclasses import dataclass, replace

import numpy as np

from mgflow.island.merit import merit_of
from mgflow.island.site import Island
from mgflow.island.sources import Generation, fill, flexible_range, level, pickup_power
from mgflow.island.state import Charge, Drive, Fuel, Order, State


@dataclass
class Flows:
    """([unit,] run) for one period, or ([unit,] run, offset) for whole runs."""

    on: np.ndarray
    power: np.ndarray  # committed or in an emergency
    renewable: np.ndarray
    charge: np.ndarray
    discharge: np.ndarray
    energy: np.ndarray
    demand: np.ndarray
    shed: np.ndarray
    surplus: np.ndarray
    drawn: np.ndarray  # on each limit
    is_bridged: np.ndarray
    is_unsound: np.ndarray  # the rule found no dispatch that keeps the site's rules


class Period:
    def __init__(self, island: Island, order: Order, state: State) -> None:
        self.island, self.order, self.state = island, order, state
        self.period = period = np.minimum(state.period, island.periods - 1)
        stores, loads = island.stores, island.loads
        _, has_storage, has_renewables = state.working(island)
        self.has_storage = has_storage
        self.output = island.output.take(period, axis=1) * has_renewables
        self.units = units = Generation.of(island, state, period)
        if order.fuel == Fuel.TO_THE_END:
            units.high = island.limits.within(state.left, units.low, units.high, units.on)

        self.energy = state.energy - np.maximum(state.energy - stores.min_energy, 0) * (1 - stores.keeps)
        self.charge_max = stores.charge_max.take(period, axis=1) * has_storage
        self.discharge_max = stores.discharge_max.take(period, axis=1) * has_storage
        self.bridging = np.zeros(self.energy.shape)  # what each store gives until an emergency start

        self.demand = loads.demand.take(period, axis=1)
        self.lost = np.zeros(self.demand.shape)  # in the first minutes, whatever the period's mean
        self.sooner = np.zeros(self.demand.shape)  # what flexible loads could take on top
        if island.response_time is not None and not state.age.all():
            counted = loads.taken_over.take(period, axis=1) * loads.counts
            lacking = (counted.sum(axis=0) - pickup_power(island, state)) * (state.age == 0)
            self.lost = fill(lacking, counted, loads.by_rank[::-1])
        if order.defers:
            self._defer()
        if order.drive != Drive.FOLLOW:
            self._drive()
        self.most_spare = np.full(len(period), np.inf)
        for is_awaited, share, generation in units.bridges():
            self._bridge(is_awaited, share, generation)

    def _defer(self) -> None:
        rows = self.island.loads.flexible
        least, most = flexible_range(self.island, self.state.backlog, self.period)
        waits = self.island.loads.counts[rows] & (self.lost[rows] == 0)
        as_planned = np.where(self.island.loads.counts[rows], self.demand[rows], self.demand[rows].clip(least, most))
        self.demand[rows], self.sooner[rows] = np.where(waits, least, as_planned), waits * (most - least)

    def _drive(self) -> None:
        island, units, drive = self.island, self.units, self.order.drive
        is_driven = island.generators.has_ramps & (~island.limits.binds[:, None] | (drive == Drive.FLAT_OUT))
        room = (units.high - units.low) * (units.on & is_driven)
        if drive == Drive.ABSORBED:
            sink = (self.demand - self.lost).sum(axis=0) + self._store_ranges()[1].sum(axis=0)
            room = fill(sink - self._forced(), room)
        units.low = units.low + room

    def _forced(self) -> np.ndarray:
        return (self.output * ~self.island.curtailable).sum(axis=0) + self.units.low.sum(axis=0)

    def _bridge(self, is_awaited: np.ndarray, share: np.ndarray, generation: np.ndarray) -> None:
        """Until an emergency start delivers, the others carry the load. What they cannot is shed for that long."""
        island, units, stores, loads = self.island, self.units, self.island.stores, self.island.loads
        storage = np.minimum(self.discharge_max, stores.deliverable(self.energy) / (share * island.step))
        wanted, output = self.demand * loads.counts * is_awaited, self.output.sum(axis=0)
        lacking = wanted.sum(axis=0) - output - generation.sum(axis=0) - storage.sum(axis=0)
        # A flexible load is served at its mean throughout, so it gives way for the whole period or not at all.
        lasting = np.tile(share, (len(wanted), 1))
        lasting[loads.flexible] = 1
        self.lost = np.maximum(self.lost, lasting * fill(lacking, wanted, loads.by_rank[::-1]))
        needed = np.maximum(wanted - self.lost / lasting, 0).sum(axis=0) - output
        spare = np.maximum(output + (units.low * units.on).sum(axis=0) - wanted.sum(axis=0), 0)
        self.most_spare = np.minimum(self.most_spare, np.where(is_awaited, spare, np.inf))
        is_last = island.limits.binds[:, None] & ~units.on
        given = share * fill(needed, np.vstack([generation * ~is_last, storage, generation * is_last]))
        first, stored, last = np.split(given, [len(generation), len(generation) + len(storage)])
        units.low, self.bridging = np.maximum(units.low, first + last), np.maximum(self.bridging, stored)

    def _store_ranges(self) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """The most that each store can give and take besides its bridging, and the energy that it can deliver."""
        stores, step = self.island.stores, self.island.step
        energy, charge_max = self.energy, self.charge_max
        if self.bridging.any():
            energy = energy - step * self.bridging / stores.discharge_efficiency
            charge_max = charge_max * (1 - self.bridging / np.where(self.bridging > 0, self.discharge_max, 1))
        deliverable = stores.deliverable(energy) * self.has_storage
        give = np.minimum(self.discharge_max - self.bridging, deliverable / step)
        take = np.minimum(charge_max, (stores.capacity - energy) / (step * stores.charge_efficiency))
        return np.maximum(give, 0), np.maximum(take, 0), deliverable

    def dispatch(self, reserves: np.ndarray) -> tuple[Flows, State]:
        """`reserves` is (value, run), from merit.py. It has no rows on a site without stores."""
        island, units, loads, stores = self.island, self.units, self.island.loads, self.island.stores
        binds, room, wanted = island.limits.binds, units.high - units.low, self.demand - self.lost
        base = self.output.sum(axis=0) + units.low.sum(axis=0) + self.bridging.sum(axis=0)
        free, limited = base + room[~binds].sum(axis=0), room[binds].sum(axis=0)
        by_level = loads.of_level @ wanted
        counted, fuelled = by_level.sum(axis=0), by_level[: loads.levels - self.order.dropped].sum(axis=0)
        stored, charge, discharge = np.zeros(len(base)), np.zeros(self.energy.shape), self.bridging
        if len(reserves):
            give, take, deliverable = self._store_ranges()
            spare = (deliverable.sum(axis=0) - reserves) / island.step
            spare = np.where(spare < 0, spare / stores.worst_round_trip, spare)
            stored = self._stored(counted - free, by_level, limited, spare, give.sum(axis=0))
            stored = np.minimum(np.maximum(stored, -take.sum(axis=0)), give.sum(axis=0))
            ahead = deliverable / (island.step * np.where(self.discharge_max > 0, self.discharge_max, np.inf))
            discharge = discharge + level(stored, give, self.discharge_max, ahead)
            charge = level(-stored, take, np.maximum(self.discharge_max, take) / stores.round_trip, -ahead)
        served = np.maximum(np.minimum(fuelled, free + stored + limited), np.minimum(counted, free + stored))

        # What counts gets any power that costs nothing. The rest only takes what would be curtailed.
        given, needed = fill(served, wanted * loads.counts, loads.by_rank), served - stored
        for offered, others in ((free, self.sooner), (base, wanted * ~loads.counts)):
            if others.any():
                more = fill(
                    np.minimum(offered - needed, self.most_spare - needed + served - stored), others, loads.by_rank
                )
                given, needed = given + more, needed + more.sum(axis=0)

        power = units.low + fill(needed - base, room * ~binds[:, None], island.generators.committed_first)
        if binds.any():
            extra = needed - free
            power = island.limits.spread(extra * (extra > island.round_off), power, units.high, units.on)
        curtailed = fill(base - needed, self.output * island.curtailable)
        surplus = np.maximum(base - needed - curtailed.sum(axis=0), 0)
        return self._close(power, self.output - curtailed, charge, discharge, given, surplus)

    def _stored(
        self, net: np.ndarray, by_level: np.ndarray, limited: np.ndarray, spare: np.ndarray, can_give: np.ndarray
    ) -> np.ndarray:
        """What the stores should give. `spare` is (value, run): the most after which they hold each reserve."""
        island, units, how = self.island, self.units, self.order.charge
        if how == Charge.FULL:
            return net - limited
        merit = merit_of(island, self.order)
        flows = merit.flows(net, merit.amounts(units.low, units.high, units.on, by_level))
        stored = np.maximum(np.minimum(flows[:-1], spare[1:]).max(axis=0, initial=-np.inf), flows[-1])
        if how == Charge.LEAST:
            sink = (self.demand - self.lost)[island.loads.counts[:, 0]].sum(axis=0)
            sink += np.minimum(((self.demand - self.lost) * ~island.loads.counts).sum(axis=0), self.most_spare)
            return np.maximum(stored, np.minimum(sink - self._forced() - self.bridging.sum(axis=0), spare[0]))
        if how == Charge.CYCLED:
            beyond_fuel = np.searchsorted(merit.values, merit.fuel_price.max() / island.stores.worst_round_trip)
            best = island.limits.best_standby_power
            running = np.minimum(np.ceil(net / best) * best, limited)
            charging = np.minimum(np.maximum(net - running, np.minimum(spare[0], 0)), stored)
            can_rest = net <= np.minimum(can_give, spare[min(beyond_fuel, len(spare) - 1)])
            return np.where(
                (net > 0) & (net <= limited), np.where(can_rest, net, np.maximum(charging, net - limited)), stored
            )
        return stored

    def _close(
        self,
        power: np.ndarray,
        renewable: np.ndarray,
        charge: np.ndarray,
        discharge: np.ndarray,
        served: np.ndarray,
        surplus: np.ndarray,
    ) -> tuple[Flows, State]:
        island, state, on, stores, loads = self.island, self.state, self.units.on, self.island.stores, self.island.loads
        inflow = charge * stores.charge_efficiency - discharge / stores.discharge_efficiency
        energy, drawn = self.energy + island.step * inflow, island.limits.drawn(power, on)
        demand, backlog = np.maximum(self.demand, served), state.backlog
        if self.order.defers:
            backlog = backlog + island.step * (loads.demand.take(self.period, axis=1) - demand)[loads.flexible]
        is_unsound = (discharge.sum(axis=0) > island.round_off) & (surplus > island.round_off)
        if self.bridging.any():  # only the started units may fill a store that bridged their start
            back = np.minimum(charge, discharge) * np.maximum(1 / stores.round_trip - 1, 1)
            is_unsound |= back.sum(axis=0) > (power * ~on).sum(axis=0) + island.round_off
        is_bridged, shed = np.isfinite(self.most_spare), demand - served
        flows = Flows(
            on, power, renewable, charge, discharge, energy, demand, shed, surplus, drawn, is_bridged, is_unsound
        )
        after = replace(state, period=state.period + 1, age=state.age + 1, left=state.left - drawn)
        after.power, after.energy, after.backlog = power * on, energy, backlog
        return flows, after
