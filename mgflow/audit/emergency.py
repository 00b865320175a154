"""Generators that the plan has off, started for an outage, and the minutes before they deliver."""

import numpy as np

from mgflow.audit.dispatch import Dispatch, outside
from mgflow.audit.generators import rise_limit, running
from mgflow.audit.storage import discharge_limit, energy_before
from mgflow.clock import HOURS_TOLERANCE


def check_emergency(runs: Dispatch, locked: np.ndarray) -> None:
    site = runs.site
    delay = site["generator_emergency_start"] / site.step
    elapsed = (runs.period - runs.outage_start[:, None])[..., None]
    waiting = np.clip(delay - elapsed, 0, 1)
    standing_by = (runs.at("generator_on") == 0) & (runs.at("generator_available") == 1) & runs.working("generator")
    rating = np.where(standing_by & runs.outage[..., None], site["generator_p_max"], 0)
    excess = outside(runs.emergency_power, 0, rating * (1 - waiting))
    runs.check("emergency_output", excess, "generator", "gives emergency power {} outside what it may")
    for ends in np.unique(delay[np.isfinite(delay)]):
        whole, share = divmod(ends, 1)
        if HOURS_TOLERANCE < share < 1 - HOURS_TOLERANCE:
            early = np.minimum(rating * np.clip(share - waiting, 0, share), runs.emergency_power) / share
            short = _bridge_shortfall(runs, share, locked) - early.sum(axis=2)
            text = f"the first {share * site.step * 60:g} min, before an emergency start, are {{}} short"
            # Each term holds a flow divided by the share, and so does its rounding error.
            short = np.where(short * share > site.tolerance("power"), short, 0)
            runs.check("emergency_bridge", np.where(runs.outage & (elapsed[..., 0] == whole), short, 0), None, text)


def _bridge_shortfall(runs: Dispatch, share: float, locked: np.ndarray) -> np.ndarray:
    """The load that all but the emergency units cannot carry through the first `share` of each period."""
    site = runs.site
    reach = np.minimum(np.minimum(site["generator_p_max"], rise_limit(runs)), runs.generator_power / share)
    stored = (energy_before(runs) - site["storage_min_energy"]) * site["storage_discharge_efficiency"]
    storage = np.minimum(discharge_limit(runs, locked), np.minimum(runs.storage_discharge, stored / site.step) / share)
    supply = np.where(running(runs), reach, 0).sum(axis=2) + storage.sum(axis=2)
    supply += (runs.renewable_output * runs.working("renewable")).sum(axis=2)
    load = np.maximum(runs.demand - runs.load_shed / share, 0).sum(axis=2) + runs.flexible_power.sum(axis=2)
    return load - supply
