"""The test with one unit lost, or none: the three ways to judge a run, and how much work the solver may get."""

from collections.abc import Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from mgflow.island.site import Island
from mgflow.model.shedding import negligible_energy
from mgflow.solver.search import Progress
from mgflow.stress.bench import Bench
from mgflow.stress.bounds import Bounds

# Up to so many periods in all of its outages, a test leaves to the solver whatever a bound does not prove.
SMALL_TEST = 1000
# In a larger one, the solver gets so many periods of runs in which idle fuel matters. It is slow on those.
MOST_ROUNDED = 200
# Up to so many periods of runs, building an LP takes about as long as solving it.
FEW_PERIODS = 500


class TooLong(Exception):
    """A test that nobody asked for would need too many LPs."""


@dataclass(frozen=True)
class Effort:
    """The most periods of runs that the solver gets: for the outages of the duration, and for any longer ones."""

    tested: float = float("inf")
    longer: float = 1_000_000


UNASKED = Effort(tested=60_000, longer=30_000)


class Trial:
    def __init__(
        self, span: xr.Dataset, settings: Mapping[str, Any], lost: str, effort: Effort, progress: Progress | None = None
    ) -> None:
        self.span, self.settings, self.lost, self.effort, self.progress = span, settings, lost, effort, progress
        self.island = Island(span, settings, lost)
        self.bench = Bench(self.island, settings)
        self.negligible = negligible_energy(self.bench.site)
        self.bounds = Bounds(self.island, self.negligible)
        self.length = int(self.bench.site.whole_periods(settings["duration"]))
        self.is_small = len(self.island.longest) * min(self.length, self.island.periods) <= SMALL_TEST
        # When a standby unit should run is a question of whole numbers, which the solver too only rounds in a long run.
        self.is_lenient = bool(self.island.limits.idles.any()) and not self.is_small

    def on(self, span: xr.Dataset) -> "Trial":
        """The same on a changed site."""
        return Trial(span, self.settings, self.lost, self.effort, self.progress)

    def suits_solver(self, periods: int) -> bool:
        """Whether an LP is exact for runs of so many periods in all, and quicker than trying the rule's orders."""
        return periods <= FEW_PERIODS and not self.island.limits.idles.any()

    def for_solver(self, start: np.ndarray, length: np.ndarray, is_tight: np.ndarray) -> np.ndarray:
        """Of these starts, all but those that the rule's run settles, on the safe side, since its fuel `is_tight`."""
        is_rounded = is_tight & self.is_lenient
        return np.sort(start[~is_rounded | ((length * is_rounded).cumsum() <= MOST_ROUNDED)])

    def tell(self, stage: str, done: float) -> None:
        if self.progress:
            self.progress(f"{stage}, with {self.lost} lost" if self.lost else stage, min(done, 1))
