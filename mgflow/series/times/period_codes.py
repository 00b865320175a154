"""A date and a period's code in one cell, such as `2026-10-24_37`, parted into a column for each."""

import re
from dataclasses import replace
from functools import lru_cache

from mgflow.series.tables.cells import Kind
from mgflow.series.tables.stamp_forms import form_of, period_code, shape_of
from mgflow.series.tables.table import Column, Table
from mgflow.series.times.time_roles import names_time, part_of, side_of

DATE_AND_CODE = re.compile(
    r"(?P<date>\d{4}([-/.])\d\d?\2\d\d?|\d\d?([-/.])\d\d?\3\d\d(?:\d\d)?|(?:19|20)\d\d[01]\d[0-3]\d)"
    r"[ _/#-]{1,3}(?P<code>(?P<word>[a-z]*) ?\d{1,3}[abx*]?)",
    re.IGNORECASE,
)
HEADINGS = {"he": "hour ending", "hb": "hour beginning", "h": "hour", "hr": "hour", "hour": "hour", "": "hour"}


@lru_cache(maxsize=16)
def with_code_column(table: Table, chosen: tuple[str, ...]) -> tuple[Table, tuple[str, ...]]:
    """The table and its `chosen` time columns, which stay as they are where no column holds such cells."""
    stamped = [column for column in table.columns if column.kind is Kind.STAMP]
    candidates = [table.column(name, "time_column") for name in chosen] or stamped or table.columns[:1]
    own = candidates[0]
    is_time = chosen or own is table.columns[0] or names_time(own) or part_of(own)
    if len(candidates) > 1 or not is_time or not (parted := _parted(own, table.columns[-1].number + 1)):
        return table, chosen
    columns = [parted[0] if column is own else column for column in table.columns]
    return replace(table, columns=[*columns, parted[1]]), chosen and (*chosen, str(parted[1].number))


def _parted(column: Column, number: int) -> tuple[Column, Column] | None:
    if 2 * sum(bool(DATE_AND_CODE.fullmatch(cell)) for cell in column.sample[:50]) <= len(column.sample[:50]):
        return None
    found = [DATE_AND_CODE.fullmatch(cell) for cell in column.cells]
    words = {match["word"].lower() for match in found if match}
    late = {code for match in found if match and (code := period_code(match["code"]) or 0) > 24}
    is_counted = 25 in late or len(late) > 2  # else such a number is a damaged hour
    form = form_of(shape_of(column.sample[0]))
    if len(words) != 1 or (form and form.has_time and not is_counted):
        return None
    heading = HEADINGS.get(words.pop(), "period") if not (is_counted and max(late) > 25) else "period"
    if heading == "hour" and (side := side_of(column)):
        heading += " ending" if side == "end" else " beginning"
    dates = [re.sub(r"^(\d{4})(\d\d)(\d\d)$", r"\1-\2-\3", match["date"]) if match else "" for match in found]
    return replace(column, cells=dates), Column(
        number, (heading,), (), [match["code"] if match else "" for match in found]
    )
