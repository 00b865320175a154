"""A meter's running total: the energy between two readings is their difference."""

from dataclasses import dataclass, field

import numpy as np

from mgflow.series.faults import FileFault, quoted
from mgflow.series.tables.table import Column, Table
from mgflow.series.times.horizon import Horizon
from mgflow.series.times.intervals import SLACK, Intervals, usual_step

STEADY_SHARE = 0.6  # of the spacings. With fewer alike, the file is a log that has a row whenever the total moves.


@dataclass
class RunningTotal:
    """`between` fills `rises`, which has for each row what the total rose by since the reading before."""

    table: Table
    column: Column
    readings: np.ndarray
    fill: str | None
    rises: np.ndarray = field(init=False)

    def between(self, instants: np.ndarray, rows: np.ndarray) -> Intervals:
        known = ~np.isnan(instants)
        order = np.argsort(instants[known], kind="stable")
        instants, rows = instants[known][order], rows[known][order]
        readings = _without_dropouts(self.readings[rows])
        self._refuse_falling(readings[~np.isnan(readings)])
        # Of several readings in one second, the last counts.
        read = np.flatnonzero(~np.isnan(readings))
        read = read[np.append(np.diff(instants[read]) > 0, True)[: len(read)]]
        if len(read) < 2:
            raise FileFault("has fewer than two readings, so `cumulative` has no difference to take. Check `column`.")
        # Rows without a reading at either end are gaps too.
        ends = [end for end, near in ((0, read[0]), (len(rows) - 1, read[-1])) if instants[end] != instants[near]]
        read = np.union1d(read, ends).astype(int)
        times, rises = instants[read], np.diff(readings[read])
        if self.fill in (None, "zero"):  # the other two spread what the meter counted evenly over a gap
            rises[_has_gap(instants, times) & ((rises > 0) | (self.fill is None))] = np.nan
        self.falls = rows[read[1:]][np.diff(readings[read]) < 0]
        self.rises = np.full(len(self.readings), np.nan)
        self.rises[rows[read[1:]]] = np.where(rises < 0, np.nan, rises)
        return Intervals(times[:-1], times[1:], rows[read[1:]])

    def check(self, placed: Intervals, horizon: Horizon) -> None:
        fallen = placed.rows[np.isin(placed.rows, self.falls) & horizon.meets(placed.begin, placed.end)]
        if len(fallen) and self.fill is None:
            raise FileFault(
                f"has a running total that falls to {quoted(self.column.cells[fallen[0]])} on "
                f"{self.table.at(fallen[0])}, as after a reset. Set `fill` to bridge that interval, or mend the file."
            )

    def _refuse_falling(self, readings: np.ndarray) -> None:
        steps = np.diff(readings)
        if (steps < 0).sum() > max(1, (steps > 0).sum() / 4):
            raise FileFault(
                f"has values in {self.column.label} that often fall, so they are not one running total. "
                "Remove `cumulative`, or keep one meter with `where`."
            )


def looks_like_total(values: np.ndarray, is_energy: bool) -> bool:
    """`values` are in the order of time."""
    values = _without_dropouts(values)
    values = values[~np.isnan(values)]
    steps = np.diff(values)
    rises, falls = np.count_nonzero(steps > 0), steps < 0
    if not rises:
        return False
    if not falls.any():
        return bool(values[0] > 10 * steps.max() or (rises > 24 and is_energy))
    if rises <= 24 or np.count_nonzero(falls) > len(steps) / 20:
        return False
    # A counter that is reset each day, or a meter that was exchanged.
    return bool(values[0] > 10 * steps.max() or (is_energy and (values[1:][falls] <= steps.max()).all()))


def _without_dropouts(readings: np.ndarray) -> np.ndarray:
    """A logger that loses its meter writes 0, and then goes on from where it was."""
    zeros = np.flatnonzero(readings == 0)
    if not len(zeros) or len(positive := np.flatnonzero(readings > 0)) < 2:
        return readings
    after = np.searchsorted(positive, zeros)
    following = readings[positive[np.minimum(after, len(positive) - 1)]]
    usual = np.abs(np.diff(readings[positive]))
    resumes = np.where(after > 0, following >= readings[positive[after - 1]], following > 100 * usual.max())
    readings = readings.copy()
    readings[zeros[resumes & (after < len(positive))]] = np.nan
    return readings


def _has_gap(instants: np.ndarray, times: np.ndarray) -> np.ndarray:
    """For each pair of readings, whether one is missing between them."""
    spacings, step = np.diff(times), usual_step(instants, 0)
    is_steady = (abs(np.diff(np.unique(instants)) - step) <= step / 10).mean() >= STEADY_SHARE
    unread = np.diff(np.searchsorted(np.unique(instants), times)) > 1
    return spacings > SLACK * step if is_steady else unread & (spacings > SLACK * step)
