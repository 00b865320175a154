"""Finding the columns that tell each row's time, and joining them into one stamp a row."""

import re
from dataclasses import replace
from functools import lru_cache

import numpy as np

from mgflow.series.faults import FileFault, quoted
from mgflow.series.tables.cells import Kind
from mgflow.series.tables.packed import filled_cells
from mgflow.series.tables.table import Column, Table
from mgflow.series.times.period_codes import DATE_AND_CODE
from mgflow.series.times.row_times import BY_ROW, Stamps
from mgflow.series.times.stamps import DAY, Parsed, is_midnight, midnights, parse_stamps
from mgflow.series.times.time_numbers import (
    Parts,
    add_numbers,
    is_compact_date,
    is_unix_time,
    numbered_parts,
    numeric_stamps,
    unnamed_periods,
)
from mgflow.series.times.time_roles import names_time, side_of

LOOKS_LIKE_TIME = re.compile(r"\d:\d\d|\d[-/.]\d\d?[-/.]\d|\d.*\b(19|20)\d\d\b")
REPEAT_FLAG = re.compile(
    r"(is[ _]?)?(repeated[ _]?hour|dst|daylight[ _]?savings?([ _]?time)?|summer[ _]?time|sommerzeit)([ _]?flag)?", re.I
)
BOOKKEEPING = re.compile(r"revis|creat|publi|issue|modif|download|retriev", re.IGNORECASE)
OFFSET_HEADER = re.compile(r"(utc|gmt|tz|time[ _]?zone)[ _]?offset( ?\(h(ours)?\))?", re.IGNORECASE)
OFFSET_HOURS = re.compile(r"[-+]?(0?\d|1[0-4])(\.(0|5|75)0?)?")
ZONE_CELL = re.compile(r"[-+]\d\d:?\d\d|Z|UTC|GMT|[ECMP][SD]T|[CEW]ES?T|MES?Z|BST|A[ECW][SD]T|NZ[SD]T")


@lru_cache(maxsize=64)
def read_stamps(
    table: Table,
    chosen: tuple[str, ...] | None,
    values: Column | None,
    dayfirst: bool | None,
    local: bool,
    step: float | None,
) -> Stamps | None:
    """None for a table without stamps. With `local`, a column of local time is preferred to one in UTC."""
    if chosen:
        columns = [table.column(name, "time_column") for name in chosen]
    else:
        columns = [column for column in table.columns if column is not values]
    parsed = _parse_columns(table, columns, dayfirst, bool(chosen))
    parts = numbered_parts(table, [column for column in columns if column not in parsed], bool(chosen))
    stamps = _from_text(parsed, parts, local, step) or _from_parts(parsed, parts, step) or _from_clock(parsed)
    if stamps is None:
        _refuse_unread(columns, bool(chosen))
        return None
    if np.isnan(stamps.wall).mean() > 0.5:
        _refuse_unread(list(stamps.columns), True)
    if stamps.has_date and stamps.end is None and is_midnight(stamps.wall):
        stamps = _with_unnamed_periods(table, stamps, [column for column in columns if column not in parsed], step)
    return _with_repeat_flag(_with_zone_column(stamps, columns), table)


def _with_unnamed_periods(table: Table, stamps: Stamps, columns: list[Column], step: float | None) -> Stamps:
    parts = unnamed_periods(table, [column for column in columns if column not in stamps.columns], stamps.wall)
    timed = add_numbers(stamps, parts, step)
    if timed is None:
        return stamps
    doubt = (
        f"has several rows a day, and {timed.columns[-1].label} was taken to number their times. Set `time_column` "
        "to the date and that column if that is right, or keep one series with `where`."
    )
    return replace(timed, doubt=doubt)


def _with_repeat_flag(stamps: Stamps, table: Table) -> Stamps:
    for column in table.columns:
        if REPEAT_FLAG.fullmatch(column.name):
            return replace(
                stamps, is_repeat=np.array([cell.lower() in ("y", "yes", "true", "1") for cell in column.cells])
            )
    return stamps


def _parse_columns(table: Table, columns: list[Column], dayfirst: bool | None, chosen: bool) -> dict[Column, Parsed]:
    parsed, faults = {}, []
    has_stamps = any(column.kind is Kind.STAMP for column in columns)
    for column in columns:
        is_hinted = (
            chosen or names_time(column) or (column.number == 1 and (not column.headings or is_compact_date(column)))
        )
        is_hinted = is_hinted or (not has_stamps and column.kind is Kind.NUMBER and is_unix_time(table, column))
        try:
            if column.kind is Kind.STAMP:
                parsed[column] = parse_stamps(column.cells, dayfirst, column.name)
            elif column.kind is Kind.NUMBER and is_hinted and (found := numeric_stamps(table, column, chosen)):
                parsed[column] = found
        except FileFault as fault:
            faults.append(fault)
    # A column such as the date of export may be ambiguous without harm.
    if faults and not any(found.has_date and len(np.unique(found.date)) > 1 for found in parsed.values()):
        raise faults[0]
    return parsed


def _from_text(parsed: dict[Column, Parsed], parts: Parts, local: bool, step: float | None) -> Stamps | None:
    dated = {column: found for column, found in parsed.items() if found.has_date}
    if not dated:
        return None
    walls = {column: found.wall for column, found in dated.items()}
    variety = {column: _variety(wall) if len(dated) > 1 else 1 for column, wall in walls.items()}
    if any(count > 1 and not BOOKKEEPING.search(column.name) for column, count in variety.items()):
        dated = {column: found for column, found in dated.items() if not BOOKKEEPING.search(column.name)}
        variety = {column: variety[column] for column in dated}

    def rank(column: Column) -> tuple[bool, ...]:
        has_offset = not np.isnan(dated[column].offset).all() or bool(dated[column].zone_names)
        in_utc = bool(re.search("utc|gmt", column.name, re.IGNORECASE))
        varies = variety[column] > 0.7 * max(variety.values())
        return varies, side_of(column) != "end", has_offset or in_utc != local, "local" in column.name.lower()

    column = max(dated, key=rank)
    found, wall = dated[column], walls[column]
    stamps = Stamps((column,), wall, found.offset, found.zone_names, None, True, found.has_year, found.order)
    if is_midnight(wall) and (timed := _add_time_of_day(stamps, parsed, parts, step)):
        return timed
    if found.end is not None:
        return replace(stamps, end=_end_of(wall, found.end))
    if side_of(column) != "end":
        for other in dated:
            if side_of(other) == "end" and _zone_word(other) in (_zone_word(column), None):
                return replace(stamps, columns=(column, other), end=walls[other])
    return replace(stamps, side=side_of(column), has_24=bool((found.clock == DAY).any()))


def _variety(wall: np.ndarray) -> int:
    return len(wall) if (wall[1:] > wall[:-1]).all() else len(np.unique(wall))


def _zone_word(column: Column) -> bool | None:
    return True if re.search("utc|gmt", column.name, re.IGNORECASE) else None


def _from_parts(parsed: dict[Column, Parsed], parts: Parts, step: float | None) -> Stamps | None:
    if "month" not in parts:
        return None
    month = parts["month"][1]
    nothing = np.full(len(month), np.nan)
    year = parts["year"][1] if "year" in parts else nothing
    dates = midnights(
        np.where(year < 100, year + 2000, year), month, parts["day"][1] if "day" in parts else 0 * month + 1
    )
    columns = tuple(parts[part][0] for part in ("year", "month", "day") if part in parts)
    stamps = Stamps(columns, dates, nothing, has_year="year" in parts)
    if "day" not in parts:
        return stamps if len(np.unique(dates)) == len(dates) else None
    return _add_time_of_day(stamps, parsed, parts, step) or stamps


def _from_clock(parsed: dict[Column, Parsed]) -> Stamps | None:
    if not parsed:
        return None
    count = len(next(iter(parsed)).cells)
    return _add_time_of_day(Stamps((), np.zeros(count), np.full(count, np.nan), has_date=False), parsed, {}, None)


def _add_time_of_day(stamps: Stamps, parsed: dict[Column, Parsed], parts: Parts, step: float | None) -> Stamps | None:
    known = ~np.isnan(stamps.wall)
    blank = ~filled_cells(stamps.columns[0].cells) if stamps.columns else ~known
    # Merged cells show the date on each day's first row only.
    dates = stamps.wall[np.maximum.accumulate(np.where(blank, 0, np.arange(len(blank))))]
    clocks = [
        column
        for column, found in parsed.items()
        if not found.has_date and found.has_clock and not re.search("durat|dauer|length|offset", column.name.lower())
    ]
    if not clocks:
        return add_numbers(replace(stamps, wall=dates), parts, step)
    column = max(clocks, key=lambda column: (len(set(column.sample)) > 1, side_of(column) != "end"))
    found = parsed[column]
    wall = dates + found.clock
    stamps = replace(stamps, columns=(*stamps.columns, column), wall=wall, offset=np.fmax(stamps.offset, found.offset))
    stamps = replace(stamps, zone_names=stamps.zone_names | found.zone_names)
    last = next((other for other in clocks if other is not column and side_of(other) == "end"), None)
    if last is not None:
        return replace(stamps, columns=(*stamps.columns, last), end=_end_of(wall, parsed[last]))
    if found.end is not None:
        return replace(stamps, end=_end_of(wall, found.end))
    side = side_of(column) or side_of(stamps.columns[0])
    return replace(stamps, side=side, has_24=bool((found.clock == DAY).any()))


def _end_of(wall: np.ndarray, end: Parsed) -> np.ndarray:
    if end.has_date:
        return end.wall
    return wall + (end.clock - wall % DAY) % DAY


def _with_zone_column(stamps: Stamps, columns: list[Column]) -> Stamps:
    for column in columns:
        in_hours = OFFSET_HEADER.fullmatch(column.name) and all(map(OFFSET_HOURS.fullmatch, column.sample))
        if column.sample and (in_hours or all(ZONE_CELL.fullmatch(cell) for cell in column.sample)):
            cells = np.array([_as_offset(cell) if in_hours else cell[:6].lower() for cell in column.cells])
            names = {str(name): np.flatnonzero(cells == name) for name in np.unique(cells) if name}
            if not _zone_word(stamps.columns[0]):
                return replace(stamps, columns=(*stamps.columns, column), zone_names=names | stamps.zone_names)
    return stamps


def _as_offset(hours: str) -> str:
    if not OFFSET_HOURS.fullmatch(hours):
        return ""
    minutes = round(abs(float(hours)) * 60)
    return f"{'-' if hours[0] == '-' else '+'}{minutes // 60:02}:{minutes % 60:02}"


def _refuse_unread(columns: list[Column], chosen: bool) -> None:
    """Stamps in an unknown form must not be taken for a file without stamps."""
    for column in columns:
        if not column.sample:
            continue
        example = column.sample[0]
        has_code = column.kind is Kind.STAMP and DATE_AND_CODE.fullmatch(example)
        is_text = (column.kind is Kind.TEXT or has_code) and re.search(r"\d", example)
        if chosen or (is_text and (names_time(column) or LOOKS_LIKE_TIME.search(example))):
            raise FileFault(
                f"has stamps such as {quoted(example)} in {column.label}, which cannot be read as dates and times. "
                f"Write them like 2026-03-14 15:00, or set `time_column`. {BY_ROW}"
            )
