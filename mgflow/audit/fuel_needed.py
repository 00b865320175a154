"""The fuel to keep is enough for every outage that was tested in full."""

from collections.abc import Callable

import numpy as np
import xarray as xr

from mgflow.audit.dispatch import Dispatch
from mgflow.audit.figures import check_figures
from mgflow.audit.fuel import beyond_round_off, curve, feeds, run_fuel
from mgflow.audit.site import Site
from mgflow.audit.stress_runs import StressRuns
from mgflow.island.runs import ABSENT
from mgflow.results.span import with_ample_tanks


class FuelNeeded:
    """A start has a run on ample tanks, unless its tested run does no harm. `end` is 0 where it was cut short."""

    def __init__(self, site: Site, stress: xr.Dataset, terms: dict, end: np.ndarray) -> None:
        self.site, self.stress, self.terms, self.end = site, stress, terms, end
        self.ample = Site(with_ample_tanks(site.dataset, terms["sustain"]), site.findings, site.rules)
        tanks = dict(zip(site.names("fuel"), np.isfinite(site["fuel_stock"]), strict=True))
        self.needed = np.array([terms["fuel_needed"][name] if has_tank else np.inf for name, has_tank in tanks.items()])
        self.most_shed = 0.0

    def endless_runs(self, lost: str) -> StressRuns:
        return StressRuns(self.ample, self.stress, self.terms, "endless", lost)

    def check_tested(self, block: Dispatch, endless: StressRuns) -> None:
        stands = (endless.order[block.first] == ABSENT) & (self.end[block.first] > 0)
        text = "{} is shed, and no run shows what endless fuel would do,"
        block.check("fuel_needed", self.site.step * endless.harm(block) * stands[:, None], None, text, "energy")
        self._check(block, endless, stands)

    def check_endless(self, endless: StressRuns, tell: Callable[[float], None]) -> None:
        start = np.flatnonzero(endless.order != ABSENT)
        if (start + endless.length[start] != self.end[start]).any():
            self.site.findings.add("run_set", "the runs with endless fuel are not those of the outages tested in full")
        for block in endless.blocks(tell):
            self.most_shed = max(self.most_shed, self.site.step * float(endless.harm(block).sum(axis=1).max()))
            self._check(block, endless, np.ones(len(block.first), dtype=bool))

    def _check(self, block: Dispatch, runs: StressRuns, which: np.ndarray) -> None:
        site = self.site
        lacking = beyond_round_off(site, run_fuel(block).sum(axis=1) - self.needed) * which[:, None]
        block.first_period.check("fuel_needed", lacking[:, None], "fuel", "needs {} more than is stated,", "state")
        if block.response_time is not None:
            takeover, full = (
                runs.takeover(block),
                self.terms["sustain"] * curve(site, site["generator_p_max"]) @ feeds(site),
            )
            lacks = np.where(full > self.needed, 1 - self.needed / full, 0) @ feeds(site).T
            takeover.most = np.minimum(takeover.most, site["generator_p_max"] * (1 - lacks))
            short = (takeover.lacking(block.response_time) - runs.harm(takeover.runs)) * which[:, None]
            text = "on the stated fuel the units are {} short of taking over the load"
            takeover.runs.check("fuel_needed", np.nan_to_num(short), None, text)

    def finish(self) -> None:
        found = {"shed_with_endless_fuel": self.most_shed}
        check_figures(self.site, "stress_summary", self.terms, found, 10 * self.site.tolerance("energy"))
