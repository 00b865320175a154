"""One series from one file: table, column, stamps, unit, and then one value a period."""

import gc
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import replace

import numpy as np

from mgflow.series.choice import check_sheets, choose_table, with_block_for_column
from mgflow.series.conversion import Conversion
from mgflow.series.faults import FileFault, Remarks, listed, quoted
from mgflow.series.resample import Coverage, period_means, without_repeats
from mgflow.series.source import open_tables
from mgflow.series.tables.cells import Kind
from mgflow.series.tables.numbers import decimal_mark, read_numbers
from mgflow.series.tables.table import Column, Table
from mgflow.series.times.horizon import Horizon
from mgflow.series.times.intervals import Intervals, describe_step
from mgflow.series.times.period_codes import with_code_column
from mgflow.series.times.row_times import Stamps
from mgflow.series.times.running_total import RunningTotal
from mgflow.series.times.stamped import StampedRows
from mgflow.series.times.stamps import HOUR
from mgflow.series.times.time_columns import read_stamps
from mgflow.series.times.time_roles import part_of
from mgflow.series.times.title_dates import TITLE_DATE, with_title_date
from mgflow.series.times.unstamped import is_counter, place_rows, warn_of_blocks, with_blank_rows
from mgflow.series.times.weekdays import misplaced_weekend
from mgflow.series.times.wide import one_row_a_time
from mgflow.spec.series import FileSeries


@contextmanager
def _without_collection() -> Iterator[None]:
    """Rows hold no cycles, and the garbage collector would go through them all again and again as they are made."""
    was_enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if was_enabled:
            gc.enable()


@_without_collection()
def read_file(conversion: Conversion, horizon: Horizon, is_load: bool) -> np.ndarray:
    series, remarks, is_flag = conversion.series, conversion.remarks, conversion.quantity == "flag"
    tables = open_tables(series)
    series = with_block_for_column(tables, series)
    chosen = choose_table(tables, series, is_load, remarks)
    chosen = with_blank_rows(chosen) if series.fill == "zero" else chosen
    table = one_row_a_time(chosen, series.column, series.fill == "zero")
    column = table.values if series.column is None or table is not chosen else table.column(series.column, "column")
    table, stamps = _stamps(table, column, series, horizon)
    check_sheets(table, stamps)
    column = column or _only_values(table, stamps)
    numbers = _numbers(table, column, series, is_flag, remarks)
    remarks.notes.append(_origin(table) + f"column {column.label.removeprefix('column ')}")
    total = RunningTotal(table, column, numbers, series.fill) if series.cumulative else None
    if stamps is None:
        placed = place_rows(table, column, series, horizon, remarks, total)
    else:
        placed = StampedRows(table, stamps, numbers, series, horizon, remarks, total).intervals()
    if not (stamps and stamps.has_date) and not series.where:
        warn_of_blocks(table, placed.rows[horizon.meets(placed.begin, placed.end)], remarks)
    if total:
        total.check(placed, horizon)
        numbers = total.rises
    placed = without_repeats(table, placed, numbers, remarks)
    values = conversion.apply(table, column, numbers, placed)
    scale = 1.0 if series.scale is None else series.scale
    values *= scale
    values += series.offset
    coverage = Coverage(table, column, placed, horizon, stamps.columns if stamps else (), bool(series.where))
    if is_flag:
        _check_flags(coverage, values, series.fill)
    means = period_means(coverage, values, series.fill, series.offset, remarks)
    remarks.notes.append(_step_note(placed, horizon))
    if not np.isfinite(means).all():
        raise FileFault("has values too large to compute with. Check the file and `scale`.")
    if is_load:
        _warn_of_weekends(series, stamps, coverage, values, remarks)
    return means


def _stamps(table: Table, column: Column | None, series: FileSeries, horizon: Horizon) -> tuple[Table, Stamps | None]:
    """The table gains a column of dates where its title has the date, and one of codes where its stamps have such."""
    if series.time_column is False:
        return table, None
    # Leaving out the column of values only where it could pass for time lets series share the parsed stamps.
    excluded = column if column and (is_counter(column) or part_of(column) or not column.headings) else None
    is_local = series.timezone is not None and series.timezone.upper() not in ("UTC", "GMT")
    chosen = tuple(series.time_column or table.stated.time_columns)
    table, chosen = with_code_column(table, chosen)
    step = None if series.step is None else round(series.step * HOUR)
    stamps = read_stamps(table, chosen, excluded, series.dayfirst, is_local, step)
    is_placed = series.starts_at is not None or series.typical_year or horizon.axis.start is None
    if not (stamps and stamps.has_date) and not is_placed:
        dated = with_title_date(table, column, series.dayfirst)
        if dated is not None:
            chosen = (TITLE_DATE, *chosen) if chosen else ()
            return dated, read_stamps(dated, chosen, excluded, series.dayfirst, is_local, step)
    if stamps and table.stated.side and not series.time_column:
        stamps = replace(stamps, side=table.stated.side)
    return table, stamps


def _numbers(table: Table, column: Column, series: FileSeries, is_flag: bool, remarks: Remarks) -> np.ndarray:
    numbers = read_numbers(table, column, series.decimal, is_flag)
    if series.decimal is None and (doubt := decimal_mark(table, column)[1]):
        remarks.warnings.append(doubt)
    if np.isnan(numbers).all() and (column.sample or series.fill != "zero"):
        example = f"cells such as {quoted(column.sample[0])}" if column.sample else "empty cells"
        remedy = "Check `column` and `decimal`." if column.sample else "Check `column`, or set `fill: zero`."
        raise FileFault(f"has no numbers in {column.label}, only {example}. {remedy}")
    return numbers


def _origin(table: Table) -> str:
    if table.sheets:
        return f"sheets {listed(table.sheets.values())}, "
    return f"sheet {quoted(table.sheet)}, " if table.sheet else f"path {quoted(table.path)}, " if table.path else ""


def _warn_of_weekends(
    series: FileSeries, stamps: Stamps | None, coverage: Coverage, values: np.ndarray, remarks: Remarks
) -> None:
    is_typical = series.typical_year is True or (not series.typical_year and stamps and not stamps.has_year)
    if not is_typical or (stamps and not stamps.has_date):
        return
    own_wall = stamps.wall[coverage.placed.rows] if stamps and stamps.has_year else None
    if days := misplaced_weekend(coverage.placed, values, own_wall, coverage.horizon):
        remarks.warnings.append(
            f"has a weekly pattern, and as a typical year its weekends fall on the horizon's {days}. "
            "Set `typical_year: weekdays`" + (" and `first_weekday`." if own_wall is None else ".")
        )


def _only_values(table: Table, stamps: Stamps | None) -> Column:
    """Without `column` there must be just one column of numbers that does not tell the time."""
    used = stamps.columns if stamps else ()
    columns = [column for column in table.columns if column not in used]
    numeric = [column for column in columns if column.kind is Kind.NUMBER]
    if len(numeric) > 1:
        numeric = [column for column in numeric if not (is_counter(column) or _is_row_number(column, table))] or numeric
    if len(table.columns) == 1 and table.columns[0].name.lower() in ("time", "timestamp", "date"):
        numeric = columns = []
    if len(numeric) == 1:
        return numeric[0]
    if len(columns) == 1:
        return columns[0]
    if not numeric:
        raise FileFault("has no column of numbers. Check the file, or set `separator`.")
    if all(column.headings for column in numeric):
        raise FileFault(f"has several columns of numbers. Set `column` to one of {listed(c.name for c in numeric)}.")
    remedy = ' If the comma is a decimal mark, set `decimal: ","` instead.' if table.separator == "," else ""
    raise FileFault(
        f"has {len(numeric)} columns of numbers. Set `column` to the number of one, counted from 1.{remedy}"
    )


def _is_row_number(column: Column, table: Table) -> bool:
    """The unnamed first column that pandas and R write."""
    first = 0 if column.cells[0] == "0" else 1
    counts = list(column.cells) == list(map(str, range(first, first + len(column.cells))))
    return column.number == 1 and not column.headings and counts and bool(table.columns[-1].headings)


def _check_flags(coverage: Coverage, values: np.ndarray, fill: str | None) -> None:
    if fill == "interpolate":
        raise FileFault("holds true and false, which cannot be interpolated. Use `fill: previous` or `fill: zero`.")
    placed = coverage.placed
    wrong = coverage.horizon.meets(placed.begin, placed.end) & ~np.isin(values, (0, 1)) & ~np.isnan(values)
    if wrong.any():
        row = placed.rows[wrong][0]
        raise FileFault(
            f"has {quoted(coverage.column.cells[row])} on {coverage.table.at(row)}, "
            "but this key takes true or false, or 1 or 0."
        )


def _step_note(placed: Intervals, horizon: Horizon) -> str:
    lengths, needed = placed.end - placed.begin, horizon.meets(placed.begin, placed.end)
    lengths = lengths[needed] if needed.any() and not needed.all() else lengths
    shortest, longest = lengths.min(), lengths.max()
    step = describe_step(shortest) + (f" to {describe_step(longest)}" if longest > shortest else "")
    return f"step {step}" + ", averaged" * bool(shortest < horizon.step) + ", held" * bool(longest > horizon.step)
