"""The outages that a plan must ride through, in whole periods."""

import json

import numpy as np
import xarray as xr

from mgflow.clock import HOURS_TOLERANCE, whole_periods
from mgflow.spec import Study


def start_periods(study: Study, moments: list | None) -> np.ndarray:
    """The period that holds each moment, in order and each once. None stands for every period."""
    axis = study.site.time.axis
    if moments is None:
        return np.arange(axis.periods)
    hours = np.array([axis.hours_at(moment) for moment in moments])
    return np.unique(np.floor(hours / axis.step + HOURS_TOLERANCE).astype(int))


def outage_runs(inputs: xr.Dataset, study: Study) -> xr.Dataset:
    """A run for each start and duration of an islanding study."""
    method, periods, step = study.method, inputs.sizes["time"], inputs.attrs["step"]
    assert method.name == "islanding"
    starts, lengths = start_periods(study, method.starts), np.unique(whole_periods(np.array(method.duration), step))
    start = np.repeat(starts, len(lengths))
    outage_end = np.minimum(start + np.tile(lengths, len(starts)), periods)
    end = np.minimum(outage_end + whole_periods(method.recovery, step), periods)
    runs = describe_runs(start, outage_end, np.zeros_like(start) if method.foresight else start, end)
    return runs.assign_attrs(outage_starts=json.dumps(starts.tolist()))


def describe_runs(outage_start: np.ndarray, outage_end: np.ndarray, first: np.ndarray, end: np.ndarray) -> xr.Dataset:
    periods = {"run_outage_start": outage_start, "run_outage_end": outage_end, "run_first": first, "run_end": end}
    return xr.Dataset({name: ("run", values, {"units": "period"}) for name, values in periods.items()})
