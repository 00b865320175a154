"""Finding the table in a grid of cells: where the preamble, the header, the data and the footer lie."""

import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from mgflow.series.faults import FileFault, too_many_cells
from mgflow.series.tables.cells import Kind, kind_of
from mgflow.series.tables.grid import Grid, Rows
from mgflow.series.tables.packed import PackedCells, filled_cells
from mgflow.series.tables.stamp_forms import shape_of
from mgflow.series.tables.table import Column, Row, Table, loose
from mgflow.series.units import is_unit
from mgflow.spec.limits import MAX_CELLS

SAMPLE_ROWS = 300
MOST_HEADER_ROWS = 6
LONG_COLUMN = 100  # a shorter one is read faster cell by cell
NO_ROWS = "has no rows of numbers. If it is a table, set `separator`."
TOTAL = re.compile(r"(grand |sub)?(totals?|totaal|sum|summe|gesamt|average|mean|avg|min|max)\b", re.IGNORECASE)


@dataclass(frozen=True)
class Pattern:
    """The places at which a row of data has stamps and numbers."""

    stamps: tuple[int, ...]
    numbers: tuple[int, ...]
    names: frozenset[str] = frozenset()  # of the columns. A line that begins like a remark is no header without one.

    @classmethod
    def of(cls, row: Sequence[str]) -> "Pattern":
        kinds = list(enumerate(map(kind_of, row)))
        stamps, numbers = ([place for place, kind in kinds if kind is wanted] for wanted in (Kind.STAMP, Kind.NUMBER))
        return cls(tuple(stamps), tuple(numbers))

    def under(self, table: Table) -> "Pattern":
        return replace(self, names=frozenset(_bare(name) for column in table.columns for name in column.headings))

    @property
    def places(self) -> tuple[int, ...]:
        return self.stamps + self.numbers

    def fits(self, row: Row) -> bool:
        """Whether the row may be data, though perhaps with its values missing."""
        if self.stamps:
            for place in self.stamps:
                if place < len(row) and kind_of(row[place]) is Kind.STAMP:
                    return not row[0].startswith("#")
            return False
        kinds = [kind_of(row[place]) for place in self.numbers if place < len(row)]
        if not any(row) or not kinds or _is_remark(row):
            return False
        return kinds[0] is not Kind.TEXT and kinds.count(Kind.TEXT) <= kinds.count(Kind.NUMBER)

    def fitting(self, rows: Rows) -> np.ndarray:
        """`fits` for every row. Most in a long file are settled by the shapes of their first stamp or their numbers."""
        fitting = self._surely_fitting(rows) if len(rows) >= LONG_COLUMN else np.zeros(len(rows), dtype=bool)
        unsure = np.flatnonzero(~fitting)
        fitting[unsure] = [self.fits(row) for row in rows.take(unsure)]
        return fitting

    def _surely_fitting(self, rows: Rows) -> np.ndarray:
        places, kind = (self.stamps[:1], Kind.STAMP) if self.stamps else (self.numbers, Kind.NUMBER)
        sure = np.ones(len(rows), dtype=bool)
        for place in places:
            sure &= PackedCells.of(rows.cells_at(place)).where(lambda shape: kind_of(shape) is kind)
        if 0 not in places:
            sure &= ~PackedCells.of(rows.cells_at(0)).where(lambda shape: shape[:1] == "#" or TOTAL.match(shape))
        return sure

    def fits_well(self, row: Row) -> bool:
        found = Pattern.of(row)
        return self.fits(row) and 2 * len(set(found.numbers) & set(self.numbers)) >= len(self.numbers)

    def names_in(self, row: Row) -> int:
        return sum(place < len(row) and kind_of(row[place]) is not Kind.EMPTY for place in self.places)

    def is_header(self, row: Row) -> bool:
        if self.names and any(row) and _is_remark(row) and self.names.isdisjoint(map(_bare, row)):
            return False
        names = [row[place] for place in self.places if place < len(row) and kind_of(row[place]) is Kind.TEXT]
        return len(set(names)) == len(self.places) and sum(map(bool, row)) > 1


def _is_remark(row: Row) -> bool:
    """A comment, or a total."""
    return bool(TOTAL.match(row[0])) or (row[0].startswith("#") and kind_of(row[0]) is Kind.TEXT)


def _bare(name: str) -> str:
    return loose(name.lstrip("# "))


def find_table(grid: Grid, pattern: Pattern, fitting: np.ndarray) -> Table:
    """The table under one header. `fitting` says which rows fit the pattern."""
    rows = grid.rows
    first = _first_row(rows, fitting, pattern)
    if not pattern.stamps and first > 1 and _is_spoilt(rows[first - 1], rows[first - 2], pattern):
        first -= 1
    top, main = _header_rows(rows, first, pattern)
    header = [row for row in rows[main:first] if any(row)]
    kept, blank, skipped, other = _body(rows, fitting, first, list(rows[top:first]), pattern)
    if header and not any(rows[first - 1]) and len(pattern.places) == 1:
        blank.insert(0, first - 1)  # it may be the first value, missing
    if not len(kept):
        raise FileFault(NO_ROWS)
    is_unbroken = kept[-1] - kept[0] < len(kept)
    data = grid.take(slice(kept[0], kept[-1] + 1) if is_unbroken else kept)
    _check_widths(data, header)
    body = data.rows if len(kept) >= LONG_COLUMN else Rows(list(data.rows))
    width = max([int(body.widths.max()), *map(len, header)])
    if width * len(body) > MAX_CELLS:
        raise too_many_cells(MAX_CELLS)
    above = [_spread(row, width) for row in rows[top:main]]
    columns = [
        Column(place + 1, _headings(header, place), _headings(above, place), body.cells_at(place))
        for place in range(width)
    ]
    return Table(
        columns=[column for column in columns if column.headings or filled_cells(column.cells).any()],
        lines=data.lines,
        blank_lines=grid.lines[blank].tolist(),
        skipped_lines=grid.lines[skipped].tolist(),
        next_table=None if other is None else grid.lines[other],
        preamble=[row for row in rows[max(main - 100, 0) : main] if any(row)],
        footer=[row for row in rows[kept[-1] + 1 : kept[-1] + 20] if any(row)] if other is None else [],
        separator=grid.separator,
        sheet=grid.sheet,
    )


def usual_pattern(rows: Rows) -> Pattern:
    filled = np.flatnonzero(rows.filled)
    weights: Counter[Pattern] = Counter()
    sample = rows.take(filled[:: len(filled) // SAMPLE_ROWS + 1])
    for row, count in Counter(tuple(map(shape_of, row)) for row in sample).items():
        pattern = Pattern.of(row)
        if pattern.numbers and not (row[0].endswith(":") or TOTAL.match(row[0])):
            # A preamble's rows are mostly a word and a number.
            weight = (4 * len(pattern.stamps) + len(pattern.numbers)) * (4 if 0 in pattern.places else 1)
            weights[pattern] += count * weight
        elif pattern.stamps:
            weights[pattern] += count
    if not weights:
        problem = "has no rows of numbers" if len(filled) else "is empty"
        raise FileFault(f"{problem}. If it is a table, set `separator`.")
    return weights.most_common(1)[0][0]


def _first_row(rows: Rows, fitting: np.ndarray, pattern: Pattern) -> int:
    good = (index for index, fits in enumerate(fitting) if fits and pattern.fits_well(rows[index]))
    first = next(good, None)
    if first is None:
        raise FileFault(NO_ROWS)
    # A few lines of a preamble can look like data. Then the real header follows them.
    after = next(iter(first + np.flatnonzero((rows.filled & ~fitting)[first:])), None)
    if after is not None and pattern.is_header(rows[after]) and rows[after] not in rows[:first]:
        count, has_header = fitting[first:after].sum(), first > 0 and pattern.is_header(rows[first - 1])
        if count <= (1 if has_header else 30) and count < fitting[after:].sum():
            first = next((index for index in good if index > after), first)
    index = first - 1
    while index >= 0 and (fitting[index] or not any(rows[index])):
        if fitting[index] and (len(rows[index]) >= len(rows[first]) or any(map(pattern.is_header, rows[:index][-9:]))):
            first = index
        index -= 1
    return first


def _is_spoilt(row: Row, above: Row, pattern: Pattern) -> bool:
    """Whether a row between the header and the data is data with a bad cell. To drop it would shift the rest."""
    if not above or Pattern.of(above).places or pattern.names_in(above) < len(pattern.places):
        return False
    return bool(Pattern.of(row).numbers or (row and re.search(r"\d[.,]\d|^\W*\d", row[0])))


def _header_rows(rows: Rows, first: int, pattern: Pattern) -> tuple[int, int]:
    """Where the headings of groups begin, and the row of the columns' own names. Rows of units may follow that."""
    near = np.flatnonzero(rows.filled[:first])[-MOST_HEADER_ROWS:].tolist()
    named = [index for index in near if _names_columns(rows[index], pattern)]
    if not named:
        return first, first
    most = max(pattern.names_in(rows[index]) for index in named)
    full = [index for index in named if pattern.names_in(rows[index]) == most]
    main = full[-1]
    if main - 1 in named and any(is_unit(cell) for cell in rows[main]):
        main -= 1
    top = main
    names = [cell for cell in rows[main] if cell]
    while top - 1 in near and (
        (top - 1 in full and not Pattern.of(rows[top - 1]).places) or (top == main and len(set(names)) < len(names))
    ):
        top -= 1
    return top, main


def _names_columns(row: Row, pattern: Pattern) -> bool:
    if row[0].endswith(":") and len(row) > 1:
        return False
    if len(pattern.places) == 1:
        return pattern.names_in(row) == 1
    return pattern.names_in(row) >= max(len(pattern.places) / 3, 1) and any(row[1:])


def _body(
    rows: Rows, fitting: np.ndarray, first: int, header: list[Row], pattern: Pattern
) -> tuple[np.ndarray, list[int], list[int], int | None]:
    """The rows to keep, the blank and the skipped ones between them, and where a different table begins."""
    last = len(rows) - 1 - int(fitting[::-1].argmax())
    if last > first and sum(map(bool, rows[last])) == 1 and len(pattern.places) > 1 and not fitting[last - 1]:
        last -= 1  # a footer with nothing but a date
    kept = fitting[first : last + 1].copy()
    blank: list[int] = []
    skipped: list[int] = []
    for index in (first + np.flatnonzero(~kept)).tolist():
        row = rows[index]
        if not any(row):
            blank.append(index)
        elif row in header or _is_remark(row):
            continue
        elif pattern.is_header(row) and row not in rows[:first]:
            return first + np.flatnonzero(kept[: index - first]), blank, skipped, index
        elif pattern.stamps:
            skipped.append(index)
        else:
            kept[index - first] = True  # without stamps, to drop a row would shift all later ones
    return first + np.flatnonzero(kept), blank, skipped, None


def _check_widths(grid: Grid, header: list[Row]) -> None:
    """A decimal comma between commas splits a number in two, and shifts every later column."""
    if grid.separator != "," or not header:
        return
    width = max(map(len, header))
    wider = grid.take(np.flatnonzero(grid.rows.widths > width))
    for index in np.flatnonzero(filled_cells(wider.rows.cells_at(width))):
        if kind_of((row := wider.rows[index])[width]) is Kind.NUMBER:
            raise FileFault(
                f"has {len(row)} cells on line {wider.lines[index]}, but {width} in its header. If its numbers have "
                "commas in them, put them in quotes, or save the file with semicolons."
            )


def _spread(row: Row, width: int) -> Row:
    """A group's heading stands over the columns up to the next one."""
    spread: Row = []
    for cell in (row + [""] * width)[:width]:
        spread.append(cell or (spread[-1] if spread else ""))
    return spread


def _headings(rows: list[Row], place: int) -> tuple[str, ...]:
    cells = (row[place].lstrip("# ") if place == 0 else row[place] for row in rows if place < len(row))
    return tuple(cell for cell in cells if cell.strip("-:"))
