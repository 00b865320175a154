"""A column of stamps as numbers. Times are seconds since 1970 on the file's own clock, and NaN where unreadable."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta

import numpy as np

from mgflow.series.faults import FileFault, quoted
from mgflow.series.tables.packed import PackedCells, SameShape
from mgflow.series.tables.stamp_forms import Form, form_of, month_number
from mgflow.series.tables.stored import StoredCells

MINUTE, HOUR, DAY = 60.0, 3600.0, 86400.0
LEAP_YEAR, COMMON_YEAR = 2000, 2001  # stand in where a file gives no year
EARLIEST, LATEST = -70 * 365 * DAY, 231 * 365 * DAY  # the years 1900 and 2200
MONTH_STARTS = np.arange("1900-01", "2201-02", dtype="datetime64[M]").astype("datetime64[s]").astype(float)
TIGHT_RANGE = re.compile(r"(\d\d:\d\d(?::\d\d)?)-(\d\d:\d\d(?::\d\d)?)$")

Fields = dict[str, np.ndarray]


@dataclass(frozen=True)
class Parsed:
    date: np.ndarray  # midnight
    clock: np.ndarray  # seconds after it
    offset: np.ndarray  # from UTC
    zone_names: dict[str, np.ndarray]  # such as `cet`, with the rows that carry it
    has_year: bool
    order: str = ""  # "day first" or "month first", where the form leaves that open
    end: "Parsed | None" = None

    @property
    def wall(self) -> np.ndarray:
        return self.date + np.fmax(self.clock, 0)

    @property
    def has_date(self) -> bool:
        return not np.isnan(self.date).all()

    @property
    def has_clock(self) -> bool:
        return not np.isnan(self.clock).all()


def parse_stamps(cells: Sequence[str], dayfirst: bool | None, header: str = "") -> Parsed:
    if isinstance(cells, StoredCells) and cells.are_times:
        seconds = as_seconds(cells.values)
        seconds[(seconds < EARLIEST) | (seconds > LATEST)] = np.nan
        clock = past(seconds, DAY)
        return Parsed(seconds - clock, clock, np.broadcast_to(0.0 if cells.in_utc else np.nan, len(cells)), {}, True)
    cells = _open_ranges(cells)
    starts: Fields = defaultdict(lambda: np.full(len(cells), np.nan))
    ends: Fields = defaultdict(lambda: np.full(len(cells), np.nan))
    names: dict[str, list[np.ndarray]] = defaultdict(list)
    dotted = False
    for same in PackedCells.of(cells).by_shape:
        # A period's code needs a column of its own, and its date must not pass for midnight.
        if (form := form_of(same.shape)) is None or "period" in form.spans:
            continue
        _extract(form, same, starts)
        if form.end:
            _extract(form.end, same, ends)
        if name := form.words.get("zone") or (form.end and form.end.words.get("zone")):
            names[name].append(np.arange(len(cells))[same.rows])
        dotted |= form.words.get("mark") == "."
    order = ""
    if "first" in starts:
        dayfirst = _is_day_first(starts, cells, dayfirst, header, dotted)
        order = "day first" if dayfirst else "month first"
    end = _assemble(ends, bool(dayfirst), {}) if ends else None
    zones = {
        name: np.concatenate(rows) for name, rows in sorted(names.items(), key=lambda named: min(map(min, named[1])))
    }
    return _assemble(starts, bool(dayfirst), zones, order, end)


def midnights(year: np.ndarray, month: np.ndarray, day: np.ndarray) -> np.ndarray:
    """NaN for a day that the calendar does not have."""
    stand_in = LEAP_YEAR if ((month == 2) & (day == 29)).any() else COMMON_YEAR
    year = np.full(len(day), stand_in) if np.isnan(year).all() else year
    valid = (month >= 1) & (month <= 12) & (day >= 1) & (year >= 1900) & (year <= 2200)
    months = np.where(valid, (year - 1900) * 12 + month - 1, 0).astype(np.int32, copy=False)
    dates = MONTH_STARTS.take(months)
    dates += (day - 1) * int(DAY)
    dates[~valid | (dates >= MONTH_STARTS[1:].take(months))] = np.nan
    return dates


def in_year(wall: np.ndarray, year: int) -> np.ndarray:
    """The same month, day and clock time in another year. NaN for a leap day that it lacks."""
    months = as_datetimes(wall).astype("datetime64[M]")
    day = (wall - as_seconds(months)) // DAY + 1
    return midnights(np.full(len(wall), year), months.astype(np.int64) % 12 + 1, day) + wall % DAY


def as_seconds(times: np.ndarray) -> np.ndarray:
    seconds = times.astype("datetime64[s]", copy=False).view(np.int64).astype(float)
    seconds[np.isnat(times)] = np.nan
    return seconds


def past(seconds: np.ndarray, step: float) -> np.ndarray:
    """`seconds % step` for whole seconds, in a fraction of its time."""
    rest = seconds / step
    np.floor(rest, out=rest)
    rest *= -step
    rest += seconds
    return rest


def is_midnight(wall: np.ndarray) -> bool:
    """Whether all the known times are. The first few mostly tell."""
    return not any((past(part, DAY) > 0).any() for part in (wall[:100], wall))


def as_datetimes(seconds: np.ndarray) -> np.ndarray:
    return np.rint(seconds).astype(np.int64).view("datetime64[s]")


def as_datetime(seconds: float) -> datetime:
    return datetime(1970, 1, 1) + timedelta(seconds=round(seconds))


def _open_ranges(cells: Sequence[str]) -> Sequence[str]:
    """`01:00-02:00` is a range, and not an offset from UTC, if its second part moves from row to row."""
    found = [match for cell in cells[:8] if (match := TIGHT_RANGE.search(cell))]
    if len({match[2] for match in found}) <= max(len(found) / 2, 1):
        return cells
    return [TIGHT_RANGE.sub(r"\1 - \2", cell) for cell in cells]


def _extract(form: Form, same: SameShape, fields: Fields) -> None:
    found = {name: same.number(range(*span)) for name, span in form.spans.items()}
    count = len(same.codes)
    if "year" in found:
        year = found["year"]
        year[year < 70] += 2000
        year[year < 100] += 1900
    if "name" in form.words:
        found["month"] = np.full(count, month_number(form.words["name"]))
    if "month" in found:
        found.setdefault("day", np.ones(count))
    if form.has_time:
        hour, minute, second = found.pop("hour"), found.pop("minute", 0), found.pop("seconds", 0)
        if half := form.words.get("half"):
            hour = np.where(hour > 12, hour, hour % 12 + 12 * (half == "p"))
        clock = (hour * 60 + minute) * 60 + second + (found.pop("tenths", 0) >= 5)
        found["clock"] = np.where((minute < 60) & (second <= 60) & (clock <= DAY), clock, np.nan)
        found["timed"] = np.ones(count, dtype=bool)
    if "zone_hour" in found:
        size = found.pop("zone_hour") * HOUR + found.pop("zone_minute", 0) * MINUTE
        found["offset"] = -size if form.words["sign"] == "-" else size
    if isinstance(same.rows, slice):  # the whole column has this shape
        fields.update(found)
        return
    for name, values in found.items():
        fields[name][same.rows] = values


def _assemble(
    fields: Fields, dayfirst: bool, names: dict[str, np.ndarray], order: str = "", end: Parsed | None = None
) -> Parsed:
    day, month = fields["day"], fields["month"]
    if "first" in fields:
        one, other = ("first", "second") if dayfirst else ("second", "first")
        day, month = np.fmax(day, fields[one]), np.fmax(month, fields[other])
    dates = midnights(fields["year"], month, day)
    # A date with an impossible time must not pass for that day's midnight.
    dates[np.isnan(fields["clock"]) & (fields["timed"] == 1)] = np.nan
    offset = fields.get("offset", np.broadcast_to(np.nan, len(dates)))
    return Parsed(dates, fields["clock"], offset, names, not np.isnan(fields["year"]).all(), order, end)


def _is_day_first(fields: Fields, cells: Sequence[str], given: bool | None, header: str, dotted: bool) -> bool:
    first, second = fields["first"], fields["second"]
    proofs = {True: np.flatnonzero((first > 12) & (second <= 12)), False: np.flatnonzero((second > 12) & (first <= 12))}
    examples = {order: quoted(cells[rows[0]]) for order, rows in proofs.items() if len(rows)}
    if len(examples) == 2:
        raise FileFault(
            f"has dates with the day first ({examples[True]}) and with the month first ({examples[False]}). "
            "Export it again with one form, best 2026-03-14."
        )
    for order, example in examples.items():
        if given not in (None, order):
            raise FileFault(
                f"has the date {example}, which does not fit `dayfirst: {str(given).lower()}`. Correct that."
            )
        return order
    if given is not None:
        return given
    if found := re.search(r"(?<![a-z])(?:(dd|tt|jj|gg)\W?mm|mm\W?dd)", header, re.IGNORECASE):
        return bool(found[1])
    differing = np.flatnonzero((first != second) & ~np.isnan(first))
    if dotted or not len(differing):
        return True
    # Rows that run from one day into the next rule out the reading in which they jump by a month.
    if len(first) > 2 * len(np.unique(first * 100 + second + np.nan_to_num(fields["year"]) * 1e4)):
        spans = [np.diff(np.unique(_assemble(fields, order, {}).date)) for order in (False, True)]
        unbroken = [len(span) > 0 and np.nanmax(span, initial=0) == DAY for span in spans]
        if unbroken[0] != unbroken[1]:
            return unbroken[1]
    raise FileFault(
        f"has dates such as {quoted(cells[differing[0]])}, which are ambiguous: the day or the month may come first. "
        "Set `dayfirst: true` or `dayfirst: false`."
    )
