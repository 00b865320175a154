"""What a single cell holds: a number in any usual spelling, a stamp, a word, or nothing."""

import re
import unicodedata
from enum import Enum
from functools import lru_cache

from mgflow.series.tables.stamp_forms import form_of, shape_of

FLAG_WORDS = {
    **dict.fromkeys(["true", "yes", "y", "t", "on", "wahr", "ja", "vrai", "oui", "verdadero", "vero", "waar"], 1.0),
    **dict.fromkeys(["false", "no", "n", "f", "off", "falsch", "nein", "faux", "non", "falso", "onwaar"], 0.0),
}
INVISIBLE = "\u200b\u200c\u200d\u200e\u200f\u2060\xad"
MISSING = re.compile(r"[-–—?.*]*|n[/.]?[ae]\.?|nan|null|none|nil|missing|#[\w/]+[!?]?|-?inf", re.IGNORECASE)
_MONEY = r"(?:[$€£¥]|US\$|EUR|USD|GBP|CHF)"
DECORATED = re.compile(
    rf"(?P<open>\()?(?P<sign>[-+−–])? ?{_MONEY}? ?(?P<late_sign>[-−])?(?P<digits>[.,]?\d(?:[\d.,'’ ]*\d)?\.?)"
    rf"(?P<exponent>e[-+]?\d+)?(?P<last_sign>-)? ?(?P<unit>%|[kMG]?Wh?|(?:{_MONEY}|ct|c|p)(?:/[kM]Wh)?)?(?(open)\))",
    re.IGNORECASE,
)
_LAKHS = r"|[1-9]\d?(?:,\d\d)+,\d{3}"  # as in India: 8,55,295
DIGITS = {
    mark: re.compile(rf"(?:\d*|[1-9]\d{{0,2}}(?:[{group}'’ ]\d{{3}})+{lakhs})(?:[{mark}]\d*)?")
    for mark, group, lakhs in ((".", ",", _LAKHS), (",", ".", ""))
}


class Kind(Enum):
    EMPTY = "empty"
    NUMBER = "number"
    STAMP = "stamp"
    TEXT = "text"


class Stored(str):
    """A number that a workbook stores as one, so that its point is a decimal point for sure."""


def tidy(cell: str) -> str:
    """Without padding, invisible characters and the wrappers that keep a spreadsheet from reformatting a cell."""
    if not cell.isascii():
        cell = re.sub(f"[{INVISIBLE}]", "", unicodedata.normalize("NFKC", cell))
    cell = " ".join(cell.split())
    if cell.startswith(('="', "'")):
        cell = cell.removeprefix("=").strip("'\"")
    return cell


def kind_of(cell: str) -> Kind:
    return _kind_of_shape(shape_of(cell)) if len(cell) < 100 else Kind.TEXT


@lru_cache(maxsize=8192)
def _kind_of_shape(shape: str) -> Kind:
    if MISSING.fullmatch(shape):
        return Kind.EMPTY
    if found := DECORATED.fullmatch(shape):
        digits = found["digits"].replace("0", "1")
        if any(pattern.fullmatch(digits) for pattern in DIGITS.values()):
            return Kind.NUMBER
    if len(shape) > 1 and shape.lower() in FLAG_WORDS:
        return Kind.NUMBER
    return Kind.STAMP if form_of(shape) else Kind.TEXT


def read_number(cell: str, decimal: str) -> float | None:
    """A cell's number if `decimal` is its decimal mark."""
    found = DECORATED.fullmatch(cell)
    if not found or not DIGITS[decimal].fullmatch(found["digits"]):
        return None
    number = float(re.sub(rf"[^\d{decimal}]", "", found["digits"]).replace(",", ".") + (found["exponent"] or ""))
    negative = found["open"] or found["late_sign"] or found["last_sign"] or found["sign"] not in (None, "+")
    return -number if negative else number
