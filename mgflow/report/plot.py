"""Turns a chart into plotly.js traces for a page. page/report.js adds what depends on the reader's screen."""

import html
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from mgflow.report import wording
from mgflow.report.axis import Axis, Periods
from mgflow.report.chart import Band, Bars, Chart, HeatMap, Levels, Line, Mark, Panel, Rule, Steps
from mgflow.report.colours import shades

DIGITS, FEWER_DIGITS, MANY_VALUES = 6, 4, 10_000
LONGEST_NAME = 40
LONGEST_ROW = 24

Json = dict[str, Any]


def describe(chart: Chart, cells: list[tuple[int, int]] | None = None) -> Json:
    """`cells` are the windows that the reader may choose among. Without them the whole axis shows."""
    axis = chart.axis
    windows = [_window(axis, first, end) for first, end in cells or [(0, axis.cells)] if end]
    clock = None
    if isinstance(axis, Periods):
        midnight = axis.midnight and f"{axis.midnight.isoformat()}Z"
        clock = {"minutes": _numbers(axis.hours * 60, 12), "step": axis.step * 60, "midnight": midnight}
    return {
        "label": _text(axis.label, 100),
        "names": [_text(name) for name in axis.names],
        "clock": clock,
        "windows": windows,
        "panels": [_panel(panel) for panel in chart.panels],
    }


def _text(text: str, longest: int = LONGEST_NAME) -> str:
    """plotly.js reads a subset of HTML in every text, and `%{...}` in hover texts."""
    return html.escape(wording.shorten(text, longest), quote=False).replace("%{", "&#37;{")


def _numbers(values: ArrayLike, digits: int | None = None) -> Any:
    """Nested lists that are short as JSON: `digits` of the largest value, no `.0`, and null for a gap."""
    array = np.asarray(values, dtype=float)
    is_known, digits = np.isfinite(array), digits or (FEWER_DIGITS if array.size > MANY_VALUES else DIGITS)
    largest = np.abs(array[is_known]).max(initial=0)
    rounded = np.where(is_known, array, 0).round(max(digits - 1 - int(np.log10(largest or 1) // 1), 2))
    is_whole, cells = (rounded % 1 == 0) & (np.abs(rounded) < 1e15), rounded.astype(object)
    cells[is_whole] = rounded[is_whole].astype(int)
    cells[~is_known] = None
    return cells.tolist()


def _window(axis: Axis, first: int, end: int) -> Json:
    ticks = axis.ticks(first, end)
    texts = [_text(text).replace("\n", "<br>") for _, text in ticks]
    return {"first": first, "end": end, "tickvals": [place for place, _ in ticks], "ticktext": texts}


def _panel(panel: Panel) -> Json:
    traces, shapes, rows = [], [], None
    for mark in panel.coloured:
        if isinstance(mark, Rule):
            shapes.append(_rule(mark))
            continue
        place = {} if mark.x is None else {"x": _numbers(mark.places, 10)}
        traces += [{"name": _text(mark.name), **place, **trace} for trace in TRACES[type(mark)](mark)]
        if isinstance(mark, HeatMap):
            rows = {
                "tickvals": list(mark.row_ticks),
                "ticktext": [_text(row, LONGEST_ROW) for row in mark.row_ticks.values()],
                "range": [len(mark.rows) - 0.5, -0.5],
            }
    legend = [{"name": mark.name, "colour": mark.colour, "key": _legend_key(mark)} for mark in panel.legend]
    shown = {"heading": panel.heading, "unit": _text(panel.unit), "height": panel.height, "range": panel.span}
    return {**shown, "legend": legend, "traces": traces, "shapes": shapes, "rows": rows}


def _legend_key(mark: Mark) -> str:
    """The CSS class of its swatch."""
    if isinstance(mark, Bars | Band):
        return type(mark).__name__.lower()
    if isinstance(mark, Line) and (mark.points or not mark.joined):
        return mark.symbol
    return "dashed" if getattr(mark, "dashed", isinstance(mark, Rule)) else "solid"


def _stroke(mark: Steps | Line) -> Json:
    return {"color": mark.colour, "width": 2, "dash": "5px,3px" if mark.dashed else "solid"}


def _bars(mark: Bars) -> list[Json]:
    return [
        {
            "type": "bar",
            "y": _numbers(mark.y),
            "width": mark.width,
            "marker": {"color": mark.colour, "line": {"width": 0}},
        }
    ]


def _steps(mark: Steps) -> list[Json]:
    return [{"mode": "lines", "y": _numbers(mark.y), "line": _stroke(mark) | {"shape": "hvh"}}]


def _levels(mark: Levels) -> list[Json]:
    area = {"fill": "tozeroy", "fillcolor": f"{mark.colour}1f", "meta": {"borders": True}}
    return [{"mode": "lines", "y": _numbers(mark.y), "line": {"color": mark.colour, "width": 2}, **area}]


def _line(mark: Line) -> list[Json]:
    parts = {"lines": mark.joined, "markers": mark.points or not mark.joined, "text": bool(mark.labels)}
    trace: Json = {"mode": "+".join(part for part in parts if parts[part]), "y": _numbers(mark.y), "cliponaxis": False}
    trace |= {"line": _stroke(mark), "marker": {"color": mark.colour, "size": 8, "symbol": mark.symbol}}
    if mark.labels:
        trace |= {"text": [_text(label) for label in mark.labels], "textposition": "top center"}
    if mark.interval:
        low, high = (np.asarray(end, dtype=float) for end in mark.interval)
        bars = {"array": _numbers(high - mark.values), "arrayminus": _numbers(mark.values - low)}
        trace["error_y"] = {**bars, "symmetric": False, "color": mark.colour, "thickness": 1.2, "width": 3}
    return [trace]


def _band(mark: Band) -> list[Json]:
    edge = {"mode": "lines", "line": {"width": 0, "shape": "hvh" if mark.x is None else "linear", "color": mark.colour}}
    low = {"y": _numbers(np.broadcast_to(mark.low, mark.values.shape)), "name": _text(f"{mark.name}, from")}
    return [edge | low, edge | {"y": _numbers(mark.y), "fill": "tonexty", "fillcolor": f"{mark.colour}40"}]


def _heat_map(mark: HeatMap) -> list[Json]:
    low, high = mark.span
    trace: Json = {"type": "heatmap", "z": _numbers(mark.y), "zmin": low, "zmax": high, "ygap": 2, "hoverongaps": False}
    trace |= {"colorscale": list(enumerate(shades(mark.colour))), "showscale": mark.scale}
    trace |= {"colorbar": {"thickness": 10, "outlinewidth": 0, "xpad": 4, "tickformat": ",~r"}}
    trace["meta"] = {"rows": [_text(row) for row in mark.rows]}
    if mark.texts:
        trace |= {"text": [[_text(text) for text in row] for row in mark.texts], "texttemplate": "%{text}"}
    return [trace]


def _rule(mark: Rule) -> Json:
    along, across = ("y", "x") if mark.upright else ("x", "y")
    ends = {f"{along}ref": "paper", f"{along}0": 0, f"{along}1": 1}
    place = {f"{across}0": float(mark.values), f"{across}1": float(mark.values)}
    return {"type": "line", **ends, **place, "line": {"color": mark.colour, "width": 1.3, "dash": "5px,3px"}}


TRACES: dict[type, Any] = {Bars: _bars, Steps: _steps, Levels: _levels, Line: _line, Band: _band, HeatMap: _heat_map}
