"""Read arrays and JSON from a dataset that may be damaged."""

import json
from typing import Any

import numpy as np
import xarray as xr

from mgflow.audit.findings import Malformed


def read_array(dataset: xr.Dataset, name: str, *dims: str) -> np.ndarray:
    """A variable as floats. With `dims` it must have exactly those, and comes in their order."""
    if name not in dataset.variables:
        raise Malformed(f"{name} is missing")
    variable = dataset.variables[name]
    if dims:
        if set(variable.dims) != set(dims):
            raise Malformed(f"{name} is over ({', '.join(map(str, variable.dims))}), not ({', '.join(dims)})")
        variable = variable.transpose(*dims)
    if variable.size and variable.dtype.kind not in "biuf":
        raise Malformed(f"{name} does not hold numbers")
    return np.asarray(variable.values, dtype=float)


def read_indices(dataset: xr.Dataset, name: str, dim: str, highest: int) -> np.ndarray:
    """A variable of whole numbers from 0 to `highest`."""
    values = read_array(dataset, name, dim)
    if not np.all((values == np.rint(values)) & (values >= 0) & (values <= highest)):
        raise Malformed(f"{name} must hold whole numbers from 0 to {highest}")
    return values.astype(int)


def read_json(dataset: xr.Dataset, name: str) -> dict[str, Any]:
    try:
        value = json.loads(dataset.attrs[name])
    except (KeyError, TypeError, ValueError):
        value = None
    if not isinstance(value, dict):
        raise Malformed(f"the attribute {name} is missing, or is not a JSON object")
    return value
