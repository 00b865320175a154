"""Read stored runs, a block at a time so that memory stays small, and check what ties them together."""

from collections.abc import Iterator

import numpy as np
import xarray as xr

from mgflow.audit import plan
from mgflow.audit.dispatch import Dispatch
from mgflow.audit.findings import SHOWN_PER_RULE, Malformed
from mgflow.audit.site import Quantity, Site
from mgflow.audit.stored import read_array, read_indices

FLOWS = {**plan.FLOWS, "emergency_power": ("generator",), "load_shed": ("load",), "flexible_shed": ("flexible_load",)}
STRESS_FLOWS = {**FLOWS, "surplus": (), "storage_released": ("storage",)}
BLOCK_PERIODS = 10_000  # larger blocks take fresh memory for each array, which is slower


class Runs:
    """The variables `PREFIX_*` of a dataset. `stress` says that they are a stress test's, which have more flows."""

    def __init__(
        self,
        site: Site,
        dataset: xr.Dataset,
        prefix: str = "run",
        offset: str = "offset",
        stress: bool = False,
        response_time: float | None = None,
        failed: np.ndarray | None = None,
        run: str = "run",
    ) -> None:
        self.run, self.lost = run, ""  # the dimension, and a unit that all of these runs lose
        self.site, self.dataset, self.prefix, self.offset = site, dataset, prefix, offset
        self.response_time, self.failed = response_time, failed
        self.outage_start, self.outage_end, self.first, self.end = (
            read_indices(dataset, f"{prefix}_{name}", run, site.periods)
            for name in ("outage_start", "outage_end", "first", "end")
        )
        flows = STRESS_FLOWS if stress else FLOWS
        self.flows = {
            name: read_array(dataset, f"{prefix}_{name}", run, offset, *units) for name, units in flows.items()
        }
        for kind in {kind for units in flows.values() for kind in units}:
            is_renamed = kind in dataset.coords and list(map(str, dataset[kind].values)) != site.names(kind)
            if is_renamed or dataset.sizes[kind] != site.dataset.sizes[kind]:
                raise Malformed(f"the runs and the site differ in the dimension {kind}")
        length = self.end - self.first
        if np.any((length < 0) | (length > dataset.sizes[offset])):
            raise Malformed(f"{prefix}_first and {prefix}_end give runs that do not fit the dimension {offset}")

    def label(self, run: int) -> str:
        start, end = self.outage_start[run], self.outage_end[run]
        if start == end:
            return f"{self.prefix} {run} (no outage)"
        unit = self.lost if self.failed is None else self.failed[run]
        lost = f", with {unit} lost" if unit else ""
        return f"{self.prefix} {run} (outage from {self.site.when(start)} to {self.site.when(end)}{lost})"

    def blocks(
        self, demand: np.ndarray, output: np.ndarray, without: frozenset[str] = frozenset()
    ) -> Iterator[Dispatch]:
        """All runs in order, on one demand and one renewable output over (time, unit)."""
        size = max(BLOCK_PERIODS // max(self.flows["grid_power"].shape[1], 1), 1)
        for begin in range(0, len(self.first), size):
            yield self.dispatch(np.arange(begin, min(begin + size, len(self.first))), demand, output, without)

    def dispatch(
        self, runs: np.ndarray, demand: np.ndarray, output: np.ndarray, without: frozenset[str] = frozenset()
    ) -> Dispatch:
        """The runs with these indices, on one demand and one renewable output over (time, unit)."""
        first, end = self.first[runs], self.end[runs]
        period = first[:, None] + np.arange((end - first).max(initial=0))
        active = period < end[:, None]

        def stored(name: str, *kinds: str | None) -> np.ndarray:
            values = read_array(self.dataset, f"{self.prefix}_{name}", self.run, self.offset, *filter(None, kinds))
            return self._cut(name, values, runs, active)

        flows = {name: self._cut(name, values, runs, active) for name, values in self.flows.items()}
        flows.setdefault("surplus", np.zeros(period.shape))
        period = np.minimum(period, self.site.periods - 1)
        return Dispatch(
            self.site,
            first=first,
            end=end,
            outage_start=self.outage_start[runs],
            outage_end=self.outage_end[runs],
            label=lambda index: self.label(int(runs[index])),
            stored=stored,
            demand=demand.take(period, axis=0),
            renewable_output=output.take(period, axis=0),
            without=without,
            response_time=self.response_time,
            failed=None if self.failed is None else self.failed[runs],
            fails_at=None,
            **flows,
        )

    def _cut(self, name: str, values: np.ndarray, runs: np.ndarray, active: np.ndarray) -> np.ndarray:
        values = values[runs, : active.shape[1]]
        values[~active] = 0
        if not np.isfinite(values).all():
            index, offset = np.argwhere(~np.isfinite(values))[0, :2]
            time, run = self.site.when(self.first[runs[index]] + offset), self.label(int(runs[index]))
            raise Malformed(f"{self.prefix}_{name} is not a finite number at {time} in {run}")
        return values

    def check_agreement(self, left: np.ndarray, right: np.ndarray, until: np.ndarray) -> None:
        """Pairs of runs with the same first period are equal before the period `until`: none can tell them apart."""
        shared = np.arange(self.flows["grid_power"].shape[1]) < (until - self.first[left])[:, None]
        for name, values in self.flows.items():
            quantity: Quantity = "energy" if name == "storage_energy" else "power"
            apart = np.abs(values[left] - values[right])
            apart = apart.max(axis=2, initial=0) if apart.ndim == 3 else apart
            places = np.argwhere(shared & ~(apart <= self.site.tolerance(quantity)))
            for pair, offset in places[:SHOWN_PER_RULE]:
                size, time = self.site.amount(apart[pair, offset], quantity), self.first[left[pair]] + offset
                pair_names = f"{self.label(left[pair])} and {self.label(right[pair])}"
                text = f"differ by {size} in {name} at {self.site.when(time)}, before anyone can tell them apart"
                self.site.findings.add("run_agreement", f"{pair_names} {text}")
            self.site.findings.count_more("run_agreement", max(len(places) - SHOWN_PER_RULE, 0))

    def check_outages(self, demanded: np.ndarray) -> None:
        """The runs are exactly the rows of `demanded`: outage start, outage end, first period and end."""
        stored = np.column_stack([self.outage_start, self.outage_end, self.first, self.end])
        if np.array_equal(stored, demanded):
            return
        have, want = set(map(tuple, stored.tolist())), set(map(tuple, demanded.tolist()))
        for text, rows in (("no run answers", want - have), ("the study does not ask for", have - want)):
            for row in sorted(rows):
                start, end, first, last = map(self.site.when, row)
                self.site.findings.add("run_set", f"{text} the outage from {start} to {end}, run {first} to {last}")
        if have == want:
            self.site.findings.add("run_set", "the runs are repeated or out of order")
