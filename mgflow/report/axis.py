"""A chart's x axis: plain numbers, or a row of cells such as periods or cases.

Cell k spans k - 0.5 to k + 0.5. Periods are cells, not dates, so that a change of the clocks folds no line back.
"""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import datetime, timedelta

import numpy as np
import xarray as xr

from mgflow.clock import local_times

MOST_TICKS = 9
TICK_HOURS = (0.25, 0.5, 1, 2, 3, 6, 12, 24, 48, 96, 168, 336, 720, 1440, 2880, 8760)
MONTH_HOURS = 720

Ticks = list[tuple[float, str]]


@dataclass(frozen=True)
class Axis:
    """Numbers, or with `names` one cell for each name."""

    label: str
    names: Sequence[str] = ()

    @property
    def cells(self) -> int:
        return len(self.names)

    def ticks(self, first: int = 0, end: int | None = None) -> Ticks:
        every = math.ceil(self.cells / 30)
        return [(float(cell), self.names[cell]) for cell in range(0, self.cells, every)]


@dataclass(frozen=True)
class Periods(Axis):
    """`hours` holds the start of each period on the local clock, counted from `midnight` (None: there is no date)."""

    hours: np.ndarray = field(default_factory=lambda: np.zeros(0))
    step: float = 1.0
    midnight: datetime | None = None

    @property
    def cells(self) -> int:
        return len(self.hours)

    def moment(self, cell: int) -> datetime:
        assert self.midnight is not None
        return self.midnight + timedelta(seconds=round(self.hours[cell] * 3600))

    def ticks(self, first: int = 0, end: int | None = None) -> Ticks:
        hours = self.hours[first:end]
        least = max(len(hours) * self.step / MOST_TICKS, self.step)
        spacing = next((spacing for spacing in TICK_HOURS if spacing >= least), least)
        if self.midnight is not None and spacing >= MONTH_HOURS:
            months = (np.datetime64(self.midnight, "h") + hours.astype(int)).astype("datetime64[M]").astype(int)
            marks = months // (spacing // MONTH_HOURS)
            starts_on_one = self.moment(first).day == 1
        else:
            marks = np.floor(hours / spacing + 1e-6)
            starts_on_one = abs(hours[0] - marks[0] * spacing) < 1e-4
        is_tick = np.diff(np.maximum.accumulate(marks), prepend=marks[0] - starts_on_one) > 0
        cells = (first + np.flatnonzero(is_tick)).tolist() or [first]
        return [(cell - 0.5, self._tick(cell, spacing, cell == cells[0])) for cell in cells]

    def _tick(self, cell: int, spacing: float, is_first: bool) -> str:
        if self.midnight is None:
            return f"{self.hours[cell]:g}"
        moment = self.moment(cell)
        day = f"{moment.day} {moment:%b}"
        if spacing >= 24:
            return f"{moment:%b %Y}" if spacing >= MONTH_HOURS else day
        return f"{moment:%H:%M}\n{day}" if is_first or not (moment.hour or moment.minute) else f"{moment:%H:%M}"


def periods(dataset: xr.Dataset, label: str = "") -> Periods:
    """The dataset's time axis, in local time. `label` says what the time is of, such as `Outage begins`."""
    times, step = local_times(dataset), float(dataset.attrs["step"])
    if times is None:
        text = f"{label} (hours after the start)" if label else "Hours after the start"
        return Periods(text, hours=dataset["time"].values.astype(float), step=step)
    clock, zone = times.tz_localize(None), dataset.attrs["timezone"]
    midnight = clock[0].normalize()
    hours = (clock - midnight).total_seconds().to_numpy() / 3600
    return Periods(f"{label or 'Local time'} ({zone})", hours=hours, step=step, midnight=midnight.to_pydatetime())
