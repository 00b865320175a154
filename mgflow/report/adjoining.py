"""An unannounced outage that ends as a known one begins: the grid does not come back, and the site must go on."""

import numpy as np
import xarray as xr

from mgflow.report import wording

DOUBT = "not shown to last through a known outage that follows"


def left_without_grid(span: xr.Dataset, start: np.ndarray, end: np.ndarray, shown: np.ndarray) -> np.ndarray:
    """The starts of the outages after which the grid stays away, beyond the period up to which each is `shown`.

    One that lies wholly inside a known outage is the plan's own.
    """
    has_grid = np.append(span["grid_available"].values, True)
    period = np.arange(len(has_grid))
    back = np.minimum.accumulate(np.where(has_grid, period, period[-1])[::-1])[::-1]
    return np.unique(start[(back[start] < end) & (back[end] > np.maximum(end, shown))])


def caution(result: xr.Dataset, starts: np.ndarray, remedy: str) -> list[str]:
    if not len(starts):
        return []
    return [
        f"An outage from {wording.when(result, starts[0])} runs on into a known one, and the site is not shown to "
        f"last until the grid is back. {remedy}"
    ]
