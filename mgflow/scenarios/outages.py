"""The outages that a plan must ride through, in whole periods."""

import json
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from mgflow.clock import HOURS_TOLERANCE, whole_periods
from mgflow.spec import Study
from mgflow.spec.methods.islanding import Islanding


def start_hours(study: Study, moments: list | None) -> np.ndarray:
    """The moments as hours after the horizon's start, in order and each once. None stands for every period."""
    axis = study.site.time.axis
    if moments is None:
        return np.arange(axis.periods) * axis.step
    return np.unique([axis.hours_at(moment) for moment in moments])


def periods_touched(start: np.ndarray, duration: np.ndarray, step: float) -> tuple[np.ndarray, np.ndarray]:
    """The first period and the end of outages that are given in hours. The horizon's end does not cut them."""
    first = np.floor(start / step + HOURS_TOLERANCE).astype(int)
    inside = np.maximum(start - first * step, 0).round(9)
    return np.broadcast_arrays(first, first + np.maximum(whole_periods(inside + duration, step), 1))  # type: ignore[return-value]


def outage_runs(inputs: xr.Dataset, study: Study) -> xr.Dataset:
    """A run for each start, failure and duration, in that order. Outages that touch the same periods share one."""
    method, periods, step = study.method, inputs.sizes["time"], inputs.attrs["step"]
    assert isinstance(method, Islanding)
    touched = periods_touched(start_hours(study, method.starts)[:, None], np.array(method.duration), step)
    start, full_end = np.unique([edge.ravel() for edge in touched], axis=1)
    failures = np.array(["", *method.failing_units(study.site)])
    failure, outage = np.indices((len(failures), len(start))).reshape(2, -1)
    order = np.argsort(start[outage], kind="stable")
    start, full_end, failed = start[outage[order]], full_end[outage[order]], failures[failure[order]]
    outage_end = np.minimum(full_end, periods)
    end = np.minimum(outage_end + whole_periods(method.recovery, step), periods)
    runs = describe_runs(start, outage_end, np.zeros_like(start) if method.foresight else start, end, failed)
    runs["run_cut_short"] = ("run", full_end > periods, {"units": "1"})
    return runs.assign_attrs(outage_starts=json.dumps(np.unique(start).tolist()))


def describe_runs(
    outage_start: np.ndarray,
    outage_end: np.ndarray,
    first: np.ndarray,
    end: np.ndarray,
    failed: np.ndarray | None = None,
) -> xr.Dataset:
    runs = xr.Dataset(_run_periods(outage_start, outage_end, first, end))
    if failed is not None and (failed != "").any():
        runs["run_failed_unit"] = ("run", failed, {"units": "1"})
    return runs


def stress_runs(start: np.ndarray, end: np.ndarray, flows: Mapping[Any, Any]) -> xr.Dataset:
    """Runs that begin and end with their outage, and their flows."""
    return xr.Dataset(_run_periods(start, end, start, end) | dict(flows))


def _run_periods(*periods: np.ndarray) -> dict[str, tuple]:
    names = "run_outage_start", "run_outage_end", "run_first", "run_end"
    return {name: ("run", values, {"units": "period"}) for name, values in zip(names, periods, strict=True)}
