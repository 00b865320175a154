"""The terms on which an outage was tested, in words."""

from collections.abc import Mapping

import xarray as xr

from mgflow.report import wording


def describe_loads(result: xr.Dataset, min_priority: float | None, below: bool = False) -> str:
    """The loads that count under `min_priority` or, with `below`, the others. Empty if there are no others."""
    names = [*result["load"].values.tolist(), *result["flexible_load"].values.tolist()]
    priorities = [*result["load_priority"].values, *result["flexible_priority"].values]
    counted = [
        name for name, rank in zip(names, priorities, strict=True) if min_priority is None or rank >= min_priority
    ]
    if len(counted) == len(names):
        return "" if below else "all loads"
    if below:
        return f"loads below priority {min_priority:g} ({wording.listing(n for n in names if n not in counted)})"
    return f"the loads of priority {min_priority:g} and up ({wording.listing(counted)})"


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
