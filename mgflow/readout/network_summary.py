"""What a network adds to the summary of any method."""

import numpy as np
import xarray as xr

from mgflow.results import method_of, traits_of, with_summary, with_warning


def with_network_summary(result: xr.Dataset) -> xr.Dataset:
    """The plan's extremes, or a warning where the method takes the site as one bus."""
    if "bus_voltage" not in result:
        return with_warning(result, *network_warnings(result))
    voltage, is_limited = result["bus_voltage"].values, np.isfinite(result["line_limit"].values)
    return with_summary(
        result,
        lowest_voltage=float(voltage.min()),
        highest_voltage=float(voltage.max()),
        highest_line_loading=float(result["line_loading"].values.max()) if is_limited.any() else None,
    )


def network_warnings(result: xr.Dataset) -> list[str]:
    """For a study with a network."""
    if traits_of(result).plans_with_grid:
        return []
    return [
        f"{method_of(result)['name'].capitalize()} takes the site as one bus: its plan, its samples and any "
        "stress test of it ignore line limits, voltages and reactive power. The site may survive less than they say."
    ]
