"""The columns of a Parquet file, through polars. This runs apart, and without numpy, which is slow to import."""

import io
import struct
from typing import Any

from mgflow.series.faults import MAX_DATA_DEPTH, FileFault, too_deep, too_many_cells

LONGEST_TEXT = 200


def read_columns(content: bytes, most_cells: int) -> list[tuple[str, str, Any]]:
    """Each column's name, kind and values. The kinds are "instants", "clock times", "text", "f" and "d"."""
    import polars as pl

    frame = pl.scan_parquet(io.BytesIO(content))
    fields = [found for name, kind in frame.collect_schema().items() for found in _fields(None, name, kind, 1)]
    rows = frame.select(pl.len()).collect().item()
    if rows * len(fields) > most_cells:
        raise too_many_cells(most_cells)
    if not rows or not fields:
        raise FileFault("is a Parquet file with no rows, or with no columns of single values. Save it as a flat table.")
    # pandas stores row numbers that are out of order under this name.
    kept = [column for column in frame.select(fields).collect() if not _is_row_number(column)]
    return [(column.name, *_values(column)) for column in kept]


def _fields(parent: Any, name: str, kind: Any, depth: int, prefix: str = "") -> list[Any]:
    """An expression for each column of single values, those in structs included."""
    import polars as pl

    if depth > MAX_DATA_DEPTH:
        raise too_deep()
    column = parent.struct.field(name) if prefix else pl.selectors.by_name(name).as_expr()
    if isinstance(kind, pl.Struct):
        inner = (_fields(column, part.name, part.dtype, depth + 1, f"{prefix}{name}.") for part in kind.fields)
        return [found for fields in inner for found in fields]
    return [] if kind.is_nested() or kind in (pl.Binary, pl.Duration) else [column.alias(prefix + name)]


def _is_row_number(column: Any) -> bool:
    return column.name.startswith("__index_level_") and column.dtype.is_integer()


def _values(column: Any) -> tuple[str, Any]:
    """Numbers are the bytes of floats ("f") or doubles ("d"), and so are times, in milliseconds since 1970."""
    import polars as pl

    kind = column.dtype
    if kind in (pl.Datetime, pl.Date):
        return "instants" if getattr(kind, "time_zone", None) else "clock times", _values(column.dt.epoch("ms"))[1]
    if kind.is_numeric():
        code, floats = ("f", column) if kind == pl.Float32 else ("d", column.cast(pl.Float64))
        return code, struct.pack(f"{len(floats)}{code}", *floats.fill_null(float("nan")).to_list())
    return "text", column.cast(pl.String).str.slice(0, LONGEST_TEXT).fill_null("").to_list()
