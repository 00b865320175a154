"""A plan that was solved with its tail, as a result over the horizon."""

import xarray as xr

from mgflow.horizon.costs import with_restated_cost
from mgflow.inputs.tail import has_tail, split_tail


def horizon_alone(whole: xr.Dataset) -> xr.Dataset:
    """The tail is set apart. It stays in the objective, and leaves the cost."""
    result = split_tail(whole)
    if not has_tail(result):
        return result
    return with_restated_cost(result, tail_hours=result.sizes["tail_time"] * result.attrs["step"])
