"""Tables whose times run across the page. Their header is made of numbers or stamps, and so looks like data."""

import re
from dataclasses import replace

from mgflow.series.faults import too_many_cells
from mgflow.series.tables.cells import Kind, kind_of
from mgflow.series.tables.grid import Grid, Rows
from mgflow.series.tables.stamp_forms import form_of, period_code, shape_of
from mgflow.series.tables.table import Column, Row, Table
from mgflow.series.units import is_unit
from mgflow.spec.limits import MAX_CELLS

SEARCHED_ROWS = 60
FEWEST_CLOCK_TIMES = 3


def time_places(header: Row) -> tuple[str, list[int]]:
    """What a header's times are ("date", "time of day", "hour" or "period") and their places, if it has any."""
    forms = {place: form for place, cell in enumerate(header) if (form := len(cell) < 90 and form_of(shape_of(cell)))}
    dates = [place for place, form in forms.items() if form.has_date]
    if len(dates) > 1 and len({header[place] for place in dates}) > len(dates) * 0.6:
        return "date", dates
    if len(forms) >= FEWEST_CLOCK_TIMES and not dates:
        return "time of day", list(forms)
    codes = {place: code for place, cell in enumerate(header) if (code := period_code(cell)) is not None}
    numbers, last = list(codes.values()), max(codes.values(), default=0)
    # A clock change may skip or repeat one hour.
    if len(numbers) < FEWEST_CLOCK_TIMES or numbers[0] > 1 or abs(last + 1 - numbers[0] - len(numbers)) > 1:
        return "", []
    if sum(after - before != 1 for before, after in zip(numbers, numbers[1:], strict=False)) > 2 * (last > 22):
        return "", []
    if 23 <= len(numbers) <= 25 or (last < 23 and all(re.match("he|hour", header[p], re.IGNORECASE) for p in codes)):
        return "hour", list(codes)
    is_day = any(abs(len(numbers) - count) in (0, count // 24) for count in (48, 96, 144, 288))
    return ("period", list(codes)) if is_day else ("", [])


def table_across(grid: Grid) -> Table | None:
    """None for any other table, and for one with a dated row for each day, which the usual search finds."""
    filled = [index for index, row in enumerate(grid.rows[: 4 * SEARCHED_ROWS]) if any(row)]
    for order, index in enumerate(filled[:SEARCHED_ROWS]):
        name, places = time_places(grid.rows[index])
        if not places:
            continue
        header, below = grid.rows[index], [grid.rows[later] for later in filled[order + 1 :][:SEARCHED_ROWS]]
        above = grid.rows[filled[order - 1]] if order else []
        is_over_times = name == "date" and bool(below) and time_places(below[0])[0] == "time of day"
        if is_over_times or not _is_header(header, above, below, places):
            continue
        if name == "time of day" and (stamps := _under_dates(header, above, places)):
            rows = [*grid.rows[: filled[order - 1]], *[[]] * (index - filled[order - 1]), stamps]
            return _table(replace(grid, rows=Rows([*rows, *grid.rows[index + 1 :]])), index, places)
        dated = [row for row in below if _has_numbers(row, places) and Kind.STAMP in map(kind_of, row[: places[0]])]
        return None if dated and name != "date" else _table(grid, index, places)
    return None


def _under_dates(header: Row, above: Row, places: list[int]) -> Row | None:
    """The header with each time's date, where a row of several dates stands above it. Each holds up to the next."""
    dates = {place: above[place] for place in places if place < len(above) and above[place]}
    forms = [form_of(shape_of(date[:90])) for date in dates.values()]
    if places[0] not in dates or len(set(dates.values())) < 2 or not all(form and form.has_date for form in forms):
        return None
    stamps, date = list(header), ""
    for place in places:
        date = dates.get(place, date)
        stamps[place] = f"{date} {header[place]}"
    return stamps


def _kinds(row: Row, places: list[int]) -> list[Kind]:
    return [kind_of(row[place]) for place in places[:3] + places[3:][-3:] if place < len(row)]


def _has_numbers(row: Row, places: list[int]) -> bool:
    kinds = (kind_of(row[place]) for place in places if place < len(row))
    return next((kind for kind in kinds if kind is not Kind.EMPTY), None) is Kind.NUMBER


def _is_header(header: Row, above: Row, below: list[Row], places: list[int]) -> bool:
    if kind_of(header[places[0]]) is Kind.NUMBER:
        # Data may happen to count up. It then has a header above it, or nothing beside it that names the rows.
        is_named = len(above) > places[-1] and len({above[place] for place in places}) == len(places)
        if is_named or places[0] == 0 or {Kind.NUMBER, Kind.STAMP} & set(map(kind_of, header[: places[0]])):
            return False
    others = [row for row in below if row != header and len(row) > places[-1] and not is_unit(row[places[-1]])]
    if any(set(_kinds(row, places)) in ({Kind.TEXT}, {Kind.STAMP}) and not time_places(row)[1] for row in others):
        return False
    stamped = sum(Kind.STAMP in _kinds(row, places) for row in below if row != header)
    return sum(_has_numbers(row, places) for row in below if row != header) > stamped


def _table(grid: Grid, top: int, places: list[int]) -> Table:
    header = grid.rows[top]
    preamble = [row for row in grid.rows[max(top - 100, 0) : top] if any(row)]
    kept: list[int] = []
    titles, above, other = {}, [*preamble, header[: places[0]]], None
    for index in range(top + 1, len(grid.rows)):
        row = grid.rows[index]
        if row[places[0] :] == header[places[0] :]:
            above.append(row[: places[0]])
        elif not any(row[: places[0]]) and places[0] and time_places(row)[1]:
            other = grid.lines[index]
            break
        elif _has_numbers(row, places):
            kept.append(index)
            if above:
                titles[grid.lines[index]], above = above, []
        elif any(row):
            above.append(row)
            preamble += [] if kept else [row]
    if len(header) * len(kept) > MAX_CELLS:
        raise too_many_cells(MAX_CELLS)
    body = [grid.rows[index] + [""] * (len(header) - len(grid.rows[index])) for index in kept]
    header = [header[0] or "series", *header[1:]]
    columns = [
        Column(place + 1, (name,) if name else (), (), [row[place] for row in body])
        for place, name in enumerate(header)
    ]
    return Table(
        columns=[column for column in columns if column.headings or any(column.cells)],
        lines=[grid.lines[index] for index in kept],
        next_table=other,
        preamble=preamble,
        separator=grid.separator,
        sheet=grid.sheet,
        titles=titles,
    )
