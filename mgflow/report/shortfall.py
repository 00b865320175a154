"""The chart of a case without a schedule: its load against all that the site could give."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr

from mgflow.report import colours
from mgflow.report.axis import periods
from mgflow.report.chart import Bars, Chart, Mark, Panel, Rule, Steps
from mgflow.report.dispatch import by_unit
from mgflow.results import method_of, study_of


def shortfall_chart(inputs: xr.Dataset, shortfall: Mapping[str, Any] | None, is_island: bool = False) -> Chart:
    """`inputs` have their tail joined, as the failure may lie there. `is_island` leaves the grid out."""
    method, shortfall = method_of(inputs), shortfall or {}
    is_island, lost = is_island or "outage_hours" in shortfall, shortfall.get("failed_unit")
    error = method["forecast_error"] if "outage_hours" in shortfall else {"load": 0, "renewables": 0}
    has_grid = inputs["grid_available"].values & bool(inputs["grid_connected"]) & (not is_island)
    may_run = ~inputs["generator_emergency_only"].values | ~has_grid[:, None]
    reach = {
        "generator": inputs["generator_available"].values * may_run * inputs["generator_p_max"].values,
        "renewable": inputs["renewable_output"].values * (1 - error["renewables"]),
        "storage": inputs["storage_available"].values * inputs["storage_discharge_max"].values,
    }
    if has_run_out := shortfall.get("cause") in ("fuel", "stored energy"):
        since = slice(shortfall["period"], None)
        reach["storage"][since] = 0
        reach["generator"][since, _fuel_is_limited(inputs) & (shortfall["cause"] == "fuel")] = 0
    marks: list[Mark] = [
        Bars(name, series, colour=colour)
        for kind, power in reach.items()
        for name, series, colour in by_unit(inputs, kind, power * (inputs[kind].values != lost))
    ]
    demand = inputs["load_demand"].values * (1 + error["load"])
    lowest = method.get("min_priority")
    counted = demand[:, inputs["load_priority"].values >= (-np.inf if lowest is None else lowest)].sum(axis=1)
    load = np.where(has_grid, demand.sum(axis=1), counted)
    if has_grid.any():  # a limit far above the load would flatten all else
        imported = np.minimum(inputs["grid_import_limit"].values * has_grid, 2 * load.max())
        marks.append(Bars("Grid", imported, colour=colours.GRID))
    marks.append(Steps("Load to be served", load, colour=colours.INK, pooled="max"))
    if shortfall:
        fails, into = shortfall["period"], round(shortfall.get("hours_into_outage", 0) / inputs.attrs["step"])
        if into and inputs["grid_connected"]:
            marks.append(Rule("The grid goes", max(fails - into, 0) - 0.5, upright=True, colour=colours.GREY))
        marks.append(Rule("The supply fails", fails - 0.5 * bool(into), upright=True, colour=colours.FAILURE))
    title = "The load against the most that the " + ("island" if is_island else "site") + " can give"
    caption = (
        "Each bar is a unit at its full power, which lasts only while there is fuel or stored energy. "
        "Flexible loads come on top of the line."
    )
    gone = "the stores" + " and the generators whose fuel is limited" * (shortfall.get("cause") == "fuel")
    caption += f" From the failure on, {gone} are not drawn." * has_run_out
    caption += f" The chart leaves out {lost}, which is lost." if lost else ""
    if "bus" in inputs.dims:
        limit = shortfall.get("network_limit")
        caption += " The bars take no account of the network" + f", in which {limit}" * bool(limit) + "."
    caption += " The grid is drawn up to twice the peak load." * bool(has_grid.any())
    return Chart("shortfall", title, periods(inputs), [Panel("Power", inputs.attrs["power_unit"], marks, 1.3)], caption)


def _fuel_is_limited(inputs: xr.Dataset) -> np.ndarray:
    site = study_of(inputs)["site"]
    tanks = [name for name, fuel in site["fuels"].items() if fuel.get("stock") is not None]
    on_tank = [site["generators"][name].get("fuel") in tanks for name in inputs["generator"].values.tolist()]
    return np.array(on_tank, dtype=bool) | np.isfinite(inputs["generator_energy_limit"].values)
