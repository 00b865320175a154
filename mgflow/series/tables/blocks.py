"""All the tables in a grid. Blocks of several series may follow each other down the page, each under its header."""

from dataclasses import replace

import numpy as np

from mgflow.series.faults import FileFault
from mgflow.series.tables.across import table_across
from mgflow.series.tables.cells import Kind, kind_of
from mgflow.series.tables.grid import Grid, Rows
from mgflow.series.tables.joining import alike, join
from mgflow.series.tables.layout import Pattern, find_table, usual_pattern
from mgflow.series.tables.stamp_forms import shape_of
from mgflow.series.tables.table import Row, Table, loose
from mgflow.series.units import is_unit

MOST_HEADERS = 1000
MOST_TITLE_ROWS = 100


def find_tables(grid: Grid) -> list[Table]:
    """A table for each header. The main one comes first: a summary above it may look like data too."""
    if across := table_across(grid):
        return [across]
    pattern = usual_pattern(grid.rows)
    fitting = pattern.fitting(grid.rows)
    main = find_table(grid, pattern, fitting)
    pattern = pattern.under(main)
    blocks = _blocks(grid.rows, fitting, pattern)
    headers = [_header(grid.rows[top:first], pattern) for top, first, _ in blocks]
    if sum(map(bool, headers)) < 2:
        return [_with_titles(main, grid, blocks)]
    groups: dict[tuple[str, ...], list[tuple[int, int, int]]] = {}
    current: tuple[str, ...] = ()
    for header, block in zip(headers, blocks, strict=True):
        current = header or current
        groups.setdefault(current, []).append(block)
    if len(groups) > MOST_HEADERS:
        raise FileFault(f"has over {MOST_HEADERS:,} different headers, which is the limit. Keep the table to be read.")
    tables = [table for own in groups.values() if (table := _table_of(grid, own, blocks, fitting, pattern))]
    tables = [join(group) for group in alike(tables)]
    return sorted(tables, key=lambda table: main.lines[0] not in table.lines) or [main]


def _blocks(rows: Rows, fitting: np.ndarray, pattern: Pattern) -> list[tuple[int, int, int]]:
    """For each run of data: where the lines above it begin, its first row, and the row after its last."""
    edges = np.flatnonzero(np.diff(fitting, prepend=False, append=False)).tolist()
    blocks: list[tuple[int, int, int]] = []
    for first, end, following in zip(edges[::2], edges[1::2], [*edges[2::2], len(rows)], strict=False):
        top = blocks[-1][2] if blocks else 0
        if following < len(rows) and any(map(pattern.is_header, rows[end:following])):
            end -= _is_title(rows[end - 1], rows[following])
        if blocks and not rows.filled[top:first].any():
            top, first, _ = blocks.pop()
        if first < end:
            blocks.append((top, first, end))
    return blocks


def _is_title(row: Row, data: Row) -> bool:
    """A date on a line of its own, which may pass for a row of data."""
    return sum(map(bool, row)) == 1 and kind_of(row[0]) is Kind.STAMP and shape_of(row[0]) != shape_of(data[0])


def _header(above: Rows, pattern: Pattern) -> tuple[str, ...]:
    """The names of a block's columns, with a row of units under them."""
    named = [place for place, row in enumerate(above) if pattern.is_header(row) and not any(map(is_unit, row[1:]))]
    named = named or [place for place, row in enumerate(above) if pattern.is_header(row)]
    if not named:
        return ()
    units = [row for row in above[named[-1] + 1 :] if any(map(is_unit, row))]
    return tuple(loose(cell) for row in (above[named[-1]], *units) for cell in row if cell)


def _table_of(
    grid: Grid, own: list[tuple[int, int, int]], blocks: list[tuple[int, int, int]], fitting: np.ndarray, usual: Pattern
) -> Table | None:
    top, first, _ = own[0]
    kept = list(range(top, first))
    for top, first, end in own:
        is_broken_off = top > own[0][0] and not _header(grid.rows[top:first], usual)
        kept += range(top if is_broken_off else first, end)
    part = grid.take(np.array(kept))
    try:
        pattern = usual_pattern(part.rows)
        table = find_table(part, pattern, pattern.fitting(part.rows))
    except FileFault:
        if own[0] == blocks[0]:
            return None  # lines of a preamble
        raise
    # The file's own title holds for every block.
    opening = [row for row in grid.rows[: fitting.argmax()][-MOST_TITLE_ROWS:] if any(row)]
    opening = [row for row in opening[:-1] if own[0][0] > 0 and not usual.is_header(row)]
    others = [grid.lines[top] for top, _, _ in blocks if top >= own[-1][2]]
    table = replace(table, preamble=opening + table.preamble, next_table=min(others, default=None))
    return _with_titles(table, grid, own)


def _with_titles(table: Table, grid: Grid, blocks: list[tuple[int, int, int]]) -> Table:
    titles = {
        grid.lines[first]: [row for row in grid.rows[max(top, first - MOST_TITLE_ROWS) : first] if any(row)]
        for top, first, _ in blocks
        if table.lines[0] < grid.lines[first] <= table.lines[-1]
    }
    own = [row for top, first, end in blocks if grid.lines[first] <= table.lines[0] for row in grid.rows[top:first]]
    return replace(table, titles={table.lines[0]: [row for row in own if any(row)][-MOST_TITLE_ROWS:]} | titles)
