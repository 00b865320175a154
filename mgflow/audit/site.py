"""A result's inputs as numpy arrays, with the tolerances and the findings of one audit."""

from functools import cached_property
from typing import Any, Literal

import numpy as np
import xarray as xr

from mgflow.audit.findings import Findings, Malformed
from mgflow.audit.stored import read_array, read_json
from mgflow.clock import describe_period
from mgflow.inputs.fuel_use import OPTIONAL_FLOWS
from mgflow.results.versions import with_later_inputs

TOLERANCE = 1e-6
FLOWS = ("grid_power", "generator_power", "renewable_power", "storage_charge", "storage_discharge", "flexible_power")

Quantity = Literal["power", "energy", "state"]


class Site:
    """`site["generator_p_max"]` is that variable as floats, with time as its first axis if it has one."""

    def __init__(self, dataset: xr.Dataset, findings: Findings, rules: int) -> None:
        self.dataset = with_later_inputs(dataset)
        self.findings = findings
        self.rules = rules  # the format version whose rules apply
        self.is_old = dataset.attrs.get("format_version") == 1  # it lacks what later versions store
        self.study = read_json(dataset, "study")
        self.method: dict[str, Any] = self.study["method"]
        self.periods: int = dataset.sizes["time"]
        self.own_periods = int(dataset.attrs.get("own_periods", self.periods))  # the rest is the tail
        self.step = float(dataset.attrs["step"])
        if not (self.periods > 0 and 0 < self.step < np.inf):
            raise Malformed("the horizon needs at least one period, and a step above 0")
        self._arrays: dict[str, np.ndarray] = {}
        self._names: dict[str, list[str]] = {}

    def __getitem__(self, name: str) -> np.ndarray:
        if name not in self._arrays:
            dims = self.dataset.variables[name].dims if name in self.dataset.variables else ()
            order = sorted(map(str, dims), key=lambda dim: dim != "time")
            self._arrays[name] = read_array(self.dataset, name, *order)
        return self._arrays[name]

    def planned(self, name: str) -> np.ndarray:
        """A flow that only some plans have, or zeros."""
        return self[name] if name in self.dataset.variables else np.zeros(self[OPTIONAL_FLOWS[name]].shape)

    @cached_property
    def output(self) -> np.ndarray:
        """(time, generator): the plan's committed and emergency power."""
        return self["generator_power"] + self.planned("emergency_power")

    @cached_property
    def running(self) -> np.ndarray:
        """(time, generator): 1 where a unit is on in the plan, or gives emergency power there."""
        return np.maximum(self["generator_on"], self.planned("emergency_power") > 0)

    @cached_property
    def downtime(self) -> np.ndarray:
        """The periods for which a known outage has lasted, before each period and after the last."""
        periods = [round(float(self["grid_outage_since"]) / self.step, 9)]
        for is_there in self["grid_available"].tolist():
            periods.append(0 if is_there == 1 else periods[-1] + 1)
        return np.array(periods, dtype=float)

    def task_at(self, first: np.ndarray, end: np.ndarray) -> np.ndarray:
        """(time, flexible load): the task whose span holds the period, or -1."""
        tasks = np.full(self["flexible_on"].shape, -1)
        for task, (load, begins, ends) in enumerate(zip(self["task_load"], first, end, strict=True)):
            tasks[int(begins) : int(ends), int(load)] = task
        return tasks

    @cached_property
    def widest_tasks(self) -> np.ndarray:
        return self.task_at(self["task_earliest"], self["task_latest"])

    @cached_property
    def summary(self) -> dict[str, Any]:
        return read_json(self.dataset, "summary")

    @cached_property
    def scale(self) -> float:
        """The peak load or the plan's largest flow. Never a limit: those are often set far too high on purpose."""
        flows = [self["load_demand"].sum(axis=1), *(self[name] for name in FLOWS if name in self.dataset)]
        return max(float(np.abs(flow[np.isfinite(flow)]).max(initial=0)) for flow in flows) or 1.0

    def tolerance(self, quantity: Quantity) -> float:
        return {"power": 1, "energy": max(self.step, 1), "state": 0}[quantity] * TOLERANCE * self.scale

    def amount(self, value: float, quantity: Quantity) -> str:
        unit = self.dataset.attrs["power_unit"]
        return f"{value:.6g}" + {"power": f" {unit}", "energy": f" {unit}h", "state": ""}[quantity]

    def names(self, kind: str) -> list[str]:
        if kind not in self._names:
            self._names[kind] = [str(name) for name in self.dataset[kind].values]
        return self._names[kind]

    def when(self, period: int) -> str:
        return describe_period(self.dataset, int(period))
