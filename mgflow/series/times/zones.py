"""Which zone a file's stamps are in, and from its clock times to instants."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace
from datetime import UTC, datetime, timedelta, timezone, tzinfo

import numpy as np
import pandas as pd

from mgflow.series.faults import FileFault, listed, quoted
from mgflow.series.tables.table import Table
from mgflow.series.times.row_times import Stamps
from mgflow.series.times.stamps import DAY, HOUR, as_datetimes, as_seconds
from mgflow.spec.series import find_zone

# A region's zone, its standard offset in hours, and its names for standard, summer and prevailing time.
REGIONS = (
    ("Europe/Berlin", 1, "cet mez", "cest mesz", ""),
    ("Europe/Helsinki", 2, "eet", "eest", ""),
    ("Europe/London", 0, "wet", "west bst", ""),
    ("America/New_York", -5, "est", "edt", "ept et"),
    ("America/Chicago", -6, "cst", "cdt", "cpt"),
    ("America/Denver", -7, "mst", "mdt", "mpt"),
    ("America/Los_Angeles", -8, "pst", "pdt", "ppt pt"),
    ("America/Anchorage", -9, "akst", "akdt", ""),
    ("Pacific/Honolulu", -10, "hst", "", ""),
    ("Asia/Singapore", 8, "sgt", "", ""),
    ("Asia/Hong_Kong", 8, "hkt", "", ""),
    ("Asia/Seoul", 9, "kst", "", ""),
    ("Australia/Adelaide", 9.5, "acst", "acdt", ""),
    ("Australia/Perth", 8, "awst", "", ""),
    ("Asia/Tokyo", 9, "jst", "", ""),
    ("Australia/Sydney", 10, "aest", "aedt", ""),
    ("Pacific/Auckland", 12, "nzst", "nzdt", ""),
)
OFFSETS = {"z": 0, "utc": 0, "gmt": 0} | {
    name: hours + summer for _, hours, *names in REGIONS for summer in (0, 1) for name in names[summer].split()
}
REGION_OF = {name: zone for zone, _, *names in REGIONS for name in " ".join(names).split()}
IANA_NAME = re.compile(r"\b(?:Africa|America|Asia|Atlantic|Australia|Europe|Indian|Pacific|Etc|US)/[\w+/-]+")
UTC_NAME = re.compile(r"(?<![a-z])(?:utc|gmt)(?: ?[-+]\d\d?(?::?\d\d)?)?(?![a-z])", re.IGNORECASE)
ABOUT_ZONE = re.compile(
    r"time ?_?zone|time_standard|zeitzone|fuseau|\btz\b|(?<![a-z])times? ?(stamps )?(are |is )?in\b", re.IGNORECASE
)
SPELT_REGIONS = {
    "australian eastern": "AE",
    "australian central": "AC",
    "australian western": "AW",
    "new zealand": "NZ",
    "central european": "CE",
    "eastern european": "EE",
    "western european": "WE",
    "eastern": "E",
    "central": "C",
    "mountain": "M",
    "pacific": "P",
    "alaska": "AK",
    "hawaii": "H",
}
SPELT_ZONE = re.compile(rf"\b({'|'.join(SPELT_REGIONS)})( standard| daylight| summer| prevailing)? time\b", re.I)
OTHER_NAMES = {
    r"coordinated universal time|universal time|greenwich mean time|\bzulu time": "UTC",
    r"british summer time|\buk time": "GMT BST",
    r"\bnem time": "UTC+10",
    r"mitteleuropäische[rn]? zeit": "CET CEST",
}
LOCAL_STANDARD = re.compile(r"local standard time|(?-i:\bLST\b)", re.IGNORECASE)
AFTER_CLOCK_TIME = re.compile(r"(?<![-+\d])\d\d?:\d\d(?::\d\d)?(?: ?[AP]M)? ?\(?(?:[A-Z]{3,4}|Z)\b(?:[-+][\d:]+)?")
JOINED_ZONE = re.compile(r"(?<=[a-z])(?=[A-Z])|(?i:(?<=time|date|hour|tamp)(?=utc|gmt)|(?<=utc|gmt)(?=time|date|hour))")
# Windows names a zone by its offset in winter, and then by places that may well have summer time.
WINDOWS_NAME = re.compile(r"\(((?:UTC|GMT)(?:[-+]\d\d:\d\d)?)\) (?!Coordinated)([A-Z][a-z].*)")
LIKE_A_ZONE = re.compile(r"\b(?:[A-Z]{2,3}T|(?!Local)[A-Z][a-z]+(?: Standard| Daylight| Summer)? Time)\b(?! ?[Zz]one)")
CLOCK_MARKS = ("dst", "std", "st", "dt")  # they tell the two passes of an hour apart, and are no zones


@dataclass(frozen=True)
class Zone:
    zone: tzinfo
    source: str  # "given", "the file's" or "the site's"
    standard: tzinfo | None = None  # what a lone `CET` or `EST` means if it is meant literally
    is_literal: bool = False  # whether it is, in a file that covers no clock change
    doubt: str = ""


def choose_zone(table: Table, stamps: Stamps, given: str | None, site: tzinfo) -> Zone:
    if given is not None:
        return Zone(find_zone(given), "given")
    if table.stated.zone is not None:
        return Zone(find_zone(table.stated.zone), "the file's")
    if re.fullmatch(r"\d{8}:\d{4}", stamps.columns[0].sample[0]):  # only PVGIS writes this, always in UTC
        return Zone(UTC, "the file's")
    headers = JOINED_ZONE.sub(" ", " ".join(column.name for column in stamps.columns))
    is_local = "local" in headers.lower()
    remarks = [*_remarks_on_zone(table.preamble), *_remarks_on_zone(table.footer)]
    for text in (
        headers,
        *(_zones_in_columns(table) if np.isnan(stamps.offset).any() else ()),
        *remarks,
        *stamps.zone_names,
    ):
        if (zone := _zone_in(text, site)) and not (is_local and zone.zone is UTC):
            return zone
    titles = [AFTER_CLOCK_TIME.sub("", cell[:300]) for row in table.preamble for cell in row if cell]
    if any(map(LOCAL_STANDARD.search, (headers, *titles))):
        hours = min(_own_offsets(site).values())
        return Zone(timezone(timedelta(hours=hours)), "the file's")
    # In a title only capitals count, and no name as short as a country's code.
    named = [zone for text in titles if (zone := _zone_in(_without_words(text), site))]
    if is_local or not named or any(re.search(r"local time|ortszeit", text, re.IGNORECASE) for text in titles):
        return Zone(site, "the site's", doubt="" if is_local else _unknown_zone(table, headers, site))
    if len({str(zone.zone) for zone in named}) > 1:
        names = listed(str(zone.zone) for zone in named)
        raise FileFault(f"names the zones {names} above its table, so that of its stamps is ambiguous. Set `timezone`.")
    is_literal = str(named[0].zone).startswith(("America", "Australia")) and not any(map(WINDOWS_NAME.search, titles))
    return replace(named[0], is_literal=is_literal)


def names_zone(row: list[str]) -> bool:
    return any(ABOUT_ZONE.search(cell) or _zone_in(_without_words(cell[:300]), UTC) for cell in row)


def stated_zone(rows: list[list[str]]) -> str:
    """The first that these lines name, or an empty text."""
    texts = *_remarks_on_zone(rows), *(_without_words(cell[:300]) for row in rows for cell in row)
    return next((str(found.zone) for text in texts if (found := _zone_in(text, UTC))), "")


def _unknown_zone(table: Table, headers: str, site: tzinfo) -> str:
    """A warning, if the file names a zone that is not known here and is not the site's."""
    known = {*_own_offsets(site), *CLOCK_MARKS, *REGION_OF, *OFFSETS}
    for text in (*re.findall(r"[(\[]([A-Z]{2,3}T)[)\]]", headers), *_remarks_on_zone(table.preamble)):
        if (found := LIKE_A_ZONE.search(text)) and found[0].lower() not in known:
            return f"names the zone {quoted(found[0])}, which is not known, and was read in the site's. Set `timezone`."
    return ""


def _without_words(title: str) -> str:
    if WINDOWS_NAME.search(title):
        return title
    if not re.search(r"(?i:time|hour|zone|zeit)|UTC|GMT|/|\b[A-Z]{3,4}\W*$|\([A-Z]{3,4}\)|\bin [A-Z]{3}", title):
        return ""
    title = _abbreviated(title)
    return re.sub(r"(?<![\w/])(?:[A-Z]?[a-z]{2,4}|[A-Z]{2})(?![\w/])", "", title)


def _abbreviated(text: str) -> str:
    """With `Eastern Standard Time` as EST. Without `Standard` a name means the clocks' time, and so both."""

    def names(found: re.Match[str]) -> str:
        region, season = SPELT_REGIONS[found[1].lower()], (found[2] or "").strip().lower()
        is_european = "european" in found[1].lower()
        winter, summer = (f"{region}T", f"{region}ST") if is_european else (f"{region}ST", f"{region}DT")
        return winter if season == "standard" else f"{winter} {summer}"

    for name, short in OTHER_NAMES.items() if " " in text else ():
        text = re.sub(name, short, text, flags=re.IGNORECASE)
    return SPELT_ZONE.sub(names, text)


def _zones_in_columns(table: Table) -> list[str]:
    columns = [column for column in table.columns if re.search(r"zone|\btz", column.name, re.IGNORECASE)]
    names = {cell for column in columns for cell in column.sample if IANA_NAME.fullmatch(cell)}
    if len(names) > 1:
        raise FileFault(f"has rows in the zones {listed(sorted(names))}. Keep one with `where`, or set `timezone`.")
    return list(names)


def _offsets_in_seconds(preamble: list[list[str]]) -> Iterator[str]:
    """Open-Meteo holds to its `utc_offset_seconds` all year, whatever zone it names."""
    for row, below in zip(preamble, [*preamble[1:], []], strict=False):
        if "utc_offset_seconds" in row:
            place = row.index("utc_offset_seconds")
            for cell in row[place + 1 : place + 2] + below[place : place + 1]:
                if re.fullmatch(r"[-+]?\d{1,5}", cell):
                    minutes = abs(int(cell)) // 60
                    yield f"UTC{'-+'[int(cell) >= 0]}{minutes // 60}:{minutes % 60:02}"


def _remarks_on_zone(preamble: list[list[str]]) -> Iterator[str]:
    yield from _offsets_in_seconds(preamble)
    for row, below in zip(preamble, [*preamble[1:], []], strict=False):
        for place, cell in enumerate(row):
            if found := ABOUT_ZONE.search(cell):
                if found[0].lower().endswith("in"):  # a sentence, which may go on about other columns
                    yield cell[found.end() :].split(",")[0]
                    continue
                # The value follows its label, or stands under it where the preamble is a small table.
                is_table = len(below) == len(row) and sum(map(bool, row)) > 2
                text = below[place] if is_table else " ".join(row[place:])
                hours = re.search(r"(?:^|zone:? )([-+]?\d\d?)(?:\.0)? *$", text, re.IGNORECASE)
                yield f"UTC{int(hours[1]):+}" if hours else text


def _zone_in(text: str, site: tzinfo) -> Zone | None:
    if not IANA_NAME.search(text) and (found := WINDOWS_NAME.search(text)) and (fixed := _zone_in(found[1], site)):
        winter = _own_offsets(fixed.zone).popitem()[1]
        for zone in ((_zone_in(found[2], site) or fixed).zone, site):
            if len(offsets := _own_offsets(zone)) > 1 and min(offsets.values()) == winter:
                return Zone(zone, "the file's", fixed.zone)
        doubt = f"was read as {fixed.zone}, without summer time. Set `timezone` to that, or to the zone's own name."
        return fixed if list(_own_offsets(site).values()) == [winter] else replace(fixed, doubt=doubt)
    text = _abbreviated(text)
    if found := IANA_NAME.search(text) or UTC_NAME.search(text):
        try:
            is_british = found[0].upper() == "GMT" and "BST" in text
            return Zone(find_zone("Europe/London" if is_british else found[0]), "the file's")
        except ValueError:
            return None
    words = re.findall(r"[^\W\d_]+", text)
    names = [word.lower() for word in words if word.lower() in REGION_OF and (word.isupper() or len(word) > 2)]
    if not names or names[0] == "west":
        return None
    own = _own_offsets(site)
    region = site if names[0] in own else find_zone(REGION_OF[names[0]])
    is_standard = len(set(names)) == 1 and any(names[0] in row[2].split() for row in REGIONS)
    literal = (
        find_zone(f"UTC{int(OFFSETS[names[0]]):+}:{OFFSETS[names[0]] % 1 * 60:02.0f}")
        if is_standard and len(_own_offsets(region)) > 1
        else None
    )
    return Zone(region, "the file's", literal)


def _own_offsets(zone: tzinfo) -> dict[str, float]:
    moments = [datetime(2025, month, 15, tzinfo=zone) for month in (1, 7)]
    return {(at.tzname() or "").lower(): (at.replace(tzinfo=UTC) - at).total_seconds() / HOUR for at in moments}


def stated_offsets(stamps: Stamps, zone: Zone) -> np.ndarray:
    """Each row's offset from UTC in seconds, where its stamp states one."""
    if not stamps.zone_names:
        return stamps.offset
    offsets, known = stamps.offset.copy(), OFFSETS | _own_offsets(zone.zone)
    for name, rows in stamps.zone_names.items():
        if name[0] in "+-":
            offsets[rows] = int(name[0] + "1") * (int(name[1:3]) * HOUR + int(name[-2:]) * 60)
        elif name in known:
            offsets[rows] = known[name] * HOUR
        elif name not in REGION_OF and name not in CLOCK_MARKS and zone.source != "given":
            raise FileFault(f"has stamps in the unknown zone {quoted(name.upper())}. Set `timezone`.")
    return offsets


def both_instants(wall: np.ndarray, zone: tzinfo) -> tuple[np.ndarray, np.ndarray]:
    """The first and the last instant at which the clocks show each time. NaN where they skip it."""
    if len(wall) < 1000 or not np.ptp(wall) < len(wall) * HOUR:
        return _both_instants(wall, zone)
    # The offset is looked up once a day, and for each time only on the days around a change.
    origin = wall.min() // DAY * DAY
    midnights = np.arange(origin, wall.max() + DAY + 1, DAY)
    early, late = midnights - _both_instants(midnights, zone)
    offsets = np.where((early == late)[:-1] & (early[:-1] == late[1:]) & (early == late)[1:], early[:-1], np.nan)
    first = wall - offsets[((wall - origin) / DAY).astype(int)]
    last, near = first.copy(), np.flatnonzero(np.isnan(first))
    first[near], last[near] = _both_instants(wall[near], zone)
    return first, last


def _both_instants(wall: np.ndarray, zone: tzinfo) -> tuple[np.ndarray, np.ndarray]:
    index = pd.DatetimeIndex(as_datetimes(wall))
    one, other = (
        as_seconds(index.tz_localize(zone, np.full(len(wall), summer), "NaT").tz_convert(None).to_numpy())
        for summer in (True, False)
    )
    return np.minimum(one, other), np.maximum(one, other)


def localize(
    wall: np.ndarray, zone: tzinfo, values: np.ndarray, is_repeat: np.ndarray | None
) -> tuple[np.ndarray, np.ndarray]:
    """Instants, and which of them lie in an hour that occurs twice. There a flag decides, or the order of the rows."""
    first, last = both_instants(wall, zone)
    twice = first < last
    if is_repeat is not None and is_repeat.any():
        if twice[is_repeat].all():
            return np.where(is_repeat, last, first), twice
        if len(set(is_repeat[twice])) == 2:  # set on other rows too, the flag marks summer time
            return np.where(is_repeat, first, last), twice
    rows = np.flatnonzero(twice)
    backward = bool(np.count_nonzero(wall[1:] < wall[:-1]) > 3 * np.count_nonzero(wall[1:] > wall[:-1]))
    passes: dict[float, list[int]] = {}
    later = np.zeros(len(wall), dtype=bool)
    previous, stepped_back = -np.inf, False
    for row in rows[::-1] if backward else rows:
        # After the clock has stepped back within that hour, a time is the later one even if the earlier is missing.
        same_night = abs(wall[row] - previous) < 2 * HOUR
        stepped_back = same_night and (stepped_back or (wall[row] < previous and _in_order(wall, row, backward)))
        later[row] = wall[row] in passes or stepped_back
        passes.setdefault(wall[row], []).append(row)
        previous = wall[row]
    for own in passes.values():
        if len(own) > 2 and len(np.unique(values[own])) == 2:  # each pass was written more than once
            later[own] = values[own] != values[own[0]]
    first[later] = last[later]
    return first, twice


def _in_order(wall: np.ndarray, row: int, backward: bool) -> bool:
    steps = np.diff(wall[max(row - 30, 0) : row + 30])
    return int((steps > 0 if backward else steps < 0).sum()) <= 1


def wall_of(instants: np.ndarray, zone: tzinfo) -> np.ndarray:
    index = pd.DatetimeIndex(as_datetimes(instants)).tz_localize(UTC).tz_convert(zone)
    return as_seconds(index.tz_localize(None).to_numpy())


def day_start(wall: np.ndarray, zone: tzinfo) -> np.ndarray:
    """Instants for midnights, also where the clocks skip midnight."""
    first = both_instants(wall, zone)[0]
    return np.where(np.isnan(first), both_instants(wall + HOUR, zone)[0], first) if np.isnan(first).any() else first
