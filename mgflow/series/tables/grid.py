"""The cells of a file, before any table is found in them."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from typing import Any

import numpy as np

from mgflow.series.tables.packed import CELL_END, ERRORS, Index, PackedCells, places_of

Row = list[str]


class Rows(Sequence[Row]):
    """Rows that can also be asked about all at once, so that only the irregular ones are looked at one by one."""

    def __init__(self, rows: list[Row]) -> None:
        self._rows = rows

    def __len__(self) -> int:
        return len(self._rows)

    def __getitem__(self, index: Any) -> Any:
        return self.take(index) if isinstance(index, slice) else self._rows[index]

    def __iter__(self) -> Iterator[Row]:
        return iter(self._rows)

    def take(self, kept: Index) -> "Rows":
        """`kept` is in rising order."""
        return Rows(self._rows[kept] if isinstance(kept, slice) else [self._rows[row] for row in kept.tolist()])

    @cached_property
    def widths(self) -> np.ndarray:
        return np.fromiter(map(len, self._rows), int, len(self))

    @cached_property
    def filled(self) -> np.ndarray:
        return np.fromiter(map(any, self._rows), bool, len(self))

    def cells_at(self, place: int) -> Sequence[str]:
        return [row[place] if place < len(row) else "" for row in self._rows]


@dataclass(frozen=True, eq=False)
class PackedRows(Rows):
    """Rows that stay in the file's bytes. Each cell lies between two of the `bounds`."""

    content: bytes
    bounds: np.ndarray
    firsts: np.ndarray  # which of the bounds opens each row
    lasts: np.ndarray  # and which closes it

    @classmethod
    def of(cls, content: bytes) -> "PackedRows":
        """From UTF-8 text with a line end after each row, and `CELL_END` between its cells."""
        bounds = np.insert(places_of(f"\n{CELL_END}".encode(), content), 0, -1)
        line_ends = np.flatnonzero(np.frombuffer(content or b"\n", np.uint8)[bounds] == ord("\n")).astype(np.int32)
        return cls(content, bounds, line_ends[:-1], line_ends[1:])

    def __len__(self) -> int:
        return len(self.firsts)

    def __getitem__(self, index: Any) -> Any:
        if isinstance(index, slice):
            return self.take(index)
        return self._row(self.bounds.item(self.firsts[index]), self.bounds.item(self.lasts[index]))

    def __iter__(self) -> Iterator[Row]:
        return map(self._row, self.bounds[self.firsts].tolist(), self.bounds[self.lasts].tolist())

    def _row(self, before: int, end: int) -> Row:
        text = self.content[before + 1 : end].decode("utf-8", ERRORS)
        return text.split(CELL_END) if text else []

    def take(self, kept: Index) -> "PackedRows":
        return replace(self, firsts=self.firsts[kept], lasts=self.lasts[kept])

    @cached_property
    def widths(self) -> np.ndarray:
        """A blank line counts as one empty cell."""
        return self.lasts - self.firsts

    @cached_property
    def filled(self) -> np.ndarray:
        return self.bounds.take(self.lasts) - self.bounds.take(self.firsts) > self.widths

    def cells_at(self, place: int) -> PackedCells:
        width = self.widths.max(initial=0)
        if place < width == self.widths.min() and self.lasts[-1] - self.firsts[0] == width * len(self):
            own = self.bounds[self.firsts[0] + place : self.lasts[-1] + 1]
            return PackedCells(self.content, own[:-1:width] + 1, own[1::width])
        opening = self.firsts + place
        starts, ends = self.bounds.take(opening, mode="clip"), self.bounds[1:].take(opening, mode="clip")
        starts += 1
        lacking = self.widths <= place
        starts[lacking] = ends[lacking] = 0
        return PackedCells(self.content, starts, ends)


@dataclass(frozen=True, eq=False)
class Grid:
    """A file's or a sheet's rows, each with the number of its line."""

    rows: Rows
    lines: np.ndarray
    separator: str = ""
    sheet: str | None = None

    def take(self, kept: Index) -> "Grid":
        return Grid(self.rows.take(kept), self.lines[kept], self.separator, self.sheet)
