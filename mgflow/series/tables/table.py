"""A file's data as named columns, and the choice of a column in it."""

import difflib
import re
from collections.abc import Callable, Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from typing import Any

import numpy as np

from mgflow.series.faults import FileFault, listed, quoted
from mgflow.series.tables.cells import Kind, kind_of, tidy
from mgflow.series.tables.grid import Row
from mgflow.series.tables.packed import PackedCells, filled_cells
from mgflow.series.tables.stored import StoredCells


@dataclass(frozen=True, eq=False)
class Column:
    number: int
    headings: tuple[str, ...]  # its name, then what stands beneath, such as a unit
    groups: tuple[str, ...]  # what stands above its name
    cells: Sequence[str]

    @property
    def name(self) -> str:
        return " ".join(self.headings)

    @property
    def label(self) -> str:
        return quoted(self.name) if self.headings else f"column {self.number}"

    @cached_property
    def sample(self) -> list[str]:
        """Cells from all over the column, none of them empty."""
        return [cell for cell, _ in self._sampled]

    @cached_property
    def _sampled(self) -> list[tuple[str, Kind]]:
        cells = self.cells
        filled = np.flatnonzero(~np.isnan(cells.values) if isinstance(cells, StoredCells) else filled_cells(cells))
        # The stride is odd and no multiple of 3, so that it does not always meet the same time of day.
        spread = self.rows(np.append(filled[:50], filled[50 :: len(filled) // 600 * 6 + 1])).cells
        if isinstance(cells, StoredCells) and cells.are_times:
            return [(cell, Kind.STAMP) for cell in spread]
        return [(cell, kind) for cell in spread if (kind := kind_of(cell)) is not Kind.EMPTY]

    @cached_property
    def kind(self) -> Kind:
        kinds = [kind for _, kind in self._sampled]
        return max(dict.fromkeys(kinds), key=kinds.count, default=Kind.EMPTY)

    def rows(self, kept: Sequence[int] | np.ndarray) -> "Column":
        if isinstance(self.cells, StoredCells | PackedCells):
            return replace(self, cells=self.cells.take(kept))
        return replace(self, cells=[self.cells[row] for row in kept])


@dataclass(frozen=True)
class Stated:
    """What a named format lays down, so that it need not be found out."""

    zone: str | None = None
    zone_doubt: str = ""  # a warning for a site in another zone
    side: str | None = None
    time_columns: tuple[str, ...] = ()
    values: int | None = None  # the number of the column to read without `column`
    needs_unit: bool = False  # its values are no power or energy that is known here
    is_consumption: bool = False
    usual_units: dict[str, str] = field(default_factory=dict)  # that the file leaves unsaid, by loose header


@dataclass(frozen=True, eq=False)
class Table:
    columns: list[Column]
    lines: Sequence[int] | np.ndarray
    blank_lines: list[int] = field(default_factory=list)
    skipped_lines: list[int] = field(default_factory=list)
    next_table: int | None = None
    preamble: list[Row] = field(default_factory=list)
    footer: list[Row] = field(default_factory=list)
    separator: str = ""
    sheet: str | None = None
    path: str = ""  # in a JSON or NetCDF file
    titles: dict[int, list[Row]] = field(default_factory=dict)  # what stands above each block, by its first line
    sheets: dict[int, str] = field(default_factory=dict)  # of joined sheets, by what was added to their lines
    row_word: str = "line"
    stated: Stated = Stated()

    def at(self, row: int) -> str:
        """Where a row stands in the file."""
        return self.place_of(self.lines[row])

    def place_of(self, line: int) -> str:
        if not self.sheets:
            return f"{self.row_word} {line}"
        added = max(added for added in self.sheets if added < line)
        return f"line {line - added} of sheet {quoted(self.sheets[added])}"

    @property
    def values(self) -> Column | None:
        return next((column for column in self.columns if column.number == self.stated.values), None)

    def ranked_matches(self, name: str) -> tuple[int, list[Column]]:
        """The columns that match best, after the rank of that match. 0 is the best."""
        for rank, test in enumerate(name_tests(name)):
            if rank == 2 and name.isdecimal() and (found := [c for c in self.columns if str(c.number) == name]):
                return rank, found
            for names in (_own_names, _group_names):
                if found := [column for column in self.columns if any(map(test, names(column)))]:
                    return rank, found
        return NO_MATCH, []

    def matches(self, name: str) -> list[Column]:
        return self.ranked_matches(name)[1]

    def column(self, name: str, key: str) -> Column:
        found = self.matches(name)
        if len(found) == 1:
            return found[0]
        if found:
            names = ", ".join(f"{quoted(_group_names(column)[0])} (number {column.number})" for column in found[:8])
            raise FileFault(
                f"has several columns that match {quoted(name)}: {names}. Give `{key}` in full, or a number."
            )
        raise no_column(name, key, [column.name for column in self.columns if column.headings])

    def rows(self, kept: Sequence[int]) -> "Table":
        columns = [column.rows(kept) for column in self.columns]
        return replace(self, columns=columns, lines=np.take(self.lines, np.asarray(kept, dtype=int)), blank_lines=[])


NO_MATCH = 3


def name_tests(name: str) -> list[Callable[[str], bool]]:
    """A name matches exactly, else apart from case and spaces, else as a prefix."""
    exact, wanted = tidy(name), loose(name)
    return [
        lambda heading: heading == exact,
        lambda heading: loose(heading) == wanted,
        lambda heading: bool(wanted) and loose(heading).startswith(wanted),
    ]


def no_column(name: str, key: str, headers: list[str], what: str = "column") -> FileFault:
    if not headers:
        return FileFault(f"has no header, so no column {quoted(name)}. Give `{key}` as a number from 1.")
    close = difflib.get_close_matches(name, headers, n=1) or [h for h in headers if loose(name) in loose(h)]
    remedy = f"Did you mean {quoted(close[0])}?" if close else f"Set `{key}` to one of them."
    if "\ufffd" in "".join(headers) or not name.isascii():
        remedy += " If these look garbled, set `encoding`."
    return FileFault(f"has no {what} {quoted(name)}. It has {listed(headers)}. {remedy}")


def table_of(columns: Iterable[tuple[tuple[str, ...], Sequence[str]]], **fields: Any) -> Table:
    """From each column's headings and cells, for the formats that have no grid."""
    made = [Column(number, headings, (), cells) for number, (headings, cells) in enumerate(columns, 1)]
    return Table(made, **{"lines": range(1, len(made[0].cells) + 1), "row_word": "record", **fields})


def loose(text: str) -> str:
    return re.sub(r"[\s_]", "", tidy(text)).casefold()


def _own_names(column: Column) -> list[str]:
    return [column.name, *column.headings]


def _group_names(column: Column) -> list[str]:
    return [" ".join((*column.groups[start:], *column.headings)) for start in range(len(column.groups) + 1)] + list(
        column.groups
    )
