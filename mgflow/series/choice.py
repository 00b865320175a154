"""Which of a file's tables a series means: among blocks, sheets, a meter's channels, or paths."""

from dataclasses import dataclass, replace
from functools import lru_cache

import numpy as np

from mgflow.series.block_titles import with_own_preamble
from mgflow.series.faults import FileFault, Remarks, listed, quoted
from mgflow.series.tables.cells import Kind
from mgflow.series.tables.joining import alike, join
from mgflow.series.tables.selection import BLOCK, Where, block_names, block_words, select_rows
from mgflow.series.tables.table import NO_MATCH, Table, loose, name_tests, no_column
from mgflow.series.times.row_times import Stamps
from mgflow.series.times.wide import columns_of_times, rows_named
from mgflow.series.title_units import stated_units
from mgflow.spec.series import FileSeries


@dataclass(frozen=True)
class Tables:
    """`parts` says what a file's several tables are: "blocks", "sheets", "channels" or "paths"."""

    tables: list[Table]
    parts: str = "blocks"


def choose_table(found: Tables, series: FileSeries, is_load: bool, remarks: Remarks) -> Table:
    """The table, with the rows that `where` keeps."""
    where = tuple((name, tuple(value) if isinstance(value, list) else (value,)) for name, value in series.where.items())
    tables = found.tables
    if found.parts == "sheets":
        table = _of_sheets(tables, series.column, where, remarks)
    elif found.parts == "channels":
        table = _of_channels(_having(tables, series.column, where), is_load, remarks)
    elif found.parts == "paths":
        table = _of_paths(tables, series, where)
    else:
        table = _of_blocks(_having(tables, series.column, where), series.column, remarks)
    table, warnings = select_rows(table, where)
    table, doubts = with_own_preamble(table)
    remarks.warnings += warnings + doubts
    return table


def with_block_for_column(found: Tables, series: FileSeries) -> FileSeries:
    """A `column` that is no header may be the title of blocks, which `where` then keeps."""
    column, blocks = series.column, [rows for table in found.tables for rows in table.titles.values()]
    if column is None or column.isdecimal() or BLOCK in series.where or len(blocks) < 2:
        return series
    if any(_rank(table, column) < NO_MATCH or table.matches(BLOCK) for table in found.tables):
        return series
    cells = [cell for rows in blocks for row in rows for cell in row]
    titles = next(filter(None, (list(filter(test, cells)) for test in name_tests(column))), [])
    if not titles:
        return series
    holds_title = block_words((titles[0],), "").search
    if len(rivals := {loose(cell): cell for cell in cells if cell in titles or holds_title(cell)}) > 1:
        raise FileFault(
            f"has several blocks that match {quoted(column)}: {listed(rivals.values())}. "
            f"Set `where: {{{BLOCK}: ...}}` to words that stand above just one, in place of `column`."
        )
    return series.model_copy(update={"column": None, "where": {**series.where, BLOCK: titles[0]}})


def check_sheets(table: Table, stamps: Stamps | None) -> None:
    """Sheets are one table only if their times do not overlap. Two may share the stamp at which they meet."""
    if not table.sheets:
        return
    if stamps is not None and stamps.has_date:
        times = stamps.wall + (0 if stamps.elapsed is None else stamps.elapsed)
        sheet = np.searchsorted(list(table.sheets), table.lines)
        own = [np.unique(times[(sheet == number) & ~np.isnan(times)]) for number in np.unique(sheet)]
        # The 25th hour of a month's last day looks like the first of the next.
        shared = sum(map(len, own)) - len(np.unique(np.concatenate(own)))
        if shared < len(own) + (0 if stamps.elapsed is None else 12) and shared < max(min(map(len, own)), 1):
            return
    raise _several_sheets(list(table.sheets.values()))


def _rank(table: Table, column: str | None) -> int:
    return 0 if column is None else min(table.ranked_matches(column)[0], rows_named(table, column)[0])


def _having(tables: list[Table], column: str | None, where: Where) -> list[Table]:
    """Those with the best match for `column`, and of these the ones that have the rows."""
    if len(tables) == 1:
        return tables
    ranks = [_rank(table, column) for table in tables]
    if column is not None and min(ranks) == NO_MATCH:
        raise no_column(column, "column", [name for table in tables for name in _names(table)])
    having = [table for table, rank in zip(tables, ranks, strict=True) if rank == min(ranks)]
    faults, kept = [], []
    for table in having:
        try:
            select_rows(table, where)
            kept.append(table)
        except FileFault as fault:
            faults.append(fault)
    if not kept:
        raise faults[0]
    return kept


def _names(table: Table) -> list[str]:
    """Of the columns that may be a series."""
    columns = [table.values] if table.values else [column for column in table.columns if column.kind is Kind.NUMBER]
    return [column.name for column in columns if column.headings]


def _of_blocks(tables: list[Table], column: str | None, remarks: Remarks) -> Table:
    main, others = tables[0], [table for table in tables[1:] if len(table.lines) > 1]
    if not others:
        return main
    names = [found.name for table in (main, *others) for found in table.matches(column or "")]
    if len(set(map(loose, names))) > 1 and not (column or "").isdecimal():
        raise FileFault(
            f"has several blocks that match {quoted(column or '')}: {listed(names)}. Give `column` in full."
        )
    names = [name for table in (main, *others) for name in _names(table)]
    if column is None and len(set(names)) > 1:
        remedy = f"Set `column` to one of {listed(names)}."
    else:
        titles = listed(block_names(table)[0] for table in (main, *others))
        remedy = f"Set `where: {{{BLOCK}: ...}}` to words from the lines above one: {titles}."
    if any(main.lines[0] < table.lines[0] < main.lines[-1] for table in others):
        raise FileFault(f"has blocks of several series in turn. {remedy}")
    remarks.warnings.append(f"has several tables, and the one from line {main.lines[0]} was read. {remedy}")
    return main


def _of_sheets(tables: list[Table], column: str | None, where: Where, remarks: Remarks) -> Table:
    sheets: dict[str | None, list[Table]] = {}
    for table in tables:
        sheets.setdefault(table.sheet, []).append(table)
    having = [own for own in sheets.values() if any(_rank(table, column) < NO_MATCH for table in own)]
    if not having:
        return max(tables, key=lambda table: len(table.lines))
    # `where` is left for the whole: a name may be missing from some months.
    mains = [_of_blocks(_having(own, column, where if len(own) > 1 else ()), column, remarks) for own in having]
    groups = alike(mains)
    groups = [group for group in groups if any(map(_is_series, group))] or groups
    stamped = [group for group in groups if any(column.kind is Kind.STAMP for column in group[0].columns)]
    if len(groups) > 1 and len(stamped) == 1 and len(stamped[0]) > 1:  # a summary beside a sheet for each month
        left = listed(table.sheet or "" for group in groups if group is not stamped[0] for table in group)
        remarks.warnings.append(f"was read without the sheet {left}, which has no stamps. Set `sheet` to read that.")
        groups = stamped
    if len(groups) > 1 or len({frozenset(stated_units(table.preamble)) for table in groups[0]}) > 1:
        raise _several_sheets([table.sheet or "" for group in groups for table in group])
    return _joined(tuple(groups[0]))


def _is_series(table: Table) -> bool:
    return len(table.lines) > 1 or bool(columns_of_times(table)[1])


@lru_cache(maxsize=8)
def _joined(tables: tuple[Table, ...]) -> Table:
    return join(list(tables))


def _several_sheets(names: list[str]) -> FileFault:
    return FileFault(
        f"has data on several sheets. Set `sheet` to one of {listed(names)}. Sheets are read as one table only if they "
        "have the same headers and units, and dates that do not overlap."
    )


def _of_channels(tables: list[Table], is_load: bool, remarks: Remarks) -> Table:
    if len(tables) == 1:
        return tables[0]
    names = [table.values.headings[0] for table in tables if table.values]
    remedies = [f"`column` to one of {listed(names)}"] if len(set(names)) > 1 else []
    for place, label in enumerate(tables[0].columns[3:], 3) if len(set(names)) < len(names) else ():
        if len(values := dict.fromkeys(table.columns[place].cells[0] for table in tables)) > 1:
            remedies.append(f"`where: {{{label.name}: ...}}` to one of {listed(values)}")
    remedy = f"Set {', and '.join(remedies)}."
    consumed = [table for table in tables if table.stated.is_consumption]
    if not is_load or len(consumed) != 1:
        raise FileFault(f"has several channels. {remedy}")
    remarks.warnings.append(f"has several channels, and {listed(_names(consumed[0]))} was read as the load. {remedy}")
    return consumed[0]


def _with_array(tables: list[Table], path: str) -> list[Table]:
    """A path may lead on to one of a table's arrays, which is then the column to read."""
    return [
        replace(table, stated=replace(table.stated, values=column.number))
        for table in tables
        for column in table.columns
        if column.headings and f"{table.path}.{column.headings[0]}".lstrip(".") == path
    ]


def _of_paths(tables: list[Table], series: FileSeries, where: Where) -> Table:
    paths = listed(table.path or "." for table in tables)
    if series.path is not None:
        wanted = series.path.replace("/", ".").replace("[*]", "").replace("[]", "").strip("$.")
        exact = [table for table in tables if table.path == wanted]
        below = [table for table in tables if f"{table.path}.".startswith(f"{wanted}.") or not wanted]
        tables = exact or below or _with_array(tables, wanted)
        if not tables:
            raise FileFault(f"has no table at {quoted(series.path)}. Set `path` to one of {paths}.")
    having = _having(tables, series.column, where)
    having = [table for table in having if len(table.lines) > 1] or having
    having = [table for table in having if _names(table)] or having
    if len({table.path for table in having}) > 1:
        raise FileFault(f"has several tables. Set `path` to one of {listed(table.path or '.' for table in having)}.")
    if len(having) > 1:
        names = listed(name for table in having for name in _names(table))
        raise FileFault(f"has several series. Set `column` to one of {names}.")
    return having[0]
