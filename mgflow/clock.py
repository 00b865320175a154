"""How a dataset's periods read to a person: local clock time where the study has a start, else hours."""

import numpy as np
import pandas as pd
import xarray as xr

from mgflow.zones import find_zone

HOURS_TOLERANCE = 1e-9


def whole_periods(hours: float | np.ndarray, step: float) -> np.ndarray:
    """Round durations up to whole periods. An endless one becomes longer than any horizon."""
    return np.ceil(np.clip(np.asarray(hours) / step - HOURS_TOLERANCE, 0, 1e9)).astype(int)


def spells(flags: np.ndarray) -> list[tuple[int, int]]:
    """The first period and the end of each unbroken stretch in which a flag is set."""
    edges = np.flatnonzero(np.diff(flags.astype(int), prepend=0, append=0)).tolist()
    return list(zip(edges[::2], edges[1::2], strict=True))


def local_times(dataset: xr.Dataset) -> pd.DatetimeIndex | None:
    """The start of each period in the site's zone, or None for a study without `time.start`."""
    index = dataset.indexes["time"]
    if not isinstance(index, pd.DatetimeIndex):
        return None
    return index.tz_localize("UTC").tz_convert(find_zone(dataset.attrs["timezone"]))


def time_column(dataset: xr.Dataset) -> list[str] | list[float]:
    """The `time` column of a CSV file: ISO stamps with their offset, or hours after the start."""
    times = local_times(dataset)
    return dataset["time"].values.tolist() if times is None else [time.isoformat() for time in times]


def time_of(dataset: xr.Dataset, period: int) -> str | float:
    """One entry of `time_column`."""
    times = local_times(dataset)
    return dataset["time"].values[period].item() if times is None else times[period].isoformat()


def describe_period(dataset: xr.Dataset, period: int) -> str:
    """A period's start for a sentence: `2026-06-01 17:00` or `hour 17`. The horizon's end is a valid period."""
    step, times = dataset.attrs["step"], local_times(dataset)
    if times is None:
        return f"hour {float(dataset['time'][0]) + period * step:g}"
    return (times[0] + pd.Timedelta(seconds=round(period * step * 3600))).strftime("%Y-%m-%d %H:%M")
