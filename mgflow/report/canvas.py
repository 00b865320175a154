"""Draws a chart as PNG and SVG files.

Every case of a sweep comes through here, so the layout is plain arithmetic: pyplot and the layout engines cost more
than the drawing.
"""

import textwrap
import warnings
from pathlib import Path
from typing import Any

import matplotlib
import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.colors import LinearSegmentedColormap
from matplotlib.figure import Figure
from matplotlib.ticker import FuncFormatter, MaxNLocator

from mgflow.files import atomic
from mgflow.report import wording
from mgflow.report.axis import Axis, Periods
from mgflow.report.chart import Band, Bars, Chart, HeatMap, Levels, Line, Panel, Rule, Steps
from mgflow.report.colours import FAINT, GREY, INK, PALE, shades
from mgflow.report.pooling import overview

# In inches.
WIDTH, PANEL, TOP, GAP, BOTTOM, LETTER, LEGEND_ROW = 9.0, 1.9, 0.75, 0.45, 0.7, 0.072, 0.185
DPI = 150
LONGEST_NAME = 34
SLANT: dict[str, Any] = {"rotation": 35, "ha": "right", "rotation_mode": "anchor"}
MARKERS = {"circle": "o", "square": "s", "diamond": "D", "x": "X", "triangle-up": "^"}
STYLE: Any = {
    "text.parse_math": False,  # `$x$` is a name
    "text.usetex": False,
    "svg.fonttype": "none",
    "svg.hashsalt": "mgflow",
    "font.size": 9,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.spines.left": False,
    "axes.edgecolor": PALE,
    "axes.axisbelow": True,
    "axes.labelcolor": GREY,
    "text.color": INK,
    "xtick.color": GREY,
    "ytick.color": GREY,
    "ytick.major.size": 0,
    "savefig.bbox": "standard",
}


def save(chart: Chart, folder: Path) -> list[Path]:
    paths = [folder / f"{chart.name}.png", folder / f"{chart.name}.svg"]
    with matplotlib.rc_context(STYLE), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        figure = _figure(overview(chart))
        with atomic(paths[0]) as scratch:
            figure.savefig(scratch, dpi=DPI, pil_kwargs={"compress_level": 3})
        with atomic(paths[1]) as scratch:
            figure.savefig(scratch, metadata={"Date": None})
    return paths


def _text(text: str, longest: int = 110) -> str:
    """SVG is XML, which takes no control characters."""
    return wording.shorten("".join(mark if mark.isprintable() else " " for mark in text), longest)


def _figure(chart: Chart) -> Figure:
    def widest(names: list[str]) -> float:
        return LETTER * min(max(map(len, names), default=0), LONGEST_NAME)

    heights = [max(PANEL * panel.height, LEGEND_ROW * len(panel.legend)) for panel in chart.panels]
    rows = [row for panel in chart.panels for mark in panel.marks if isinstance(mark, HeatMap) for row in mark.rows]
    left = max(0.8, 0.25 + widest(rows))
    right = max(1.1, 0.7 + widest([mark.name for panel in chart.panels for mark in panel.legend]))
    ticks, slanted = _ticks(chart.axis, WIDTH - left - right)
    height = TOP + sum(heights) + GAP * (len(heights) - 1) + BOTTOM + 0.65 * slanted * widest(list(ticks.values()))
    figure, top = Figure(figsize=(WIDTH, height)), height - TOP
    figure.text(left / WIDTH, 1 - 0.3 / height, _text(chart.title), size=12, weight="bold")
    for panel, size in zip(chart.panels, heights, strict=True):
        axes = figure.add_axes((left / WIDTH, (top - size) / height, 1 - (left + right) / WIDTH, size / height))
        _draw_panel(axes, panel)
        is_last, top = panel is chart.panels[-1], top - size - GAP
        _draw_x_axis(axes, chart.axis, ticks, slanted, is_last)
    spans = np.array([axes.get_xlim() for axes in figure.axes])
    for axes in figure.axes:
        axes.set_xlim(spans.min(), spans.max())
    return figure


def _draw_x_axis(axes: Axes, axis: Axis, ticks: dict[float, str], slanted: bool, is_last: bool) -> None:
    if is_last:
        axes.set_xlabel(_text(axis.label))
    else:
        axes.xaxis.set_label_coords(0, 0)
    if not axis.cells:
        axes.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 2, 5, 10]))
        axes.xaxis.set_major_formatter(FuncFormatter(_tick_number))
        axes.tick_params(labelbottom=is_last)
        return
    axes.set_xticks(list(ticks) * is_last, list(ticks.values()) * is_last, **SLANT if slanted else {})
    axes.set_xlim(-0.5, axis.cells - 0.5)
    if isinstance(axis, Periods):
        axes.vlines(list(ticks), 0, 1, FAINT, lw=0.7, zorder=0, transform=axes.get_xaxis_transform())


def _ticks(axis: Axis, width: float) -> tuple[dict[float, str], bool]:
    """The ticks, and whether their texts are too long to stand upright."""
    if not axis.cells or isinstance(axis, Periods):
        return dict(axis.ticks() if axis.cells else []), False
    ticks = {place: _text(text, LONGEST_NAME) for place, text in axis.ticks()}
    letters = max(int(width / len(ticks) / LETTER), 1)
    wrapped = {place: textwrap.wrap(text, letters, break_long_words=False) for place, text in ticks.items()}
    if all(len(lines) <= 2 and max(map(len, lines), default=0) <= letters for lines in wrapped.values()):
        return {place: "\n".join(lines) for place, lines in wrapped.items()}, False
    return ticks, True


def _tick_number(value: float, _: int | None) -> str:
    return f"{round(value, 10) + 0.0:,.10g}"


def _draw_panel(axes: Axes, panel: Panel) -> None:
    # With fixed places, matplotlib need not measure every tick to find them.
    axes.set_title(_text(panel.heading), loc="left", y=1, pad=7, size=9.5)
    axes.yaxis.set_label_coords(0, 0)
    axes.yaxis.set_major_locator(MaxNLocator(4 if panel.height < 0.75 else 6, steps=[1, 2, 2.5, 5, 10]))
    axes.yaxis.set_major_formatter(FuncFormatter(_tick_number))
    if not any(isinstance(mark, HeatMap) for mark in panel.marks):
        axes.grid(axis="y", color=FAINT, lw=0.7)
    stacked: dict[tuple[bool, bytes], np.ndarray] = {}
    handles = {}
    for mark in panel.coloured:
        handles[mark.name] = _bars(axes, mark, stacked) if isinstance(mark, Bars) else DRAW[type(mark)](axes, mark)
    if span := panel.span:
        axes.set_ylim(span)
    if names := [mark.name for mark in panel.legend]:
        options: Any = {"loc": "upper left", "bbox_to_anchor": (1.01, 1), "borderaxespad": 0, "borderpad": 0}
        legend = axes.legend([handles[name] for name in names], ["-"] * len(names), frameon=False, **options)
        for text, name in zip(legend.get_texts(), names, strict=True):  # set late: legend() drops `_name`
            text.set_text(_text(name, LONGEST_NAME))


def _bars(axes: Axes, mark: Bars, stacked: dict[tuple[bool, bytes], np.ndarray]) -> Any:
    values, x = np.nan_to_num(mark.values), mark.places
    up, down = (stacked.setdefault((sign, x.tobytes()), np.zeros(len(x))) for sign in (True, False))
    base = np.where(values >= 0, up, down)
    up += values.clip(min=0)
    down += values.clip(max=0)
    left, right, top = x - mark.width / 2, x + mark.width / 2, base + values
    corners = np.array([[left, base], [left, top], [right, top], [right, base]]).transpose(2, 0, 1)
    bars = PolyCollection(list(corners[values != 0]), facecolors=mark.colour, linewidths=0, antialiaseds=False)
    bars.sticky_edges.y.append(0)
    axes.add_collection(bars)
    axes.update_datalim([(left.min(), 0), (right.max(), 0)])
    axes.autoscale_view()
    return bars


def _steps(axes: Axes, mark: Steps) -> Any:
    edges = np.repeat(mark.places, 2) + np.tile([-0.5, 0.5], len(mark.places))
    return axes.plot(edges, np.repeat(mark.values, 2), color=mark.colour, lw=1.4, ls="--" if mark.dashed else "-")[0]


def _levels(axes: Axes, mark: Levels) -> Any:
    axes.fill_between(mark.places, mark.values, color=mark.colour, alpha=0.12, lw=0)
    return axes.plot(mark.places, mark.values, color=mark.colour, lw=1.6)[0]


def _line(axes: Axes, mark: Line) -> Any:
    x, y = mark.places, mark.values
    if mark.interval:
        axes.vlines(x, mark.interval[0], mark.interval[1], color=mark.colour, lw=1.2)
    for place, value, label in zip(x, y, mark.labels or [], strict=False):
        if label and np.isfinite(place + value):
            axes.annotate(_text(label, LONGEST_NAME), (place, value), (0, 6), textcoords="offset points", ha="center")
    if mark.labels:
        axes.margins(0.1, 0.15)
    style = ("--" if mark.dashed else "-") if mark.joined else "none"
    marker = MARKERS[mark.symbol] if mark.points or not mark.joined else "none"
    return axes.plot(x, y, color=mark.colour, lw=1.6, ls=style, marker=marker, clip_on=mark.joined, markersize=5.5)[0]


def _band(axes: Axes, mark: Band) -> Any:
    x, low, high = mark.places, np.broadcast_to(mark.low, mark.values.shape), mark.values
    if mark.x is None:
        x, low, high = np.repeat(x, 2) + np.tile([-0.5, 0.5], len(x)), np.repeat(low, 2), np.repeat(high, 2)
    return axes.fill_between(x, low, high, color=mark.colour, alpha=0.25, lw=0)


def _rule(axes: Axes, mark: Rule) -> Any:
    draw: Any = axes.axvline if mark.upright else axes.axhline
    return draw(float(mark.values), color=mark.colour, lw=1.1, ls="--")


def _heat_map(axes: Axes, mark: HeatMap) -> None:
    colours = LinearSegmentedColormap.from_list("", shades(mark.colour))
    rows, cells = mark.values.shape
    edges = np.arange(cells + 1) - 0.5, np.arange(rows + 1) - 0.5
    low, high = mark.span
    mesh = axes.pcolormesh(*edges, mark.values, cmap=colours, vmin=low, vmax=high, rasterized=rows * cells > 1000)
    axes.hlines(edges[1][1:-1], -0.5, cells - 0.5, color="white", lw=2 if rows < 30 else 0)
    axes.set_yticks(list(mark.row_ticks), [_text(row, LONGEST_NAME) for row in mark.row_ticks.values()])
    axes.set_ylim(rows - 0.5, -0.5)
    for (row, cell), text in np.ndenumerate(mark.texts or [[]]):
        is_dark = mark.values[row, cell] > low + 0.55 * (high - low)
        axes.text(cell, row, str(text), ha="center", va="center", size=8, color="white" if is_dark else INK)
    if mark.scale:
        bar = axes.figure.colorbar(mesh, cax=axes.inset_axes((1.015, 0, 0.02, 1)), format=FuncFormatter(_tick_number))
        bar.ax.spines[:].set_visible(False)


DRAW: dict[type, Any] = {Steps: _steps, Levels: _levels, Line: _line, Band: _band, Rule: _rule, HeatMap: _heat_map}
