"""The plans of a comparison, and what the stress test found for each."""

from dataclasses import dataclass, field
from typing import Any

import xarray as xr

from mgflow.clock import HOURS_TOLERANCE
from mgflow.report import wording
from mgflow.report.answers import NO, NOT_TESTED, YES
from mgflow.report.stress import Outcome, answer
from mgflow.results import summary
from mgflow.spec.methods import METHODS


@dataclass(frozen=True)
class Entry:
    """One plan. `figures` are its columns of summary.csv, and `label` tells it from others of its method."""

    case: str
    method: str
    label: str
    figures: dict[str, Any]

    @property
    def name(self) -> str:
        return f"{self.method} ({self.label})" if self.label else self.method

    @property
    def is_sound(self) -> bool:
        return bool(self.figures.get("audit.passed"))

    @property
    def is_island(self) -> bool:
        return not METHODS[self.method].traits.plans_with_grid

    @property
    def lasts(self) -> str:
        return wording.number(self.figures["hours_survived"]) + "+" * self.figures["hours_survived_is_lower_bound"]


@dataclass
class Comparison:
    title: str
    site: xr.Dataset  # the inputs, which all plans share
    duration: float
    min_priority: int | None
    storage_mode: str
    entries: list[Entry] = field(default_factory=list)
    notes: list[str] = field(default_factory=list)
    response_time: float | None = None
    sustain: float | None = None
    one_fails: list[str] = field(default_factory=list)
    asked: float = 0.0  # hours: longer than `duration` where the horizon cannot hold the outage
    past_horizon: str = ""  # the study's rule, if its outages go on there

    @property
    def sound(self) -> list[Entry]:
        """The audited plans that compete, from the cheapest."""
        entries = [entry for entry in self.entries if entry.is_sound and not entry.is_island]
        return sorted(entries, key=lambda entry: entry.figures["cost"])

    @property
    def islands(self) -> list[Entry]:
        """Survivability plans use no grid and may leave load unserved, so their cost buys something else."""
        return [entry for entry in self.entries if entry.is_sound and entry.is_island]

    @property
    def longest(self) -> Entry:
        keys = "hours_survived_is_lower_bound", "hours_survived"
        return max(self.sound, key=lambda entry: [entry.figures[key] for key in keys])

    def added(self, entry: Entry) -> float:
        return entry.figures["cost"] - self.sound[0].figures["cost"]

    @property
    def choice(self) -> Entry | None:
        """The cheapest plan that sheds nothing in the test."""
        return next((entry for entry in self.sound if entry.figures["answer"] != NO), None)

    def word(self, tested: str) -> str:
        """To survive what the horizon holds of an outage is not to survive that outage."""
        return NOT_TESTED if tested == YES and self.asked > self.duration + HOURS_TOLERANCE else tested


def stress_figures(result: xr.Dataset, stress: xr.Dataset) -> dict[str, Any]:
    outcome, figures = Outcome(result, stress), summary(result)
    return {
        "status": figures["status"],
        "cost": figures["cost"],
        "hours_survived": outcome.least_hours,
        "hours_survived_is_lower_bound": outcome.weakest is None,
        "mean_shed_energy": float(outcome.shed.mean()),
        "worst_shed_energy": float(outcome.shed.max()),
        "starts_with_shedding": len(outcome.starts("shed_energy")),
        "starts_with_surplus": len(outcome.starts("surplus_energy")),
        "dark_starts": len(outcome.starts("dark_start")),
        "pickup_time": outcome.figures["pickup_time"],
        "starts_cut_short": len(outcome.starts("cut_short")),
        "wrapped": outcome.figures["wrap"],
        **{key: figures[key] for key in ("survivability",) if key in figures},
        "audit.passed": figures["audit"]["passed"] and outcome.passed,
        "answer": answer(result, stress).word,
    }
