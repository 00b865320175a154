"""A stress test in words and as charts."""

import numpy as np
import xarray as xr

from mgflow.report.stress.answer import answer
from mgflow.report.stress.charts import FIGURES, charts
from mgflow.report.stress.outcome import Outcome
from mgflow.report.stress.sentences import figures_found, terms, tiles
from mgflow.results import method_of, traits_of

__all__ = [
    "DEFAULT_HOURS",
    "FIGURES",
    "Outcome",
    "answer",
    "charts",
    "figures_found",
    "stress_duration",
    "terms",
    "tiles",
]

DEFAULT_HOURS = 4.0


def stress_duration(result: xr.Dataset) -> float | None:
    """The outage that a report tests unasked. None if there is no grid to lose."""
    if not (traits_of(result).plans_with_grid and result["grid_connected"]):
        return None
    if "grid_available" in result and not result["grid_available"][0]:  # the plan itself says how long the site lasts
        return None
    default = min(DEFAULT_HOURS, result.sizes["time"] * result.attrs["step"])
    return float(np.max(method_of(result).get("duration", default)))
