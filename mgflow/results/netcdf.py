"""Datasets on disk."""

from pathlib import Path

import xarray as xr

from mgflow.errors import InputError
from mgflow.files import atomic

# Compression costs more than it saves on a small array.
COMPRESS_FROM_SIZE = 10_000


def save_dataset(dataset: xr.Dataset, path: Path) -> None:
    large = [name for name, variable in dataset.data_vars.variables.items() if variable.size >= COMPRESS_FROM_SIZE]
    encoding = {name: {"zlib": True, "complevel": 1} for name in large if dataset[name].dtype.kind in "fiub"}
    with atomic(Path(path)) as scratch:
        dataset.drop_encoding().to_netcdf(scratch, engine="netcdf4", encoding=encoding)


def load_dataset(path: Path) -> xr.Dataset:
    try:
        return xr.load_dataset(path, engine="netcdf4", decode_timedelta=False)
    except (OSError, RuntimeError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path} cannot be read as NetCDF ({reason}). Solve the study again.") from None
