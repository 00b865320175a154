"""The same site with standby units that start at once, to learn what else would fail."""

import numpy as np
import xarray as xr


def has_start_delays(inputs: xr.Dataset) -> bool:
    delay = inputs["generator_emergency_start"].values
    return bool((np.isfinite(delay) & (delay > 0)).any())


def without_start_delays(inputs: xr.Dataset) -> xr.Dataset:
    delay = inputs["generator_emergency_start"]
    return inputs.assign(generator_emergency_start=delay.where(~np.isfinite(delay), 0.0))
