"""The cache's format for datasets: a line of JSON, then the arrays' bytes, gzipped.

NetCDF takes longer to write and read than a small case takes to solve, and loading a pickle runs code.
"""

import gzip
import json
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from mgflow.files import atomic


def save(dataset: xr.Dataset, path: Path) -> None:
    arrays = {name: _plain(variable.values) for name, variable in dataset.variables.items()}
    header = {
        "attrs": dataset.attrs,
        "coords": list(dataset.coords),
        "variables": [
            [name, variable.dims, variable.shape, arrays[name].dtype.str, variable.attrs]
            for name, variable in dataset.variables.items()
        ],
    }
    with atomic(path) as scratch, gzip.open(scratch, "wb", compresslevel=1) as stream:
        stream.write(json.dumps(header, default=_json_value).encode() + b"\n")
        for array in arrays.values():
            stream.write(array.tobytes())


def load(path: Path) -> xr.Dataset:
    with gzip.open(path) as stream:
        header = json.loads(stream.readline())
        variables = {}
        for name, dims, shape, dtype, attrs in header["variables"]:
            content = bytearray(stream.read(int(np.prod(shape)) * np.dtype(dtype).itemsize))
            variables[name] = xr.Variable(dims, np.ndarray(shape, dtype, content), attrs)
        stream.read()  # gzip checks its sum at the end
    coords = {name: variables.pop(name) for name in header["coords"]}
    return xr.Dataset(variables, coords, header["attrs"])


def _plain(array: np.ndarray) -> np.ndarray:
    return array.astype(str) if array.dtype == object else array


def _json_value(value: np.ndarray | np.generic) -> Any:
    return value.tolist()
