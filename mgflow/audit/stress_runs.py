"""The runs of a stress test, each held to the site's rules: those that are stored, and those made from an order."""

from collections.abc import Callable, Iterator, Mapping
from functools import cached_property
from typing import Any

import numpy as np
import xarray as xr

from mgflow.audit.dispatch import Dispatch
from mgflow.audit.findings import Malformed
from mgflow.audit.fuel import out_of_fuel
from mgflow.audit.physics import check_dispatch, check_shedding
from mgflow.audit.pickup import Takeover
from mgflow.audit.runs import Runs
from mgflow.audit.shed import counted
from mgflow.audit.site import Site
from mgflow.audit.stored import read_array, read_indices
from mgflow.island.failing import replay_lasting
from mgflow.island.runs import ABSENT, STORED, replay
from mgflow.island.site import Island

KINDS = ("generator", "storage", "renewable")


class StressRuns:
    """The variables `PREFIX_*` of a test, for the runs that lose the unit `lost`, or none."""

    def __init__(self, site: Site, stress: xr.Dataset, terms: Mapping[str, Any], prefix: str, lost: str) -> None:
        self.site, self.terms, self.prefix, self.lost = site, terms, prefix, lost
        self.stored, starts = self._stored(stress), site.own_periods
        self.order, self.planned, self.length = np.full(starts, ABSENT), np.zeros(starts, int), np.zeros(starts, int)
        if f"{prefix}_order" in stress:
            row = stress.isel(loss=["", *terms["one_fails"]].index(lost))
            order = read_array(row, f"{prefix}_order", "start").astype(int)
            self.order = np.where(order >= 0, order, ABSENT)
            self.planned, self.length = (
                read_indices(row, f"{prefix}_{name}", "start", site.periods) * (order >= 0)
                for name in ("planned", "length")
            )
            if len(order) != starts or (np.arange(starts) + np.maximum(self.planned, self.length) > site.periods).any():
                raise Malformed(f"{prefix}_order, _planned and _length do not fit the horizon")
        if runs := self.stored:
            first = runs.first
            if (first >= starts).any() or len(np.unique(first)) < len(first) or (self.order[first] >= 0).any():
                raise Malformed(f"{prefix}_first does not give each run a start of its own")
            runs.check_outages(np.column_stack([first, runs.end, first, runs.end]))
            self.order[first], self.planned[first], self.length[first] = STORED, runs.end - first, runs.end - first

    def _stored(self, stress: xr.Dataset) -> Runs | None:
        if f"{self.prefix}_first" not in stress:
            return None
        (run,), names = map(str, stress[f"{self.prefix}_first"].dims), stress.get(f"{self.prefix}_failed_unit")
        is_own = np.full(stress.sizes[run], not self.lost) if names is None else names.values.astype(str) == self.lost
        offset = "offset" if self.prefix == "run" else f"{self.prefix}_offset"
        return self._runs(stress.isel({run: np.flatnonzero(is_own)}), self.prefix, run, offset)

    def _runs(self, dataset: xr.Dataset, prefix: str, run: str, offset: str) -> Runs:
        runs = Runs(self.site, dataset, prefix, offset, stress=True, response_time=self.terms["response_time"], run=run)
        runs.lost = self.lost
        return runs

    def require(self, is_needed: np.ndarray | bool = True) -> None:
        if len(missing := np.flatnonzero((self.order == ABSENT) & is_needed)):
            raise Malformed(f"the stress test has no {self.prefix} run from {self.site.when(missing[0])}")

    @cached_property
    def counted(self) -> np.ndarray:
        return counted(self.site, self.terms["min_priority"])

    def blocks(self, tell: Callable[[float], None] = lambda _: None) -> Iterator[Dispatch]:
        """Every run that has a period, as far as it is its own and not the trunk's."""
        done = 0
        for runs in self._all():
            for block in runs.blocks(*self._conditions):
                if block.active.size:
                    self._check(block)
                    yield block
                tell((done := done + len(block.first)) / len(self.order))

    def lasting(
        self, order: np.ndarray, start: np.ndarray, length: np.ndarray, fails_at: np.ndarray
    ) -> Iterator[tuple[np.ndarray, Dispatch]]:
        """The runs that the rule claims to last, and their indices. `fails_at` is (run, unit), in periods."""
        island, edges = Island(self.site.dataset, self.terms, self.lost), [len(self.site.names(k)) for k in KINDS]
        is_missing = np.isin([name for kind in KINDS for name in self.site.names(kind)], island.without)
        fails_at = np.where(is_missing, length[:, None], fails_at)  # what is missing cannot fail
        stored = self.stored.dataset if self.stored else xr.Dataset()
        for held, runs in replay_lasting(island, start, order, length, fails_at.T, stored):
            block = self._runs(runs, "run", "run", "offset").dispatch(np.arange(len(held)), *self._conditions)
            by_kind = np.split(fails_at[held, None], np.cumsum(edges[:-1]), axis=2)
            self._check(block, dict(zip(KINDS, by_kind, strict=True)))
            yield held, block

    @cached_property
    def _conditions(self) -> tuple[np.ndarray, np.ndarray, frozenset[str]]:
        """The demand, the renewables' output and the units that are missing."""
        site, errors = self.site, self.terms["forecast_error"]
        demand, output = (
            site["load_demand"] * (1 + errors["load"]),
            site["renewable_output"] * (1 - errors["renewables"]),
        )
        return demand, output, frozenset([*self.terms["without"], *[self.lost] * bool(self.lost)])

    def _all(self) -> Iterator[Runs]:
        if self.stored:
            yield self.stored
        if len(start := np.flatnonzero((self.order >= 0) & (self.length > 0))):
            island = Island(self.site.dataset, self.terms, self.lost)
            for _, runs in replay(island, start, self.order[start], self.planned[start], self.length[start]):
                yield self._runs(runs, "run", "run", "offset")

    def takeover(self, block: Dispatch) -> Takeover:
        return Takeover(block.first_period, self.counted, self.terms["sustain"], self.terms["storage_mode"] == "locked")

    def harm(self, block: Dispatch) -> np.ndarray:
        """(run, offset): the counted power that is shed."""
        loads, flexible = np.split(self.counted, [block.load_shed.shape[2]])
        return block.load_shed[..., loads].sum(axis=2) + block.flexible_shed[..., flexible].sum(axis=2)

    def _check(self, block: Dispatch, fails_at: dict[str, np.ndarray] | None = None) -> None:
        locked = self.terms["storage_mode"] == "locked"
        block.out_of_fuel = out_of_fuel(block)  # as if no unit failed at random, and so never too late
        block.fails_at = fails_at
        check_dispatch(block, locked)
        check_shedding(block, loads=True, flexible=True)
        block.check("stress_surplus", -block.surplus, None, "a negative surplus hides a shortfall of {}")
        block.check("stress_surplus", -np.asarray(block.storage_released), "storage", "is released by {} below 0")
        if self.site.rules > 1:
            if block.response_time is not None:
                self.takeover(block).check()
            if not locked:
                _check_discharge(block)


def _check_discharge(runs: Dispatch) -> None:
    """Discharging into a surplus would make room in a store for nothing."""
    surplus = runs.surplus[..., None]
    if "bus" in runs.site.dataset.dims:
        surplus = runs.stored("bus_surplus", "bus")[..., runs.site["storage_bus"].astype(int)]
    runs.check(
        "storage_one_direction", np.minimum(runs.storage_discharge, surplus), "storage", "discharges {} into a surplus"
    )
