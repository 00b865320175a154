"""From text to rows of tidy cells. A plain line is only cut at its separators; any other goes to the csv module."""

import csv
import io
import re
from collections.abc import Iterable, Iterator

import numpy as np

from mgflow.series.faults import FileFault
from mgflow.series.tables.cells import tidy
from mgflow.series.tables.grid import Grid, PackedRows, Row, Rows
from mgflow.series.tables.packed import ERRORS, places_of

ONE_COLUMN = "\0"
SPACE = " "
CELL_END = "\0"  # stands in for a separator that cells may hold
USUAL_SEPARATORS = {",", ";", "|", "\t", ONE_COLUMN}
# A space parts columns unless it parts a date from its time, or a time from AM or PM.
SPACED_CELL = re.compile(r'"[^"]*"|\S+(?:(?<=\d) \d\d?:\d\d\S*)?(?: [AaPp][Mm]\b)?(?: +[(\[][^)\]]*[)\]])?')
UNTIDY = b"\"'\t\v\f\x1c\x1d\x1e\x1f"  # the ASCII that `tidy` or the csv module may change, besides spaces


def split_rows(text: bytes, separator: str) -> Grid:
    """`text` is in UTF-8, with plain line ends and no `CELL_END`."""
    if separator not in USUAL_SEPARATORS:
        numbered = list(numbered_rows(text.decode(errors=ERRORS), separator))
        return Grid(Rows([row for _, row in numbered]), np.array([line for line, _ in numbered], dtype=int), separator)
    text += b"\n" if text and not text.endswith(b"\n") else b""
    rows = PackedRows.of(*_unquoted(text, separator))
    lines = np.arange(1, len(rows) + 1, dtype=np.int32)
    if not (irregular := _irregular_rows(rows)):
        return Grid(rows, lines, separator)
    written, cut = text.split(b"\n"), rows.content.replace(rows.separator.encode(), CELL_END.encode()).split(b"\n")
    is_last, done = np.ones(len(rows), dtype=bool), 0  # a quoted cell may run over several lines
    reader = None
    for first in irregular:
        if reader is None or first > done:
            onward = (written[index].decode("utf-8", ERRORS) + "\n" for index in range(first, len(lines)))
            reader, done = _csv_rows(onward, separator, first), first
        if first == done:
            done, row = next(reader)
            cut[done - 1] = CELL_END.join(row).encode("utf-8", ERRORS)
            if done > first + 1:
                is_last[first : done - 1] = False
    grid = Grid(PackedRows.of(b"\n".join(cut), CELL_END), lines, separator)
    return grid if is_last.all() else grid.take(np.flatnonzero(is_last))


def numbered_rows(text: str, separator: str) -> Iterator[tuple[int, Row]]:
    if separator == SPACE:
        for number, line in enumerate(text.split("\n"), 1):
            yield number, [tidy(cell.strip('"')) for cell in SPACED_CELL.findall(line)]
    else:
        yield from _csv_rows(io.StringIO(text), separator, 0)


def _csv_rows(lines: Iterable[str], separator: str, above: int) -> Iterator[tuple[int, Row]]:
    """Each row with the number of its last line, where so many lines stand `above` these."""
    reader, done = csv.reader(lines, delimiter=separator, skipinitialspace=True), above
    try:
        for row in reader:
            done, cells = above + reader.line_num, list(map(tidy, row))
            yield done, [] if cells == [""] else cells
    except csv.Error:
        raise FileFault(f"has a cell without an end from line {done + 1} on. Close the quote there.") from None


def _unquoted(content: bytes, separator: str) -> tuple[bytes, str]:
    """The content and its separator. Quotes go, if every pair of them holds a whole cell within one line."""
    if b'"' not in content:
        return content, separator
    codes = np.frombuffer(content, np.uint8).copy()
    quotes, is_inside = places_of(b'"', content), np.logical_xor.accumulate(codes == ord('"'))
    beside = codes[np.append(quotes[::2] - 1, quotes[1::2] + 1)]
    if (is_inside & (codes == ord("\n"))).any() or ((beside != ord("\n")) & (beside != ord(separator))).any():
        return content, separator
    codes[~is_inside & (codes == ord(separator))] = ord(CELL_END)
    return codes.tobytes().replace(b'"', b""), CELL_END


def _irregular_rows(rows: PackedRows) -> list[int]:
    """Those with quotes, padding, characters beyond ASCII or a cell too long for the csv module."""
    codes, separator = np.frombuffer(rows.content, np.uint8), rows.separator.encode()
    spaces = places_of(b" ", rows.content)
    beside = codes.take(spaces - 1), codes.take(spaces + 1)
    places = [
        places_of(UNTIDY.replace(separator, b""), rows.content),
        *(spaces[(code <= ord(" ")) | (code == ord(separator))] for code in beside),
        *([] if rows.content.isascii() else [np.flatnonzero(codes > 127)]),
    ]
    line_ends = rows.bounds.take(rows.lasts)
    is_irregular = np.diff(line_ends, prepend=np.int32(0)) > csv.field_size_limit()
    is_irregular[np.searchsorted(line_ends, np.concatenate(places))] = True
    return np.flatnonzero(is_irregular).tolist()
