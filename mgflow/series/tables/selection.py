"""Keeping the rows that `where` asks for."""

import re
from bisect import bisect_right
from functools import lru_cache

import numpy as np

from mgflow.series.faults import FileFault, listed, quoted
from mgflow.series.tables.cells import read_number, tidy
from mgflow.series.tables.stored import StoredCells
from mgflow.series.tables.table import Column, Table, loose

Where = tuple[tuple[str, tuple[str, ...]], ...]
BLOCK = "block"  # stands for the lines above each block, in a table with no column of that name


@lru_cache(maxsize=32)
def select_rows(table: Table, where: Where) -> tuple[Table, list[str]]:
    """The rows, and a warning for each value of a list that no row has."""
    warnings = []
    for name, values in where:
        if table.titles and not table.matches(name) and (name == BLOCK or _labels_blocks(table, name)):
            table = _in_blocks(table, values, "" if name == BLOCK else rf"{re.escape(tidy(name))}[ :=#]*")
            continue
        column = table.column(name, "where")
        cells = column.cells
        distinct = set(StoredCells(np.unique(cells.values), cells.in_utc) if isinstance(cells, StoredCells) else cells)
        accepted = {wanted: _spellings(wanted, distinct) for wanted in values}
        lacking = f"has no row where {column.label} is {listed(value for value in values if not accepted[value])}."
        if not any(accepted.values()):
            raise FileFault(f"{lacking} Set `where` to one of {listed(cells, 20)}.")
        if not all(accepted.values()):
            warnings.append(f"{lacking} Check `where` against {listed(sorted(distinct), 20)}.")
        if (kept := set().union(*accepted.values())) != distinct:
            table = table.rows(_rows_with(column, kept))
    return table, warnings


def block_names(table: Table) -> list[str]:
    return [" ".join(cell for row in rows for cell in row if cell) for rows in table.titles.values()]


def _labels_blocks(table: Table, name: str) -> bool:
    """As `Channel` does, where `Channel: Export` stands above each block."""
    label = re.compile(rf"{re.escape(tidy(name))}(?!\w)", re.IGNORECASE)
    return len(table.titles) > 1 and all(any(label.match(row[0]) for row in rows) for rows in table.titles.values())


def _spellings(wanted: str, distinct: set[str]) -> set[str]:
    """The same name may be typed in several ways."""
    name, number = loose(wanted), read_number(wanted, ".")
    return {cell for cell in distinct if cell == tidy(wanted) or loose(cell) == name} or {
        cell for cell in distinct if number is not None and read_number(cell, ".") == number
    }


def _rows_with(column: Column, kept: set[str]) -> list[int]:
    cells = column.cells
    if isinstance(cells, StoredCells) and not cells.are_times and "" not in kept:
        return np.flatnonzero(np.isin(cells.values, np.array(list(kept), dtype=cells.values.dtype))).tolist()
    return [row for row, cell in enumerate(cells) if cell in kept]


def block_words(values: tuple[str, ...], label: str) -> re.Pattern[str]:
    return re.compile("|".join(rf"(?<!\w){label}{re.escape(tidy(value))}(?!\w)" for value in values), re.IGNORECASE)


def _in_blocks(table: Table, values: tuple[str, ...], label: str) -> Table:
    words = block_words(values, label)
    names, firsts = block_names(table), list(table.titles)
    wanted = [bool(words.search(name)) for name in names]
    kept = [row for row, line in enumerate(table.lines) if wanted[max(bisect_right(firsts, line) - 1, 0)]]
    if not kept:
        raise FileFault(f"has no block under {quoted(values[0])}. Set `where` to words from one of {listed(names)}.")
    return table.rows(kept)
