"""Figures and lists as they read in a sentence."""

import math
from collections.abc import Iterable, Sequence

import numpy as np
import xarray as xr
from numpy.typing import ArrayLike

from mgflow import prose
from mgflow.clock import describe_period

ROUND_OFF = 1e-7
MOST_LISTED = 6
TIME_UNITS = {"h": "hour", "min": "minute", "s": "second"}


def number(value: float) -> str:
    """`12,346`, `123.46`, `1.5` or `0.0123`."""
    if abs(value) < ROUND_OFF:
        return "0"
    if abs(value) < 1:
        return np.format_float_positional(value, precision=3, fractional=False, trim="-")
    return f"{value:,.0f}" if abs(value) >= 10_000 else f"{value:,.2f}".rstrip("0").removesuffix(".")


def amount(value: float) -> str:
    """Money without its currency: `12,345.60`."""
    return number(value) if ROUND_OFF <= abs(value) < 0.1 else f"{round(value, 2) + 0.0:,.2f}"


def money(dataset: xr.Dataset, value: float) -> str:
    return f"{amount(value)} {dataset.attrs['currency']}".strip()


def power(dataset: xr.Dataset, value: float) -> str:
    return f"{number(value)} {dataset.attrs['power_unit']}"


def energy(dataset: xr.Dataset, value: float) -> str:
    return f"{power(dataset, value)}h"


def with_unit(label: str, unit: str) -> str:
    """A study need not name its currency, so the unit may be empty."""
    return f"{label} ({unit})" if unit else label


def percent(share: float, digits: int = 1) -> str:
    """`93.4 %`. More digits appear where fewer would show 0 or 100 for a share that is neither."""
    while digits < 8 and share not in (0, 1) and round(100 * share, digits) in (0, 100):
        digits += 1
    text = f"{100 * share:,.{digits}f}"
    return f"{text.rstrip('0').removesuffix('.') if digits else text} %"


def hours(value: float) -> str:
    """`4 h`, `15 min` or `10 s`."""
    if 0 < value < 1 / 60 - 1e-9:
        return f"{number(value * 3600)} s"
    return f"{number(value * 60)} min" if 0 < value < 1 else f"{number(value)} h"


def full_hours(value: float) -> str:
    """`96 hours` or `15 minutes`, for a verdict's first sentence."""
    amount, unit = hours(value).split()
    return f"{amount} {TIME_UNITS[unit]}{'s' * (amount != '1')}"


def part_of(part: float, whole: float) -> str:
    """`71 of the 96 hours`"""
    if part >= 1 and whole >= 1:
        return f"{number(part)} of the {full_hours(whole)}"
    return f"{full_hours(part)} of the {full_hours(whole)}"


def listing(items: Iterable[str], joint: str = "and") -> str:
    return prose.listing(items, joint, MOST_LISTED)


def when(dataset: xr.Dataset, period: int) -> str:
    """A period's start. Where the horizon lies within one day, the clock time is enough."""
    first, last, moment = (describe_period(dataset, int(at)) for at in (0, dataset.sizes["time"] - 1, period))
    return moment[11:] if not moment.startswith("hour") and first[:10] == last[:10] == moment[:10] else moment


def between(dataset: xr.Dataset, first: int, end: int) -> str:
    """`from 2026-06-01 18:00 to 22:00`"""
    begins, ends = when(dataset, first), when(dataset, end)
    if ":" in begins and len(begins) == len("00:00") and ends[11:] == "00:00":
        return f"from {begins} to 24:00"
    return f"from {begins} to {ends[11:] if begins[:11] == ends[:11] and ':' in ends[11:] else ends}"


def spans(dataset: xr.Dataset, periods: Sequence[int] | np.ndarray) -> str:
    """Sorted periods as `03:00 and 08:00 to 11:00`, by their starts."""
    groups = np.split(np.asarray(periods), np.flatnonzero(np.diff(periods) > 1) + 1)
    most = 4
    words = [" to ".join(when(dataset, at) for at in dict.fromkeys(group[[0, -1]])) for group in groups[:most]]
    rest = sum(map(len, groups[most:]))
    return listing([*words, prose.count(rest, "later time")] if rest else words)


def cell(value: object) -> str:
    """A value in a table. An absent limit and an unknown are blank."""
    if isinstance(value, bool | np.bool_):
        return "yes" if value else "no"
    if isinstance(value, int | float | np.number):
        return number(float(value)) if math.isfinite(value) else ""
    return "" if value is None else str(value)


def shorten(text: str, longest: int) -> str:
    """Cut in the middle, as names that begin alike tend to differ at the end."""
    half = (longest - 1) // 2
    return text if len(text) <= longest else f"{text[:half]}…{text[-half:]}"


def horizon(dataset: xr.Dataset) -> str:
    """`24 periods of 1 h from 2026-06-01 00:00 (Europe/Berlin)`"""
    start = describe_period(dataset, 0)
    since = "" if start.startswith("hour") else f" from {start} ({dataset.attrs['timezone']})"
    return f"{prose.count(dataset.sizes['time'], 'period')} of {hours(dataset.attrs['step'])}{since}"


def merge_labels(labels: Sequence[str], x: np.ndarray, y: np.ndarray, spans: tuple[ArrayLike, ArrayLike]) -> list[str]:
    """Labels for points. Where some would overlap, the first point takes them all. `spans` are all that is drawn."""
    width, height = (np.nanmax(span) - np.nanmin(span) for span in map(np.asarray, spans))
    groups: dict[int, list[str]] = {}

    def text(group: list[str]) -> str:
        return ", ".join(group) if len(group) < 4 else f"{group[0]} … {group[-1]}"

    def overlaps(one: int, other: int) -> bool:
        letters = (len(text(groups[one])) + len(labels[other])) / 2 + 1
        return abs(x[one] - x[other]) <= letters * width / 75 and abs(y[one] - y[other]) <= height / 12

    for index, label in enumerate(labels):
        groups.setdefault(next((at for at in groups if overlaps(at, index)), index), []).append(label)
    return [text(groups.get(index, [])) for index in range(len(labels))]
