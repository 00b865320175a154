"""The paper's Monte Carlo check: draw each load's and each renewable's error, and count the islands that hold."""

import numpy as np
import xarray as xr

from mgflow.intervals import wilson_interval
from mgflow.results import with_summary
from mgflow.scenarios.net_error import error_spreads
from mgflow.solver.search import Progress
from mgflow.spec import Study

SAMPLES, SEED = 5000, 1


def evaluate(result: xr.Dataset, study: Study, progress: Progress | None = None) -> xr.Dataset:
    random = np.random.default_rng(SEED)
    up, down, exact = (result[name].values for name in ("room_up", "room_down", "psi"))
    sampled = exact.copy()  # a period without variance has one outcome
    for period, spreads in enumerate(error_spreads(result)):
        if spreads.any():
            errors = (random.standard_normal((SAMPLES, len(spreads))) @ spreads)[:, None]
            sampled[period] = ((-down[period] <= errors) & (errors <= up[period])).mean(axis=0)
    low, high = wilson_interval(sampled, SAMPLES)
    # The least sampled value would be biased low, so the summary gives the one where the exact value is least.
    weakest = {str(name): (exact[:, level].argmin(), level) for level, name in enumerate(result["priority"].values)}
    found = {"psi_sampled": sampled, "psi_sampled_low": low, "psi_sampled_high": high}
    return with_summary(
        result.assign({name: (("time", "priority"), values, {"units": "1"}) for name, values in found.items()}),
        psi_samples=SAMPLES,
        psi_sampled={name: float(sampled[place]) for name, place in weakest.items()},
        psi_sampled_interval={name: [float(low[place]), float(high[place])] for name, place in weakest.items()},
    )
