"""Parquet files, through polars."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from mgflow.series.formats.apart import read_apart
from mgflow.series.formats.parquet_columns import read_columns
from mgflow.series.tables.cells import tidy
from mgflow.series.tables.stored import StoredCells
from mgflow.series.tables.table import Table, table_of


def read_parquet(content: bytes, most_cells: int) -> Table:
    columns = read_apart("Parquet", read_columns, content, most_cells)
    return table_of((((tidy(name),), _cells(kind, values)) for name, kind, values in columns), row_word="row")


def _cells(kind: str, values: Any) -> Sequence[str]:
    if kind == "text":
        tidied = {text: tidy(text) for text in set(values)}
        return [tidied[text] for text in values]
    numbers = np.frombuffer(values, "f" if kind == "f" else "d")
    if kind in ("f", "d"):
        return StoredCells(numbers)
    is_known = abs(numbers) < 1e13
    times = np.rint(np.where(is_known, numbers, 0) / 1000).astype(np.int64).view("datetime64[s]")
    times[~is_known] = np.datetime64("NaT")
    return StoredCells(times, kind == "instants")
