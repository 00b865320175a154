"""What a chart shows, apart from how it is drawn: canvas.py makes files of it, and plot.py a part of a page.

All text here is plain text. The two drawers escape it, so that users' names stay names.
"""

from dataclasses import KW_ONLY, dataclass, field, replace
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike

from mgflow.report.axis import Axis
from mgflow.report.colours import PALETTE
from mgflow.report.wording import with_unit

SYMBOLS = ("circle", "square", "diamond", "triangle-up")


@dataclass(frozen=True)
class Mark:
    """`y` has one value for each cell of the axis or, on an axis of numbers, for each `x`. NaN leaves a gap."""

    name: str
    y: ArrayLike
    _: KW_ONLY
    x: ArrayLike | None = None
    colour: str = ""  # empty: the palette's next
    pooled: Literal["mean", "min", "max"] = "mean"  # how a long horizon's periods become days

    @property
    def values(self) -> np.ndarray:
        return np.asarray(self.y, dtype=float)

    @property
    def places(self) -> np.ndarray:
        return np.arange(self.values.shape[-1]) if self.x is None else np.asarray(self.x, dtype=float)


@dataclass(frozen=True, kw_only=True)
class Bars(Mark):
    """A panel's bars stack: positive values upward, negative ones downward."""

    width: float = 1.0  # in cells, or in units of `x`


@dataclass(frozen=True, kw_only=True)
class Steps(Mark):
    """A line that is flat across each cell."""

    dashed: bool = False


@dataclass(frozen=True, kw_only=True)
class Levels(Mark):
    """A line through the borders of the cells, so `y` has one value more than there are cells."""

    @property
    def places(self) -> np.ndarray:
        return super().places - 0.5


@dataclass(frozen=True, kw_only=True)
class Line(Mark):
    dashed: bool = False
    points: bool = False
    joined: bool = True
    symbol: str = "circle"  # one of SYMBOLS, or "x"
    labels: list[str] | None = None  # written beside the points
    interval: tuple[ArrayLike, ArrayLike] | None = None  # the lower and upper ends of error bars


@dataclass(frozen=True, kw_only=True)
class Band(Mark):
    """The area from `low` up to `y`."""

    low: ArrayLike


@dataclass(frozen=True, kw_only=True)
class HeatMap(Mark):
    """`y` is (row, cell), and the first row is on top. It has a panel to itself."""

    rows: list[str]
    limits: tuple[float, float] | None = None
    scale: bool = True  # False hides the colour bar, for on/off charts
    texts: list[list[str]] | None = None  # written in the cells

    @property
    def span(self) -> tuple[float, float]:
        """The values at the ends of the colour scale."""
        known = self.values[np.isfinite(self.values)]
        low, high = self.limits or ((float(known.min()), float(known.max())) if known.size else (0, 1))
        return low, high if high > low else low + 1

    @property
    def row_ticks(self) -> dict[int, str]:
        return dict(list(enumerate(self.rows))[:: 1 + len(self.rows) // 41])


@dataclass(frozen=True, kw_only=True)
class Rule(Mark):
    """A dashed line across the panel at the single number `y`, or an upright one at that place on the x axis."""

    upright: bool = False


@dataclass(frozen=True)
class Panel:
    title: str
    unit: str
    marks: list[Mark]
    height: float = 1.0
    y_range: tuple[float, float] | None = None

    @property
    def heading(self) -> str:
        return with_unit(self.title, self.unit)

    @property
    def span(self) -> tuple[float, float] | None:
        """The y axis, unless the drawer is to choose. Around a single value, each would choose an odd one."""
        if self.y_range or not all(type(mark) is Steps for mark in self.marks):
            return self.y_range
        values = {value for mark in self.marks for value in np.unique(mark.values).tolist() if np.isfinite(value)}
        if len(values) != 1:
            return None
        end = 1.25 * values.pop() or 1.0
        return min(end, 0), max(end, 0)

    @property
    def coloured(self) -> list[Mark]:
        """The marks, each with a colour."""
        plain = [index for index, mark in enumerate(self.marks) if not mark.colour]
        given = {index: PALETTE[count % len(PALETTE)] for count, index in enumerate(plain)}
        return [replace(mark, colour=given.get(index, mark.colour)) for index, mark in enumerate(self.marks)]

    @property
    def legend(self) -> list[Mark]:
        """One mark of each name. A lone mark that bears the panel's title needs no legend."""
        named = {mark.name: mark for mark in self.coloured if mark.name and not isinstance(mark, HeatMap)}
        return [] if list(named) == [self.title] else list(named.values())


@dataclass(frozen=True)
class Chart:
    """Panels one above the other, on one x axis. Its files are `name`.png and `name`.svg."""

    name: str
    title: str
    axis: Axis
    panels: list[Panel]
    caption: str = ""


@dataclass(frozen=True)
class Tile:
    """A headline figure at the top of a page. `key` is its dotted key in summary.json, if it has one."""

    label: str
    value: str
    unit: str = ""
    note: str = ""
    tone: Literal["plain", "good", "warn", "bad"] = "plain"
    key: str = ""


class Figure(str):
    """A number that is already formatted. A table aligns it as a number."""


class Prose(str):
    """A table's cell of sentences. It gets a phone's whole width, and what is in backticks is set as code."""

    is_prose = True


@dataclass(frozen=True)
class Table:
    """Numbers are formatted and aligned right. None and NaN are blank."""

    title: str
    header: list[str]
    rows: list[list[str | float | None]] = field(default_factory=list)
    caption: str = ""
