"""Failure samples: for each sample, period and unit, whether the unit would fail there."""

import hashlib

import numpy as np
import xarray as xr

# The samples that a rule is scored on, and those that it is tuned on, come from separate streams.
SCORING, TUNING = 0, 1


def per_period(hourly: np.ndarray, step: float) -> np.ndarray:
    """The probability for one period that compounds to `hourly` in an hour."""
    return 1 - (1 - hourly) ** step


def sample_failures(inputs: xr.Dataset, samples: int, seed: int, stream: int = SCORING) -> xr.Dataset:
    """A unit's draws depend on its name alone, so they stay as they are when other units or samples are added."""
    step, periods = float(inputs.attrs["step"]), inputs.sizes["time"]

    def hourly(name: str) -> np.ndarray:
        return per_period(inputs[name].values, step)

    def draw(kind: str, event: int, probability: np.ndarray) -> xr.Variable:
        fails = np.zeros((samples, *probability.shape), dtype=bool)
        for unit in np.flatnonzero(probability.any(axis=0)):
            name = int.from_bytes(hashlib.sha256(str(inputs[kind].values[unit]).encode()).digest()[:8])
            uniform = np.random.default_rng([stream, event, name, seed]).random((samples, periods))
            fails[:, :, unit] = uniform < probability[:, unit]
        return xr.Variable(("sample", "time", kind), fails, {"units": "1"})

    start = np.tile(inputs["generator_start_failure_probability"].values, (periods, 1))
    # One draw decides an inverter's fate in use and at rest: what breaks it at the lower risk does so at the higher.
    return xr.Dataset(
        {
            "sample_renewable_fails": draw("renewable", 0, hourly("renewable_failure_probability")),
            "sample_renewable_fails_idle": draw("renewable", 0, hourly("renewable_idle_failure_probability")),
            "sample_generator_fails": draw("generator", 0, hourly("generator_failure_probability")),
            "sample_generator_fails_start": draw("generator", 1, start),
            "sample_storage_fails": draw("storage", 0, hourly("storage_failure_probability")),
        }
    )
