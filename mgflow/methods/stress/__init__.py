"""The stress test: any method's plan keeps its commitments, and the grid goes without warning at each start."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import xarray as xr

from mgflow.clock import time_column
from mgflow.errors import InputError
from mgflow.methods.shedding import negligible_energy
from mgflow.methods.stress.bench import Bench
from mgflow.methods.stress.survival import longest_runs, survival_limit
from mgflow.results import with_summary
from mgflow.solver.search import Progress
from mgflow.spec import stored_study


def stress_plan(
    result: xr.Dataset,
    duration: float,
    min_priority: int | None,
    storage_mode: str | None,
    errors: dict[str, float],
    without: Sequence[str],
    progress: Progress | None = None,
) -> xr.Dataset:
    """The runs and their figures, yet to be audited. None takes a setting from the study."""
    method = stored_study(result).method
    settings: dict[str, Any] = {
        "duration": duration,
        "min_priority": getattr(method, "min_priority", None) if min_priority is None else min_priority,
        "storage_mode": storage_mode or getattr(method, "storage_mode", "free"),
        "forecast_error": errors,
        "without": list(dict.fromkeys(without)),
    }
    refuse_bad_settings(result, settings)
    bench = Bench(result, settings)
    site = bench.site
    starts, length = np.arange(site.periods), int(site.whole_periods(duration))
    lengths = np.minimum(length, site.periods - starts)
    if progress:
        progress("Cutting the grid at each start")
    runs = bench.least_harm(starts, lengths)
    limit = survival_limit(site, length)
    survival = longest_runs(bench, runs, limit, progress)

    def energy(values: np.ndarray) -> list[float]:
        return np.where(values > negligible_energy(site), values.round(9), 0.0).tolist()

    by_priority = bench.ranking.shed_by_run(runs, site.step)
    twins = {name: str(name).replace("run_", "survival_", 1) for name in survival.data_vars}
    test = runs.merge(survival.rename(twins | {"offset": "survival_offset"}))
    return with_summary(
        test.assign_coords({name: result[name] for name in test.dims if name in result.coords and name != "run"}),
        **settings,
        power_unit=result.attrs["power_unit"],
        starts=time_column(result),
        shed_energy=energy(sum(by_priority.values(), np.zeros(len(starts)))),
        shed_by_priority={priority: energy(shed) for priority, shed in by_priority.items()},
        surplus_energy=energy(site.step * np.nansum(runs["run_surplus"].values, axis=1)),
        released_energy=energy(site.step * np.nansum(runs["run_storage_released"].values, axis=(1, 2))),
        hours_survived=((survival["run_end"].values - starts) * site.step).tolist(),
        survival_limit=limit * site.step if limit < site.periods else None,
        cut_short=(lengths < length).tolist(),
        dark_start=bench.dark_starts().tolist(),
    )


def refuse_bad_settings(result: xr.Dataset, settings: dict[str, Any]) -> None:
    if not 0 < settings["duration"] < np.inf:
        raise InputError("The duration of a stress test must be above 0. Give one such as 4h.")
    if settings["storage_mode"] not in ("free", "locked"):
        raise InputError(f"The storage mode cannot be {settings['storage_mode']!r}. Give free or locked.")
    errors = settings["forecast_error"]
    if not (-1 <= errors["load"] < np.inf and -np.inf < errors["renewables"] <= 1):
        raise InputError("These forecast errors would make load or output negative. Give shares, such as 0.1 for 10 %.")
    priorities = np.concatenate([result["load_priority"].values, result["flexible_priority"].values])
    if settings["min_priority"] is not None and not (priorities >= settings["min_priority"]).any():
        raise InputError(f"No load has priority {settings['min_priority']} or more, so none would count. Lower it.")
    units = [name for kind in ("generator", "storage", "renewable") for name in result[kind].values.tolist()]
    for name in settings["without"]:
        if name not in units:
            known = ", ".join(units) or "none"
            raise InputError(f"The site has no generator, storage or renewable named {name!r}. It has: {known}.")
