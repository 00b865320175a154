"""A column's cells as numbers. The decimal mark is taken from evidence, never guessed."""

import re
from collections.abc import Iterable
from functools import lru_cache

import numpy as np

from mgflow.series.cells import DECORATED, DIGITS, FLAG_WORDS, Kind, Stored, read_number
from mgflow.series.faults import FileFault, quoted
from mgflow.series.table import Column, Table

PLAIN = {mark: re.compile(rf"-?[0-9]+(?:[{mark}][0-9]+)?(?:[eE][-+]?[0-9]+)?") for mark in ".,"}
EITHER = re.compile(r"[1-9]\d{0,2}[.,]\d{3}")


@lru_cache(maxsize=256)
def read_numbers(table: Table, column: Column, decimal: str | None, flags: bool = False) -> np.ndarray:
    """The column's values, with NaN where a cell holds no number."""
    mark = decimal or _decimal_mark(table, column)
    is_plain = PLAIN[mark].fullmatch

    def read(cell: str) -> float | None:
        if isinstance(cell, Stored) or is_plain(cell):
            return float(cell.replace(",", "."))
        return FLAG_WORDS[cell.lower()] if flags and cell.lower() in FLAG_WORDS else read_number(cell, mark)

    values = np.array([read(cell) for cell in column.cells], dtype=float)
    values[np.isinf(values)] = np.nan
    values.flags.writeable = False
    return values


def cell_units(column: Column) -> list[str] | None:
    """The unit written after each number, if the column has such."""

    def unit(cell: str) -> str:
        found = DECORATED.fullmatch(cell)
        return (found["unit"] or "") if found and re.search("[wW%]", cell) else ""

    return [unit(cell) for cell in column.cells] if re.search("[wW%]", "".join(column.cells)) else None


def _decimal_mark(table: Table, column: Column) -> str:
    digits = _digits(column.cells)
    doubtful = [text for text in digits if EITHER.fullmatch(text)]
    mark = _evidence(digits)
    if mark or not doubtful:
        return mark or "."
    others = [other for other in table.columns if other is not column and other.kind is Kind.NUMBER]
    if mark := _evidence(_digits(cell for other in others for cell in other.sample)):
        return mark
    # Whoever writes 980 without decimals does not write 1.2 as 1.200.
    grouped = any(re.fullmatch(r"[1-9]\d\d", text) for text in digits) and any(t.endswith("0") for t in doubtful)
    if not any("," in text for text in doubtful) and table.separator != ";" and not grouped:
        return "."
    example = doubtful[0]
    line = next(line for line, cell in zip(table.lines, column.cells, strict=True) if example in cell)
    mark, other = (",", ".") if "," in example else (".", ",")
    raise FileFault(
        f"has {quoted(example)} in {column.label} on line {line}, which is ambiguous: it may be "
        f"{example.replace(',', '.')} or {example.replace(mark, '')}. "
        f'Set `decimal: "{mark}"` for the first, or `decimal: "{other}"` for the second.'
    )


def _digits(cells: Iterable[str]) -> list[str]:
    distinct = dict.fromkeys(cell for cell in cells if not isinstance(cell, Stored))
    found = map(DECORATED.fullmatch, distinct)
    # A mantissa never has a thousands mark; the added digit makes it count as evidence.
    return [match["digits"] + ("0" if match["exponent"] else "") for match in found if match]


def _evidence(digits: list[str]) -> str | None:
    """The mark under which more of the numbers can be read."""
    point, comma = (sum(1 for text in digits if DIGITS[mark].fullmatch(text)) for mark in ".,")
    return None if point == comma else "." if point > comma else ","
