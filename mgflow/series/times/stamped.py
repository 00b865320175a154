"""From a file's stamps to intervals of real time: zones, clock changes, and which end a stamp marks."""

from dataclasses import dataclass, replace
from datetime import timedelta, timezone, tzinfo

import numpy as np

from mgflow.series.faults import FileFault, Remarks
from mgflow.series.tables.table import Table
from mgflow.series.times.horizon import Horizon
from mgflow.series.times.intervals import Intervals, calendar_ends, row_lengths, steadied, usual_step
from mgflow.series.times.row_times import BY_ROW, Stamps
from mgflow.series.times.running_total import RunningTotal
from mgflow.series.times.stamps import DAY, HOUR, MINUTE, as_datetime
from mgflow.series.times.summer_time import Clock, clock_of, standard_time
from mgflow.series.times.title_dates import warn_of_title_date
from mgflow.series.times.typical import lay_typical_year, to_instants, warn_of_summer_time, without_clock_changes
from mgflow.series.times.zones import both_instants, choose_zone, day_start, localize, stated_offsets, wall_of
from mgflow.spec.series import FileSeries


@dataclass
class StampedRows:
    """Places the rows of one series' file in time."""

    table: Table
    stamps: Stamps
    values: np.ndarray
    series: FileSeries
    horizon: Horizon
    remarks: Remarks
    total: RunningTotal | None

    def intervals(self) -> Intervals:
        stamps, series = self.stamps, self.series
        if self.horizon.axis.start is None and stamps.has_date:
            raise FileFault(f"has time stamps, but the site has no `time.start` to match them to. Set it. {BY_ROW}")
        if series.starts_at is not None and (stamps.has_date or self.horizon.axis.start is None):
            raise FileFault(f"has time stamps, so `starts_at` does not apply. Remove it. {BY_ROW}")
        self.remarks.warnings += [stamps.doubt] if stamps.doubt else []
        self.rows = np.flatnonzero(~np.isnan(stamps.wall))
        self.zone = choose_zone(self.table, stamps, series.timezone, self.horizon.axis.zone)
        if (
            self.table.stated.zone_doubt
            and not series.timezone
            and self._differs(self.zone.zone, self.horizon.axis.zone)
        ):
            self.remarks.warnings.append(self.table.stated.zone_doubt)
        self.offset = self._of_rows(stated_offsets(stamps, self.zone))
        self.remarks.warnings += [self.zone.doubt] if self.zone.doubt and np.isnan(self.offset).any() else []
        self.wall = self._of_rows(stamps.wall) if stamps.has_date else self._on_first_day(stamps.wall[self.rows])
        self.given_step = None if series.step is None else float(round(series.step * HOUR))
        lone_step = DAY if len(stamps.columns) == 1 and ":" not in stamps.columns[0].sample[0] else self.horizon.step
        self.step = self.given_step or usual_step(self.wall, lone_step)
        if (
            len(self.wall) == 2
            and not (self.given_step or self.total)
            and stamps.end is None
            and self.horizon.step < self.step < DAY
        ):
            self.remarks.warnings.append("has two rows, too few to tell a long step from a gap. Set `step`.")
        self.marks_end = self._settle_side()
        if series.typical_year or not stamps.has_year:
            return self._typical()
        if self.total and stamps.end is None and not stamps.is_open:  # each reading is of its stamp's instant
            zone = self._zone_in_use()
            self._note(zone)
            if self.step < DAY or not np.isnan(self.offset).all():
                return self.total.between(self._instants(zone), self.rows)
            return self.total.between(day_start(self.wall, zone), self.rows)
        return self._between_readings(self._dated())

    def _of_rows(self, values: np.ndarray) -> np.ndarray:
        """For the rows that have a stamp, which are mostly all."""
        return values if len(values) == len(self.rows) else values[self.rows]

    def _between_readings(self, placed: Intervals) -> Intervals:
        """A row with both ends has the running total at its end."""
        if self.total is None:
            return placed
        at_end = self.marks_end if self.stamps.end is None else self.series.stamps != "start"
        return self.total.between(placed.end if at_end else placed.begin, placed.rows)

    def _on_first_day(self, clock: np.ndarray) -> np.ndarray:
        """Times without a date lie on the horizon's first day, and run on past midnight if the rows do."""
        steps = np.diff(clock)
        if len(np.unique(steps % DAY)) == 1 and 0 < steps[0] % DAY <= DAY / 2:
            clock = clock + DAY * np.append(0, np.cumsum(steps < 0))
        if self.horizon.axis.start is None:
            return clock - clock.min() * (self.series.stamps != "end" and self.stamps.side != "end")
        self.remarks.notes.append(
            "times without dates, " + ("on every day" if self.series.typical_year else "from the first day")
        )
        begin = wall_of(np.array([self.horizon.instant_of(self.series.starts_at, self.zone.zone)]), self.zone.zone)[0]
        if not self.series.typical_year and self.series.starts_at is None:
            warn_of_title_date(self.table, begin, self.remarks)
        return begin // DAY * DAY + clock

    def _differs(self, one: tzinfo, other: tzinfo) -> bool:
        """Whether the two zones' clocks differ at some time of the horizon."""
        instants = np.append(np.arange(self.horizon.begin, self.horizon.end, 7 * DAY), self.horizon.end - 1)
        return bool((wall_of(instants, one) != wall_of(instants, other)).any())

    def _settle_side(self) -> bool:
        stamps, given = self.stamps, self.series.stamps
        if stamps.end is not None:
            return False
        self.wall, change = steadied(self.wall, self.step)
        if change:
            self.step = self.given_step or usual_step(self.wall, self.step)
        if change == "inclusive ends":
            return given != "start"
        if change:
            self.remarks.notes.append(change)
        if given or stamps.side:
            return (given or stamps.side) == "end"
        if stamps.is_open:
            raise FileFault(
                f"numbers its hours in {stamps.columns[-1].label}, and it is ambiguous whether hour 1 begins or ends "
                "at 01:00. Set `stamps: start` or `stamps: end`."
            )
        first, last = self.wall.min() % DAY, self.wall.max() % DAY
        if stamps.has_24 and first != 0:
            return True
        if self.step < DAY and first == self.step and last == 0 and not self.total:
            self.remarks.warnings.append(
                "begins one step after midnight and ends at midnight, as if each stamp ended its interval. "
                "They were read as starts. Set `stamps: end` or `stamps: start`."
            )
        return False

    def _stated_lengths(self) -> np.ndarray | None:
        """From rows that give both ends. An end that a clock change has put before its start gets the usual length."""
        if self.stamps.end is None:
            return None
        lengths = (self.stamps.end - self.stamps.wall)[self.rows]
        if not (lengths > 0).any():
            return np.full(len(lengths), self.step)
        usual = np.median(lengths[lengths > 0])
        joined = np.count_nonzero((self.wall + lengths)[:-1] == self.wall[1:])
        met = joined if joined == len(lengths) - 1 else np.isin(self.wall + lengths, self.wall).sum()
        for short in (1, MINUTE, DAY):  # an end may name the last second, minute or day inside
            is_inclusive = met < len(lengths) - 1 and np.isin(self.wall + lengths + short, self.wall).sum() > met
            if is_inclusive or (short < DAY and (usual + short) % (5 * MINUTE) == 0):
                lengths, usual = lengths + short, usual + short
                break
        return np.where(lengths > 0, lengths, usual)

    def _dated(self) -> Intervals:
        zone, lengths = self._zone_in_use(), self._stated_lengths()
        self._note(zone)
        if self.stamps.elapsed is not None and lengths is not None:
            begin = day_start(self.wall, zone) + self.stamps.elapsed[self.rows]
            return Intervals.sorted(begin, begin + lengths, self.rows)
        if self.stamps.is_open and self.marks_end and (np.diff(np.sort(self.wall)) == HOUR).all():
            end = day_start(self.wall // DAY * DAY, zone) + self.wall % DAY  # hours 1 to 23 of a short day
            return Intervals.sorted(end - HOUR, end, self.rows)
        other = calendar_ends(self.wall, self.step, self.marks_end) if lengths is None else None
        if lengths is not None and lengths.min() >= DAY:
            other = self.wall + lengths
        if other is not None and np.isnan(self.offset).all():
            one, two = day_start(self.wall, zone), day_start(other, zone)
            return Intervals.sorted(np.minimum(one, two), np.maximum(one, two), self.rows)
        instants = self._instants(zone)
        if lengths is not None:
            placed = Intervals.sorted(instants, instants + lengths, np.arange(len(instants)))
            following = np.append(placed.begin[1:], np.inf)
            # Where a range ends at the clock time at which the next begins, a clock change may lie inside it.
            joins = np.append((self.wall + lengths)[placed.rows[:-1]] == self.wall[placed.rows[1:]], False)
            end = np.where((joins | (following < placed.end)) & (following > placed.begin), following, placed.end)
            return Intervals(placed.begin, end, self.rows[placed.rows])
        lengths = row_lengths(instants, self.given_step, self.step, self.marks_end)
        begin = instants - lengths if self.marks_end else instants
        return Intervals.sorted(begin, begin + lengths, self.rows)

    def _zone_in_use(self) -> tzinfo:
        """Markets and meters may keep standard time, and `CET` or `EST` may mean either. A clock change tells."""
        zone, standard = self.zone.zone, self.zone.standard
        if not np.isnan(self.offset).all() or (standard is None and self.zone.source != "the site's"):
            return zone
        clock, night = self._clock(zone)
        is_named = standard is not None
        standard = standard or standard_time(zone, night or self.horizon.begin)
        if clock is Clock.FOLLOWS or (clock is Clock.UNKNOWN and not is_named):
            return zone
        if not is_named and self._may_lack_rows(night, zone):
            return zone
        if is_named and clock is not Clock.UNKNOWN:
            return standard
        used, other = (standard, zone) if clock is Clock.STEADY or self.zone.is_literal else (zone, standard)
        cause = "names a standard time"
        if not is_named:
            cause = f"neither skips nor repeats an hour on {as_datetime(night):%Y-%m-%d}, when the clocks change"
        if clock is Clock.STEADY or self._differs(zone, standard):
            self.remarks.warnings.append(
                f"{cause}, and was read as {used}, {'with' if used is zone else 'without'} summer time. "
                f"Set `timezone: {used}` if that is right, else `timezone: {other}` or whichever zone it is in."
            )
        if used is standard and not is_named:
            self.zone = replace(self.zone, source="the site's standard time")
        return used

    def _may_lack_rows(self, night: float, zone: tzinfo) -> bool:
        """Where the horizon needs the repeated hour and no spring shows more, that hour is a gap like any other."""
        first, last = both_instants(np.array([night]), zone)
        has_spring = np.isnan(both_instants(self.wall, zone)[0]).any()
        return bool(self.horizon.meets(first, last + HOUR)[0] and first[0] < last[0] and not has_spring)

    def _clock(self, zone: tzinfo) -> tuple[Clock, float]:
        values, elapsed, end = self._of_rows(self.values), self.stamps.elapsed, self.stamps.end
        if elapsed is None or end is None:
            return clock_of(self.wall - self.step if self.marks_end else self.wall, values, self.step, zone, False)
        if np.nanmax(elapsed) >= DAY:
            return Clock.FOLLOWS, 0.0
        return clock_of(self.wall + elapsed[self.rows], values, np.nanmin(end - self.stamps.wall), zone, True)

    def _instants(self, zone: tzinfo) -> np.ndarray:
        stated = ~np.isnan(self.offset)
        if stated.all():
            return self.wall - self.offset
        marks = self._of_rows(self.values), None if self.stamps.is_repeat is None else self.stamps.is_repeat[self.rows]
        instants, twice = localize(self.wall, zone, *marks)
        if self.marks_end:
            # `Hour ending 02:00` may be a label for the hour from 01:00, even on a day that has no 02:00.
            starts, labels_twice = localize(self.wall - self.step, zone, *marks)
            if self._flaws(starts) < self._flaws(instants):
                instants, twice = starts + self.step, labels_twice
        instants[stated] = self.wall[stated] - self.offset[stated]
        self._check_skipped(np.isnan(instants), twice, zone)
        falls, rises = (np.count_nonzero(test(self.wall[1:], self.wall[:-1])) for test in (np.less, np.greater))
        if min(falls, rises) > max(1, 0.1 * len(self.wall)):
            unsure = twice & ~stated & self.horizon.meets(instants, instants + 1)
            if unsure.any():
                self.remarks.warnings.append(
                    f"is not sorted, and the clocks repeat {self.horizon.label(instants[unsure].min())}. "
                    "Of two rows with that stamp, the upper was taken as the earlier. Sort the file to be sure."
                )
        return instants

    def _flaws(self, instants: np.ndarray) -> int:
        skipped = np.isnan(instants)
        return int(
            (skipped & ~np.isnan(self._of_rows(self.values))).sum()
            + (np.diff(np.sort(instants[~skipped])) != self.step).sum()
        )

    def _check_skipped(self, skipped: np.ndarray, twice: np.ndarray, zone: tzinfo) -> None:
        """A value in the hour that the clocks skip shows that the file does not follow them."""
        if not skipped.any():
            return
        values = self._of_rows(self.values)
        filled = skipped & ~np.isnan(values)
        repeats_hour = len(np.unique(self.wall[twice])) < twice.sum()
        if not filled.any() or (repeats_hour and not values[filled].any()):
            return
        row = np.flatnonzero(filled)[0]
        before = both_instants(self.wall[filled] - 3 * HOUR, zone)[0]
        standard = timezone(timedelta(seconds=self.wall[row] - 3 * HOUR - before[0]))
        sentence = (
            f"has a value for {as_datetime(self.wall[row]):%Y-%m-%d %H:%M} on {self.table.at(self.rows[row])}, "
            f"a time that the clocks skip in {zone}. If the file ignores summer time, set `timezone: {standard}`, "
            "or whichever zone it is in."
        )
        if (self.horizon.meets(before + 3 * HOUR, before + 3 * HOUR + 1) & (values[filled] != 0)).any():
            raise FileFault(sentence)
        if values[filled].any() or self.zone.source != "the site's":  # zeros have had their warning
            self.remarks.warnings.append(sentence)

    def _typical(self) -> Intervals:
        zone, wall = self.zone.standard or self.zone.zone, self.wall
        offsets = np.unique(self.offset)
        if len(offsets) == 1 and not np.isnan(offsets[0]):
            zone = timezone(timedelta(seconds=offsets[0]))
        elif not np.isnan(offsets).any():
            wall = wall_of(wall - self.offset, zone)
        self._note(zone)
        lengths = self._stated_lengths()
        if lengths is None:
            other = calendar_ends(wall, self.step, self.marks_end)
            lengths = (
                row_lengths(wall, self.given_step, self.step, self.marks_end) if other is None else abs(other - wall)
            )
        begin = wall - lengths * self.marks_end + (0 if self.stamps.elapsed is None else self.stamps.elapsed[self.rows])
        source = self._between_readings(Intervals.sorted(begin, begin + lengths, self.rows))
        if not self.stamps.has_date:
            return self._every_day(source, zone)
        source, follows_clocks = without_clock_changes(source, zone) if self.stamps.has_year else (source, False)
        if self.zone.source == "the site's" and not follows_clocks and self.step <= HOUR:
            warn_of_summer_time(zone, self.horizon, self.remarks)
        self.remarks.notes.append("as a typical year")
        return lay_typical_year(source, zone, self.horizon, self.remarks, self.series, self.stamps.has_year)

    def _every_day(self, source: Intervals, zone: tzinfo) -> Intervals:
        if source.end.max() - source.begin[0] > DAY:
            raise FileFault("has times without dates for more than a day, so `typical_year` cannot repeat them daily.")
        days = np.arange(-1, (self.horizon.end - self.horizon.begin) // DAY + 3)[:, None] * DAY
        laid = Intervals((source.begin + days).ravel(), (source.end + days).ravel(), np.tile(source.rows, len(days)))
        return to_instants(laid, zone)

    def _note(self, zone: tzinfo) -> None:
        stamps, notes = self.stamps, self.remarks.notes
        side = "both ends" if stamps.end is not None else "ends" if self.marks_end else "starts"
        details = ", ".join(filter(None, [side, stamps.order]))
        notes.append(f"stamps from {' + '.join(column.label for column in stamps.columns)} ({details})")
        if np.isnan(self.offset).any():
            notes.append(f"zone {zone} ({self.zone.source})")
            return
        notes.append("zone from each stamp")
        if self.zone.source == "given" and (wall_of(self.wall - self.offset, self.zone.zone) != self.wall).any():
            self.remarks.warnings.append("has stamps with their own offset from UTC, so `timezone` was not used.")
