"""Cutting many lines at once, as the csv module would cut each. It names the lines that it must leave to that."""

import csv

import numpy as np

from mgflow.series.tables.packed import CELL_END, count_of, places_of
from mgflow.series.tables.tidying import is_boundary, runs_of_spaces, tidied

BLOCK_BYTES = 1 << 18
NOT_IN_UTF8 = 0xFF  # so it can stand in for a quote that stays
KEPT_QUOTES = bytes.maketrans(bytes([NOT_IN_UTF8]), b'"')


def cut_in_blocks(text: bytes, separator: str) -> tuple[bytes, list[int]]:
    """The tidy cells, and the irregular lines. Blocks of lines stay in the processor's cache, however long the file."""
    parts, irregular, start, above = [], [], 0, 0
    while start < len(text):
        block = text[start : text.find(b"\n", start + BLOCK_BYTES) + 1 or None]
        content, lines = _cut(block, separator)
        parts.append(tidied(content))
        irregular += [above + line for line in lines]
        start, above = start + len(block), above + count_of(b"\n", block)
    return b"".join(parts), irregular


def _cut(text: bytes, separator: str) -> tuple[bytes, list[int]]:
    """The text with `CELL_END` between cells and no quotes around them, and the lines in which that may be wrong."""
    content = text.replace(separator.encode(), CELL_END.encode())
    if b'"' not in text and not _may_have_long_line(text):
        return content, []
    codes, marks = np.frombuffer(content, np.uint8), places_of(f'"\n{CELL_END}'.encode(), content)
    kinds = codes.take(marks)
    is_quote, ends = kinds == ord('"'), np.flatnonzero(kinds == ord("\n"))
    is_inside, line_ends = np.logical_xor.accumulate(is_quote), marks.take(ends)
    is_irregular = np.diff(is_inside[ends], prepend=False) | (np.diff(line_ends, prepend=0) > csv.field_size_limit())
    if is_irregular.any():
        is_quote &= np.repeat(~is_irregular, np.diff(ends, prepend=-1))
        is_inside = np.logical_xor.accumulate(is_quote)
    opening = np.flatnonzero(is_inside & is_quote)
    opens = marks.take(opening)
    # Only at a cell's beginning does a quote count as one. Any other is a letter, or half of a doubled quote.
    letters = opening[~is_boundary(codes.take(_before_spaces(text, opens)))]
    is_odd = ~is_quote[letters + 1] | (codes.take(marks[letters] - 1) == ord('"'))
    is_irregular[np.searchsorted(ends, letters[is_odd])] = True
    if len(letters) or (is_inside & ~is_quote).any():
        codes = codes.copy()
        codes[marks[is_inside & ~is_quote]] = ord(separator)
        codes[marks[letters]] = codes[marks[letters + 1]] = NOT_IN_UTF8
        content = codes.tobytes()
    return content.translate(KEPT_QUOTES, b'"'), np.flatnonzero(is_irregular).tolist()


def _may_have_long_line(text: bytes) -> bool:
    """One that is too long for the csv module."""
    half = csv.field_size_limit() // 2
    return any(text.find(b"\n", start, start + half) < 0 for start in range(0, len(text), half))


def _before_spaces(text: bytes, places: np.ndarray) -> np.ndarray:
    """For each place, the last one before it that holds no space."""
    before = places - 1
    if (is_space := np.frombuffer(text, np.uint8).take(before) == ord(" ")).any():
        first, last = runs_of_spaces(text)
        before[is_space] = first[np.searchsorted(last, before[is_space])] - 1
    return before
