"""Following a rule through many failure histories at once. Each period's decisions read only what has happened."""

from dataclasses import dataclass

import numpy as np

from mgflow.methods.survivability.histories import Histories
from mgflow.methods.survivability.rule import Rule


@dataclass(frozen=True)
class Runs:
    """What was done: (time, unit, history). `power` is by source, with discharge positive."""

    in_use: np.ndarray
    power: np.ndarray

    @staticmethod
    def join(parts: list["Runs"]) -> "Runs":
        return Runs(np.concatenate([p.in_use for p in parts], axis=2), np.concatenate([p.power for p in parts], axis=2))

    def __len__(self) -> int:
        return self.power.shape[2]

    def __getitem__(self, which: np.ndarray | slice) -> "Runs":
        return Runs(self.in_use[..., which], self.power[..., which])


class Operation:
    """The state of each history as (unit, history) arrays, a period at a time."""

    def __init__(self, rule: Rule, histories: Histories) -> None:
        self.rule, self.histories, self.island, self.site = rule, histories, rule.island, rule.island.site
        units, stores, count = self.site.generators, self.site.storage, len(histories)
        self.stores = slice(units.count, None)
        self.unlimited = np.flatnonzero(~self.island.has_fuel_limit)
        self.running, self.working = histories.generators_running(self.island), histories.storage_working(self.island)
        self.intact = np.ones((self.site.renewables.count, count), dtype=bool)
        self.energy = np.tile(np.concatenate([units.energy_limit, stores.initial_energy])[:, None], (1, count))
        self.power = np.zeros_like(self.energy)
        self.output = self.site.renewables.output

    def advance(self, t: int, given: np.ndarray | None = None) -> tuple[np.ndarray, np.ndarray]:
        """Operate period t. Returns the inverters in use and whether the need was met. `given` overrides the rule's."""
        least, spendable, most = self._limits(t)
        wanted, room = self._charging(t)
        need = self.island.need[t]
        in_use = (
            self._switch(t, need + self.rule.recharge[t] @ wanted - spendable.sum(axis=0)) if given is None else given
        )
        gap = need - self.output[t] @ in_use - least.sum(axis=0)
        # Storage is charged to its level from all that may be spent, and beyond it only from what cannot run out.
        charge = _share_out((spendable - least).sum(axis=0) - gap, wanted)
        free = (most - least)[self.unlimited].sum(axis=0) - gap - charge.sum(axis=0)
        charge += _share_out(free, room - wanted)
        gap += charge.sum(axis=0)
        power = least
        for limit, sources in ((most, self.unlimited), (spendable, self.rule.draw_order), (most, self.rule.draw_order)):
            for source in sources:
                more = np.maximum(np.minimum(gap, limit[source] - power[source]), 0)
                power[source] += more
                gap -= more
        power[self.stores] -= charge
        self._carry_over(t, in_use, power)
        return in_use, gap <= self.island.tolerance

    def _limits(self, t: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """By source: the least that it gives, the most without going below its level, and the most of all."""
        island, stores, step, rule = self.island, self.site.storage, self.site.step, self.rule
        least, most = np.zeros_like(self.power), np.zeros_like(self.power)
        for unit in np.flatnonzero(island.on[t]).tolist():
            low, high = rule.floor[t, unit], island.highest[t, unit]
            if island.runs_on[t, unit]:
                low = np.maximum(low, self.power[unit] - island.ramps.down[unit])
                high = np.minimum(high, self.power[unit] + island.ramps.up[unit])
            if island.has_fuel_limit[unit]:
                high = np.minimum(high, self._affordable(t, unit))
            least[unit], most[unit] = low * self.running[t, unit], np.maximum(low, high) * self.running[t, unit]
        rate = stores.discharge_efficiency[:, None] / step
        held = (self.energy[self.stores] - stores.min_energy[:, None]) * rate
        most[self.stores] = held.clip(0, stores.discharge_max[:, None]) * self.working[t]
        above = (self.energy - rule.keep[t, :, None]) / step
        above[self.stores] *= stores.discharge_efficiency[:, None]
        above[self.unlimited] = np.inf
        return least, np.maximum(np.minimum(above, most), least), most

    def _affordable(self, t: int, unit: int) -> np.ndarray:
        """The most that leaves fuel to ramp down, and to keep the floor for the rest of the commitment."""
        floor, down = self.rule.floor[t:, unit], self.island.ramps.down[unit]
        length = int(np.argmin(np.append(self.island.on[t:, unit], False)))
        # Output above the k-th threshold keeps the unit above its floor k periods later.
        thresholds = floor[:length] + down * np.arange(length)
        top = self.island.highest[t, unit]
        corners = np.append(np.sort(thresholds[thresholds < top]), top)
        fuel = floor.sum() + np.maximum(corners[:, None] - corners[:-1], 0).sum(axis=1)
        return np.interp(self.energy[unit], self.site.step * fuel, corners)

    def _charging(self, t: int) -> tuple[np.ndarray, np.ndarray]:
        """The power that would bring each store to its level, and the most that it can take."""
        stores, energy = self.site.storage, self.energy[self.stores]
        rate, limit = 1 / (stores.charge_efficiency[:, None] * self.site.step), stores.charge_max[:, None]
        wanted, room = (
            ((level[:, None] - energy) * rate).clip(0, limit) * self.working[t]
            for level in (self.rule.keep[t, self.stores], stores.capacity)
        )
        return wanted, room

    def _switch(self, t: int, deficit: np.ndarray) -> np.ndarray:
        """Switch inverters on in order until they cover the deficit, then off again those that the rest can spare."""
        output, always = self.output[t], self.rule.always[t]
        in_use = self.intact & always[:, None]
        deficit = deficit - output @ in_use - self.island.tolerance / 2
        queue = [unit for unit in self.rule.order[t] if output[unit] > 0 and not always[unit]]
        for unit in queue:
            in_use[unit] = self.intact[unit] & (deficit > 0)
            deficit -= output[unit] * in_use[unit]
        if (np.diff(output[queue]) > 0).any():
            for unit in reversed(queue):
                spared = in_use[unit] & (deficit <= -output[unit])
                in_use[unit] ^= spared
                deficit += output[unit] * spared
        return in_use

    def _carry_over(self, t: int, in_use: np.ndarray, power: np.ndarray) -> None:
        stores, histories = self.site.storage, self.histories
        drawn, flow = power.copy(), power[self.stores]
        drawn[self.stores] = np.maximum(
            flow / stores.discharge_efficiency[:, None], flow * stores.charge_efficiency[:, None]
        )
        self.energy -= self.site.step * drawn
        self.power = power
        self.intact &= ~((in_use & histories.renewable_fails[t]) | (~in_use & histories.renewable_fails_idle[t]))


def _share_out(amount: np.ndarray, wishes: np.ndarray) -> np.ndarray:
    """Meet the rows of `wishes` in turn."""
    shares = np.zeros_like(wishes)
    for row, wish in enumerate(wishes):
        shares[row] = np.maximum(np.minimum(amount, wish), 0)
        amount = amount - shares[row]
    return shares


def periods_survived(rule: Rule, histories: Histories) -> np.ndarray:
    operation = Operation(rule, histories)
    alive, survived = np.ones(len(histories), dtype=bool), np.zeros(len(histories), dtype=int)
    for t in range(rule.island.site.periods):
        alive &= operation.advance(t)[1]
        if not alive.any():
            break
        survived += alive
    return survived


def record(rule: Rule, histories: Histories, given: np.ndarray | None = None) -> tuple[np.ndarray, Runs]:
    """The periods survived, and all that was done to the horizon's end. `given` fixes the inverters in use."""
    operation, periods = Operation(rule, histories), rule.island.site.periods
    runs = Runs(np.zeros_like(histories.renewable_fails), np.zeros((periods, *operation.power.shape)))
    alive, survived = np.ones(len(histories), dtype=bool), np.zeros(len(histories), dtype=int)
    for t in range(periods):
        runs.in_use[t], is_met = operation.advance(t, None if given is None else given[t])
        runs.power[t] = operation.power
        alive &= is_met
        survived += alive
    return survived, runs
