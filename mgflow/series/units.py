"""Units of power, energy and price, as a study's `unit` or a file's header spells them."""

import re
from dataclasses import dataclass

WATTS = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}
CENTS = ("c", "ct", "cts", "cent", "cents", "¢", "p", "pence", "rp", "øre", "öre", "ore", "c€", "€ct", "eurocent", "gr")
SYMBOLS = {"€": "EUR", "euro": "EUR", "£": "GBP", "us$": "USD"}
CODES = "eur usd gbp chf cad aud nzd sek nok dkk pln czk huf ron jpy cny inr brl zar mxn krw try kr"

_AMOUNT = r"(?P<prefix>[kmg]?)w(?P<hour>[ ·*-]?h(?:rs?)?)?"
_PER = r"[ _]*(?:/|per|pro)[ _]*"
_MONEY = "|".join(map(re.escape, sorted([*CENTS, *SYMBOLS, *CODES.split(), "$", "¥"], key=len, reverse=True)))
POWER = re.compile(rf"{_AMOUNT}(?P<hourly>/h)?(?:[ _]?(?:ac|dc|el?))?", re.IGNORECASE)
PRICE = re.compile(rf"(?P<money>[^\d/]*?){_PER}{_AMOUNT}(?:/h)?", re.IGNORECASE)
PRICE_IN_HEADER = re.compile(
    rf"(?:(?<![a-z])(?P<money>{_MONEY})(?:{_PER}|[ _])|{_PER}){_AMOUNT}(?![a-z])", re.IGNORECASE
)
# A lone W may be part of a name, so it counts only in brackets, after `_` or `in`, or as the whole header.
POWER_IN_HEADER = re.compile(
    r"(?:(?<![a-z/])(?:[kmg]wh?|wh)|(?-i:(?<=[a-z])(?:kW|KW|MW|Kw)h?)"
    r"|(?:^|(?<=[(\[_])|(?<=in )|(?<=, )|(?<=/ ))w(?=$|[)\]]))"
    r"(?:/h)?(?:ac|dc|el?)?(?![a-z]|/(?:m|kw|ft))",
    re.IGNORECASE,
)


@dataclass(frozen=True)
class Unit:
    text: str
    quantity: str  # "power", "energy", "price" or "number"
    size: float  # in W, Wh, or currency per Wh
    currency: str = ""

    def factor(self, power_unit: str) -> float:
        """To the site's unit. An energy must still be divided by the hours of its interval."""
        site = WATTS[power_unit[:-1].lower()]
        return self.size * {"price": site, "number": 1.0}.get(self.quantity, 1 / site)


def parse_unit(text: str, is_price: bool = False) -> Unit | None:
    """A text that is nothing but a unit. For a price, `MWh` means per MWh."""
    text = text.strip(" ()[]")
    if text == "%":
        return Unit(text, "number", 0.01)
    if found := PRICE.fullmatch(text):
        return _price(text, found["money"].strip(), found["prefix"])
    if not (found := POWER.fullmatch(text)):
        return None
    if is_price:
        return _price(text, "", found["prefix"])
    return Unit(text, "energy" if found["hour"] and not found["hourly"] else "power", WATTS[found["prefix"].lower()])


def is_unit(text: str) -> bool:
    """Whether a cell is a unit and no more, as in a header's second row."""
    if re.fullmatch(r"[(\[].*[)\]]", text):
        return True
    return bool(POWER.fullmatch(text) or text == "%" or re.fullmatch(rf"(?:{_MONEY})/{_AMOUNT}", text, re.IGNORECASE))


def unit_in(header: str, is_price: bool) -> Unit | None:
    """The unit that a header names, as in `LBMP ($/MWHr)`, `Energy [Wh]` or `load_kw`."""
    found = PRICE_IN_HEADER.search(header)
    if found and (is_price or (found["money"] and found["hour"])):
        money = found["money"] or next((word for word in re.findall(r"[^\W_]+", header) if _is_cents(word)), "")
        return _price(found[0].strip(" _"), money, found["prefix"])
    if names := POWER_IN_HEADER.findall(header):
        return parse_unit(names[-1], is_price and "h" in names[-1].lower())
    return parse_unit("%") if "%" in header else None


def _is_cents(word: str) -> bool:
    return len(word) > 1 and word.lower() in CENTS


def _price(text: str, money: str, prefix: str) -> Unit:
    name = money.lower()
    cents = name in CENTS or bool(re.search(r"cent|\bct\b|¢", name))
    currency = SYMBOLS.get(name, name.upper() if re.fullmatch("[a-z]{3}", name) and not cents else "")
    return Unit(text, "price", (0.01 if cents else 1.0) / WATTS[prefix.lower()], currency)
