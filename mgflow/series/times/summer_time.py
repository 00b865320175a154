"""Whether a file's stamps follow the clocks, as told by the nights on which those change."""

from datetime import UTC, timedelta, timezone, tzinfo
from enum import Enum

import numpy as np

from mgflow.series.times.stamps import DAY, HOUR, as_datetime
from mgflow.series.times.zones import both_instants, wall_of

NIGHT = 3 * HOUR  # looked at on either side of a change


class Clock(Enum):
    FOLLOWS = "skips or repeats an hour"
    STEADY = "runs on through every change"
    IDLE = "runs on, but with zeros, which a logger on local time pads its days with as well"
    UNKNOWN = "covers no change"


def standard_time(zone: tzinfo, instant: float) -> tzinfo:
    """The zone's offset in winter."""
    moments = [as_datetime(instant + days * DAY).replace(tzinfo=UTC) for days in (-120, 0, 120)]
    return timezone(min(moment.astimezone(zone).utcoffset() or timedelta() for moment in moments))


def clock_of(starts: np.ndarray, values: np.ndarray, step: float, zone: tzinfo, counted: bool) -> tuple[Clock, float]:
    """The verdict, and the first night that shows it. `counted` starts are midnight plus the time elapsed since."""
    found: dict[Clock, float] = {}
    known = ~np.isnan(values)
    if not known.all():
        starts, values = starts[known], values[known]
    if not len(starts) or step > HOUR:
        return Clock.UNKNOWN, 0.0
    last = starts.max()
    for change in _changes(starts.min(), last, zone):
        begin, end = (change // DAY * DAY + shift for shift in (0, DAY + HOUR)) if counted else _night(change)
        inside = np.flatnonzero((starts >= begin) & (starts < end))
        times, counts = np.unique(starts[inside], return_counts=True)
        if not len(times) or times[0] >= change or times[-1] < change + HOUR:
            continue
        is_steady = counts.min() == counts.max() and (np.diff(times) == step).all()
        if counted:
            is_steady &= len(times) * step == DAY + HOUR * (last >= begin + DAY + HOUR)
        during = values[inside][(starts[inside] >= change) & (starts[inside] < change + HOUR)]
        verdict = Clock.FOLLOWS if not is_steady else Clock.STEADY if during.any() else Clock.IDLE
        if verdict is Clock.IDLE and values[inside].astype(bool).mean() > 0.5:
            verdict = Clock.FOLLOWS  # a zero stands in for the hour that was skipped
        found.setdefault(verdict, change)
    return next(((verdict, found[verdict]) for verdict in Clock if verdict in found), (Clock.UNKNOWN, 0.0))


def _night(change: float) -> tuple[float, float]:
    return change - NIGHT, change + NIGHT


def _changes(earliest: float, latest: float, zone: tzinfo) -> list[float]:
    """The clock times at which a skipped or a repeated hour begins."""
    noons = np.arange(earliest // DAY - 1, latest // DAY + 2) * DAY + DAY / 2
    changes = []
    for noon in noons[:-1][np.diff(wall_of(noons, zone) - noons) != 0]:
        hours = noon + np.arange(-24, 48) * HOUR
        first, last = both_instants(hours, zone)
        changes += hours[first != last][:1].tolist()
    return changes
