"""The inputs as arrays, and the words in which a reason states them."""

from collections.abc import Iterable
from typing import Any

import numpy as np
import xarray as xr

from mgflow.clock import describe_period, whole_periods
from mgflow.model.plan_shedding import Sheddable
from mgflow.model.site import Site
from mgflow.prose import listing
from mgflow.results import method_of

NAMES_SHOWN = 4


class Facts:
    """`facts["generator_p_max"]` is that variable's values."""

    def __init__(self, inputs: xr.Dataset) -> None:
        self.inputs = inputs
        self.method: dict[str, Any] = method_of(inputs)
        self.step = float(inputs.attrs["step"])
        self.periods = inputs.sizes["time"]
        sizes = (self["load_demand"].sum(axis=1), self["flexible_p_max"], self["generator_p_min"])
        self.tolerance = 1e-6 * (max(float(size.max(initial=0)) for size in sizes) or 1.0)

    def __getitem__(self, name: str) -> np.ndarray:
        return self.inputs.variables[name].values

    def held(self, running: bool) -> np.ndarray:
        """(time, generator): where a minimum time from before the horizon still holds a unit on, or off."""
        hours = self["generator_min_up" if running else "generator_min_down"]
        owed = whole_periods(hours - np.minimum(self["generator_initial_since"], hours), self.step)
        return (self["generator_initial_running"] == running) & (np.arange(self.periods)[:, None] < owed)

    def when(self, period: int) -> str:
        return describe_period(self.inputs, int(period))

    def power(self, value: float | np.ndarray) -> str:
        return f"{_number(value)} {self.inputs.attrs['power_unit']}"

    def energy(self, value: float) -> str:
        return self.power(value) + "h"

    def hours(self, periods: float) -> str:
        hours = periods * self.step
        return f"{_number(hours * 60)} min" if 0 < hours < 1 else f"{_number(hours)} h"

    def names(self, kind: str, chosen: np.ndarray | list[int]) -> str:
        """The chosen units of a kind, as a list for a sentence."""
        return listed(self[kind][chosen], NAMES_SHOWN)

    def outage(self, start: int, end: int, failed: str = "") -> str:
        """By the length that the study gives it, even where the horizon's end cuts it short."""
        whole = self.whole_length(start, end)
        part = f"the first {self.hours(end - start)} of " if whole > end - start else ""
        return f"{part}the {self.hours(whole)} outage from {self.when(start)}" + f" with {failed} lost" * bool(failed)

    def whole_length(self, start: int, end: int) -> int:
        """The periods of an outage, had the horizon not ended."""
        asked = whole_periods(np.sort(np.ravel(self.method["duration"])), self.step)
        return int(next((length for length in asked if length >= end - start and end >= self.periods), end - start))

    def required_load(self, islanded: bool) -> np.ndarray:
        """(time,): the demand that may not be shed in the plan, or else in an unannounced outage."""
        demand, method = self["load_demand"], self.method
        if not islanded:
            return (demand * ~Sheddable.of(Site(self.inputs)).may_shed[0]).sum(axis=1)
        lowest = np.inf if method["shedding"] == "last_resort" else method.get("min_priority")
        counted = demand if lowest is None else demand[:, self["load_priority"] >= lowest]
        return counted.sum(axis=1) * (1 + method["forecast_error"]["load"])


def listed(parts: Iterable[str], most: int | None = None) -> str:
    return listing(parts, most=most) or "the site"


def what_helps(remedies: Iterable[str]) -> str:
    *others, final = remedies
    text = f"{', '.join(others)}, or {final}" if others else final
    return f"{text[0].upper()}{text[1:]}."


def rounded_up(value: float, digits: int = 3) -> str:
    """So that an amount which is said to be enough is enough."""
    unit = 10.0 ** (np.floor(np.log10(value)) + 1 - digits)
    return _number(np.ceil(value / unit - 1e-3) * unit)


def _number(value: float | np.ndarray) -> str:
    return np.format_float_positional(float(value), precision=6, fractional=False, trim="-")
