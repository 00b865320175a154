"""Where the stored runs lie on the horizon."""

import numpy as np
import xarray as xr


def run_periods(result: xr.Dataset) -> np.ndarray:
    """(run, offset): the period of each stored value."""
    return result["run_first"].values[:, None] + np.arange(result.sizes["offset"])


def is_islanded(result: xr.Dataset) -> np.ndarray:
    """(run, offset): whether the grid is gone."""
    period = run_periods(result)
    return (period >= result["run_outage_start"].values[:, None]) & (period < result["run_outage_end"].values[:, None])
