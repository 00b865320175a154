"""The island: what it must serve, and what its generators can give under one commitment."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from mgflow.model.generators import Ramps
from mgflow.model.site import Site
from mgflow.model.switching import hours_owed


@dataclass(frozen=True)
class Island:
    """Arrays are (time[, unit]). A *source* is a generator or a store, generators first."""

    site: Site
    critical: np.ndarray  # the share of the counted loads
    flexible: np.ndarray  # the schedule of the counted flexible loads
    on: np.ndarray  # the commitment

    @cached_property
    def need(self) -> np.ndarray:
        return self.critical + self.flexible.sum(axis=1)

    @cached_property
    def tolerance(self) -> float:
        return 1e-7 * (float(self.need.max()) or self.site.power_scale)

    @cached_property
    def has_fuel_limit(self) -> np.ndarray:
        units = self.site.generators
        return units.energy_limit < units.p_max * self.site.step * self.site.periods

    @cached_property
    def reservoirs(self) -> np.ndarray:
        """The sources that can run out."""
        return np.flatnonzero(np.concatenate([self.has_fuel_limit, np.ones(self.site.storage.count, dtype=bool)]))

    @cached_property
    def ramps(self) -> Ramps:
        return Ramps.of(self.site, self.site.generators.p_max)

    @cached_property
    def runs_on(self) -> np.ndarray:
        """On, and on in the horizon's period before."""
        return self.on & np.vstack([np.zeros_like(self.on[0]), self.on[:-1]])

    @cached_property
    def starts(self) -> np.ndarray:
        """A unit that the study does not state to be running has yet to start, and may fail to."""
        return self.on & ~np.vstack([self.site.generators.initial_running == 1, self.on[:-1]])

    @cached_property
    def highest(self) -> np.ndarray:
        """The most that each generator can give. One trajectory reaches all of these values."""
        units, ramps, on = self.site.generators, self.ramps, self.on
        was_off = np.vstack([units.initial_running == 0, ~on[:-1]])
        stops_next = np.vstack([~on[1:], np.zeros_like(on[0])])
        limit = np.minimum(
            np.where(was_off, ramps.at_start, units.p_max), np.where(stops_next, ramps.before_stop, units.p_max)
        )
        limit[0] = np.where(was_off[0], limit[0], np.fmin(limit[0], units.initial_power + ramps.up))
        return -self._raised(-limit * on, ramps.up, ramps.down)

    @cached_property
    def lowest(self) -> np.ndarray:
        units = self.site.generators
        limit = units.p_min * self.on
        limit[0] = np.fmax(limit[0], units.initial_power - self.ramps.down) * self.on[0]
        return self._raised(limit, self.ramps.down, self.ramps.up)

    def floor_above(self, power: np.ndarray) -> np.ndarray:
        """The lowest trajectory that obeys the ramps and gives `power`, as far as a unit can."""
        return self._raised(power.clip(self.lowest, self.highest), self.ramps.down, self.ramps.up)

    @cached_property
    def ready(self) -> np.ndarray:
        """The floor from which each generator can ramp to all that the next period could ask of it."""
        useful = np.minimum(self.highest, self.need[:, None] + self.site.storage.charge_max.sum())
        wanted = np.where(self.runs_on, useful - self.ramps.up, 0)
        return self.floor_above(np.vstack([wanted[1:], np.zeros_like(wanted[0])]))

    def _raised(self, values: np.ndarray, forward: np.ndarray, backward: np.ndarray) -> np.ndarray:
        """Raise values until, while a unit stays on, they fall by at most `forward` and rise by at most `backward`."""
        values, linked = values.astype(float), self.runs_on
        for t in range(1, len(values)):
            np.maximum(values[t], values[t - 1] - forward, out=values[t], where=linked[t])
        for t in range(len(values) - 1, 0, -1):
            np.maximum(values[t - 1], values[t] - backward, out=values[t - 1], where=linked[t])
        return values

    def has_fuel_for(self, power: np.ndarray) -> np.ndarray:
        return self.site.step * power.sum(axis=0) <= self.site.generators.energy_limit * (1 + 1e-9)

    @cached_property
    def is_valid(self) -> bool:
        """Whether the commitment keeps every rule of its generators."""
        site, units, on = self.site, self.site.generators, self.on
        return bool(
            (on <= units.available).all()
            and (on >= units.must_run).all()
            and (self.lowest <= self.highest * (1 + 1e-9)).all()
            and not (~on[0] & (units.initial_power > self.ramps.before_stop)).any()
            and self.has_fuel_for(self.lowest).all()
            and _holds(site, on, 1, units.min_up)
            and _holds(site, ~on, 0, units.min_down)
        )


def _holds(site: Site, state: np.ndarray, initial: int, minimum: np.ndarray) -> bool:
    """Whether each unit stays in `state` for its minimum time. `initial` is the state's `initial_running`."""
    units, period = site.generators, np.arange(site.periods)[:, None]
    was = units.initial_running == initial
    entries = state & ~np.vstack([was | np.isnan(units.initial_running), state[:-1]])
    owed = site.whole_periods(hours_owed(was, minimum, units.initial_since))
    until = np.maximum.accumulate(np.where(entries, period + site.whole_periods(minimum), 0), axis=0)
    return bool(state[period < np.maximum(until, owed)].all())


def counted(priority: np.ndarray, min_priority: int | None) -> np.ndarray:
    """A flexible load without a priority cannot be shed, so it counts."""
    return ~(priority < (-np.inf if min_priority is None else min_priority))


def all_running(site: Site, share: float, min_priority: int | None) -> Island:
    """Every generator on wherever it is available, and no flexible load scheduled yet. It may not be valid."""
    units = site.generators
    critical = share * site.loads.demand[:, counted(site.loads.priority, min_priority)].sum(axis=1)
    resting = site.whole_periods(hours_owed(units.initial_running == 0, units.min_down, units.initial_since))
    on = units.available.astype(bool) & (np.arange(site.periods)[:, None] >= resting)
    return Island(site, critical, np.zeros((site.periods, site.flexible.count)), on)
