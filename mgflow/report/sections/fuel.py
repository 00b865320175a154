"""What the plan burns and emits, and what is left in each tank."""

import numpy as np
import xarray as xr

from mgflow.inputs.fuel_use import burners, fuel_burnt, planned_output, planned_running, tank_levels
from mgflow.report import wording
from mgflow.report.axis import periods
from mgflow.report.chart import Chart, Levels, Mark, Panel, Steps, Table
from mgflow.report.colours import GENERATOR, STANDBY
from mgflow.report.sections import Section
from mgflow.results import study_of, summary, traits_of
from mgflow.results.runs import failed_units, is_islanded, run_periods
from mgflow.results.tail import with_tail


def _units(result: xr.Dataset) -> dict[str, str]:
    return {name: fuel["unit"] or "units" for name, fuel in study_of(result)["site"]["fuels"].items()}


def _left_by_runs(result: xr.Dataset) -> np.ndarray | None:
    """(run, fuel): what the stored run of each outage leaves in the tank."""
    if not (traits_of(result).rides_through_outages and "run" in result.dims):
        return None
    result = with_tail(result)
    emergency, own = (result[f"run_{kind}_power"].values for kind in ("emergency", "generator"))
    on = result["generator_on"].values[np.minimum(run_periods(result), result.sizes["time"] - 1)] == 1
    has_begun = run_periods(result) >= result["run_outage_start"].values[:, None]
    on &= ~(has_begun[..., None] & (failed_units(result)[:, None, None] == result["generator"].values.astype(str)))
    gives = emergency > 1e-6 * result["load_demand"].values.sum(axis=1).max()
    burnt = np.nan_to_num(fuel_burnt(result, on | gives, own + emergency)) @ burners(result)
    # A full tank serves the run's own outage, with the known ones that adjoin it.
    is_down = (
        is_islanded(result)
        | ~result["grid_available"].values[np.minimum(run_periods(result), result.sizes["time"] - 1)]
    )
    outage = (~is_down).cumsum(axis=1)
    adjoins = is_down & (outage == np.take_along_axis(outage, has_begun.argmax(axis=1)[:, None], axis=1))
    counts = adjoins[..., None] | ~result["fuel_full_at_outage"].values
    return np.maximum(tank_levels(result)[result["run_first"].values] - (burnt * counts).sum(axis=1), 0)


def _spent_early(result: xr.Dataset, name: str, levels: np.ndarray) -> list[str]:
    is_spent = levels[: result.sizes["time"]] < 0.01 * levels[0]
    since = wording.when(result, int(is_spent.argmax()))
    text = f"The {name} tank is under 1 % from {since}. A rolling window saves no fuel for later ones."
    return [text] * bool(is_spent.any())


def sentences(result: xr.Dataset) -> list[str]:
    figures, found = summary(result), []
    for index, (name, unit) in enumerate(_units(result).items()):
        used, stock = figures["fuel_used"][name], float(result["fuel_stock"][index])
        burns = f"The plan burns {wording.number(used)} {unit} of {name}" if used else f"The plan burns no {name}"
        if result["fuel_full_at_outage"][index]:
            burns += f". Each outage is taken to begin with {wording.number(stock)} {unit}, so keep the tank that full"
        elif np.isfinite(stock):
            burns += (
                f", and leaves {wording.number(max(stock - used, 0))} of {wording.number(stock)} {unit} in the tank"
            )
        elif burners(result)[:, index].any():
            burns += ". It has no stock, so it is taken never to run out"
        found.append(f"{burns}.")
        if study_of(result).get("rolling") and used and np.isfinite(stock):
            found += _spent_early(result, name, tank_levels(result)[:, index])
    if figures["emissions"] > wording.ROUND_OFF:
        limit = float(result["emissions_limit"])
        cap = f", against a limit of {wording.number(limit)}" if np.isfinite(limit) else ""
        found.append(
            f"The plan's emissions come to {wording.number(figures['emissions'])}{cap}, in the study's unit of mass."
        )
    return found


def charts(result: xr.Dataset) -> list[Chart]:
    levels, left, panels = tank_levels(result), _left_by_runs(result), []
    for index, (name, unit) in enumerate(_units(result).items()):
        if np.isfinite(stock := levels[:, index].max()):
            marks: list[Mark] = [Levels("In the plan", levels[:, index], colour=GENERATOR)]
            if left is not None:
                least = np.full(result.sizes["time"], np.nan)
                np.fmin.at(least, result["run_outage_start"].values, left[:, index])
                marks.append(Steps("After an outage from then", least, colour=STANDBY, pooled="min"))
            panels.append(Panel(f"Tank of {name}", unit, marks, height=0.8, y_range=(0, 1.05 * stock or 1)))
    caption = "What an outage would find in each tank."
    if left is not None:
        caption += " Each outage shows one way through, which need not be the one that burns least."
    return [Chart("fuel", "Fuel in the tanks", periods(result), panels, caption)] if panels else []


def tables(result: xr.Dataset) -> list[Table]:
    figures, names, units = summary(result), result["generator"].values.tolist(), _units(result)
    power, fuels = planned_output(result), [*units, ""]
    burnt = fuel_burnt(result, planned_running(result), power).sum(axis=0).tolist()
    rows: list[list[str | float | None]] = [
        [name, figures["running_hours"][name], figures["generator_starts"][name], energy, fuels[fuel]]
        + [used if fuel >= 0 else None, units.get(fuels[fuel])]
        for name, energy, fuel, used in zip(
            names,
            (result.attrs["step"] * power.sum(axis=0)).tolist(),
            result["generator_fuel"].values,
            burnt,
            strict=True,
        )
    ]
    header = ["Generator", "Hours on", "Starts", f"Energy ({result.attrs['power_unit']}h)", "Fuel", "Burnt", "Unit"]
    return (
        [Table("What the generators do", header, rows, "In the plan, without any unannounced outage.")]
        if units and rows
        else []
    )


SECTION = Section(sentences=sentences, charts=charts, tables=tables, figures=("fuel",), topic="Fuel")
