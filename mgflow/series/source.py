"""Opening a data file, whose content tells its format. Each is parsed once a process, since series share files."""

import re
from functools import lru_cache

from mgflow.series.choice import Tables
from mgflow.series.faults import FileFault, listed, quoted
from mgflow.series.formats import aemo, nem12
from mgflow.series.formats.delimited import as_utf8, opening_of, split_again, split_text
from mgflow.series.formats.green_button import read_green_button
from mgflow.series.formats.json_tables import read_json
from mgflow.series.formats.netcdf import read_netcdf
from mgflow.series.formats.parquet import read_parquet
from mgflow.series.formats.workbook import read_workbook
from mgflow.series.tables.blocks import find_tables
from mgflow.series.tables.grid import Grid
from mgflow.series.tables.packed import ERRORS, reuse_memory
from mgflow.spec.encoding import read_bytes
from mgflow.spec.limits import MAX_CELLS, MAX_FILE_BYTES
from mgflow.spec.series import FileSeries

KEPT_FILES = 16
OTHER_FORMATS = {
    b"\xd0\xcf\x11\xe0": "is an old or a password-protected Excel file. Save it as plain xlsx or CSV.",
    b"\x1f\x8b": "is compressed. Unpack it first.",
    b"%PDF": "is a PDF file. Export the data as CSV or xlsx.",
}
NETCDF_MARKS = (b"\x89HDF", b"CDF\x01", b"CDF\x02", b"CDF\x05")
XML = re.compile(r"[\s\ufeff]*<(?:[?!]|[\w:.-]+(?:\s+[\w:.-]+\s*=|\s*>\s*<))")
# JSON copied from a web page has a code fence or a comment above it.
JSON = re.compile(
    r"[\s\ufeff]*(?:(?:```|//).*\n\s*){0,20}"
    r'(\{\s*["}]|\[\s*(?:[\[\]{"]|(?:[\d.eE+-]+|null|NaN|true|false)\s*(?:,|\]\s*$)))'
)


def open_tables(series: FileSeries) -> Tables:
    content = read_bytes(series.file, MAX_FILE_BYTES)
    reuse_memory(len(content))
    for mark, sentence in OTHER_FORMATS.items():
        if content.startswith(mark):
            raise FileFault(sentence)
    if content.startswith(b"PK\x03\x04"):
        found = _workbook_tables(content, series.sheet)
    elif content.startswith(b"PAR1"):
        found = _parquet_tables(content)
    elif content.startswith(NETCDF_MARKS):
        found = _netcdf_tables(content, series.column)
    else:
        wanted = [text for value in series.where.values() for text in (value if isinstance(value, list) else [value])]
        text = as_utf8(
            content, series.encoding, (series.column or "", *series.where, *wanted, *(series.time_column or ()))
        )
        found = _text_tables(text, series.separator, series.decimal if series.decimal == "," else None)
    if series.path is not None and found.parts != "paths":
        raise FileFault("is neither JSON nor NetCDF, so `path` does not apply. Remove it.")
    return found


@lru_cache(maxsize=KEPT_FILES)
def _parquet_tables(content: bytes) -> Tables:
    return Tables([aemo.on_market_time(read_parquet(content, MAX_CELLS))])


@lru_cache(maxsize=KEPT_FILES)
def _netcdf_tables(content: bytes, column: str | None) -> Tables:
    return Tables(read_netcdf(content, column, MAX_CELLS), "paths")


@lru_cache(maxsize=KEPT_FILES)
def _text_tables(text: bytes, separator: str | None, decimal: str | None) -> Tables:
    opening = opening_of(text)
    if XML.match(opening):
        return Tables(read_green_button(text.decode(errors=ERRORS)), "channels")
    if found := JSON.match(opening):
        return Tables(list(map(aemo.on_market_time, read_json(text.decode(errors=ERRORS)[found.start(1) :]))), "paths")
    return _grid_tables(split_text(text, separator or nem12.separator_of(opening), decimal), decimal)


def _grid_tables(grid: Grid, decimal: str | None) -> Tables:
    grid = split_again(grid, decimal)
    if nem12.is_meter_file(grid):
        return Tables(nem12.read_nem12(grid), "channels")
    return Tables([aemo.on_market_time(table) for part in aemo.reports(grid) for table in find_tables(part)])


@lru_cache(maxsize=KEPT_FILES)
def _sheets(content: bytes) -> tuple[list[Grid], set[str]]:
    return read_workbook(content)


@lru_cache(maxsize=32 * KEPT_FILES)
def _sheet_tables(grid: Grid) -> Tables:
    return _grid_tables(grid, None)


def _workbook_tables(content: bytes, sheet: str | None) -> Tables:
    grids, hidden = _sheets(content)
    names = [grid.sheet or "" for grid in grids]
    if sheet is not None:
        for keys in (names, [name.strip().casefold() for name in names], [str(n + 1) for n in range(len(names))]):
            for wanted in (sheet, sheet.strip().casefold()):
                if wanted in keys:
                    return _sheet_tables(grids[keys.index(wanted)])
        raise FileFault(f"has no sheet {quoted(sheet)}. Set `sheet` to one of {listed(names)}.")
    found = []
    for grid in grids:
        try:
            if grid.sheet not in hidden:
                found.append(_sheet_tables(grid))
        except FileFault:
            if nem12.is_meter_file(grid):
                raise
            continue  # a cover or a sheet of notes
    if not found:
        raise FileFault("has no visible sheet with numbers. If its cells are formulas, open it and save it again.")
    return found[0] if len(found) == 1 else Tables([table for own in found for table in own.tables], "sheets")
