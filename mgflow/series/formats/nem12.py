"""Australian NEM12 meter files: a 200 record opens a channel, a 300 record is a day of it, a 400 record its quality."""

import re
from dataclasses import dataclass, field
from datetime import date

import numpy as np

from mgflow.series.faults import FileFault, quoted
from mgflow.series.formats.aemo import MARKET_TIME
from mgflow.series.tables.cells import read_number
from mgflow.series.tables.grid import Grid
from mgflow.series.tables.packed import PackedCells
from mgflow.series.tables.stored import StoredCells
from mgflow.series.tables.table import Row, Stated, Table, table_of
from mgflow.series.units import parse_unit

OPENING = re.compile(r'[\s\ufeff]*"?(?:100"?([,;\t])"?NEM1[23]|200"?([,;\t]).*\s+"?300"?\2"?\d{8})', re.IGNORECASE)
QUALITY = re.compile(r"[AEFNSV](\d\d)?", re.IGNORECASE)
MINUTES_A_DAY = 1440


@dataclass
class _Day:
    line: int
    date: date
    values: np.ndarray
    updated: str


@dataclass
class _Channel:
    meter: str
    suffix: str
    unit: str
    register: str
    days: list[_Day] = field(default_factory=list)


def separator_of(text: str) -> str | None:
    found = OPENING.match(text[:2000])
    return found and (found[1] or found[2])


def is_meter_file(grid: Grid) -> bool:
    rows = [row for row in grid.rows[:20] if len(row) > 1 and any(row)]
    opens = any(row[0] == "100" and row[1].upper() in ("NEM12", "NEM13") for row in rows)
    pairs = zip(rows, rows[1:], strict=False)
    return opens or any(
        (row[0], below[0]) == ("200", "300") and len(row) > 8 and re.fullmatch(r"\d{8}", below[1])
        for row, below in pairs
    )


def read_nem12(grid: Grid) -> list[Table]:
    channels: dict[tuple[str, str], _Channel] = {}
    channel, day, count, factor = None, None, 0, 1.0
    for row, line in zip(grid.rows, grid.lines.tolist(), strict=True):
        row = [cell.removesuffix(".0") for cell in row] if row and row[0].endswith(".0") else row
        record = row[0] if row else ""
        try:
            if record == "250":
                raise FileFault("is a NEM13 file, which has no intervals. Ask for the meter's NEM12 file.")
            if record == "200":
                if int(row[8]) <= 0 or MINUTES_A_DAY % int(row[8]):
                    raise ValueError
                channel = channels.setdefault((row[1], row[4]), _Channel(row[1], row[4], row[7], row[3]))
                count, factor, day = MINUTES_A_DAY // int(row[8]), _factor(row[7], channel.unit), None
            elif record == "300" and channel:
                channel.days.append(day := _day(row, line, count, factor))
            elif record == "400" and day:
                if row[3].upper().startswith("N"):  # no data, though the 300 record has zeros there
                    day.values[int(row[1]) - 1 : int(row[2])] = np.nan
            elif record in ("300", "400") or (channel and record.isdecimal() and record not in ("100", "500", "900")):
                raise ValueError
            elif channel and any(row) and not record.isdecimal() and len(row) > 8 and any(row[4:]):
                raise ValueError  # it may have been a 200 record, and the days under it another channel's
        except (ValueError, IndexError):
            wanted = f" A day has its date, {count} values and their quality." if record == "300" and channel else ""
            raise FileFault(
                f"has a damaged NEM12 record on line {line}, {quoted(','.join(row[:12]))}.{wanted} Download it again."
            ) from None
    tables = [_table(channel) for channel in channels.values() if channel.days]
    if not tables:
        raise FileFault("is a NEM12 file with no days in it. Download it again, for dates that the meter has.")
    return tables


def _factor(unit: str, first: str) -> float:
    """A new meter may count the same channel in another unit."""
    if unit.lower() == first.lower():
        return 1.0
    new, old = parse_unit(unit), parse_unit(first)
    if not new or not old or new.quantity != old.quantity:
        raise ValueError
    return new.size / old.size


def _day(row: Row, line: int, count: int, factor: float) -> _Day:
    cells, quality = row[2 : 2 + count], row[2 + count]
    if not QUALITY.fullmatch(quality) or not re.fullmatch(r"(19|20|21)\d{6}", row[1]):
        raise ValueError
    try:
        values = np.fromiter(map(float, cells), float, count)
    except ValueError:  # blanks, or a spreadsheet's decimal commas
        values = np.array([read_number(cell, "," if "," in cell else ".") for cell in cells], dtype=float)
    values *= np.nan if quality.upper().startswith("N") else factor
    return _Day(line, date.fromisoformat(row[1]), values, "".join(row[5 + count : 6 + count]))


def _table(channel: _Channel) -> Table:
    latest: dict[date, str] = {}
    for day in channel.days:
        latest[day.date] = max(day.updated, latest.get(day.date, ""))
    days = [day for day in channel.days if day.updated == latest[day.date]]  # a day may be sent again, corrected
    counts = [len(day.values) for day in days]
    clocks = {count: np.arange(count + 1) * (MINUTES_A_DAY * 60 // count) for count in set(counts)}
    midnights = np.array([day.date for day in days], dtype="datetime64[s]").view(np.int64)
    edges = [midnight + clocks[count] for midnight, count in zip(midnights, counts, strict=True)]
    starts, ends = (np.concatenate([own[part] for own in edges]).view("datetime64[s]") for part in np.s_[:-1, 1:])
    is_known = parse_unit(channel.unit) is not None
    labels = {"NMI": channel.meter, "suffix": channel.suffix, "register": channel.register}
    return table_of(
        [
            (("start",), StoredCells(starts)),
            (("end",), StoredCells(ends)),
            ((channel.suffix, f"({channel.unit})"), StoredCells(np.concatenate([day.values for day in days]))),
            *(((name,), PackedCells.repeated(value, len(starts))) for name, value in labels.items()),
        ],
        lines=np.repeat([day.line for day in days], counts),
        row_word="line",
        stated=Stated(
            # Western Australia, whose meters' numbers begin with 8, is a market of its own.
            zone="UTC+8" if channel.meter.startswith(("8001", "8002", "802")) else MARKET_TIME,
            time_columns=("start", "end"),
            values=3,
            needs_unit=not is_known,
            is_consumption=is_known and channel.suffix.upper().startswith("E"),
        ),
    )
