"""Choosing the unit of a file's column, and converting its values to the site's."""

import re
from dataclasses import dataclass

import numpy as np

from mgflow.series.faults import FileFault, Remarks, listed, quoted
from mgflow.series.tables.cells import Kind
from mgflow.series.tables.numbers import cell_units
from mgflow.series.tables.table import Column, Row, Table, loose
from mgflow.series.times.intervals import Intervals
from mgflow.series.times.running_total import looks_like_total
from mgflow.series.times.stamps import HOUR
from mgflow.series.title_units import UNIT_LABEL, labelled_unit, title_units
from mgflow.series.units import Unit, is_unit, parse_unit, unit_in
from mgflow.spec.series import FileSeries

OTHER_UNIT = re.compile(
    r"[(\[]((?:[kMG]|MM)?(?:VAh?|varh?|Btu(?:/h)?|(?:Wh?|J)(?:/| )m(?:\^|\*\*)?-?2)|TWh?|TJ|therms?|m3|ccf|A|V|%)[)\]]",
    re.IGNORECASE,
)
# What changes the meaning of a unit, and is not converted.
QUALIFIED_UNIT = re.compile(
    r"(?<![A-Za-z])(?:[kM]?W[ ·-]?min\b(?=[)\]])|[kM]?Ws(?=[)\]])|mWh?(?=[)\]])|(?i:milliwatts?|\w*watt[ -]?seconds?))"
    r"|(?:/|per) ?(?:[MG]J|[\d,]+ ?[kM]Wh)\b"
)
PER_DAY = re.compile(r"Wh ?(?:/|per ) ?d(?:ay)?\b", re.IGNORECASE)
RATING = re.compile(r"(?<![A-Za-z\d])\d[\d.]*(?:[kMG]Wh?(?![a-z])| [kMG]Wh?(?= [a-z]))")
UNIT_AT_END = re.compile(r".*[(\[]([^(\[]{1,30})[)\]]")
COST = re.compile(r"(total |estimated )?(costs?|charges?)$", re.IGNORECASE)  # money, which takes no unit of energy
FITTING = {"power": ("power", "energy"), "price": ("price",), "number": ("number",), "flag": ()}
REMEDIES = {
    "power": "Set `unit` to W, kW or MW, or to Wh, kWh, MWh, J, kJ, MJ or GJ for energy an interval.",
    "price": "Set `unit` to a price per kWh or MWh, such as EUR/MWh or ct/kWh.",
    "number": "Remove `unit`, or set it to %.",
    "flag": "Remove `unit`.",
}


@dataclass(frozen=True)
class Conversion:
    series: FileSeries
    quantity: str
    power_unit: str
    currency: str
    remarks: Remarks

    def apply(self, table: Table, column: Column, numbers: np.ndarray, placed: Intervals) -> np.ndarray:
        """The value of each placed interval in the site's unit, before `scale` and `offset`."""
        values, hours = numbers[placed.rows], placed.end - placed.begin
        hours /= HOUR
        units, source = self._units(table, column)
        self._check_total(column, numbers, placed, list(units))
        factors: np.ndarray | float = 1.0
        for unit, rows in units.items():
            factor = unit.factor(self.power_unit) / (hours if unit.quantity == "energy" else 1.0)
            factors = np.where(rows[placed.rows], factor, factors)
        # The rise of a running total is an energy, whether or not its unit is known.
        as_they_are = 1 / hours if self.series.cumulative else 1.0
        names = " and ".join(unit.text for unit in units)
        if self.series.unit is None and self.series.scale is None and self.quantity in ("power", "price"):
            self._check_header(column, names, hours, bool(np.allclose(factors, 1)))
        if not units:
            self.remarks.notes.append("unit as the site's")
            self._check_unknown(table, column)
        elif self.series.unit is None and self.series.scale is not None:
            self.remarks.notes.append(f"unit as the site's ({names} in {source} is not used beside `scale`)")
            if not np.allclose(factors, as_they_are) and not np.allclose(factors, self.series.scale * as_they_are):
                self.remarks.warnings.append(
                    f"gives the unit {names}, which is not used because `scale` is set. Set `unit` to convert as well."
                )
        else:
            self.remarks.notes.append(f"unit {names} ({source if self.series.unit else f'from {source}'})")
            self._check_currency(list(units))
            return values * factors
        return values * as_they_are

    def _units(self, table: Table, column: Column) -> tuple[dict[Unit, np.ndarray], str]:
        """Each unit with the rows that are in it, and where it is stated."""
        is_price, fitting = self.quantity == "price", FITTING[self.quantity]
        everywhere = np.ones(len(column.cells), dtype=bool)
        named = next(filter(None, (unit_in(heading, is_price) for heading in column.headings[::-1])), None)
        if self.series.unit is not None:
            unit = parse_unit(self.series.unit, is_price)
            if unit is None or unit.quantity not in fitting:
                raise FileFault(f"cannot be read in the unit {quoted(self.series.unit)}. {REMEDIES[self.quantity]}")
            if named and (named.quantity, named.size) != (unit.quantity, unit.size):
                self.remarks.warnings.append(
                    f"has {named.text} in its header, but was read in {unit.text}, as `unit` says."
                )
            return {unit: everywhere}, "given"
        if named and named.quantity not in fitting and self.series.scale is None and self.quantity != "flag":
            raise FileFault(
                f"has {named.text} in the header {column.label}, which does not fit this key. Check `column`, "
                "or overrule the header with `unit` or `scale`."
            )
        by_row = cell_units(column) or (None if named else _unit_column(table, column))
        if by_row is not None:
            texts = np.array(by_row)
            units = {text: parse_unit(text, is_price) for text in dict.fromkeys(by_row)}
            found = {unit: texts == text for text, unit in units.items() if unit and unit.quantity in fitting}
            unknown = [text for text, unit in units.items() if text and not (unit and unit.quantity in fitting)]
            if unknown and self.series.scale is None and self.quantity in ("power", "price"):
                self.remarks.warnings.append(
                    f"has rows in the unit {listed(unknown)}, which was not used. Set `unit` or `where`."
                )
            if len(found) == 1:
                return dict.fromkeys(found, everywhere), "the rows"
            if found:
                return found, "the rows"
        for unit, source in (
            (named, "the header"),
            (_unit_above(table, column, is_price), "the lines above the header"),
            (unit_in(_legend(table.footer, [column]), is_price), "the legend"),
        ):
            if unit and unit.quantity in fitting:
                return {unit: everywhere}, source
        unit = None if named or OTHER_UNIT.search(column.name) else self._title_unit(table)
        return ({unit: everywhere}, "the title") if unit else ({}, "")

    def _title_unit(self, table: Table) -> Unit | None:
        fitting = ("energy",) if self.series.cumulative else FITTING[self.quantity]
        free, after_year = (
            [unit for unit in found if unit.quantity in fitting] for found in title_units(table.preamble)
        )
        if len(free) == 1:
            return free[0]
        if self.series.scale is None and (free or after_year):
            sentence = f"names {listed(unit.text for unit in free or after_year)} above its table"
            if free and not any(unit.quantity != "energy" and unit.factor(self.power_unit) == 1 for unit in free):
                raise FileFault(f"{sentence}, so its unit is ambiguous. Set `unit`.")
            self.remarks.warnings.append(f"{sentence}, but was read in the site's unit. Set `unit` to settle it.")
        return None

    def _check_header(self, column: Column, unit: str, hours: np.ndarray, is_unchanged: bool) -> None:
        found = QUALIFIED_UNIT.search(column.name)
        if not found and (per_day := PER_DAY.search(column.name)) and not np.allclose(hours, 24, atol=1):
            found = per_day
        if not found and not is_unchanged and not unit_in(RATING.sub("", column.name), self.quantity == "price"):
            found = RATING.search(column.name)
        if found:
            unit = unit or "the site's unit"
            self.remarks.warnings.append(
                f"has {quoted(found[0])} in the header {column.label}, and was read in {unit}. "
                "Set `unit` or `scale` to settle it."
            )

    def _check_unknown(self, table: Table, column: Column) -> None:
        if self.series.scale is not None:
            return
        if table.stated.needs_unit:
            raise FileFault(f"does not give {column.label} as a power or an energy. Check `column`, or set `unit`.")
        for other in table.columns if self.quantity == "power" else ():
            units = [parse_unit(cell) for cell in set(other.sample)] if UNIT_LABEL.fullmatch(other.name) else []
            if any(unit and unit.quantity in FITTING["power"] for unit in units):
                self.remarks.warnings.append(
                    f"has units in {other.label}, which were taken to be another column's. Set `unit` to settle it."
                )
        asides = [row for row in table.footer if not _legend([row], table.columns)]
        for unit in title_units([*asides, [table.sheet or ""]])[0]:
            is_other = unit.quantity == "energy" or unit.factor(self.power_unit) != 1
            if is_other and unit.quantity in FITTING[self.quantity]:
                self.remarks.warnings.append(
                    f"names {unit.text} below its table or in its sheet's name, but was read in the site's unit. "
                    "Set `unit` to settle it."
                )
        usual = parse_unit(table.stated.usual_units.get(loose(column.name), ""))
        if usual and usual.quantity == self.quantity and usual.factor(self.power_unit) != 1:
            self.remarks.warnings.append(
                f"is of a kind that gives {column.label} in {usual.text}, but was read in the site's unit. "
                f"Set `unit: {usual.text}`."
            )
        if self.quantity == "power" and (named := OTHER_UNIT.search(column.name)):
            self.remarks.warnings.append(
                f"has {named[1]} in its header, but was read as {self.power_unit}. Convert it with `scale`."
            )

    def _check_currency(self, units: list[Unit]) -> None:
        for unit in units:
            if re.fullmatch("[A-Z]{3}", self.currency) and unit.currency not in ("", self.currency):
                self.remarks.warnings.append(
                    f"has prices in {unit.currency}, but the site's currency is {self.currency}. No exchange rate was "
                    "applied, other than `scale`."
                )

    def _check_total(self, column: Column, numbers: np.ndarray, placed: Intervals, units: list[Unit]) -> None:
        is_energy = [unit.quantity == "energy" for unit in units]
        if self.series.cumulative:
            if self.quantity != "power" or not all(is_energy) or len(units) > 1:
                raise FileFault(
                    "is read as `cumulative`, which takes a total in one unit of energy, for a demand or an output. "
                    "Set `unit` to one such as kWh, or remove `cumulative`."
                )
            self.remarks.notes.append("a running total, by its differences")
        elif self.series.cumulative is None and self.quantity == "power":
            # A typical year is laid out of order, and more than once.
            in_order = numbers if placed.repeats_rows else numbers[placed.rows]
            if looks_like_total(in_order, any(is_energy) or not units):
                self.remarks.warnings.append(
                    f"has values in {column.label} that keep rising, like a meter's running total, but they were read "
                    "as they stand. Set `cumulative: true` to read their differences, or `cumulative: false`."
                )


def _unit_column(table: Table, column: Column) -> list[str] | None:
    """A column such as UNITS speaks for the nearest column of numbers before it, or else for the one after it."""
    numeric = [other for other in table.columns if other.kind is Kind.NUMBER]
    texts = [other for other in table.columns if other.kind is Kind.TEXT]
    rivals = {found.number + 1 for found in numeric if found is not column and not COST.match(found.name)}
    own = [other for other in texts if other.number not in rivals]
    for other in own:
        if _holds_units(other, column):
            return list(other.cells)
    for other in own:  # a column of names, such as `Active import (kWh)`
        if any(map(_unit_at_end, set(other.sample))) and abs(other.number - column.number) == 1:
            units = {cell: _unit_at_end(cell) for cell in set(other.cells)}
            return [units[cell] for cell in other.cells]
    return None


def _legend(footer: list[Row], columns: list[Column]) -> str:
    """What a line such as PVGIS's `P: PV system power (W)` says of one of the columns."""
    names = tuple(f"{column.name}:" for column in columns if column.headings)
    return next((" ".join(row).partition(":")[2] for row in footer if row[0].startswith(names)), "")


def _unit_at_end(name: str) -> str:
    found = UNIT_AT_END.fullmatch(name)
    return found[1] if found and len(found[1]) > 1 and is_unit(found[1]) else ""


def _holds_units(other: Column, values: Column) -> bool:
    """Under the header `Unit` there may also be the names of generators."""
    known = [is_unit(cell) for cell in set(other.sample)]
    return all(known) or bool(UNIT_LABEL.fullmatch(other.name) and (any(known) or other.number == values.number + 1))


def _unit_above(table: Table, column: Column, is_price: bool) -> Unit | None:
    for heading in column.groups:
        if is_unit(heading) or re.search(r"[(\[]", heading):
            return unit_in(heading, is_price)
    return labelled_unit(table.preamble, is_price)
