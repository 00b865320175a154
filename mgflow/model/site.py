"""The inputs dataset as plain arrays: (unit,) for ratings, (time, unit) for series."""

import math

import numpy as np
import xarray as xr

from mgflow.clock import whole_periods


class Units:
    """The variables that share a prefix: `Units(inputs, "generator", ...).p_max` is `generator_p_max`."""

    def __init__(self, inputs: xr.Dataset, prefix: str, dimension: str = "") -> None:
        self._inputs, self._prefix = inputs, prefix
        self.dimension = dimension or prefix
        self.count = inputs.sizes.get(self.dimension, 0)
        self.index = np.arange(self.count)

    def __getattr__(self, key: str) -> np.ndarray:
        name = f"{self._prefix}_{key}"
        if name not in self._inputs.variables:
            raise AttributeError(name)
        return self._inputs.variables[name].values


class Site:
    def __init__(self, inputs: xr.Dataset) -> None:
        self.inputs = inputs
        self.step = float(inputs.attrs["step"])
        self.periods = inputs.sizes["time"]
        self.is_window = "periods_after" in inputs.attrs  # of a rolling horizon, which goes on for so many periods
        self.periods_after = int(inputs.attrs.get("periods_after", 0))
        self.grid = Units(inputs, "grid")
        self.generators = Units(inputs, "generator")
        self.renewables = Units(inputs, "renewable")
        self.storage = Units(inputs, "storage")
        self.loads = Units(inputs, "load")
        self.flexible = Units(inputs, "flexible", "flexible_load")
        self.tasks = Units(inputs, "task")

    def whole_periods(self, hours: np.ndarray | float) -> np.ndarray:
        return whole_periods(hours, self.step)

    def sizes(self, units: Units) -> dict[str, int]:
        return {"time": self.periods, units.dimension: units.count}

    @property
    def final_periods(self) -> list[int]:
        """The periods that end with final_energy. A window may go on past its own end, to see an outage through."""
        own = self.inputs.attrs.get("own_periods", self.periods) - 1
        return [own] if self.periods_after else sorted({own, self.periods - 1})

    @property
    def power_scale(self) -> float:
        """A power of ten near a tenth of the site's peak, so that the solver sees one model in kW and in MW."""
        candidates = (
            self.loads.demand.sum(axis=1).max() + self.flexible.p_max.sum(),
            self.renewables.output.sum(axis=1).max() + self.storage.discharge_max.sum(),
            self.generators.p_max.sum(),
        )
        peak = next((float(size) for size in candidates if size > 0), 10.0)
        return 10.0 ** round(math.log10(peak / 10))
