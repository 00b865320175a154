"""The outages that the plan knows of and, in one that is under way, how long the fuel and the stores last."""

import numpy as np
import xarray as xr

from mgflow import prose
from mgflow.clock import spells
from mgflow.inputs.fuel_use import burners, planned_output, planned_running, tank_levels
from mgflow.report import wording
from mgflow.report.sections import Section
from mgflow.results import study_of

OUTAGES_SHOWN = 3


def sentences(result: xr.Dataset) -> list[str]:
    outages, found = spells(~result["grid_available"].values), []
    if outages[0][0] == 0:
        (_, end), *outages = outages
        length = wording.hours(end * result.attrs["step"])
        found = [f"The grid is down. The plan does without it for {length}, until {wording.when(result, end)}."]
        found += [*_emergency_starts(result, end), *_supplies(result, end)]
    if outages:
        times = [wording.between(result, *outage) for outage in outages[:OUTAGES_SHOWN]]
        times += [f"at {prose.count(len(outages) - OUTAGES_SHOWN, 'later time')}"] * (len(outages) > OUTAGES_SHOWN)
        found.append(f"The plan {'also ' * bool(found)}does without the grid {prose.listing(times)}.")
    return found


def _emergency_starts(result: xr.Dataset, end: int) -> list[str]:
    is_started = (result["emergency_power"].values[:end] > 0).any(axis=0)
    names, running = result["generator"].values[is_started], planned_running(result)[:end, is_started]
    return [
        f"{name} gives emergency power {wording.listing(wording.between(result, *spell) for spell in spells(own))}."
        for name, own in zip(names.tolist(), running.T, strict=True)
    ]


def _supplies(result: xr.Dataset, end: int) -> list[str]:
    step, energy, found = result.attrs["step"], f"{result.attrs['power_unit']}h", []
    idle = step * result["generator_fuel_intercept"].values[:, 0]
    fuels = study_of(result)["site"]["fuels"].items()
    for (name, fuel), levels, burns in zip(fuels, tank_levels(result).T, burners(result).T, strict=True):
        if np.isfinite(levels[0]) and burns.any():
            found.append(
                _lasts(result, f"The {name} tank", levels[: end + 1], fuel["unit"] or "units", idle[burns].min())
            )
    left = result["generator_energy_limit"].values - step * np.insert(
        planned_output(result).cumsum(axis=0), 0, 0, axis=0
    )
    for name, levels in zip(result["generator"].values.tolist(), left.T, strict=True):
        if np.isfinite(levels[0]):
            found.append(_lasts(result, f"The fuel of {name} (energy_limit)", levels[: end + 1], energy))
    stored = np.vstack([result["storage_start_energy"], result["storage_energy"]]) - result["storage_min_energy"].values
    for name, levels in zip(result["storage"].values.tolist(), stored.clip(min=0).T, strict=True):
        found.append(_lasts(result, f"The usable charge of {name}", levels[: end + 1], energy, has_rate=False))
    return found


def _lasts(
    result: xr.Dataset, what: str, levels: np.ndarray, unit: str, useless: float = 0.0, has_rate: bool = True
) -> str:
    """`levels` run from the outage's start to its end. An amount under `useless` would not idle a unit for a period."""
    end, is_spent = len(levels) - 1, levels <= max(useless * (1 - 1e-6), 1e-6 * levels.max())
    if is_spent.all():
        return f"{what} is spent already."
    if is_spent[-1] and not is_spent[-2]:
        return f"{what} lasts until {wording.when(result, end)}, with nothing to spare."
    if is_spent[-1]:
        return f"{what} runs out by {wording.when(result, int(np.flatnonzero(~is_spent)[-1]) + 1)}."
    text = f"{what} lasts, with {wording.number(levels[-1])} {unit} left at {wording.when(result, end)}"
    if has_rate and (used := levels[0] - levels[-1]) > 1e-6 * levels[0]:
        hours = np.floor(10 * end * result.attrs["step"] * levels[-1] / used) / 10
        text += f", or {wording.hours(hours)} more at the same mean rate"
    return f"{text}."


SECTION = Section(sentences=sentences, topic="Without the grid")
