"""A study that has been moved on, made valid again: its horizon fits its series, and all else fits its horizon."""

from contextlib import suppress
from dataclasses import replace
from typing import Any

from pydantic import ValidationError

from mgflow import prose
from mgflow.errors import InputError
from mgflow.replanning.moving import cut, valid_method, with_each_series
from mgflow.series.axis import TimeAxis
from mgflow.series.resolve import SeriesReader
from mgflow.spec import Study
from mgflow.spec.base import Key, dotted
from mgflow.spec.horizon import TOLERANCE, Time
from mgflow.spec.limits import MAX_PERIODS
from mgflow.spec.quantities import walk_series
from mgflow.spec.series import FileSeries
from mgflow.spec.source import Source
from mgflow.spec.study import build


def outline(source: Source) -> Study:
    """The study at its full length, with a stand-in for each list."""

    def single(key: Key, series: Any) -> Any:
        if not isinstance(series, list):
            return series
        if key[-1] == "elasticity":
            return {}
        return {"must_run": False, "available": True}.get(str(key[-1]), 1.0)

    return _built(source, with_each_series(source.data, single), [])


def reach(source: Source, sketch: Study, wanted: int) -> tuple[int, str]:
    """How many of the wanted periods all series cover, and the key of the one that ends first."""
    if wanted > MAX_PERIODS:
        raise InputError(f"The plan would have {wanted:,} periods, and the limit is {MAX_PERIODS:,}. Shorten it.")
    ends: dict[Key, int] = {(): wanted}
    with_each_series(source.data, lambda key, series: isinstance(series, list) and ends.setdefault(key, len(series)))
    site = sketch.site
    for key, series, measure in (*walk_series(site, ("site",)), *sketch.method.series(site)):
        if isinstance(series, FileSeries) and (periods := min(ends.values())):
            reader = SeriesReader(replace(site.time.axis, periods=periods), site.power_unit, site.currency)
            ends[key] = reader.reach(series, measure.quantity)
    first = min(ends, key=lambda key: ends[key])
    return ends[first], dotted(first).removeprefix("site.")


def fitted(source: Source, periods: int, is_grid_down: bool, notes: list[str]) -> Study:
    """With the grid down the method is set aside, and so are the outages and the tail that it asks for."""
    data, method = source.data | ({"method": {"name": "economic"}} if is_grid_down else {}), valid_method(source.data)
    end = None if method and method.continues_series and not is_grid_down else periods
    data = with_each_series(data, lambda _, series: cut(series, slice(end)) if isinstance(series, list) else series)
    data["site"]["time"] |= {"periods": periods, "end": None}
    return _built(source, data, notes)


def _built(source: Source, data: dict[str, Any], notes: list[str]) -> Study:
    with suppress(ValidationError):
        axis = Time.model_validate(data["site"]["time"]).axis
        _leave_out_later_loads(data["site"].get("flexible_loads"), axis, notes)
        _leave_out_other_outages(data, axis, notes)
    return build(replace(source, data=data))


def _leave_out_later_loads(loads: Any, axis: TimeAxis, notes: list[str]) -> None:
    for name, keys in loads.items() if isinstance(loads, dict) else ():
        match keys:
            case {"window": [float(opens), _]} if not keys.get("repeat") and opens >= axis.hours - TOLERANCE:
                keys |= {"window": None, "energy": 0.0}
                notes.append(f"flexible_loads.{name}: its window opens after this plan's end, so it takes no energy.")


def _leave_out_other_outages(data: dict[str, Any], axis: TimeAxis, notes: list[str]) -> None:
    outside = []

    def if_inside(moment: float | str) -> float | str | None:
        try:
            hours = axis.hours_at(moment)
        except ValueError:  # the study's validation says why
            return moment
        if -TOLERANCE <= hours < axis.hours - TOLERANCE:
            return moment
        when = f"{axis.local_time(hours):%Y-%m-%d %H:%M}" if axis.start and abs(hours) < 1e5 else None
        outside.append(when or f"hour {hours:g}")
        return None

    method = valid_method(data)
    starts = method.with_outage_starts(if_inside) if method else {}
    if not outside:
        return
    text = f"An outage from {prose.listing(outside, 'or', most=4)} lies outside this plan, and is left out."
    if starts is None:
        text += " None is left, so this is the economic plan. To name others, give --set method.starts=..."
    data["method"] = {"name": "economic"} if starts is None else data["method"] | starts
    notes.append(text)
