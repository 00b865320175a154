"""Shed energy by priority, as islanding and stress tests count it."""

import numpy as np

from mgflow.audit.dispatch import Dispatch
from mgflow.audit.site import Site


def shed_energy(runs: Dispatch) -> np.ndarray:
    """Over (run, load): the loads first, then the flexible loads."""
    return np.hstack([runs.load_shed.sum(axis=1), runs.flexible_shed.sum(axis=1)]) * runs.site.step


def priorities(site: Site) -> np.ndarray:
    return np.concatenate([site["load_priority"], site["flexible_priority"]])


def counted(site: Site, min_priority: float | None) -> np.ndarray:
    """For each load, whether shedding it counts. One without a priority ranks below all."""
    ranks = priorities(site)
    return np.ones(len(ranks), dtype=bool) if min_priority is None else ranks >= min_priority


def by_priority(site: Site, shed: np.ndarray, included: np.ndarray) -> dict[str, np.ndarray]:
    """For each priority among the `included` loads, the energy that each run sheds."""
    keys = np.array(["none" if np.isnan(rank) else f"{rank:g}" for rank in priorities(site)], dtype=str)
    return {str(key): shed[:, included & (keys == key)].sum(axis=1) for key in np.unique(keys[included])}
