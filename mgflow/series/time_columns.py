"""Finding the columns that tell each row's time, and joining them into one stamp a row."""

import re
from dataclasses import dataclass, field, replace
from functools import lru_cache

import numpy as np

from mgflow.series.cells import Kind
from mgflow.series.faults import FileFault, quoted
from mgflow.series.numbers import read_numbers
from mgflow.series.stamp_forms import month_number
from mgflow.series.stamps import DAY, HOUR, MINUTE, Parsed, midnights, parse_stamps
from mgflow.series.table import Column, Table
from mgflow.series.time_roles import names_time, part_of, side_of

LOOKS_LIKE_TIME = re.compile(r"\d:\d\d|\d[-/.]\d\d?[-/.]\d|\d.*\b(19|20)\d\d\b")
ZONE_CELL = re.compile(r"[-+]\d\d:?\d\d|Z|UTC|GMT|[ECMP][SD]T|[CEW]ES?T|MES?Z|BST|A[ECW][SD]T|NZ[SD]T")
EXCEL_DAYS_TO_1970 = 25569
BY_ROW = "To read the file row by row instead, set `time_column: false`."


@dataclass(frozen=True)
class Stamps:
    """Each row's time as written. Rows whose stamp cannot be read have NaN."""

    columns: tuple[Column, ...]
    wall: np.ndarray
    offset: np.ndarray
    zone_names: dict[str, np.ndarray] = field(default_factory=dict)
    end: np.ndarray | None = None
    has_date: bool = True
    has_year: bool = True
    order: str = ""
    side: str | None = None  # the end of the interval that the file itself says the stamps mark
    has_24: bool = False
    # Numbered periods count elapsed time from midnight, whatever the clocks do. `wall` then holds that midnight.
    elapsed: np.ndarray | None = None
    is_open: bool = False  # numbered hours that may begin or end their interval


@lru_cache(maxsize=64)
def read_stamps(
    table: Table, chosen: tuple[str, ...] | None, values: Column | None, dayfirst: bool | None, local: bool
) -> Stamps | None:
    """None for a table without stamps. With `local`, a column of local time is preferred to one in UTC."""
    if chosen:
        columns = [table.column(name, "time_column") for name in chosen]
    else:
        columns = [column for column in table.columns if column is not values]
    parsed = _parse_columns(table, columns, dayfirst, bool(chosen))
    parts = _numbered_parts(table, [column for column in columns if column not in parsed], bool(chosen))
    stamps = _from_text(parsed, parts, local) or _from_parts(parsed, parts) or _from_clock(parsed)
    if stamps is None:
        _refuse_unread(columns, bool(chosen))
        return None
    if np.isnan(stamps.wall).mean() > 0.5:
        _refuse_unread(list(stamps.columns), True)
    return _with_zone_column(stamps, columns)


def _parse_columns(table: Table, columns: list[Column], dayfirst: bool | None, chosen: bool) -> dict[Column, Parsed]:
    parsed, faults = {}, []
    for column in columns:
        is_hinted = chosen or names_time(column) or (column.number == 1 and not column.headings)
        try:
            if column.kind is Kind.STAMP:
                parsed[column] = parse_stamps(column.cells, dayfirst, column.name)
            elif column.kind is Kind.NUMBER and is_hinted and (found := _numeric_stamps(table, column, chosen)):
                parsed[column] = found
        except FileFault as fault:
            faults.append(fault)
    # A column such as the date of export may be ambiguous without harm.
    if faults and not any(found.has_date and len(np.unique(found.date)) > 1 for found in parsed.values()):
        raise faults[0]
    return parsed


def _numeric_stamps(table: Table, column: Column, chosen: bool) -> Parsed | None:
    """Stamps that look like numbers: 20260314, 202603141500, Unix time, a spreadsheet's days, 1530 or 15.30."""
    if len(table.columns) == 1:
        return None
    if all(re.fullmatch(r"(19|20)\d\d[01]\d[0-3]\d(\d\d){0,3}", cell) for cell in column.sample):
        return parse_stamps(
            [f"{cell[:8]}T{cell[8:]:0<4}" if cell[8:] else f"{cell}T0000" for cell in column.cells], None
        )
    values = read_numbers(table, column, "," if any("," in cell for cell in column.sample) else ".")
    low, high, nothing = np.nanmin(values), np.nanmax(values), np.full(len(values), np.nan)
    for scale in (1, 1e3, 1e6, 1e9):
        if 6e8 * scale < low and high < 5e9 * scale:
            return Parsed(np.rint(values / scale), nothing, np.zeros(len(values)), {}, True)
    if not (chosen or column.headings):
        return None
    if low > 30_000 and high < 80_000 and high - low < len(values) * 31:
        seconds = (values - EXCEL_DAYS_TO_1970) * DAY
        minutes = np.rint(seconds / MINUTE) * MINUTE  # a few decimals of a day are not exact to the second
        return Parsed(
            minutes if np.nanmax(abs(minutes - seconds)) < 5 else np.rint(seconds), nothing, nothing, {}, True
        )
    if all(re.fullmatch(r"[012]?\d\.[0-5]\d", cell) for cell in column.sample):
        return parse_stamps([cell.replace(".", ":") for cell in column.cells], None)
    if 100 <= high <= 2400 and np.nanmax(values % 100) < 60 and (values % 1 == 0).all():
        return parse_stamps([f"{value // 100:.0f}:{value % 100:02.0f}" for value in values], None)
    return None


def _numbered_parts(table: Table, columns: list[Column], chosen: bool) -> dict[str, tuple[Column, np.ndarray]]:
    parts: dict[str, tuple[Column, np.ndarray]] = {}
    unnamed = (
        ["year", "month", "day", "hour", "minute"][0 if len(columns) > 3 else 1 :] if len(columns) > 2 else ["hour"]
    )
    for place, column in enumerate(columns):
        part = part_of(column) or (unnamed[place] if chosen and place < len(unnamed) else None)
        part = part or ("hour" if names_time(column) and column.kind is Kind.NUMBER else None)
        if part == "month" and part in parts and "hour" in parts:  # MM, and then mm
            part = "minute"
        if part is None or part in parts:
            continue
        if part == "month" and column.kind is Kind.TEXT:
            values = np.array([month_number(cell) for cell in column.cells], dtype=float)
        else:
            values = read_numbers(table, column, "," if any("," in cell for cell in column.sample) else ".")
        most = {"year": 2200, "month": 12, "day": 31, "hour": 25, "period": 300}.get(part, 59)
        known = values[~np.isnan(values)]
        if len(known) and known.min() >= 0 and known.max() <= most and (part == "hour" or (known % 1 == 0).all()):
            parts[part] = column, values
    return parts


def _from_text(parsed: dict[Column, Parsed], parts: dict[str, tuple[Column, np.ndarray]], local: bool) -> Stamps | None:
    dated = {column: found for column, found in parsed.items() if found.has_date}
    if not dated:
        return None
    walls = {column: found.date + np.nan_to_num(found.clock) for column, found in dated.items()}
    variety = {column: len(np.unique(wall)) for column, wall in walls.items()}

    def rank(column: Column) -> tuple[bool, bool, bool]:
        has_offset = not np.isnan(dated[column].offset).all() or bool(dated[column].zone_names)
        in_utc = bool(re.search("utc|gmt", column.name, re.IGNORECASE))
        return variety[column] > 0.7 * max(variety.values()), side_of(column) != "end", has_offset or in_utc != local

    column = max(dated, key=rank)
    found, wall = dated[column], walls[column]
    stamps = Stamps((column,), wall, found.offset, found.zone_names, None, True, found.has_year, found.order)
    if np.nanmax(wall % DAY, initial=0) == 0 and (timed := _add_time_of_day(stamps, parsed, parts)):
        return timed
    if found.end is not None:
        return replace(stamps, end=_end_of(wall, found.end))
    if side_of(column) != "end":
        for other in dated:
            if side_of(other) == "end" and _zone_word(other) in (_zone_word(column), None):
                return replace(stamps, columns=(column, other), end=walls[other])
    return replace(stamps, side=side_of(column), has_24=bool((found.clock == DAY).any()))


def _zone_word(column: Column) -> bool | None:
    return True if re.search("utc|gmt", column.name, re.IGNORECASE) else None


def _from_parts(parsed: dict[Column, Parsed], parts: dict[str, tuple[Column, np.ndarray]]) -> Stamps | None:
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
    return _add_time_of_day(stamps, parsed, parts) or stamps


def _from_clock(parsed: dict[Column, Parsed]) -> Stamps | None:
    if not parsed:
        return None
    count = len(next(iter(parsed)).cells)
    return _add_time_of_day(Stamps((), np.zeros(count), np.full(count, np.nan), has_date=False), parsed, {})


def _add_time_of_day(
    stamps: Stamps, parsed: dict[Column, Parsed], parts: dict[str, tuple[Column, np.ndarray]]
) -> Stamps | None:
    known = ~np.isnan(stamps.wall)
    blank = np.array([not cell for cell in stamps.columns[0].cells]) if stamps.columns else ~known
    # Merged cells show the date on each day's first row only.
    dates = stamps.wall[np.maximum.accumulate(np.where(blank, 0, np.arange(len(blank))))]
    clocks = [
        column
        for column, found in parsed.items()
        if not found.has_date and found.has_clock and not re.search("durat|dauer|length|offset", column.name.lower())
    ]
    if not clocks:
        return _add_numbers(replace(stamps, wall=dates), parts)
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


def _add_numbers(stamps: Stamps, parts: dict[str, tuple[Column, np.ndarray]]) -> Stamps | None:
    """A time of day from numbered hours and minutes, or from numbered periods."""
    if "hour" not in parts:
        return _add_periods(stamps, *parts["period"]) if "period" in parts else None
    column, hour = parts["hour"]
    hour = _place_hour_25(stamps.wall, hour)
    used = [parts[part][0] for part in ("hour", "minute", "second") if part in parts]
    within = sum(parts[part][1] * size for part, size in (("minute", MINUTE), ("second", 1)) if part in parts)
    from_one = np.nanmin(hour) >= 1 and (np.nanmax(hour) >= 24 or side_of(column) == "end")
    if "minute" not in parts and "period" in parts and np.nanmax(parts["period"][1]) in (2, 4, 6, 12):
        used, number = [*used, parts["period"][0]], parts["period"][1]
        clock = (hour - from_one + (number - 1) / np.nanmax(number)) * HOUR
        stamps = replace(stamps, columns=(*stamps.columns, *used), wall=stamps.wall + np.rint(clock))
        return replace(stamps, end=stamps.wall + HOUR / np.nanmax(number))
    stamps = replace(stamps, columns=(*stamps.columns, *used))
    if np.all(within == 30 * MINUTE):  # weather files stamp the middle of each hour
        within = 0
    if from_one and np.all(within == 0) and _counts_hours(stamps.wall, hour):
        return replace(stamps, elapsed=(hour - 1) * HOUR, end=stamps.wall + HOUR)
    side = side_of(column) or ("end" if from_one else None)
    is_open = side is None and np.nanmin(hour) >= 1 and "minute" not in parts
    return replace(stamps, wall=stamps.wall + np.rint(hour * HOUR) + within, side=side, is_open=is_open)


def _place_hour_25(dates: np.ndarray, hour: np.ndarray) -> np.ndarray:
    """Some markets keep the clock's numbers: they skip 3 in spring, and call the repeated hour 2 `25`."""
    extra = np.flatnonzero(hour[1:-1] == 25) + 1
    follows_2 = ((hour[extra - 1] == 2) & (hour[extra + 1] == 3)).any()
    days_without_3 = np.setdiff1d(np.intersect1d(dates[hour == 2], dates[hour == 4]), dates[hour == 3])
    skips_3 = (days_without_3 // DAY % 7 == 3).any()  # on a Sunday, as the clocks do
    return np.where(hour == 25, 2, hour) if follows_2 or skips_3 else hour


def _counts_hours(dates: np.ndarray, hour: np.ndarray) -> bool:
    """Whether hours are counted through the day, so that a clock change gives 1 to 23 or 1 to 25."""
    short = np.setdiff1d(dates[hour == 23], dates[hour == 24])
    inner = short[short < np.nanmax(dates)] if len(np.unique(dates)) > 1 else short
    return bool((hour == 25).any() or any(len(np.unique(hour[dates == day])) == 23 for day in inner[:5]))


def _add_periods(stamps: Stamps, column: Column, number: np.ndarray) -> Stamps | None:
    if np.nanmin(number) == np.nanmax(number) and len(np.unique(stamps.wall)) == len(number):
        return None
    number = number - (np.nanmin(number) > 0)
    count = next((n for n in (24, 48, 96, 144, 288) if abs(np.nanmax(number) + 1 - n) <= n / 24), None)
    if count is None:
        raise FileFault(f"numbers its periods in {column.label}, but holds no whole day to tell their length. {BY_ROW}")
    length = DAY / count
    return replace(stamps, columns=(*stamps.columns, column), elapsed=number * length, end=stamps.wall + length)


def _end_of(wall: np.ndarray, end: Parsed) -> np.ndarray:
    if end.has_date:
        return end.date + np.nan_to_num(end.clock)
    return wall + (end.clock - wall % DAY) % DAY


def _with_zone_column(stamps: Stamps, columns: list[Column]) -> Stamps:
    for column in columns:
        if column.sample and all(ZONE_CELL.fullmatch(cell) for cell in column.sample):
            cells = np.array([cell[:6].lower() for cell in column.cells])
            names = {str(name): np.flatnonzero(cells == name) for name in np.unique(cells) if name}
            if not _zone_word(stamps.columns[0]):
                return replace(stamps, columns=(*stamps.columns, column), zone_names=names | stamps.zone_names)
    return stamps


def _refuse_unread(columns: list[Column], chosen: bool) -> None:
    """Stamps in an unknown form must not be taken for a file without stamps."""
    for column in columns:
        if not column.sample:
            continue
        example = column.sample[0]
        is_text = column.kind is Kind.TEXT and re.search(r"\d", example)
        if chosen or (is_text and (names_time(column) or LOOKS_LIKE_TIME.search(example))):
            raise FileFault(
                f"has stamps such as {quoted(example)} in {column.label}, which cannot be read as dates and times. "
                f"Write them like 2026-03-14 15:00, or set `time_column`. {BY_ROW}"
            )
