"""A table's preamble is what stands above the file's first block. A later block may state its own unit or zone."""

from dataclasses import replace
from functools import lru_cache

import numpy as np

from mgflow.series.faults import listed
from mgflow.series.tables.table import Column, Row, Table
from mgflow.series.times.zones import names_zone, stated_zone
from mgflow.series.title_units import stated_units
from mgflow.series.units import is_unit


@lru_cache(maxsize=32)
def with_own_preamble(table: Table) -> tuple[Table, list[str]]:
    """For the blocks whose rows are left in it, with a warning if their units or zones differ."""
    if not table.titles or table.sheets:
        return table, []
    titles = list(table.titles.values())
    starts = np.searchsorted(np.sort(table.lines), list(table.titles)) if len(titles) > 1 else np.zeros(1)
    used = np.flatnonzero(np.diff(starts, append=len(table.lines))).tolist()
    headings = {"", *(cell for column in table.columns for cell in column.headings)}
    blocks: list[list[Row]] = [[row for row in titles[block] if not headings.issuperset(row)] for block in used]
    if not blocks:
        return table, []
    own, warnings = blocks[0], []
    units = {frozenset(found): " and ".join(found.values()) for rows in blocks if (found := stated_units(rows))}
    zones = sorted(set(map(stated_zone, blocks)) - {""})
    for kind, names in (("unit", list(units.values())), ("zone", zones)):
        if len(names) > 1:
            warnings.append(
                f"has blocks under the {kind}s {listed(names)}, which were all read in one {kind}. "
                f"Keep those of one {kind} with `where: {{block: ...}}`."
            )
    stating = [row for row in table.preamble if stated_units([row]) or names_zone(row)]
    if used[0] == 0 and all(row in own for row in stating):
        return table, warnings
    if stated_units(own):
        others = [row for row in table.preamble if not stated_units([row])]
        return replace(table, preamble=own + others, columns=[_under(own, c) for c in table.columns]), warnings
    return replace(table, preamble=own + table.preamble) if any(map(names_zone, own)) else table, warnings


def _under(rows: list[Row], column: Column) -> Column:
    """A unit that stands right above the column's name gives way to the one in these rows."""
    if not any(map(is_unit, column.groups)):
        return column
    units = [cell for row in rows for cell in row[column.number - 1 : column.number] if is_unit(cell)]
    return replace(column, groups=(*units[-1:], *(group for group in column.groups if not is_unit(group))))
