"""From the bytes of an xlsx file to rows of cells. Formulas are never run: their saved results are read."""

import io
import warnings
import zipfile
from datetime import date, datetime, time, timedelta
from typing import Any

import numpy as np

from mgflow.series.faults import FileFault, too_many_cells
from mgflow.series.tables.cells import Stored, tidy
from mgflow.series.tables.grid import Grid, Rows
from mgflow.spec.limits import MAX_CELLS, MAX_UNPACKED_BYTES, MEGABYTE


def read_workbook(content: bytes) -> tuple[list[Grid], set[str]]:
    """Every sheet, and the names of the hidden ones."""
    import openpyxl

    try:
        _check_archive(content)
        with warnings.catch_warnings():
            warnings.simplefilter("ignore")  # about styles and extensions, which hold no values
            book = openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True, keep_links=False)
            grids, room = [], MAX_CELLS
            for sheet in book.worksheets:
                rows, room = _read_sheet(sheet, room)
                grids.append(Grid(Rows(rows), np.arange(1, len(rows) + 1), sheet=sheet.title))
        return grids, {sheet.title for sheet in book.worksheets if sheet.sheet_state != "visible"}
    except FileFault:
        raise
    except Exception as error:  # openpyxl passes on whatever its zip and XML parsers raise
        raise FileFault(f"is a damaged workbook ({str(error)[:80]}). Save it again as xlsx or CSV.") from None


def _check_archive(content: bytes) -> None:
    members = zipfile.ZipFile(io.BytesIO(content)).infolist()
    if not any(member.filename.endswith("workbook.xml") for member in members):
        raise FileFault("is an archive, but not an xlsx workbook. Unpack it, or save it as xlsx or CSV.")
    size = sum(member.file_size for member in members)
    if size > MAX_UNPACKED_BYTES:
        raise FileFault(
            f"unpacks to {size // MEGABYTE:,} MB, over the limit of {MAX_UNPACKED_BYTES // MEGABYTE} MB. "
            "Save the sheet that the study needs as CSV."
        )


def _read_sheet(sheet: Any, room: int) -> tuple[list[list[str]], int]:
    sheet.reset_dimensions()  # many programs state a wrong size
    rows = []
    for row in sheet.iter_rows(values_only=True):
        room -= max(len(row), 10)
        if room < 0:
            raise too_many_cells(MAX_CELLS)
        rows.append([_text(value) for value in row])
    return rows, room


def _text(value: Any) -> str:
    if value is None:
        return ""
    if isinstance(value, float):
        return Stored(repr(value))
    if isinstance(value, datetime) and value.year <= 1900:  # a time of 24:00 or more
        value -= datetime(1899, 12, 31)
    if isinstance(value, datetime):  # stored as a fraction of days, so slightly off
        return (value + timedelta(milliseconds=500)).isoformat(" ", "seconds")
    if isinstance(value, time):
        value = datetime.combine(date.min, value) - datetime.min
    if isinstance(value, timedelta):
        minutes, seconds = divmod(round(value.total_seconds()), 60)
        return f"{minutes // 60:02}:{minutes % 60:02}:{seconds:02}"
    return tidy(str(value))
