"""What ends a run: fuel if more of it would go on, else stored energy if more of that would, and else power."""

import numpy as np
import xarray as xr

from mgflow.results.span import without_limits
from mgflow.stress.harm import Harm
from mgflow.stress.trial import Trial


def lasts(trial: Trial, start: int, periods: int) -> bool:
    first, length = np.array([start]), np.array([periods])
    if trial.bounds.first_failure(first, length, trial.is_lenient, is_known=True)[0] == periods:
        return False
    if trial.suits_solver(periods):
        return bool(trial.bench.harmless_periods(next(trial.bench.latest_harm(first, length)))[0] >= periods)
    harm = Harm(trial, np.full(len(trial.island.longest), periods), minds_surplus=False)
    harm.minimise(first, "Finding what ends the hardest outage")
    return bool(harm.is_harmless[start])


def ended_by(trial: Trial, start: int, periods: int) -> str:
    """Why an outage of so many periods sheds."""
    span = trial.span
    if trial.island.limits.binds.any():
        span = without_limits(span)
        if lasts(trial.on(span), start, periods):
            return "fuel"
    if trial.island.stores.is_usable and lasts(trial.on(_with_ample_stores(span, periods, trial)), start, periods):
        return "stored energy"
    return "power"


def _with_ample_stores(span: xr.Dataset, periods: int, trial: Trial) -> xr.Dataset:
    hours = periods * span.attrs["step"] + trial.settings["sustain"]
    power = np.minimum(span["storage_discharge_max"].variable, trial.island.loads.most.sum(axis=0).max())
    more = hours * power / span["storage_discharge_efficiency"].variable + span["storage_min_energy"].variable
    changed = {
        name: span[name].variable + more for name in ("storage_energy", "storage_start_energy", "storage_capacity")
    }
    return span.assign(changed | {"storage_self_discharge": 0 * span["storage_self_discharge"].variable})
