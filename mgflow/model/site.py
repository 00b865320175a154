"""The inputs dataset as the model reads it."""

import math
from functools import cached_property
from typing import NamedTuple

import numpy as np
import xarray as xr

from mgflow.algebra.axes import Axis
from mgflow.clock import whole_periods
from mgflow.inputs.known_outages import has_known_outage, planned_downtime
from mgflow.inputs.wrap import seams
from mgflow.model.units import (
    Charges,
    FlexibleLoads,
    Fuels,
    Generators,
    Grid,
    Loads,
    Outlook,
    Renewables,
    Storage,
    Tasks,
    Totals,
    Units,
)
from mgflow.spec import stored_study
from mgflow.spec.methods.base import MethodKeys


class Cuts(NamedTuple):
    """Parts of a network, each with the sum of the limits of the lines that leave it."""

    axis: Axis
    holds: np.ndarray  # (bus, part)
    limit: np.ndarray


class Site:
    def __init__(self, inputs: xr.Dataset) -> None:
        self.inputs = inputs
        self.step = float(inputs.attrs["step"])
        self.periods = inputs.sizes["time"]
        self.time = Axis.of("time", inputs.variables["time"].values)
        self.has_network = "bus" in inputs.dims
        self.is_window = "periods_after" in inputs.attrs  # of a rolling horizon, which goes on for so many periods
        self.periods_after = int(inputs.attrs.get("periods_after", 0))
        self.own_periods = int(inputs.attrs.get("own_periods", self.periods))  # the rest only sees outages through
        self.tail_begins = max(int(inputs.attrs.get("tail_begins", self.own_periods)), 0)
        self.is_sized = False  # some of its sizes are variables
        self.cuts: Cuts | None = None  # then these stand in for its network
        self.has_known_outage = has_known_outage(inputs)
        self.is_seam = seams(inputs)
        self.grid = Grid(inputs)
        self.generators = Generators(inputs)
        self.renewables = Renewables(inputs)
        self.storage = Storage(inputs)
        self.loads = Loads(inputs)
        self.flexible = FlexibleLoads(inputs)
        self.tasks = Tasks(inputs)
        self.charges = Charges(inputs)
        self.fuels = Fuels(inputs)
        self.totals = Totals(inputs)
        self.outlook = Outlook(inputs) if "outlook_peak" in inputs.variables else None

    @property
    def method(self) -> MethodKeys:
        return stored_study(self.inputs).method

    @cached_property
    def downtime(self) -> np.ndarray:
        """The periods for which a known outage has lasted, before each period and after the last."""
        return planned_downtime(self.inputs)

    def whole_periods(self, hours: np.ndarray | float) -> np.ndarray:
        return whole_periods(hours, self.step)

    def axes(self, units: Units) -> tuple[Axis, Axis]:
        return self.time, units.axis

    @property
    def final_periods(self) -> list[int]:
        """The periods that end with final_energy: the last of a window's own, of the horizon and of its tail."""
        ends = {self.own_periods, self.periods + self.periods_after, self.tail_begins}
        return sorted(end - 1 for end in ends if 0 < end <= self.periods)

    @property
    def fuel_scale(self) -> float:
        """What a typical unit burns in an hour at `power_scale`."""
        slopes = self.generators.fuel_slope[:, -1]
        return self.power_scale * (float(np.median(slopes[slopes > 0])) if slopes.any() else 1.0)

    @property
    def power_scale(self) -> float:
        """A power of ten near a tenth of the site's peak, so that the solver sees one model in kW and in MW."""
        # A p_max that stands for "no limit" must not widen the tolerances.
        flexible = np.minimum(self.flexible.p_max, self.tasks.energy.max(initial=0) / self.step)
        candidates = (
            self.loads.demand.sum(axis=1).max() + flexible.sum(),
            self.renewables.output.sum(axis=1).max() + self.storage.discharge_max.sum(),
            self.generators.p_max.sum(),
        )
        peak = next((float(size) for size in candidates if size > 0), 10.0)
        return 10.0 ** round(math.log10(peak / 10))
