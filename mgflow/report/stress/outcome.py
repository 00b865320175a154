"""The figures of stress.json as arrays, with one value a start."""

from typing import Any

import numpy as np
import xarray as xr

from mgflow.clock import whole_periods
from mgflow.report import wording
from mgflow.report.pooling import MOST_CELLS
from mgflow.report.terms import counted, describe_error, with_loss
from mgflow.results import method_of, summary


class Outcome:
    def __init__(self, result: xr.Dataset, stress: xr.Dataset) -> None:
        self.figures: dict[str, Any] = summary(stress)
        figures, step = self.figures, result.attrs["step"]
        self.hours, self.shed = np.array(figures["hours_survived"]), np.array(figures["shed_energy"])
        self.bound = np.array(figures.get("hours_survived_bound", np.inf))
        self.duration = float(whole_periods(figures["duration"], step) * step)
        self.full, self.is_long = figures["cut_short"].count(False), len(self.hours) > MOST_CELLS
        self.passed: bool = figures["audit"]["passed"]
        # A length that nobody chose answers no question, and the fuel for it is no advice.
        self.is_asked = figures.get("asked", True) or "duration" in method_of(result)
        self.fuel_needed: dict[str, float] = (figures.get("fuel_needed") if self.is_asked else None) or {}
        self.failing: list[str] = figures.get("one_fails", [])
        tail = result.sizes["tail_time"] if figures.get("tail") else 0
        periods = len(self.hours) if figures.get("wrap") else np.arange(len(self.hours), 0, -1) + tail
        self.reaches_end = self.hours >= step * (periods - 0.5)
        # Where the search stopped before any load was shed, the hours survived are only a lower bound.
        is_stopped = (self.hours >= (figures["survival_limit"] or np.inf) - step / 2) & (self.bound > self.hours)
        self.is_open = self.reaches_end | is_stopped

    def starts(self, key: str) -> np.ndarray:
        return np.flatnonzero(self.figures[key])

    @property
    def handicaps(self) -> list[str]:
        """What this test asks beyond losing the grid."""
        errors, lost = self.figures["forecast_error"], self.figures["without"]
        terms = [f"with {describe_error(errors)}"] * any(errors.values())
        terms += [f"without {wording.listing(lost)}"] * bool(lost)
        return terms + [f"even {with_loss(self.failing)}"] * bool(self.failing)

    @property
    def weakest(self) -> int | None:
        """The start from which the plan fails soonest. None if it fails from none."""
        return None if self.is_open.all() else int(np.where(self.is_open, np.inf, self.hours).argmin())

    @property
    def least_hours(self) -> float:
        return float(self.hours.max() if self.weakest is None else self.hours[self.weakest])

    @property
    def worst(self) -> dict[str, Any]:
        """What the test says of the weakest start. Empty if it says nothing."""
        worst = self.figures.get("worst") or {}
        return worst if self.weakest in (None, worst.get("index")) else {}


def stored_run(stress: xr.Dataset, prefix: str, start: int, lost: str) -> dict[str, np.ndarray]:
    """Its flows over (offset[, unit]). Empty unless it is stored and has a period."""
    if f"{prefix}_first" not in stress:
        return {}
    first, end, failed = (stress.get(f"{prefix}_{name}") for name in ("first", "end", "failed_unit"))
    assert first is not None and end is not None
    rows = np.flatnonzero(
        (first.values == start) & (end.values > start) & (("" if failed is None else failed.values) == lost)
    )
    return {
        str(name).removeprefix(f"{prefix}_"): flow.values[row, : end.values[row] - start]
        for row in rows
        for name, flow in stress.data_vars.variables.items()
        if str(name).startswith(f"{prefix}_") and flow.ndim > 1 and flow.dims[0] == first.dims[0]
    }


def shed_and_wanted(shown: xr.Dataset, run: dict[str, np.ndarray], outcome: Outcome) -> tuple[np.ndarray, np.ndarray]:
    """By period, of the loads that count. `shown` holds the periods of the run."""
    loads, flexible = (counted(shown, kind, outcome.figures["min_priority"]) for kind in ("load", "flexible"))
    demand = shown["load_demand"].values @ loads * (1 + outcome.figures["forecast_error"]["load"])
    shed = run["load_shed"] @ loads + run["flexible_shed"] @ flexible
    return shed, demand + (run["flexible_power"] + run["flexible_shed"]) @ flexible
