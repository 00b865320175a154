"""The study's inputs as tables."""

import json
from typing import Any

import numpy as np
import xarray as xr

from mgflow.report import wording
from mgflow.report.chart import Figure, Table
from mgflow.results import study_of
from mgflow.results.versions import with_later_inputs

# For each kind: its title, the prefix of its variables, and their headings.
COLUMNS = {
    "generator": (
        "Generators",
        "generator",
        {
            "p_min": "Least output",
            "p_max": "Most output",
            "block_cost": "Marginal cost",
            "no_load_cost": "No-load cost",
            "rested_start_cost": "Start cost",
            "min_up": "Least time on",
            "min_down": "Least time off",
            "ramp_up": "Ramp up",
            "energy_limit": "Energy limit",
            "emergency_start": "Emergency start",
            "emergency_only": "Emergency only",
            "start_power": "Most at a start",
            "stop_power": "Most before a stop",
            "emissions": "Emissions",
        },
    ),
    "renewable": (
        "Renewables",
        "renewable",
        {
            "output": "Output",
            "curtailable": "Curtailable",
            "forecast_std": "Forecast error",
            "failure_probability": "Failure probability",
        },
    ),
    "storage": (
        "Storage",
        "storage",
        {
            "capacity": "Capacity",
            "min_energy": "Floor",
            "start_energy": "At the start",
            "charge_max": "Most charge",
            "discharge_max": "Most discharge",
            "charge_efficiency": "Charge efficiency",
            "discharge_efficiency": "Discharge efficiency",
            "wear_cost": "Wear cost",
            "self_discharge": "Self-discharge",
            "reserve_energy": "Reserve",
            "max_cycles": "Most cycles",
        },
    ),
    "fuel": (
        "Fuels",
        "fuel",
        {"price": "Price", "stock": "Stock", "full_at_outage": "Full at an outage", "emissions": "Emissions"},
    ),
    "load": (
        "Loads",
        "load",
        {
            "priority": "Priority",
            "demand": "Demand",
            "forecast_std": "Forecast error",
            "value_of_lost_load": "Value of lost load",
        },
    ),
    "flexible_load": (
        "Flexible loads",
        "flexible",
        {
            "priority": "Priority",
            "total_energy": "Energy",
            "p_min": "Least power",
            "p_max": "Most power",
            "min_up": "Least time on",
        },
    ),
    "line": ("Lines", "line", {"limit": "Limit", "resistance": "Resistance", "reactance": "Reactance"}),
}
GRID = {
    "import_limit": "Import limit",
    "price": "Price",
    "export_limit": "Export limit",
    "export_price": "Export price",
    "demand_price": "Demand charge",
    "emissions": "Emissions",
}
DURATIONS = ("duration", "recovery", "response_time", "sustain", "horizon", "step")
LONGEST_SETTING = 160


def input_tables(result: xr.Dataset) -> list[Table]:
    result = with_later_inputs(result)
    energy = np.bincount(result["task_load"].values, result["task_energy"].values, result.sizes["flexible_load"])
    result = result.assign(flexible_total_energy=("flexible_load", energy, result["task_energy"].attrs))
    tables = [_method(result)]
    if result["grid_connected"]:
        headings = {
            key: text for key, text in GRID.items() if key != "export_price" or result["grid_export_limit"].any()
        }
        columns = _places(result, "grid") | _columns(result, "grid", headings, kind=None)
        tables.append(Table("Grid", list(columns), [[values[0] for values in columns.values()]]))
    for kind, (title, prefix, headings) in COLUMNS.items():
        if kind in result.dims and (names := result[kind].values.tolist()):
            columns = _places(result, prefix) | _columns(result, prefix, headings, kind)
            tables.append(
                Table(title, ["Name", *columns], [list(row) for row in zip(names, *columns.values(), strict=True)])
            )
    return tables


def _places(result: xr.Dataset, prefix: str) -> dict[str, list[Any]]:
    """The columns of words: the buses of a network, and each fuel's unit."""
    if prefix == "fuel":
        fuels = study_of(result)["site"]["fuels"]
        return {"Unit": [fuels[name]["unit"] for name in result["fuel"].values.tolist()]}
    ends = {"Bus": f"{prefix}_bus", "From": f"{prefix}_from", "To": f"{prefix}_to"}
    return {
        heading: result["bus"].values[np.atleast_1d(result[name].values)].tolist()
        for heading, name in ends.items()
        if name in result
    }


def _columns(result: xr.Dataset, prefix: str, headings: dict[str, str], kind: str | None) -> dict[str, list[Any]]:
    """A cell for each unit. A column that no unit has a value for is left out."""
    columns = {}
    for key, heading in headings.items():
        variable = result.variables.get(f"{prefix}_{key}")
        if variable is None:
            continue
        values = variable.transpose(kind, ...).values if kind else variable.values[None]
        if key == "emergency_start" or (np.isfinite(values) & ((values != 0) | (key == "priority"))).any():
            unit = variable.attrs.get("units", "1").replace("fuel", "unit")
            unit = "" if unit == "unit" else unit
            if unit == "h":
                columns[heading] = [_duration(key, hours) for hours in values]
                continue
            columns[heading if unit in ("1", "") else f"{heading} ({unit})"] = [_span(each) for each in values]
    return columns


def _duration(key: str, hours: float) -> Figure:
    if key == "emergency_start":
        return Figure("cannot start" if np.isinf(hours) else wording.hours(hours) if hours else "at once")
    return Figure(wording.hours(hours) if 0 < hours < np.inf else "")


def _span(values: np.ndarray) -> Any:
    low, high = values.min().item(), values.max().item()
    return Figure(f"{wording.number(low)} to {wording.number(high)}") if low < high else low


def _method(result: xr.Dataset) -> Table:
    study = study_of(result)
    rows: list[list[Any]] = [
        [f"{section}.{key}", wording.shorten(_setting(value, key), LONGEST_SETTING)]
        for section in ("method", "rolling", "solver")
        for key, value in (study.get(section) or {}).items()
        if value not in (None, {}, []) and key != "time_limit"
    ]
    return Table("Settings", ["Key", "Value"], rows)


def _setting(value: Any, name: str) -> str:
    if isinstance(value, dict):
        return (
            "{"
            + ", ".join(
                f"{key}: {_setting(each, name if key in ('mean', 'std') else key)}"
                for key, each in value.items()
                if each is not None
            )
            + "}"
        )
    if isinstance(value, list):
        return ", ".join(_setting(each, name) for each in value)
    if name in DURATIONS and isinstance(value, int | float):
        return wording.hours(value)
    return value if isinstance(value, str) else f"{value:g}" if isinstance(value, float) else json.dumps(value)
