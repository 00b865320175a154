"""From a file's intervals to the horizon's periods: checks of coverage, filling, and time-weighted means."""

from dataclasses import dataclass

import numpy as np

from mgflow.series.faults import EndsEarly, FileFault, Remarks, listed, quoted
from mgflow.series.tables.cells import Kind, kind_of
from mgflow.series.tables.selection import BLOCK, block_names
from mgflow.series.tables.table import Column, Table
from mgflow.series.times.horizon import Horizon
from mgflow.series.times.intervals import Intervals
from mgflow.series.times.stamps import DAY, HOUR
from mgflow.series.times.title_dates import TITLE_DATE
from mgflow.series.times.zones import both_instants, wall_of

RENAMED = " If the series changes its name, give `where` a list of its names."


@dataclass(frozen=True)
class Coverage:
    """Checks the stretch of a file that the horizon needs. Faults elsewhere do not matter."""

    table: Table
    column: Column
    placed: Intervals
    horizon: Horizon
    time_columns: tuple[Column, ...]
    is_filtered: bool

    def check_reach(self) -> None:
        placed, horizon = self.placed, self.horizon
        begin, end = (placed.begin[0], placed.end.max()) if len(placed.rows) else (np.inf, -np.inf)
        if begin <= horizon.begin and end >= horizon.end:
            return
        needed = f"the horizon runs from {horizon.span(horizon.begin, horizon.end)}"
        if not len(placed.rows):
            raise FileFault(f"has no row for a time that exists, and {needed}.")
        if any(column.name == TITLE_DATE for column in self.time_columns):
            raise FileFault(
                f"covers {horizon.span(begin, end)} by the date in its title, but {needed}. Take the file for those "
                "dates, or overrule the title with `starts_at`."
            )
        if end <= horizon.begin or begin >= horizon.end:
            raise FileFault(
                f"covers {horizon.span(begin, end)}, but {needed}. Move the horizon, or set `typical_year: true` "
                f"to match by month, day and time.{RENAMED * self.is_filtered}"
            )
        remedy = "Extend the file or shorten the horizon."
        if self.table.next_table:
            remedy += f" The table with other headers from line {self.table.next_table} on was not read."
        elif not self.time_columns:
            remedy += (
                f" It has {len(self.table.lines):,} rows and no stamps: `step` and `starts_at` say what they cover."
            )
        elif begin > horizon.begin and begin - horizon.begin == placed.end[0] - begin:
            remedy += " If its stamps mark the ends of intervals, set `stamps: end`."
        else:
            remedy += " If its stamps are in another zone, set `timezone`."
        remedy += RENAMED * self.is_filtered
        if begin > horizon.begin:
            raise FileFault(f"begins late, at {horizon.label(begin)}: {needed}. {remedy}")
        raise EndsEarly(f"ends early, at {horizon.label(end)}: {needed}. {remedy}", end - horizon.begin)

    def check_repeats(self) -> None:
        placed = self.placed
        overlaps = (placed.begin[1:] < placed.end[:-1]) & self.horizon.meets(placed.begin[1:], placed.end[:-1])
        if not overlaps.any():
            return
        first = np.flatnonzero(overlaps)[0]
        one, two = placed.rows[first : first + 2]
        remedy = "Remove one of them."
        for other in self.table.columns:
            is_label = (
                other is not self.column
                and other not in self.time_columns
                and len(set(other.cells)) <= len(other.cells) / 2
            )
            if is_label and other.cells[one] != other.cells[two] and overlaps.sum() > 1:
                name = quoted(other.name) if other.headings else other.number
                choices = listed(other.cells, 20)
                remedy = f"If it holds several series, keep one with `where: {{{name}: ...}}`, from {choices}."
                break
        else:
            titles = list(self.table.titles)
            blocks = np.searchsorted(titles, [self.table.lines[one], self.table.lines[two]], side="right") - 1
            if len(names := {block_names(self.table)[block] for block in blocks if titles}) > 1:
                remedy = (
                    f"If it holds several series, set `where: {{{BLOCK}: ...}}` to words from {listed(sorted(names))}."
                )
            elif self.time_columns and overlaps.sum() * (placed.end[first] - placed.begin[first]) == HOUR:
                remedy += " If the clocks went back then, set `timezone` to the file's zone."
        places = f"{self.table.row_word}s {self.table.lines[one]} and {self.table.lines[two]}"
        if self.table.sheets:
            places = f"{self.table.at(one)} and {self.table.at(two)}"
        raise FileFault(f"repeats the time {self.horizon.label(placed.begin[first + 1])}, on {places}. {remedy}")

    def gap_fault(self, begin: float, end: float, count: int, fill: str | None) -> FileFault:
        begin, end = max(begin, self.horizon.begin), min(end, self.horizon.end)
        sentence = (
            f"has no {self.column.label if self.column.headings else 'value'} for {self.horizon.span(begin, end)}"
        )
        inside = self.placed.rows[(self.placed.begin < end) & (self.placed.end > begin)]
        if len(inside):
            cell = self.column.cells[inside[0]]
            holds = f"has {quoted(cell)}" if cell else "is empty there"
            if kind_of(cell) is not Kind.NUMBER:  # else it is the reading after a gap in a running total
                sentence += f" ({self.table.at(inside[0])} {holds})"
        elif unread := self._unread_line(begin):
            fault = "has no stamp that can be read" if self.time_columns else "is blank"
            sentence += f" ({self.table.place_of(unread)} {fault})"
        if count > 1:
            sentence += f", and has {count - 1} more gap{'s' * (count > 2)} in the horizon"
        if fill:
            return FileFault(
                f"{sentence}, and no value beside the gap for `fill: {fill}` to use. Fill the gap in the file."
            )
        sentence += ". Fill the gap, or set `fill: interpolate`, `fill: previous` or `fill: zero`."
        sentence += RENAMED * (self.is_filtered and not len(inside))
        first, last = both_instants(wall_of(np.array([begin]), self.horizon.axis.zone), self.horizon.axis.zone)
        if first[0] < last[0] and not len(inside):
            sentence += " The clocks go back then: if the file ignores summer time, set `timezone`, such as UTC+1."
        return FileFault(sentence)

    def _unread_line(self, begin: float) -> int | None:
        place = np.searchsorted(self.placed.begin, begin)
        if not 0 < place < len(self.placed.rows):
            return None
        low, high = sorted(self.table.lines[row] for row in self.placed.rows[place - 1 : place + 1])
        unplaced = np.delete(self.table.lines, self.placed.rows).tolist()
        lines = unplaced + (self.table.skipped_lines if self.time_columns else self.table.blank_lines)
        return next((line for line in lines if low < line < high), None)


def without_repeats(table: Table, placed: Intervals, numbers: np.ndarray, remarks: Remarks) -> Intervals:
    """Of rows with the same time and value, one stays. So does one with a value beside one without."""
    if not (placed.begin[1:] == placed.begin[:-1]).any():
        return placed
    values = numbers[placed.rows]
    order = np.lexsort((placed.end, np.isnan(values), placed.begin))
    begin, rows, values = placed.begin[order], placed.rows[order], values[order]
    same = (np.diff(begin) == 0) & ((values[1:] == values[:-1]) | np.isnan(values[1:]))
    same &= abs(np.diff(placed.end[order])) <= HOUR * (placed.end[order] - begin <= 2 * HOUR)[1:]
    # The rows of one date may be its hours, under a header that was not understood.
    for place in np.flatnonzero(same & (placed.end[order] - begin > DAY - 2 * HOUR)[1:]):
        same[place] = all(column.cells[rows[place]] == column.cells[rows[place + 1]] for column in table.columns)
    if same.any():
        remarks.notes.append("repeated rows counted once")
    return placed.only(order[np.append(True, ~same)])


def period_means(
    coverage: Coverage, values: np.ndarray, fill: str | None, offset: float, remarks: Remarks
) -> np.ndarray:
    """`values` has one entry for each of the placed intervals. They include `offset`, and so does a zero filled in."""
    coverage.check_reach()
    coverage.check_repeats()
    horizon, known = coverage.horizon, ~np.isnan(values)
    begin, end = coverage.placed.begin, coverage.placed.end
    if not known.all():
        begin, end, values = begin[known], end[known], values[known]
    # Gap k lies before interval k.
    opens, closes = np.append(-np.inf, end), np.append(begin, np.inf)
    gaps = np.flatnonzero((opens < closes) & horizon.meets(opens, closes))
    hopeless = gaps if fill is None else gaps[(gaps == 0) | ((gaps == len(values)) & (fill == "interpolate"))]
    if len(hopeless) and fill != "zero":
        fault = coverage.gap_fault(opens[hopeless[0]], closes[hopeless[0]], len(hopeless), fill)
        is_at_end = hopeless[0] == len(values) and opens[-1] > horizon.begin
        raise EndsEarly(str(fault), opens[-1] - horizon.begin) if is_at_end else fault
    if len(gaps):
        missing = np.minimum(closes[gaps], horizon.end) - np.maximum(opens[gaps], horizon.begin)
        first = horizon.label(max(opens[gaps[0]], horizon.begin))
        remarks.notes.append(f"{missing.sum() / HOUR:.4g} h of gaps filled ({fill}), the first at {first}")
    if len(gaps) and fill == "interpolate":
        begin, values = _interpolate(begin, end, values, gaps, horizon)
    if len(gaps) and fill == "zero":
        begin, values = np.insert(begin, gaps, opens[gaps]), np.insert(values, gaps, offset)
    return _means(begin, values, horizon.edges)


def _interpolate(
    begin: np.ndarray, end: np.ndarray, values: np.ndarray, gaps: np.ndarray, horizon: Horizon
) -> tuple[np.ndarray, np.ndarray]:
    """Each missing row gets the value on the straight line between the middles of its known neighbours."""
    starts, middles = [], []
    for gap in gaps:
        step = min(end[gap - 1] - begin[gap - 1], end[gap] - begin[gap])
        step = max(step, (horizon.end - horizon.begin) / 2e6)  # bounds the work
        first = end[gap - 1] + max((horizon.begin - end[gap - 1]) // step, 0) * step
        rows = np.arange(first, min(begin[gap], horizon.end), step)
        starts.append(rows)
        middles.append((rows + np.minimum(rows + step, begin[gap])) / 2)
    filled = np.interp(np.concatenate(middles), (begin + end) / 2, values)
    begin, values = np.concatenate([begin, *starts]), np.append(values, filled)
    order = np.argsort(begin, kind="stable")
    return begin[order], values[order]


def _means(begin: np.ndarray, values: np.ndarray, edges: np.ndarray) -> np.ndarray:
    """Each value holds until the next begins. A period inside one row gets that row's value exactly."""
    held = np.searchsorted(begin, edges[:-1], side="right") - 1  # the row in force as each period begins
    is_cut = begin[held] < edges[:-1]
    used = slice(held[0], np.searchsorted(begin, edges[-1]))
    cuts, pieces = begin[used], values[used]
    if is_cut.any():
        places = held[is_cut] - held[0] + 1
        cuts, pieces = np.insert(cuts, places, edges[:-1][is_cut]), np.insert(pieces, places, values[held[is_cut]])
    firsts = held - held[0] + np.cumsum(is_cut)
    cuts, pieces, firsts = cuts[firsts[0] :], pieces[firsts[0] :], firsts - firsts[0]
    means = np.add.reduceat(pieces * np.diff(cuts, append=edges[-1]), firsts) / np.diff(edges)
    return np.clip(means, np.minimum.reduceat(pieces, firsts), np.maximum.reduceat(pieces, firsts))
