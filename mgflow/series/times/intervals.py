"""The stretch of time that each row stands for."""

from dataclasses import dataclass

import numpy as np

from mgflow.series.times.stamps import DAY, HOUR, MINUTE, as_datetimes, as_seconds, past

STEADY_ROWS = 12  # so many equal spacings in a row are the file's step there, and not a run of gaps
SLACK = 1.5  # a spacing up to this many steps is jitter, a clock change or a long month, and not a gap


@dataclass(frozen=True)
class Intervals:
    """Sorted by start, in seconds since 1970 in UTC. `rows` index the table, and may repeat in a typical year."""

    begin: np.ndarray
    end: np.ndarray
    rows: np.ndarray

    @classmethod
    def sorted(cls, begin: np.ndarray, end: np.ndarray, rows: np.ndarray) -> "Intervals":
        if len(begin) > 1 and (begin[1:] >= begin[:-1]).all():
            return cls(begin, end, rows)
        order = np.argsort(begin, kind="stable")
        order = order[~np.isnan(begin[order])]
        return cls(begin[order], end[order], rows[order])

    @property
    def repeats_rows(self) -> bool:
        return not (self.rows[1:] > self.rows[:-1]).all() and np.bincount(self.rows).max() > 1

    def only(self, kept: np.ndarray) -> "Intervals":
        return Intervals(self.begin[kept], self.end[kept], self.rows[kept])


def usual_step(times: np.ndarray, fallback: float) -> float:
    spacings = np.diff(np.sort(times, kind="stable"))  # the fastest sort for times that are nearly in order
    spacings = spacings[spacings > 0]
    if not len(spacings):
        return fallback
    is_mostly_first = 2 * np.count_nonzero(spacings == spacings[0]) > len(spacings)
    median = float(spacings[0] if is_mostly_first else np.sort(spacings)[(len(spacings) - 1) // 2])
    if len(spacings) < 4 * STEADY_ROWS and (spacings % spacings.min() == 0).all():
        return float(spacings.min()) if _longest_run(spacings) < STEADY_ROWS else median
    return median


def row_lengths(times: np.ndarray, step: float | None, fallback: float, marks_end: bool = False) -> np.ndarray:
    """Each row reaches to the next one (from the previous one, if stamps mark ends), unless a gap lies between."""
    if marks_end:
        return row_lengths(-times, step, fallback)
    spacings = np.diff(times)
    if len(spacings) and spacings.min() == spacings.max() != 0 and step in (None, abs(spacings[0])):
        return np.full(len(times), abs(spacings[0]))
    known = ~np.isnan(times)
    distinct, place = np.unique(times[known], return_inverse=True)
    spacings = np.diff(distinct)
    steps = np.full(len(distinct), step) if step else _local_steps(spacings, usual_step(distinct, fallback))
    reach = np.append(spacings, np.inf)
    lengths = np.full(len(times), np.nan)
    lengths[known] = np.where(reach <= SLACK * steps, reach, steps)[place]
    return lengths


def _runs(spacings: np.ndarray) -> np.ndarray:
    return np.diff(np.concatenate([[0], np.flatnonzero(np.diff(spacings)) + 1, [len(spacings)]]))


def _longest_run(spacings: np.ndarray) -> int:
    return int(_runs(spacings).max())


def _local_steps(spacings: np.ndarray, usual: float) -> np.ndarray:
    """The step at each row. A file may change it, as price files did from hours to quarters of an hour."""
    runs = _runs(spacings)
    steady = np.flatnonzero(np.repeat((runs >= STEADY_ROWS), runs))
    steady = steady[spacings[steady] <= max(usual, HOUR)]  # else a file of daytime only could pass for whole
    if not len(steady):
        return np.full(len(spacings) + 1, usual)
    after = np.searchsorted(steady, np.arange(len(spacings) + 1))
    following = spacings[steady[np.minimum(after, len(steady) - 1)]]
    return np.where(
        np.append(np.isin(np.arange(len(spacings)), steady), False),
        following,
        np.minimum(following, spacings[steady[np.maximum(after - 1, 0)]]),
    )


def calendar_ends(wall: np.ndarray, step: float, marks_end: bool) -> np.ndarray | None:
    """The other end of rows that are whole days or months, whose length in hours varies."""
    sign = -1 if marks_end else 1
    if 28 * DAY <= step <= 31 * DAY:
        months = as_datetimes(wall).astype("datetime64[M]")
        if (as_seconds(months) == wall).all():
            return as_seconds(months + sign)
    return wall + sign * step if step % DAY == 0 and len(np.unique(wall % DAY)) == 1 else None


def steadied(wall: np.ndarray, step: float) -> tuple[np.ndarray, str | None]:
    """Stamps moved onto the clock's own grid where they plainly belong there, and what was done."""
    grid = min(step, HOUR) if HOUR % min(step, HOUR) == 0 else round(step / MINUTE) * MINUTE
    if grid < MINUTE or HOUR % grid:
        return wall, None
    if not past(wall, grid).any():
        return wall, None
    phases = np.unique(wall % grid)
    nearest = np.rint(wall / grid) * grid
    if len(phases) == 1 and grid - phases[0] in (1, MINUTE) and grid > 2 * MINUTE:
        return nearest, "inclusive ends"
    if np.abs(nearest - wall).max() <= grid / 20:
        return nearest, "stamps rounded"
    if len(phases) == 1 and step == HOUR and phases[0] < 15 * MINUTE:  # the time of a satellite's scan, as in PVGIS
        return wall - phases[0], f"stamps at {phases[0] / MINUTE:g} min past stand for their hour"
    return wall, None


def describe_step(seconds: float) -> str:
    for size, name in ((DAY, "d"), (HOUR, "h"), (MINUTE, "min")):
        if seconds % size == 0:
            return f"{seconds / size:g} {name}"
    return f"{seconds:g} s"
