"""Units of power, energy and price, as a study's `unit` or a file's header spells them."""

import re
from dataclasses import dataclass, replace

WATTS = {"": 1.0, "k": 1e3, "m": 1e6, "g": 1e9}
CENTS = (
    *("c", "ct", "cts", "cent", "cents", "¢", "p", "pence", "rp", "øre", "öre", "ore", "c€", "€ct", "eurocent", "gr"),
    *("paise", "paisa", "snt", "rappen"),
)
MILLS = ("mill", "mills")
SYMBOLS = {"€": "EUR", "euro": "EUR", "£": "GBP", "us$": "USD"}
CODES = "eur usd gbp chf cad aud nzd sek nok dkk pln czk huf ron jpy cny inr brl zar mxn krw try kr"

JOULES_A_WATT_HOUR = 3600
_PREFIX = r"(?<![a-z])(kilo|chilo|quilo|m[eé]ga|giga)?[ -]?"
_HOURS = r"hours?|hrs?|stunden?|heures?|horas?|ora|uur|timmar|timer"
SPELT_OUT = re.compile(rf"{_PREFIX}(?:(?:watts?|vatios?)(?:[ _-]?({_HOURS}))?|(joules?))(?![a-z])", re.IGNORECASE)
SPACED_HOUR = re.compile(
    r"(?<![a-z])([kMG]?W|[kKM][wW]|kw)(?:[ ·⋅*._-]h|[·⋅*-]H|[ ·⋅*._-]?(?i:h(?:rs?|ours?))|[hH]s)(?![a-zA-Z])"
)
PER_HOUR = re.compile(r"(?:(?<=Wh)|(?<=[kMG]J)) ?(?:/|per ) ?(?:hr|hour)\b")
MONEY_WORDS = {r"euros?": "EUR", r"(?:us )?dollars?": "$", r"pounds?": "GBP"}
OTHER_SCRIPTS = {
    **{"кВт": "kW", "МВт": "MW", "ГВт": "GW", "Вт": "W", "千瓦": "kW", "兆瓦": "MW"},
    r"(?<=W)(?:[·⋅*. ]?(?:ч|год)|[时時])": "h",
}
JOINED_WORDS = re.compile(r"(?<=[a-z])(?=Kilo|Mega|Giga|Watt|Joule|Per[A-Zk])|(?<=Per)(?=[A-Zk])|(?<=[a-z]{3})(?=Wh\b)")
LONE_LETTER = re.compile(r"(?:(?i:(power|leistung|puissance|potencia))[ /]?(W)|(?i:(energy))[ /]?(J))$")
JOINED_PRICE = re.compile(rf"([a-z]?)({CODES.upper().replace(' ', '|')})(?=[kKM]W[hH])")
# A bare figure before a unit is more likely a rating, as in `Roof (1000 kW)`.
MULTIPLES = {
    re.compile(rf"(?:{words}) ?\(?$", re.IGNORECASE): times
    for words, times in (
        (
            r"\bthousands?(?: of)?|\btausend|\btsd\.?|(?<!\d)['’]000s?|(?:\bin|(?<![\w ])[x×]|(?<=\D )[x×]) ?1,?000|千",
            1e3,
        ),
        (r"(?<!百)万", 1e4),
        (r"\bmillions?(?: of)?|\bmio\.?|百万", 1e6),
    )
}

_AMOUNT = r"(?P<prefix>[kmg]?)w(?P<hour>[ ·*-]?h(?:rs?)?)?"
_PER = r"\.?[ _]*(?:/|per|pro|par|por|je)[ _]*"
_MONEY = "|".join(map(re.escape, sorted([*CENTS, *MILLS, *SYMBOLS, *CODES.split(), "$", "¥"], key=len, reverse=True)))
POWER = re.compile(rf"{_AMOUNT}(?P<hourly>/h)?(?:[ _]?(?:ac|dc|el?))?", re.IGNORECASE)
JOULES = re.compile(r"(?P<prefix>[kmg]?)j(?P<hourly>/h)?", re.IGNORECASE)
PRICE = re.compile(rf"(?P<money>[^\d/]*?){_PER}{_AMOUNT}(?:/h)?", re.IGNORECASE)
PRICE_IN_HEADER = re.compile(
    rf"(?:(?<![a-z])(?P<money>{_MONEY})(?:{_PER}|[ _])|{_PER}){_AMOUNT}(?![a-z])", re.IGNORECASE
)
# A lone W may be part of a name, so it counts only in brackets, after `_` or `in`, or as the whole header.
POWER_IN_HEADER = re.compile(
    r"(?:(?<![a-z/])(?:[kmg]wh?|wh)|(?-i:(?<=[a-z])(?:kW|KW|MW|Kw)h?)"
    r"|(?:^|(?<=[(\[_])|(?<=in )|(?<=, )|(?<=/ ))w(?=$|[)\]])"
    r"|(?-i:(?<![A-Za-z/])(?:kJ|MJ|GJ))|(?<=_)[kmg]j|(?:(?<=[(\[_])|(?<=in ))j(?=$|[)\]]))"
    r"(?:/h)?(?:ac|dc|el?)?(?![a-z]|/(?:m|kw|ft|kg)| m\W{0,3}[23])",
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


def abbreviated(text: str) -> str:
    """With `kilowatt-hours`, `kW h` and the like as their symbols."""

    def symbol(found: re.Match[str]) -> str:
        prefix = {"m": "M", "g": "G", "": ""}.get((found[1] or "")[:1].lower(), "k")
        unit = prefix + ("J" if found[3] else "Wh" if found[2] else "W")
        space = " " * (found[0][0] in " -")
        # A lone letter counts only in brackets. `Watt` without them or an `s` is more likely a name.
        is_name = found[0].strip(" -") == "Watt" and not re.search(r"(^|[(\[]|in ?)$", text[: found.start()])
        return found[0] if is_name else f"{space}({unit})" if len(unit) == 1 else space + unit

    text = LONE_LETTER.sub(r"\1\3 (\2\4)", JOINED_WORDS.sub(" ", text))
    text = re.sub(
        r"(?<![(\[])\b(kW|KW|MW)(?:s|med|avg)\b|(?<=[(\[])(kW|MW)(?:med|avg)\b",
        r"\1\2",
        JOINED_PRICE.sub(lambda found: f"{found[1]} {found[2]}/".lstrip(), text),
    )
    for written, latin in () if text.isascii() else OTHER_SCRIPTS.items():
        text = re.sub(written, latin, text)
    for word, money in MONEY_WORDS.items() if re.search(_PER, text, re.IGNORECASE) else ():
        text = re.sub(rf"\b{word}(?={_PER})", money, text, flags=re.IGNORECASE)
    text = re.sub(r"(?<=[(\[/])([kKMG]) (?=Wh?[)\]])", r"\1", text)
    return PER_HOUR.sub("/h", SPACED_HOUR.sub(r"\1h", SPELT_OUT.sub(symbol, text)))


def parse_unit(text: str, is_price: bool = False) -> Unit | None:
    """A text that is nothing but a unit. For a price, `MWh` means per MWh."""
    text = abbreviated(text).strip(" ()[].")
    if found := JOULES.fullmatch(text):
        size = WATTS[found["prefix"].lower()] / JOULES_A_WATT_HOUR
        return None if is_price else Unit(text, "power" if found["hourly"] else "energy", size)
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
    if len(text) > 40 or not re.search("[wWjJ%]|vatio", text):
        return False
    text = abbreviated(text).strip("().")
    is_price = re.fullmatch(rf"(?:{_MONEY}){_PER}{_AMOUNT}", text, re.IGNORECASE)
    return bool(POWER.fullmatch(text) or text in ("%", "J", "kJ", "MJ", "GJ") or is_price)


def unit_in(header: str, is_price: bool) -> Unit | None:
    """The unit that a header names, as in `LBMP ($/MWHr)`, `Energy [Wh]` or `load_kw`."""
    header = abbreviated("(J)" if header == "J" else header[:1000])
    found = PRICE_IN_HEADER.search(header)
    if found and (is_price or (found["money"] and found["hour"])):
        money = found["money"] or next((word for word in re.findall(r"[^\W_]+", header) if _is_cents(word)), "")
        return _price(found[0].strip(" _"), money, found["prefix"])
    if names := list(POWER_IN_HEADER.finditer(header)):
        names = [name for name in names if not re.search(r"\d ?$", header[: name.start()])] or names  # not a rating
        unit = parse_unit(names[-1][0], is_price and "h" in names[-1][0].lower())
        return unit and _multiplied(unit, header[: names[-1].start()])[0]
    return parse_unit("%") if "%" in header else None


def units_in(title: str) -> list[tuple[Unit, int, int]]:
    """Every price, power and energy that an abbreviated title names, with where it begins and ends."""
    prices = [found for found in PRICE_IN_HEADER.finditer(title) if found["hour"]]
    units = [(_price(found[0].strip(" _"), found["money"] or "", found["prefix"]), *found.span()) for found in prices]
    for found in POWER_IN_HEADER.finditer(title):
        is_in_price = any(price.start() <= found.start() < price.end() for price in prices)
        if not is_in_price and (unit := parse_unit(found[0])):
            units.append((*_multiplied(unit, title[: found.start()]), found.end()))
    return units


def _multiplied(unit: Unit, before: str) -> tuple[Unit, int]:
    """With the `thousand` of `thousand kWh`, and where the whole begins. `5 million kWh` is an amount instead."""
    for words, times in MULTIPLES.items():
        if (found := words.search(before)) and unit.quantity != "price":
            if re.search(r"\d ?$", before[: found.start()]):
                return unit, found.start()
            return replace(unit, text=f"{times:,.0f} {unit.text}", size=unit.size * times), found.start()
    return unit, len(before)


def _is_cents(word: str) -> bool:
    return len(word) > 1 and word.lower() in CENTS and word != "CT"  # Connecticut, or Central Time


def _price(text: str, money: str, prefix: str) -> Unit:
    name = money.lower()
    cents = name in CENTS or bool(re.search(r"cent|\bct\b|¢", name))
    currency = SYMBOLS.get(name, name.upper() if re.fullmatch("[a-z]{3}", name) and not cents else "")
    return Unit(text, "price", (0.01 if cents else 0.001 if name in MILLS else 1.0) / WATTS[prefix.lower()], currency)
