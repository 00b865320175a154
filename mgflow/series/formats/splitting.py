"""From text to rows of tidy cells. All lines are cut at once, but for those whose quotes need the csv module."""

import csv
import io
import re
from collections.abc import Iterable, Iterator

import numpy as np

from mgflow.series.faults import FileFault
from mgflow.series.formats.cutting import cut_in_blocks
from mgflow.series.tables.cells import tidy
from mgflow.series.tables.grid import Grid, PackedRows, Row, Rows
from mgflow.series.tables.packed import CELL_END, ERRORS, ZEROS
from mgflow.series.tables.tidying import tidied

ONE_COLUMN = "\0"
SPACE = " "
NO_DIGITS = bytes(range(256)).translate(None, b"0123456789")
USUAL_SEPARATORS = {",", ";", "|", "\t", SPACE, ONE_COLUMN}
# A space parts columns unless it parts a date from its time, or a time from AM or PM.
SPACED_CELL = re.compile(r'"[^"]*"|\S+(?:(?<=\d) \d\d?:\d\d\S*)?(?: [AaPp][Mm]\b)?(?: +[(\[][^)\]]*[)\]])?')


def split_rows(text: bytes, separator: str) -> Grid:
    """`text` is in UTF-8, with plain line ends and no `CELL_END`."""
    if separator not in USUAL_SEPARATORS:
        numbered = list(numbered_rows(text.decode(errors=ERRORS), separator))
        return Grid(Rows([row for _, row in numbered]), np.array([line for line, _ in numbered], dtype=int), separator)
    if separator == SPACE:
        return _grid(tidied(_cut_at_spaces(text + b"\n")), separator)
    text += b"\n" if text and not text.endswith(b"\n") else b""
    content, irregular = cut_in_blocks(text, separator)
    if not irregular:
        return _grid(content, separator)
    written, rows = text.split(b"\n"), content.split(b"\n")
    is_last, done = np.ones(len(rows) - 1, dtype=bool), 0  # a quoted cell may run over several lines
    reader = None
    for first in irregular:
        if reader is None or first > done:
            onward = (written[index].decode("utf-8", ERRORS) + "\n" for index in range(first, len(is_last)))
            reader, done = _csv_rows(onward, separator, first), first
        if first == done:
            done, row = next(reader)
            rows[done - 1] = CELL_END.join(row).encode("utf-8", ERRORS)
            is_last[first : done - 1] = False
    grid = _grid(b"\n".join(rows), separator)
    return grid if is_last.all() else grid.take(np.flatnonzero(is_last))


def _grid(content: bytes, separator: str) -> Grid:
    rows = PackedRows.of(content)
    return Grid(rows, np.arange(1, len(rows) + 1, dtype=np.int32), separator)


def numbered_rows(text: str, separator: str) -> Iterator[tuple[int, Row]]:
    if separator == SPACE:
        for number, line in enumerate(text.split("\n"), 1):
            yield number, _tidy_row(_spaced_cells(line))
    else:
        yield from _csv_rows(io.StringIO(text), separator, 0)


def _tidy_row(cells: Row) -> Row:
    row = list(map(tidy, cells))
    return [] if row == [""] else row


def _spaced_cells(line: str) -> list[str]:
    cells = SPACED_CELL.findall(line)
    return [cell.strip('"') for cell in cells] if '"' in line else cells


def _csv_rows(lines: Iterable[str], separator: str, above: int) -> Iterator[tuple[int, Row]]:
    """Each row with the number of its last line, where so many lines stand `above` these."""
    is_past_end = False

    def watched() -> Iterator[str]:
        nonlocal is_past_end
        yield from lines
        is_past_end = True

    reader, done = csv.reader(watched(), delimiter=separator, skipinitialspace=True), above
    try:
        for row in reader:
            if is_past_end and separator in row[-1]:  # cells that an open quote has joined must not pass for a number
                row[-1] = f'"{row[-1]}'
            done = above + reader.line_num
            yield done, _tidy_row(row)
    except csv.Error:
        raise FileFault(f"has a cell without an end from line {done + 1} on. Close the quote there.") from None


def _cut_at_spaces(text: bytes) -> bytes:
    """Lines that differ in their digits only are cut alike, and no digit is lost by it."""
    shapes = text.translate(ZEROS).split(b"\n")
    cut = {shape: CELL_END.join(_spaced_cells(shape.decode(errors=ERRORS))) for shape in set(shapes)}
    codes = np.frombuffer(bytearray("\n".join([cut[shape] for shape in shapes]), "utf-8", ERRORS), np.uint8)
    codes[codes == ord("0")] = np.frombuffer(text.translate(None, NO_DIGITS), np.uint8)
    return codes.tobytes()
