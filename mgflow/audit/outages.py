"""The periods that a study's outages cover."""

from datetime import UTC

import numpy as np

from mgflow.audit.site import Site
from mgflow.clock import HOURS_TOLERANCE, local_times, whole_periods
from mgflow.series.axis import TimeAxis


def start_positions(site: Site, moments: list[float | str] | None) -> np.ndarray:
    """Each of a study's moments once, in periods after the start. Version 1 moved each to its period's beginning."""
    if moments is None:
        return np.arange(site.periods, dtype=float)
    times = local_times(site.dataset)
    start = None if times is None else times[0].to_pydatetime().astimezone(UTC)
    axis = TimeAxis(site.periods, site.step, start, site.dataset.attrs["timezone"])
    positions = np.array([axis.hours_at(moment) for moment in moments]) / site.step
    return np.unique(positions if site.rules > 1 else np.floor(positions + HOURS_TOLERANCE))


def covered(site: Site, position: np.ndarray, hours: np.ndarray) -> np.ndarray:
    """A row for each outage: its first period and its end, were the horizon long enough. The arrays broadcast."""
    first = np.floor(position + HOURS_TOLERANCE).astype(int)
    late = (np.maximum(position - first, 0) * site.step).round(9)
    end = first + np.maximum(whole_periods(late + hours, site.step), 1)
    return np.stack(np.broadcast_arrays(first, end), axis=-1).reshape(-1, 2)
