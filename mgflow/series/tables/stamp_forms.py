"""The ways in which stamps are written. A cell's shape has every digit replaced by 0, so a file has few shapes."""

import re
import unicodedata
from dataclasses import dataclass
from functools import cache, lru_cache
from itertools import product

from mgflow.series.tables.packed import ERRORS, ZEROS

# English, German, French, Spanish, Italian, Dutch and Portuguese, without accents.
_MONTH_NAMES = (
    "january januar janner janvier enero gennaio januari janeiro",
    "february februar fevrier febrero febbraio februari fevereiro",
    "march marz mrz mars marzo maart mrt marco",
    "april avril abril aprile",
    "may mai mayo maggio mei maio",
    "june juni juin junio giugno junho",
    "july juli juillet julio luglio julho",
    "august aout agosto augustus",
    "september septembre septiembre settembre setembro",
    "october oktober octobre octubre ottobre outubro",
    "november novembre noviembre novembro",
    "december dezember decembre diciembre dicembre dezembro",
)
_WORD = r"[^\W\d_]"
_NAME = rf"(?P<name>{_WORD}{{3,10}})\.?"
_YEAR = r"(?P<year>0000|00(?![0:]| ?[ap]m))"
_DAY = r"(?P<day>00?)(?:st|nd|rd|th)?"
_DATES = (
    r"(?P<year>0000)[-/.年] ?(?P<month>00?)[-/.月] ?(?P<day>00?)[日.]?",
    rf"(?P<first>00?)(?P<mark>[-/.]) ?(?P<second>00?)(?P=mark) ?{_YEAR}\.?",
    rf"{_DAY}[-./ ]*(?:de )?{_NAME}(?:[-,/ ]*(?:de )?{_YEAR})?",
    rf"{_NAME}[-/ ]*{_DAY}(?:[-,/ ]+{_YEAR})?",
    rf"(?P<year>0000)[-/ ]{_NAME}[-/ ]{_DAY}",
)
_DATES_ALONE = (r"(?P<year>0000)[-/](?P<month>00)", rf"{_NAME}[- ](?P<year>0000)", r"(?P<month>00?)/(?P<year>0000)")
_DATES_BEFORE_TIME = (
    r"(?P<year>0000)(?P<month>00)(?P<day>00)",
    r"(?P<first>00?)(?P<mark>[-/.])(?P<second>00?)\.?",
)
_HALF = r" ?(?P<half>[ap])\.? ?m\.?"
_SECONDS = r"(?P<seconds>00)(?:\.(?P<tenths>0)0*)?"
# German grid operators write the repeated hour as 2A and 2B.
_TIMES = (
    rf"(?P<hour>00?)[ab]?[:h](?P<minute>00)(?::{_SECONDS})?(?:{_HALF}| ?uhr| ?h)?",
    rf"(?P<hour>00?){_HALF}",
)
_TIMES_AFTER_DATE = (
    rf"(?P<hour>00?)\.(?P<minute>00)(?:\.{_SECONDS})?(?:{_HALF})?",
    rf"(?P<hour>00)(?P<minute>00)(?:{_SECONDS})?",
    r"(?P<hour>00?)h?",
)
_OFFSET = r"(?:utc|gmt)? ?(?P<sign>[-+])(?P<zone_hour>00?)(?::?(?P<zone_minute>00))?"
_ZONE = rf"(?: ?\(?(?:{_OFFSET}(?: [a-z]{{3,4}}|\[[\w/]+\])?|(?P<zone>z|utc|[a-z]{{1,3}}t|me[s]?z|std))\)?| ?\*)?"
_WEEKDAY = rf"(?:{_WORD}{{2,10}}\.?,? )??"
_BETWEEN = r"(?:t|,? +|[:_,]| - | at )"
_PERIOD = r"[ _/#-]{1,3}(?:he|hb|hour|hr|hh?|[st]?p|period|qh?)? ?(?P<period>0{1,3})[abx*]?"
_CODE = re.compile(
    r"(?:he|hb|hour(?: ending| beginning)?|hr|h|hh|hora|stunde|p|sp|tp|period|interval|qh?)?[ _]?(\d{1,3})(?:\.0)?"
    r"(?:q([1-4])| ?(?:[abx*]|\(?dst\)?)| ?[-–] ?\d\d?)?",
    re.IGNORECASE,
)
_RANGE_MARK = re.compile(r" ?(?:[-–—~/]|\bto\b|\bbis\b) ?")


@dataclass(frozen=True)
class Form:
    """Where each field lies in the cells of one shape, and the words that the shape holds."""

    spans: dict[str, tuple[int, int]]
    words: dict[str, str]
    end: "Form | None" = None

    @property
    def has_date(self) -> bool:
        return bool(self.spans.keys() & {"day", "first", "year"})

    @property
    def has_time(self) -> bool:
        return "hour" in self.spans


def shape_of(cell: str) -> str:
    return cell.encode("utf-8", ERRORS).translate(ZEROS).decode("utf-8", ERRORS)


@lru_cache(maxsize=4096)
def period_code(text: str) -> int | None:
    """The number in `7`, `HE07`, `P7` or `02X`, the first in `06 - 07`, and the quarter of the day in `H2Q3`."""
    found = _CODE.fullmatch(text)
    return found and (4 * int(found[1]) - 4 + int(found[2]) if found[2] else int(found[1]))


def plain(text: str) -> str:
    """Lower case without accents."""
    return "".join(part for part in unicodedata.normalize("NFKD", text.casefold()) if not unicodedata.combining(part))


@lru_cache(maxsize=1024)
def month_number(name: str) -> int | None:
    word = plain(name).rstrip(".")
    found = [n for n, names in enumerate(_MONTH_NAMES, 1) if any(full.startswith(word) for full in names.split())]
    return found[0] if len(word) >= 3 and len(found) == 1 else None


@lru_cache(maxsize=4096)
def form_of(shape: str) -> Form | None:
    """The form of a stamp, or of a range of two. None if the shape is neither."""
    if not 3 <= len(shape) <= 90 or "0" not in shape:
        return None
    if single := _single(shape, 0, len(shape)):
        return single
    for mark in _RANGE_MARK.finditer(shape):
        start = _single(shape, 0, mark.start())
        end = start and _single(shape, mark.end(), len(shape))
        if start and end:
            return Form(start.spans, start.words, end)
    return None


def _single(shape: str, begin: int, end: int) -> Form | None:
    has_letters = sum(map(str.isalnum, shape)) - shape.count("0") >= 3
    for parts in _patterns():
        if (_NAME in "".join(parts) and not has_letters) or not _follow(parts, shape, begin, end):
            continue
        found = _compiled("".join(parts)).fullmatch(shape, begin, end)
        fields = {name: text for name, text in found.groupdict().items() if text} if found else {}
        if found and ("name" not in fields or month_number(fields["name"])):
            spans = {name: found.span(name) for name, text in fields.items() if text[0] == "0"}
            return Form(spans, {name: text.lower() for name, text in fields.items() if name not in spans})
    return None


def _follow(parts: tuple[str, ...], shape: str, begin: int, end: int) -> bool:
    """Whether the parts match one after another. To compile every whole pattern takes as long as reading a year."""
    if len(parts) == 1:
        return bool(_compiled(parts[0]).fullmatch(shape, begin, end))
    return any(_follow(parts[1:], shape, cut, end) for cut in _ends(parts[0], shape, begin, end))


@lru_cache(maxsize=256)
def _ends(part: str, shape: str, begin: int, end: int) -> list[int]:
    pattern = _compiled(part)
    cuts = range(begin, end + 1) if pattern.match(shape, begin, end) else ()
    return [cut for cut in cuts if pattern.fullmatch(shape, begin, cut)]


@cache
def _compiled(pattern: str) -> re.Pattern[str]:
    return re.compile(pattern, re.IGNORECASE)


@cache
def _patterns() -> list[tuple[str, ...]]:
    """Each in its parts, of which there are few."""
    dates = [_WEEKDAY + date for date in _DATES + _DATES_BEFORE_TIME]
    return [
        *product([*dates[: len(_DATES)], *_DATES_ALONE, *_TIMES]),
        *product(dates, [_BETWEEN], _TIMES, [_ZONE]),
        *product(_DATES[:2], [_BETWEEN], _TIMES_AFTER_DATE, [_ZONE]),
        (_DATES_BEFORE_TIME[0], "[t:_ ]", _TIMES_AFTER_DATE[1], _ZONE),
        *product(_TIMES[:1], [",? "], _DATES[:3]),
        *product(_DATES[:2], [_PERIOD]),
        (_TIMES[0], r" ?(?:\(?(?P<zone>z|utc|[a-z]{2,3}t|std)\)?|\*)"),
        (_TIMES[0], r"(?P<sign>\+)(?P<zone_hour>00):(?P<zone_minute>00)"),
    ]
