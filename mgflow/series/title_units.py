"""The unit that the lines above a table give for its values."""

import re

from mgflow.series.tables.cells import Kind, kind_of
from mgflow.series.tables.table import Row
from mgflow.series.units import Unit, abbreviated, is_unit, parse_unit, units_in

UNIT_LABEL = re.compile(r"(uom|units?( of measure(ment)?)?|(mass|maß)?einheit|unit[éeà]|unidad|eenheid)\b[: ]*", re.I)
NUMBER_BEFORE = re.compile(r"(?<![\w.,/:-])[$€£-]?(\d[\d.,]*)[ -]?$")
NUMBER_AFTER = re.compile(r"[)\]]? ?[:=] ?[-+]?\d|[)\]] [\d.,]+$")


def stated_units(preamble: list[Row]) -> dict[tuple[str, float], str]:
    """Each unit's text, by its quantity and size."""
    units = [labelled_unit(preamble, False), *title_units(preamble)[0]]
    return {(unit.quantity, unit.size): unit.text for unit in units if unit}


def labelled_unit(preamble: list[Row], is_price: bool) -> Unit | None:
    """From a line such as `UOM,kWh`, or from a column of a small table."""
    for row, below in zip(preamble, [*preamble[1:], []], strict=False):
        for label_cell, value in zip(row, below, strict=False):
            if UNIT_LABEL.fullmatch(label_cell) and is_unit(value):
                return parse_unit(value, is_price)
        line = " ".join(filter(None, row)).lstrip("# ")
        if (label := UNIT_LABEL.match(line)) and (unit := parse_unit(line[label.end() :], is_price)):
            return unit
    return None


def title_units(preamble: list[Row]) -> tuple[list[Unit], list[Unit]]:
    """Those that stand free, and those after a year. One that belongs to a figure, as in `5 kW roof`, is neither."""
    free: dict[tuple[str, float], Unit] = {}
    after_year = []
    for row, below in zip(preamble, [*preamble[1:], []], strict=False):
        for place, cell in enumerate(row):
            beside = row[place + 1 : place + 2] + (row[max(place - 1, 0) : place] if is_unit(cell) else [])
            beside += below[place : place + 1] if sum(map(bool, row)) > 1 else []
            if not cell or Kind.NUMBER in map(kind_of, beside):
                continue
            text = abbreviated(cell[:300])
            for unit, begin, end in units_in(text):
                number = NUMBER_BEFORE.search(text[:begin])
                if number and re.fullmatch(r"(19|20)\d\d,", number[1]):
                    number = None
                if number and re.fullmatch(r"(19|20)\d\d", number[1]):
                    after_year.append(unit)
                elif not number and not NUMBER_AFTER.match(text, end):
                    free.setdefault((unit.quantity, unit.size), unit)
    return list(free.values()), after_year
