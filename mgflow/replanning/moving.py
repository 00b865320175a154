"""A study's keys, as plain data, for a horizon that begins later. Whatever counts from the start is moved."""

from collections.abc import Callable
from copy import deepcopy
from datetime import timedelta
from functools import cache
from typing import Any

import numpy as np
import xarray as xr
from pydantic import TypeAdapter, ValidationError

from mgflow.results.state import axis_of, moment_of
from mgflow.series.axis import HOUR, TimeAxis
from mgflow.spec.base import Key
from mgflow.spec.loads import FlexibleLoad
from mgflow.spec.methods import AnyMethod
from mgflow.spec.methods.base import MethodKeys
from mgflow.spec.quantities import series_names
from mgflow.spec.series import clock_hours
from mgflow.spec.values import parse_duration
from mgflow.spec.windows import clock_window, window_hours


def with_each_series(node: Any, change: Callable[[Key, Any], Any], key: Key = ()) -> Any:
    """A copy with `change` applied to each list and each file that is a series, and to each matrix of elasticities.

    The data need not be a valid study, since its lists may end before its horizon does.
    """
    name = str(key[-1]).rpartition(".")[2] if key else ""
    is_file = isinstance(node, dict) and isinstance(node.get("file"), str)
    if (name in series_names() and (is_file or isinstance(node, list))) or (name, type(node)) == ("elasticity", list):
        return change(key, node)
    if isinstance(node, dict) and not is_file:
        return {part: with_each_series(item, change, (*key, part)) for part, item in node.items()}
    if isinstance(node, list):
        return [with_each_series(item, change, (*key, index)) for index, item in enumerate(node)]
    return node


def cut(series: list[Any], periods: slice) -> list[Any]:
    return [row[periods] if isinstance(row, list) else row for row in series[periods]]


@cache
def _methods() -> TypeAdapter[MethodKeys]:
    return TypeAdapter(AnyMethod)


def valid_method(data: dict[str, Any]) -> MethodKeys | None:
    """None if it is not valid, which the validation of the whole study then explains."""
    try:
        return _methods().validate_python(with_each_series(data.get("method"), lambda *_: 1.0))
    except ValidationError:
        return None


def moved_on(data: dict[str, Any], earlier: xr.Dataset, period: int, notes: list[str]) -> dict[str, Any]:
    """`data` begins where `earlier` does, and the study that is returned begins at that period of it."""
    axis = axis_of(earlier)
    hours, data = period * axis.step, deepcopy(data)
    if data.pop("samples", None):
        notes.append("The earlier plan was of one of the `samples`. This one takes the series without their errors.")

    def later(_: Key, series: Any) -> Any:
        if isinstance(series, list):
            return cut(series, slice(period, None))
        return series | {"elapsed": _rounded(parse_duration(series.get("elapsed") or 0) + hours)}

    if method := valid_method(data):
        starts = method.with_outage_starts(lambda at: at if isinstance(at, str) else _rounded(at - hours))
        data["method"] = data["method"] | starts if starts else data["method"]
    data = with_each_series(data, later)
    site = data["site"]
    site.pop("state", None)
    site["time"] |= {"periods": site["time"].get("periods") or axis.periods, "end": None}
    if axis.start:
        site["time"]["start"] = moment_of(earlier, period)
    else:
        site["time"]["elapsed"] = _rounded(parse_duration(site["time"].get("elapsed") or 0) + hours)
    if site.get("grid") and (outage := site["grid"].pop("outage", None)):
        lasts = _rounded(parse_duration(outage.get("lasts") or 0) - hours)
        site["grid"] |= {"outage": {"lasts": lasts}} if lasts > 0 else {}
    for fuel in (site.get("fuels") or {}).values():
        (fuel or {}).pop("burnt_in_outage", None)
    for name, start in zip(earlier["storage"].values.tolist(), earlier["storage_start_energy"].values, strict=True):
        _keep_final_energy(site["storage"][name], float(start))
    for index, name in enumerate(earlier["flexible_load"].values.tolist()):
        _move_window(site["flexible_loads"][name], earlier, index, hours)
    return data


def _rounded(hours: float) -> float:
    """To the second, so that no error builds up from one plan to the next."""
    return round(hours * 3600) / 3600


def _keep_final_energy(store: dict[str, Any], start: float) -> None:
    """The target is that of the first plan. If it followed the state, the store would drift from plan to plan."""
    if store["initial_energy"] == "cyclic":
        store |= {"initial_energy": start, "final_energy": max(start, store.get("final_energy") or 0)}
    elif store.get("final_energy") is None:
        store["final_energy"] = store["initial_energy"]
    store["initial_energy"] = min(store["initial_energy"], store["final_energy"])  # the state replaces it


def _move_window(keys: dict[str, Any], earlier: xr.Dataset, index: int, hours: float) -> None:
    keys.pop("initial", None)
    load, axis = FlexibleLoad.model_validate(keys), axis_of(earlier)
    if load.repeat:
        keys["window"] = _daily_window(load.window, axis, hours)
        return
    window: list[Any] = load.window or [""]
    if any(isinstance(moment, str) for moment in window):  # it is needed once, so it stays where it first fell
        task = np.flatnonzero(earlier["task_load"].values == index)[-1]
        first, end = (int(earlier[f"task_{key}"][task]) for key in ("first", "end"))
        window = [first * axis.step, max(end, first + 1) * axis.step]
    keys["window"] = [_rounded(moment - hours) for moment in window]
    if keys["window"][1] <= 0:
        keys["initial"] = {"served": 0.0}


def _daily_window(window: list[float | str] | None, axis: TimeAxis, hours: float) -> list[Any] | None:
    if axis.start is None:
        opens, closes = window_hours(window or [0.0, 24.0], axis)
        begins = _rounded(opens - hours)
        begins = begins if opens >= 24 and begins >= 24 else begins % 24
        return [begins, _rounded(begins + closes - opens)]
    if window is None or clock_window(window):
        return window
    span, start = window_hours(window, axis), axis.local_time(0).replace(tzinfo=None)
    # As in a study, a number counts on from the start's clock time.
    opens_at, closes_at = (
        axis.local_time(at).replace(tzinfo=None) if isinstance(moment, str) else start + timedelta(hours=at)
        for moment, at in zip(window, span, strict=True)
    )
    names_first_day = span[0] >= 24 or (isinstance(window[0], str) and clock_hours(window[0]) is None)
    form = "%Y-%m-%d %H:%M:%S" if names_first_day and span[0] > hours else "%H:%M:%S"
    return [f"{moment:{form}}" for moment in (opens_at, min(closes_at, opens_at + 24 * HOUR))]
