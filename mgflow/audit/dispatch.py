"""The plan and the runs in one form, so that each physical rule is written once for both."""

from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from functools import cached_property

import numpy as np

from mgflow.audit.findings import SHOWN_PER_RULE
from mgflow.audit.site import Quantity, Site
from mgflow.clock import HOURS_TOLERANCE


@dataclass
class Dispatch:
    """Arrays over (run, offset[, unit]), where the period is `first` + offset. The plan is one run from period 0.

    Flows are 0 after a run's end. `demand` and `renewable_output` are what this dispatch has to meet and may use.
    """

    site: Site
    first: np.ndarray
    end: np.ndarray
    outage_start: np.ndarray
    outage_end: np.ndarray
    label: Callable[[int], str]
    stored: Callable[..., np.ndarray]  # any further flow, by its name and its dimensions after the period's
    grid_power: np.ndarray
    generator_power: np.ndarray
    emergency_power: np.ndarray
    renewable_power: np.ndarray
    storage_charge: np.ndarray
    storage_discharge: np.ndarray
    storage_energy: np.ndarray
    load_shed: np.ndarray
    flexible_power: np.ndarray
    flexible_shed: np.ndarray
    surplus: np.ndarray
    demand: np.ndarray
    renewable_output: np.ndarray
    without: frozenset[str] = frozenset()
    storage_released: np.ndarray | float = 0.0  # how far a stress run reports locked storage below its minimum power
    response_time: float | None = None
    out_of_fuel: np.ndarray | bool = False  # (run, offset, generator), in a stress test
    failed: np.ndarray | None = None  # (run,): the name of a unit that is out from the outage's start, or empty
    fails_at: dict[str, np.ndarray] | None = None  # by kind, (run, 1, unit): the periods until it fails at random

    def __post_init__(self) -> None:
        period = self.first[:, None] + np.arange(self.grid_power.shape[1])
        self.active = period < self.end[:, None]
        self.period = np.minimum(period, self.site.periods - 1)
        is_own = (period >= self.outage_start[:, None]) & (period < self.outage_end[:, None])
        self.outage = self.active & (is_own | (self.at("grid_available") != 1))

    @cached_property
    def first_period(self) -> "Dispatch":
        """The same runs, cut after one period."""
        parts = {field.name: getattr(self, field.name) for field in fields(self)}
        cut: dict = {name: part[:, :1] for name, part in parts.items() if np.ndim(part) > 1}
        # A lambda that held `self` would be a cycle, which keeps each block in memory long after its check.
        end, stored = np.minimum(self.end, self.first + 1), self.stored
        return replace(self, end=end, stored=lambda *names: stored(*names)[:, :1], **cut)

    def at(self, name: str) -> np.ndarray:
        """A series of the site or the plan, in the periods of each run."""
        return self.site[name].take(self.period, axis=0)

    @property
    def start_delay(self) -> np.ndarray:
        """(generator,), in periods. One that the loads can wait for counts as 0."""
        delay = self.site["generator_emergency_start"]
        is_accepted = self.response_time is not None and delay <= self.response_time + HOURS_TOLERANCE
        return np.where(is_accepted, 0, delay) / self.site.step

    @cached_property
    def elapsed(self) -> np.ndarray:
        """(run, offset, 1): in an outage, the periods since the grid went. Outages that adjoin count as one."""
        offset = np.arange(self.outage.shape[1])
        last_with_grid = np.maximum.accumulate(np.where(self.outage, -1, offset), axis=1)
        earlier = np.where(last_with_grid < 0, self.site.downtime[self.first, None], 0)
        return (offset - last_with_grid - 1 + earlier)[..., None]

    @property
    def own_elapsed(self) -> np.ndarray:
        """(run, offset, 1): whole periods since the run's own outage began."""
        return (self.period - self.outage_start[:, None])[..., None]

    @property
    def standing_by(self) -> np.ndarray:
        """(run, offset, generator): off in the plan, and able to start."""
        return (self.at("generator_on") == 0) & (self.at("generator_available") == 1) & self.working("generator")

    def working(self, kind: str) -> np.ndarray:
        """For each unit, whether it is in service in this dispatch. It broadcasts to (run, offset, unit)."""
        names = self.site.names(kind)
        is_kept = np.array([name not in self.without for name in names], dtype=bool)
        if self.failed is not None:
            is_kept = is_kept & ((self.failed[:, None, None] != np.array(names, dtype=str)) | (self.own_elapsed < 0))
        if self.fails_at:
            is_kept = is_kept & (self.own_elapsed < self.fails_at[kind])
        return is_kept & np.logical_not(self.out_of_fuel if kind == "generator" else False)

    def previous(self, values: np.ndarray, planned: np.ndarray, initial: np.ndarray) -> np.ndarray:
        """Values one period earlier. Before a run they are the plan's, and before the horizon `initial`."""
        before = np.vstack([initial, planned])[self.first]
        return np.concatenate([before[:, None], values], axis=1)[:, :-1]

    def check(self, rule: str, excess: np.ndarray, kind: str | None, text: str, quantity: Quantity = "power") -> None:
        """Record where `excess`, over (run, offset[, unit of `kind`]), is NaN or above the tolerance.

        `text` says what is wrong there, with `{}` for the size.
        """
        if np.all(holds := excess <= self.site.tolerance(quantity)):
            return
        broken = ~holds & (self.active if kind is None else self.active[..., None])
        places = np.flatnonzero(broken)
        for place in places[:SHOWN_PER_RULE]:
            index = np.unravel_index(place, broken.shape)
            size = self.site.amount(float(np.broadcast_to(excess, broken.shape)[index]), quantity)
            unit = "" if kind is None else f"{kind.replace('_', ' ')} {self.site.names(kind)[index[2]]} "
            time = self.site.when(self.period[index[:2]])
            self.site.findings.add(rule, f"{unit}{text.format(size)} at {time} in {self.label(int(index[0]))}")
        self.site.findings.count_more(rule, max(len(places) - SHOWN_PER_RULE, 0))


def outside(value: np.ndarray, low: np.ndarray | float, high: np.ndarray | float) -> np.ndarray:
    """How far a value lies outside its bounds; negative inside them."""
    return np.maximum(low - value, value - high)


def sums_before(values: np.ndarray, axis: int = 0) -> np.ndarray:
    """Running totals with a leading 0, so that entry t is the sum of all before t."""
    return np.insert(np.cumsum(values, axis=axis), 0, 0, axis=axis)
