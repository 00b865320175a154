"""`survival_probability` can be reached: the audit draws failures of its own, and counts the runs that hold."""

from collections.abc import Mapping
from typing import Any

import numpy as np
import xarray as xr
from scipy.special import bdtr

from mgflow.audit.figures import check_figures
from mgflow.audit.findings import Malformed
from mgflow.audit.site import Site
from mgflow.audit.stored import read_array
from mgflow.audit.stress_runs import StressRuns

ACCURACY = 0.005  # of the stated probabilities
IMPLAUSIBLE = 1e-9
MOST_STARTS, MOST_DRAWS = 24, 50_000
MOST_PERIODS = 200_000  # of the distinct runs of all starts together


def drawn_starts(chances: list[float], tested_in_full: int) -> np.ndarray:
    """Evenly spread, and the weakest, which the verdict names."""
    spread = np.linspace(0, len(chances) - 1, MOST_STARTS).round().astype(int)
    return np.union1d(spread, np.argmin(chances[: tested_in_full or None]))


def check_chances(site: Site, stress: xr.Dataset, terms: Mapping[str, Any], end: np.ndarray) -> None:
    losses = ["", *terms["one_fails"]]
    chance, order = (read_array(stress, name, "loss", "start") for name in ("survival_chance", "survival_chance_order"))
    if chance.shape != (len(losses), len(end)) or not ((chance >= 0) & (chance <= 1)).all():
        raise Malformed("survival_chance does not hold a probability for each loss and start")
    check_figures(site, "survival_probability", terms, {"survival_probability": chance.min(axis=0)}, 1e-6)
    starts = drawn_starts(terms["survival_probability"], terms["outages_tested_in_full"])
    most = max(MOST_PERIODS // int((end[starts] - starts).sum() * len(losses)), 20)
    random, hazard = np.random.default_rng(0), _hazard(site)
    drawn = [_histories(site, hazard[start : end[start] - 1], start, most, random) for start in starts]
    fails_at, weight = (np.concatenate(parts) for parts in zip(*drawn, strict=True))
    which = np.repeat(np.arange(len(starts)), [len(counts) for _, counts in drawn])
    draws, start = np.bincount(which, weight).astype(int), starts[which]
    for row, lost in enumerate(losses):
        runs = StressRuns(site, stress, terms, "run", lost)
        holds = np.zeros(len(start), dtype=bool)
        for held, block in runs.lasting(order[row, start].astype(int), start, end[start] - start, fails_at):
            block.check("survival_probability", site.step * runs.harm(block), None, "{} is shed", "energy")
            holds[held] = True
        lasted, stated = np.bincount(which, weight * holds).astype(int), chance[row, starts]
        for at in np.flatnonzero(~(bdtr(lasted, draws, np.maximum(stated - ACCURACY, 0)) > IMPLAUSIBLE)):
            outage = f"the outage from {site.when(starts[at])}" + f", with {lost} lost," * bool(lost)
            text = f"lasts in {lasted[at]:,} of {draws[at]:,} draws, which does not fit its chance of {stated[at]:.4g}"
            site.findings.add("survival_probability", f"{outage} {text}")


def _hazard(site: Site) -> np.ndarray:
    """(time, unit): the chance of failing at the period's end."""
    can_start = (site["generator_available"] == 1) & np.isfinite(site["generator_emergency_start"])
    in_use, idle = site["renewable_failure_probability"], site["renewable_idle_failure_probability"]
    hourly = [
        site["generator_failure_probability"] * ((site["generator_on"] == 1) | can_start),
        site["storage_failure_probability"],
        np.where(site["renewable_output"] > 0, in_use, idle),
    ]
    return -np.expm1(site.step * np.log1p(-np.hstack(hourly)))


def _histories(
    site: Site, hazard: np.ndarray, start: int, most: int, random: np.random.Generator
) -> tuple[np.ndarray, np.ndarray]:
    """At most so many distinct histories, as (history, unit): the periods that each unit works. And their counts."""
    no_start = site["generator_start_failure_probability"] * (site["generator_on"][start] == 0)
    has_failed = 1 - np.cumprod(1 - np.vstack([np.pad(no_start, (0, hazard.shape[1] - len(no_start))), hazard]), axis=0)
    risky = np.flatnonzero(has_failed[-1] > 0)
    periods, history = np.zeros((MOST_DRAWS, len(risky)), dtype=int), np.zeros(MOST_DRAWS, dtype=int)
    first = np.zeros(1, dtype=int)
    for column, unit in enumerate(risky):
        periods[:, column] = np.searchsorted(has_failed[:, unit], random.random(len(periods)), side="right")
        keys = history * (len(has_failed) + 1) + periods[:, column]
        _, first, history = np.unique(keys, return_index=True, return_inverse=True)
        if len(first) > most:  # the draws end before the first that would be one history too many
            kept = np.sort(first)[most]
            periods, history, first = periods[:kept], history[:kept], first[first < kept]
    found = np.full((len(first), hazard.shape[1]), len(has_failed))
    found[:, risky] = periods[first]
    return found, np.bincount(history)[history[first]]
