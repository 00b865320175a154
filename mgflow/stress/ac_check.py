"""What the lossless linear model leaves out, measured by an AC power flow on the plan and on the worst outage."""

from collections.abc import Iterator
from dataclasses import dataclass
from importlib.util import find_spec
from typing import TYPE_CHECKING, Any

import numpy as np
import xarray as xr

from mgflow.clock import describe_period, time_of
from mgflow.results import unit_of, with_summary, with_warning
from mgflow.results.runs import failed_units, is_islanded
from mgflow.solver.search import Progress

if TYPE_CHECKING:
    from mgflow.stress.ac_flow import AcFlow

NOT_INSTALLED = (
    "No AC power flow has checked the voltages and flows, which are linearised and lossless. "
    "For that check, install mgflow's `network` extra, which brings pandapower."
)
# Of a limit: a smaller excess is round-off.
TOLERANCE = 1e-5


@dataclass(frozen=True)
class Stretch:
    """The linear model's state in some periods: arrays are (period, bus or line)."""

    label: str
    periods: np.ndarray
    voltage: np.ndarray
    flow: np.ndarray  # complex
    grid_power: np.ndarray
    is_island: np.ndarray  # (period,)


def with_ac_check(result: xr.Dataset, progress: Progress | None = None) -> xr.Dataset:
    if find_spec("pandapower") is None:
        return with_warning(result, NOT_INSTALLED)
    if progress:
        progress("Checking with an AC power flow")
    from mgflow.stress.ac_flow import AcFlow

    solver, stretches = AcFlow(result), {"plan": plan_of(result)}
    if (run := worst_outage(result)) is not None:
        stretches["worst_outage"] = outage_of(result, run)
    checks: dict[str, Any] = {}
    for key, stretch in stretches.items():
        found = solve_stretch(result, solver, stretch, progress)
        checks[key] = figures_of(result, stretch, found)
        if key == "plan":
            result = result.assign(ac_bus_voltage=(("time", "bus"), found["voltage"], {"units": "pu"}))
            result = result.assign(ac_line_losses=(("time",), found["losses"], unit_of(result, "power")))
        else:
            checks[key] |= {"run": run, "start": time_of(result, stretch.periods[0])}
        if missed := checks[key]["missed_limits"]:
            more = f" ({len(missed) - 1} more under ac_check in summary.json)" if len(missed) > 1 else ""
            advice = "Tighten the study's limits to leave room for losses."
            result = with_warning(result, f"In an AC power flow of {stretch.label}, {missed[0]}{more}. {advice}")
    errors = [check["voltage_error"] for check in checks.values() if check["voltage_error"] is not None]
    return with_summary(
        result,
        ac_check=checks,
        ac_voltage_error=max(errors, default=None),
        ac_losses=checks["plan"]["losses"],
        ac_missed_limits=sum(len(check["missed_limits"]) for check in checks.values()),
    )


def plan_of(result: xr.Dataset) -> Stretch:
    flow = result["line_power"].values + 1j * result["line_reactive_power"].values
    voltage, grid_power = result["bus_voltage"].values, result["grid_power"].values
    is_island = ~(result["grid_connected"].values & result["grid_available"].values)
    return Stretch("the plan", np.arange(len(flow)), voltage, flow, grid_power, is_island)


def outage_of(result: xr.Dataset, run: int) -> Stretch:
    first, start, end = (int(result[f"run_{key}"][run]) for key in ("first", "outage_start", "outage_end"))
    voltage, power, reactive, grid_power = (
        result[f"run_{name}"].values[run, start - first : end - first]
        for name in ("bus_voltage", "line_power", "line_reactive_power", "grid_power")
    )
    failed = str(failed_units(result)[run])
    label = f"the outage from {describe_period(result, start)}" + f" with {failed} lost" * bool(failed)
    return Stretch(
        label, np.arange(start, end), voltage, power + 1j * reactive, grid_power, np.ones(end - start, dtype=bool)
    )


def worst_outage(result: xr.Dataset) -> int | None:
    """The run whose island comes nearest to a line or voltage limit. Of equals, the one with the most losses."""
    if "run_bus_voltage" not in result or not result.sizes["run"]:
        return None
    islanded = is_islanded(result)
    if not islanded.any():
        return None
    low, high = result["bus_min_voltage"].values, result["bus_max_voltage"].values
    band_used = np.abs(2 * result["run_bus_voltage"].values - low - high) / (high - low)
    nearness = np.maximum(band_used.max(axis=2), result["run_line_loading"].values.max(axis=2))
    squared = result["run_line_power"].values ** 2 + result["run_line_reactive_power"].values ** 2
    losses = np.where(islanded, squared @ result["line_resistance"].values, 0).sum(axis=1)
    return int(np.lexsort((-losses, -np.where(islanded, nearness, -1).max(axis=1).round(4)))[0])


def solve_stretch(
    result: xr.Dataset, solver: "AcFlow", stretch: Stretch, progress: Progress | None
) -> dict[str, np.ndarray]:
    """NaN in a period that does not converge. In an island, the bus that gives most holds its voltage."""
    buses = np.eye(result.sizes["bus"])
    injected = stretch.flow @ (buses[result["line_from"].values] - buses[result["line_to"].values])
    found = {"voltage": stretch.voltage.shape, "apparent_power": stretch.flow.shape, "losses": (len(injected),)}
    arrays = {key: np.full(shape, np.nan) for key, shape in found.items()}
    for row, power in enumerate(injected):
        if progress and row and not row % 200:
            progress("Checking with an AC power flow", row / len(injected))
        slack = int(power.real.argmax() if stretch.is_island[row] else result["grid_bus"])
        if state := solver.solve(power, slack, float(stretch.voltage[row, slack])):
            for key, values in arrays.items():
                values[row] = getattr(state, key)
    return arrays


def figures_of(result: xr.Dataset, stretch: Stretch, found: dict[str, np.ndarray]) -> dict[str, Any]:
    solved = np.isfinite(found["losses"])
    error = np.abs(found["voltage"] - stretch.voltage)[solved]
    return {
        "voltage_error": float(error.max()) if solved.any() else None,
        "losses": float(found["losses"].sum() * result.attrs["step"]) if solved.all() else None,
        "peak_losses": float(found["losses"].max()) if solved.all() else None,
        "missed_limits": list(missed_limits(result, stretch, found)),
    }


def missed_limits(result: xr.Dataset, stretch: Stretch, found: dict[str, np.ndarray]) -> Iterator[str]:
    """Each limit that the AC flow breaks, in its worst period. Within a kind of limit, the worst comes first."""
    if len(failed := stretch.periods[np.isnan(found["losses"])]):
        when = describe_period(result, int(failed[0]))
        yield f"no solution is found at {when} ({len(failed)} periods in all): the voltage may collapse"
    unit = result.attrs["power_unit"]
    buses, lines = result["bus"].values, result["line"].values
    limits = [
        ("bus {} falls to", buses, found["voltage"], "bus_min_voltage", -1, "pu"),
        ("bus {} rises to", buses, found["voltage"], "bus_max_voltage", 1, "pu"),
        ("line {} carries", lines, found["apparent_power"], "line_limit", 1, unit.replace("W", "VA")),
    ]
    if not stretch.is_island.all():
        imported = ((stretch.grid_power + found["losses"]) * ~stretch.is_island)[:, None]
        limits.append(("{} with losses is", np.array(["import"]), imported, "grid_import_limit", 1, unit))
    for text, names, values, key, sign, units in limits:
        given = result[key].values[stretch.periods, None] if "time" in result[key].dims else result[key].values
        limit = np.broadcast_to(given, values.shape)
        excess = np.nan_to_num(sign * (values - limit), nan=-np.inf)
        share = (excess / np.where(np.isfinite(limit) & (limit > 0), limit, 1)).max(axis=0)
        for index in sorted(np.flatnonzero(share > TOLERANCE), key=lambda index: -share[index]):
            row = excess[:, index].argmax()
            place = f"{values[row, index]:.5g} {units} at {describe_period(result, int(stretch.periods[row]))}"
            yield f"{text.format(names[index])} {place}, past its limit of {limit[row, index]:.5g}"
