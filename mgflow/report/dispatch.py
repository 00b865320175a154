"""Charts of the plan, and of the series that it was made for."""

import numpy as np
import xarray as xr

from mgflow.inputs.fuel_use import planned_output, planned_running
from mgflow.report.axis import periods
from mgflow.report.chart import Bars, Chart, HeatMap, Levels, Mark, Panel, Steps
from mgflow.report.colours import FAILURE, GREY, GRID, INK, SWITCHED_OFF, unit_colours
from mgflow.report.wording import ROUND_OFF
from mgflow.results import method_of, traits_of

MOST_UNITS = 6  # of one kind in a panel; more could not be told apart by colour
PLURALS = {
    "generator": "generators",
    "renewable": "renewables",
    "storage": "stores",
    "load": "loads",
    "flexible_load": "flexible loads",
}


def by_unit(result: xr.Dataset, kind: str, values: np.ndarray) -> list[tuple[str, np.ndarray, str]]:
    """The name, series and colour of each unit that does anything. Past MOST_UNITS, the smallest are summed."""
    colours, size = unit_colours(result, kind), np.abs(values).sum(axis=0)
    names, used = list(colours), np.flatnonzero(size > ROUND_OFF)
    if len(names) <= MOST_UNITS:
        return [(names[unit], values[:, unit], colours[names[unit]]) for unit in used]
    ranked = used[np.argsort(-size[used], kind="stable")]
    kept, rest = np.split(ranked, [MOST_UNITS if len(used) <= MOST_UNITS else MOST_UNITS - 1])
    series = [(names[unit], values[:, unit]) for unit in sorted(kept)]
    series += [(f"{len(rest)} other {PLURALS[kind]}", values[:, rest].sum(axis=1))] * bool(len(rest))
    return [(*named, colour) for named, colour in zip(series, colours.values(), strict=False)]


def _bars(result: xr.Dataset, kind: str, values: np.ndarray) -> list[Mark]:
    return [Bars(name, series, colour=colour) for name, series, colour in by_unit(result, kind, values)]


def dispatch_chart(result: xr.Dataset) -> Chart:
    panels = [_power(result), _price(result), _stored_energy(result), _commitments(result)]
    caption = "Supply stacks upward. Charging and export go downward, and the loads take the difference."
    return Chart("dispatch", "The plan", periods(result), [panel for panel in panels if panel.marks], caption)


def _power(result: xr.Dataset) -> Panel:
    marks = [
        *_bars(result, "generator", planned_output(result)),
        *_bars(result, "renewable", result["renewable_power"].values),
        *_bars(result, "storage", result["storage_discharge"].values - result["storage_charge"].values),
    ]
    if np.abs(result["grid_power"].values).max() > ROUND_OFF:
        marks.append(Bars("Grid", result["grid_power"].values, colour=GRID))
    marks += _unserved(result)
    fixed, flexible = result["load_demand"].values.sum(axis=1), result["flexible_power"].values.sum(axis=1)
    if flexible.any():
        marks.append(Steps("Without flexible loads", fixed, colour=INK, dashed=True))
    marks.append(Steps("All loads", fixed + flexible, colour=INK))
    return Panel("Power", result.attrs["power_unit"], marks, height=1.45)


def _unserved(result: xr.Dataset) -> list[Mark]:
    """What min_priority lets the island switch off is no failure, so it is not red."""
    lowest = method_of(result).get("min_priority", -np.inf)
    is_island = ~result["grid_available"].values if "load_shed" in result else np.ones(result.sizes["time"], bool)
    lost, allowed = np.zeros((2, result.sizes["time"]))
    for name in (name for name in ("load_unserved", "flexible_unserved", "load_shed") if name in result):
        is_below = is_island[:, None] & (result[f"{name.partition('_')[0]}_priority"].values < lowest)
        lost += (result[name].values * ~is_below).sum(axis=1)
        allowed += (result[name].values * is_below).sum(axis=1)
    marks = [Bars("Switched off, as allowed", allowed, colour=SWITCHED_OFF), Bars("Not served", lost, colour=FAILURE)]
    return [mark for mark in marks if mark.values.max() > ROUND_OFF]


def _price(result: xr.Dataset) -> Panel:
    if not traits_of(result).plans_with_grid:
        return Panel("Grid price", "", [])
    price, export_price = result["grid_price"].values, result["grid_export_price"].values
    marks: list[Mark] = [Steps("Grid price", price, colour=GREY)] if result["grid_import_limit"].any() else []
    if result["grid_export_limit"].any() and not (marks and np.array_equal(price, export_price)):
        marks.append(Steps("Export price", export_price, colour=GREY, dashed=True))
    unit = f"{result.attrs['currency']} per {result.attrs['power_unit']}h".strip()
    return Panel("Grid price", unit, marks, height=0.5)


def _stored_energy(result: xr.Dataset) -> Panel:
    """Energy is known at the borders of the periods, and moves in a straight line between them."""
    energy = np.vstack([result["storage_start_energy"].values, result["storage_energy"].values])
    units = by_unit(result, "storage", energy)
    marks: list[Mark] = [Levels(name, series, colour=colour) for name, series, colour in units]
    top = 1.05 * max([series.max() for _, series, _ in units] + result["storage_capacity"].values.tolist(), default=0)
    return Panel("Stored energy", f"{result.attrs['power_unit']}h", marks, height=0.6, y_range=(0, top))


def _commitments(result: xr.Dataset) -> Panel:
    rows = [*result["generator"].values.tolist(), *result["flexible_load"].values.tolist()]
    running = np.hstack([planned_running(result), result["flexible_power"].values > ROUND_OFF]).T
    marks: list[Mark] = [HeatMap("Running", running, rows=rows, colour=INK, limits=(0, 1), scale=False)] if rows else []
    return Panel("Running (dark) or off", "", marks, height=0.1 * min(len(rows), 40) + 0.02)


def inputs_chart(result: xr.Dataset) -> Chart:
    unit = result.attrs["power_unit"]
    panels = [
        Panel("Demand", unit, _bars(result, "load", result["load_demand"].values), height=0.8),
        Panel("Renewable output on offer", unit, _bars(result, "renewable", result["renewable_output"].values), 0.6),
    ]
    caption = "The series as they were read. Demand is after any demand response, and without flexible loads."
    return Chart("forecast", "The forecast", periods(result), [panel for panel in panels if panel.marks], caption)
