"""A column's cells as numbers. The decimal mark is taken from evidence in the file."""

import re
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache

import numpy as np
import pandas as pd

from mgflow.series.faults import FileFault, quoted
from mgflow.series.tables.cells import DECORATED, DIGITS, FLAG_WORDS, Kind, Stored, read_number
from mgflow.series.tables.packed import PackedCells, SameShape
from mgflow.series.tables.stored import StoredCells
from mgflow.series.tables.table import Column, Table

PLAIN = {mark: re.compile(rf"-?[0-9]+(?:[{mark}][0-9]+)?(?:[eE][-+]?[0-9]+)?") for mark in ".,"}
EXACT_DIGITS = 15  # so many fit a float
ONES = str.maketrans("23456789", "1" * 8)
DOTTED_DATE = re.compile(r"\d\d?\.\d\d?\.\d\d")
EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


@lru_cache(maxsize=256)
def read_numbers(table: Table, column: Column, decimal: str | None, flags: bool = False) -> np.ndarray:
    """The column's values, with NaN where a cell holds no number."""
    if isinstance(column.cells, StoredCells) and not column.cells.are_times:
        return _frozen(column.cells.values.astype(float))
    mark = decimal or decimal_mark(table, column)[0]
    values, is_read = plain_numbers(PackedCells.of(column.cells), mark)

    def read(cell: str) -> float | None:
        if isinstance(cell, Stored):
            return float(cell)
        return FLAG_WORDS[cell.lower()] if flags and cell.lower() in FLAG_WORDS else read_number(cell, mark)

    others = np.flatnonzero(~is_read)
    values[others] = np.array([read(cell) for cell in column.rows(others).cells], dtype=float)
    return _frozen(values)


def plain_numbers(cells: PackedCells, mark: str) -> tuple[np.ndarray, np.ndarray]:
    """The values of the cells that are empty or hold a bare number, and which cells those are."""
    values, is_read = np.full(len(cells), np.nan), np.zeros(len(cells), dtype=bool)
    for same in cells.by_shape:
        if PLAIN[mark].fullmatch(same.shape):
            values[same.rows], is_read[same.rows] = _plain_values(same, mark), True
        elif not same.shape:
            is_read[same.rows] = True
    return values, is_read


def _plain_values(same: SameShape, mark: str) -> np.ndarray:
    places = _digit_places(same)
    if len(places) > EXACT_DIGITS or "e" in same.shape.lower():
        texts = same.codes.tobytes().replace(b",", b".")
        with np.errstate(over="ignore"):
            return np.frombuffer(texts, f"S{len(same.shape)}").astype(float)
    # Both sides of the division are exact, so it rounds as `float` does.
    scale = float(10 ** len(same.shape.partition(mark)[2]))
    return same.number(places) / (-scale if same.shape[0] == "-" else scale)


def _digit_places(same: SameShape) -> list[int]:
    return [place for place, letter in enumerate(same.shape) if letter == "0"]


def _frozen(values: np.ndarray) -> np.ndarray:
    """Series share the cached array."""
    values[np.isinf(values)] = np.nan
    values.flags.writeable = False
    return values


def read_counts(table: Table, column: Column) -> np.ndarray:
    """Numbers that tell the time. They never have a thousands mark."""
    return read_numbers(table, column, "," if any("," in cell for cell in column.sample) else ".")


@lru_cache(maxsize=256)
def cell_units(column: Column) -> list[str] | None:
    """The unit written after each number, if the column has such."""

    def unit(cell: str) -> str:
        found = DECORATED.fullmatch(cell)
        return (found["unit"] or "") if found and re.search("[wW%]", cell) else ""

    if isinstance(column.cells, StoredCells):
        return None
    cells = column.cells
    texts = [same.shape for same in cells.by_shape] if isinstance(cells, PackedCells) else cells
    return [unit(cell) for cell in cells] if re.search("[wW%]", "".join(texts)) else None


@lru_cache(maxsize=256)
def decimal_mark(table: Table, column: Column) -> tuple[str, str | None]:
    """The mark, and a warning if it is only the likely one."""
    if mark := _plain_mark(column.cells):
        return mark, None
    digits = [] if isinstance(column.cells, StoredCells) else _digits(column.cells)
    doubtful = [text for text in digits if EITHER.fullmatch(text)]
    mark = _evidence(digits)
    if mark or not doubtful:
        return mark or ".", None
    others = [other for other in table.columns if other is not column and other.kind is Kind.NUMBER]
    if mark := _evidence(_digits(cell for other in others for cell in other.sample)):
        return mark, None
    row, example = next(
        (row, found[0])
        for row, cell in enumerate(column.cells)
        if not isinstance(cell, Stored) and (found := EITHER.search(cell))
    )
    mark, other = (",", ".") if "," in example else (".", ",")
    sentence = (
        f"has {quoted(example)} in {column.label} on {table.at(row)}, which is ambiguous: it may be "
        f"{example.replace(',', '.')} or {example.replace(mark, '')}. "
        f'Set `decimal: "{mark}"` for the first, or `decimal: "{other}"` for the second.'
    )
    # Whoever writes 980 without decimals does not write 1.2 as 1.200.
    grouped = any(re.fullmatch(r"1\d\d", text) for text in digits) and any(text[-1] == "0" for text in doubtful)
    # Where dates have points, numbers have decimal commas.
    usual = "," if any(DOTTED_DATE.match(other.cells[0]) for other in table.columns) else "."
    if grouped or (mark != usual and (mark == "," or table.separator != ",")):
        raise FileFault(sentence)
    return mark, f"{sentence} It was read as the first." if mark == "," or table.separator == ";" else None


def _plain_mark(cells: Sequence[str]) -> str | None:
    """Bare numbers show their mark by any one that has other than three decimals."""
    shapes = [same.shape for same in cells.by_shape if same.shape] if isinstance(cells, PackedCells) else []
    for mark, plain in PLAIN.items():
        if all(map(plain.fullmatch, shapes)) and any(shape.partition(mark)[2] not in ("", "000") for shape in shapes):
            return mark
    return None


def _outlines(cells: Iterable[str]) -> set[str]:
    """The cells with every digit but 0 made a 1. They read like the cells themselves, and are far fewer."""
    if isinstance(cells, PackedCells):
        return {outline for same in cells.by_shape for outline in _outlines_of(same)}
    return set("\n".join(cell for cell in cells if not isinstance(cell, Stored)).translate(ONES).split("\n"))


def _outlines_of(same: SameShape) -> list[str]:
    places = _digit_places(same)
    if not places:
        return [same.shape]
    ones = replace(same, codes=np.minimum(same.codes, ord("1")))
    if len(places) <= 17:
        spelt = [f"{number:0{len(places)}}" for number in pd.unique(ones.number(places)).tolist()]
    else:
        spelt = [row.decode() for row in set(map(bytes, ones.codes[:, places]))]
    template = same.shape.replace("%", "%%").replace("0", "%s")
    return [template % tuple(digits) for digits in spelt]


def _digits(cells: Iterable[str]) -> list[str]:
    found = map(DECORATED.fullmatch, _outlines(cells))
    # A mantissa never has a thousands mark; the added digits make it count as evidence.
    return [match["digits"] + ("0000" if match["exponent"] else "") for match in found if match]


def _evidence(digits: list[str]) -> str | None:
    """The mark under which more of the numbers can be read."""
    point, comma = (sum(1 for text in digits if DIGITS[mark].fullmatch(text)) for mark in ".,")
    return None if point == comma else "." if point > comma else ","
