"""The terms on which an outage was tested, in words."""

import math
from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from mgflow.report import wording
from mgflow.results import summary, traits_of

FORESIGHT = (
    "This assumes foresight: each outage is known from the first period and prepared for separately, "
    "which no operator can do. A stress test shows what happens without warning."
)
LATER_FAILURE = "A unit that is lost fails as the outage begins. A later failure, or a second one, was not tested."
PAST_THE_DELAY = "That is not the only fault. If the standby generators started at once"
SET_RESPONSE_TIME = "set response_time"
LOCKED = "In an outage, storage keeps the plan's mode: it cannot switch from charging to discharging."


def describe_loads(result: xr.Dataset, min_priority: float | None, below: bool = False) -> str:
    """The names of the loads that count under `min_priority` or, with `below`, of the others."""
    names = [*result["load"].values.tolist(), *result["flexible_load"].values.tolist()]
    priorities = [*result["load_priority"].values, *result["flexible_priority"].values]
    counts = [
        name for name, rank in zip(names, priorities, strict=True) if min_priority is None or rank >= min_priority
    ]
    if len(counts) == len(names):
        return "" if below else names[0] if len(names) == 1 else "all loads"
    return wording.listing(name for name in names if (name in counts) != below)


def loads_of_priority(result: xr.Dataset, priority: str) -> str:
    """`priority` is a key of a summary: a number, or `none`."""
    names = np.array([*result["load"].values.tolist(), *result["flexible_load"].values.tolist()])
    ranks = np.concatenate([result[f"{kind}_priority"].values for kind in ("load", "flexible")])
    return (
        wording.listing(names[np.isnan(ranks) if priority == "none" else ranks == float(priority)])
        or f"priority {priority}"
    )


def switched_off(result: xr.Dataset, min_priority: float | None) -> list[str]:
    names = describe_loads(result, min_priority, below=True)
    return [f"In an outage the site may switch off {names}, and that is no failure (min_priority)."] * bool(names)


def from_any_start(result: xr.Dataset, starts: np.ndarray) -> str:
    """`from any hour of the year`, for the sorted periods in which a whole outage began."""
    periods, step = result.sizes["time"], result.attrs["step"]
    if len(starts) == 1 or starts[-1] != len(starts) - 1:
        return f"from {wording.spans(result, starts)}"
    each = "any hour" if step == 1 else f"the start of any period of {wording.hours(step)}"
    if len(starts) < periods:
        return f"from {each} up to {wording.when(result, starts[-1])}"
    days = round(periods * step / 24, 6)
    span = "the year" if days in (365, 366) else "the day" if days == 1 else "the plan"
    return f"from {each} {'of' if step == 1 else 'in'} {span}"


def shortfall(result: xr.Dataset, shed: np.ndarray, wanted: np.ndarray) -> str:
    """From the power that is shed and wanted in each period."""
    energy, share = result.attrs["step"] * shed.sum(), min(shed.sum() / max(wanted.sum(), 1e-30), 1)
    return (
        f"{wording.energy(result, energy)} goes unserved, which is {wording.percent(share)} of the demand "
        f"and a mean of {wording.power(result, shed.max())} in the worst period"
    )


def counted(result: xr.Dataset, kind: str, min_priority: float | None) -> np.ndarray:
    """Which of the `load`s or `flexible` loads must be served."""
    ranks = np.nan_to_num(result[f"{kind}_priority"].values, nan=-np.inf)
    return ranks >= (-np.inf if min_priority is None else min_priority)


def with_loss(names: list[str]) -> str:
    return f"with {'any one of ' * (len(names) > 2)}{wording.listing(names, 'or')} lost"


def describe_error(error: Mapping[str, float]) -> str:
    """`loads 10 % above and renewables 20 % below the forecast`"""
    changes = {"loads": error.get("load", 0), "renewables": -error.get("renewables", 0)}
    parts = [
        f"{name} {wording.percent(abs(change))} {'above' if change > 0 else 'below'}"
        for name, change in changes.items()
        if change
    ]
    return f"{wording.listing(parts)} the forecast"


def last_outages(count: int) -> str:
    return "the last outage" if count == 1 else f"the last {count:,} outages"


def remedy(result: xr.Dataset) -> str:
    """For outages that the horizon's end cuts short."""
    if traits_of(result).rides_through_outages and not summary(result).get("tail_hours"):
        return "To test whole outages, set `past_horizon: repeat`, or `series` if the data go on."
    return "To test whole outages, add --wrap to `mgflow stress`, or plan a longer horizon."


def cut_short(result: xr.Dataset, last_whole: int, hours: float) -> list[str]:
    begin = f"Outages that begin after {wording.when(result, last_whole)}"
    return [
        f"{begin} were cut short by the horizon's end, so they were not tested for {wording.hours(hours)}.",
        remedy(result),
    ]


def describe_wait(hours: float) -> str:
    """Rounded up, so that the wait is never told as shorter than it is."""
    seconds = math.ceil(hours * 3600 - 1e-2)
    return (
        f"{max(seconds, int(hours > 0))} s" if seconds < 120 else f"{wording.number(math.ceil(seconds / 6) / 10)} min"
    )


def accepting_a_wait(result: xr.Dataset) -> str:
    """Only a method that rides through outages hands its response_time on to a stress test."""
    return SET_RESPONSE_TIME if traits_of(result).rides_through_outages else "give `mgflow stress` a --response-time"


def pickup_sentences(
    figures: Mapping[str, Any], response_time: float | None, advice: str = SET_RESPONSE_TIME
) -> list[str]:
    """How long the loads wait for power, which a period's mean hides. Nothing if they do not wait."""
    hours = figures.get("pickup_time", 0)
    if hours is None:
        return [
            "In some outage the site cannot take over the whole load as the grid goes, however long the load waits: "
            "it lacks the power, or the energy to sustain it, or it goes dark and its renewables drop off.",
            "To plan for that moment too, set response_time in the method islanding.",
        ]
    if not hours:
        return []
    waits = f"When the grid goes, the units need up to {describe_wait(hours)} to take over the load"
    if response_time is None:
        return [f"{waits}. If it cannot wait that long, {advice}."]
    relation = "within" if hours <= response_time + 1e-6 else "which is more than"
    return [f"{waits}, {relation} the response_time of {describe_wait(response_time)}."]


def accepted_break(figures: Mapping[str, Any], response_time: float | None) -> list[str]:
    """What a Yes must say of the takeover. Even in a wait that `response_time` allows, the loads have no power."""
    if (hours := figures.get("pickup_time", 0)) is None:
        return ["but only if it gets through the first minutes, which is not shown"]
    return [f"after a wait of up to {describe_wait(hours)}"] * (0 < hours <= (response_time or 0) + 1e-6)


def keeps_a_store(result: xr.Dataset, without: list[str], failing: list[str]) -> bool:
    """Whether every outage has a store, however empty, whose inverter may hold the site up for its renewables."""
    works = (result["storage_discharge_max"].values > 0) & (result["storage_capacity"].values > 0)
    works = works & result["storage_available"].values & ~result["storage"].isin(without).values
    names = result["storage"].values
    return all((works & (names != lost)).any(axis=1).all() for lost in ["", *failing])


def pickup_notes(figures: Mapping[str, Any], response_time: float | None) -> list[str]:
    """For a tile: a wait that nobody has accepted."""
    hours = figures.get("pickup_time", 0)
    if hours is None:
        return ["cannot always take over the load"]
    return [f"load waits up to {describe_wait(hours)}"] * (hours > (response_time or 0) + 1e-6)
