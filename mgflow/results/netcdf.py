"""Datasets on disk."""

import shutil
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from mgflow.errors import InputError
from mgflow.files import atomic, extend_by

# Compression costs more than it saves on a small array.
COMPRESS_FROM_SIZE = 10_000
SPARE_BYTES = 2**20


def save_dataset(dataset: xr.Dataset, path: Path) -> None:
    large = [name for name, variable in dataset.data_vars.variables.items() if variable.size >= COMPRESS_FROM_SIZE]
    encoding = {name: {"zlib": True, "complevel": 1} for name in large if dataset[name].dtype.kind in "fiub"}
    # A path may hold bytes that are no text. In JSON, their escapes read back as they were.
    texts = {key: text.encode(errors="backslashreplace") for key, text in dataset.attrs.items() if type(text) is str}
    dataset = dataset.assign_attrs({key: text.decode() for key, text in texts.items()})
    with atomic(Path(path)) as scratch, _within_reach(scratch) as file:
        try:
            _write(dataset.drop_encoding(), file, encoding)
        except (OSError, RuntimeError):
            extend_by(file, dataset.nbytes + SPARE_BYTES)  # a full disk is an "HDF error" or "Permission denied"
            raise
        if file != scratch.resolve():
            shutil.copyfile(file, scratch)


def _write(dataset: xr.Dataset, file: Path, encoding: dict) -> None:
    """As `to_netcdf` does, but with all variables defined first: each change to writing flushes every definition."""
    writer = _LateWriter()
    with xr.backends.NetCDF4DataStore.open(str(file), mode="w") as store:
        dataset.dump_to_store(store, writer=writer, encoding=encoding)
        for source, target in writer.arrays:
            target[...] = source


class _LateWriter:
    def __init__(self) -> None:
        self.arrays: list[tuple[Any, Any]] = []

    def add(self, source: Any, target: Any) -> None:
        self.arrays.append((source, target))


def load_dataset(path: Path) -> xr.Dataset:
    try:
        with _within_reach(Path(path)) as file:
            if file != Path(path).resolve():
                shutil.copyfile(path, file)
            dataset = xr.load_dataset(file, engine="netcdf4", decode_timedelta=False)
    except (OSError, RuntimeError, ValueError) as error:
        reason = getattr(error, "strerror", None) or error
        raise InputError(f"{path} cannot be read as NetCDF ({reason}). Solve the study again.") from None
    # Numbers are Python's own again, as before they were stored. NumPy's do not act as they do in every expression.
    return dataset.assign_attrs({name: v.item() for name, v in dataset.attrs.items() if isinstance(v, np.generic)})


@contextmanager
def _within_reach(path: Path) -> Iterator[Path]:
    """The path in full, or a stand-in where the NetCDF library would misread it, as it does a backslash."""
    text = (path := path.resolve()).as_posix()
    if text.isascii() and text.isprintable() and "\\" not in text:
        yield path
    else:
        with tempfile.TemporaryDirectory(prefix="mgflow-", ignore_cleanup_errors=True) as folder:
            yield Path(folder, "dataset.nc")
