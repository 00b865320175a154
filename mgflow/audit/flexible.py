"""Flexible loads' power, windows and energy. A task is one occurrence of a load, such as one night's charging."""

import numpy as np

from mgflow.audit.dispatch import Dispatch, outside, sums_before
from mgflow.audit.site import Site


def check_flexible(dispatch: Dispatch) -> None:
    site, on = dispatch.site, dispatch.at("flexible_on")
    taken = dispatch.flexible_power + dispatch.flexible_shed
    above = taken - site["flexible_p_max"] * on
    below = np.maximum(site["flexible_p_min"] * on - taken, -dispatch.flexible_power)
    dispatch.check("flexible_max_power", above, "flexible_load", "takes {} more than p_max, or than 0 while off,")
    dispatch.check("flexible_min_power", below, "flexible_load", "takes {} less than p_min, or than 0 while off,")
    if site["task_load"].size:
        wrong = _energy_mismatch(dispatch, taken)
        dispatch.check("flexible_energy", wrong, "flexible_load", "misses its energy by {}, as it stands", "energy")


def check_windows(plan: Dispatch) -> None:
    site = plan.site
    opens, closes = site["task_opens"], site["task_closes"]
    early = outside(opens, site["task_earliest"], site["task_first"])
    late = outside(closes, site["task_end"], site["task_latest"])
    for task in np.flatnonzero(~(np.maximum(early, late) <= 0)).tolist():
        window = f"{site.when(opens[task])} to {site.when(closes[task])}"
        site.findings.add("flexible_widening", f"{_name(site, task)} may not have its window from {window}")
    unreachable = (site["task_earliest"] >= site["task_latest"]) & (site["task_later"] == 0)
    for task in np.flatnonzero(unreachable & (site["task_energy"] > site.tolerance("energy"))).tolist():
        energy = site.amount(site["task_energy"][task], "energy")
        site.findings.add("flexible_energy", f"{_name(site, task)} has no period in which to take its {energy}")
    stray = (site["flexible_on"] == 1) & (site.task_at(opens, closes) < 0)
    plan.check("flexible_window", stray, "flexible_load", "runs outside its window", "state")


def _name(site: Site, task: int) -> str:
    return f"flexible load {site.names('flexible_load')[int(site['task_load'][task])]}"


def _energy_mismatch(dispatch: Dispatch, taken: np.ndarray) -> np.ndarray:
    """In a run's last period of each task: how far the energy left is from fitting the plan's later running periods."""
    site = dispatch.site
    tasks = site.widest_tasks.take(dispatch.period, axis=0)
    earliest, latest = site["task_earliest"].astype(int), site["task_latest"].astype(int)
    last = dispatch.period[..., None] + 1 == np.minimum(latest[tasks], dispatch.end[:, None, None])
    run, offset, load = np.nonzero((tasks >= 0) & last & dispatch.active[..., None])
    task, first = tasks[run, offset, load], dispatch.first[run]
    joins = np.maximum(earliest[task], first)
    planned = sums_before(site["flexible_power"] + site.planned("flexible_shed"))
    own, on = sums_before(taken, axis=1), sums_before(site["flexible_on"])
    served = planned[joins, load] - planned[earliest[task], load]
    served += own[run, offset + 1, load] - own[run, joins - first, load]
    later = on[latest[task], load] - on[first + offset + 1, load]
    least = site["flexible_p_min"][load] * site.step * later
    most = site["flexible_p_max"][load] * site.step * (later + site["task_later"][task])
    mismatch = np.zeros(taken.shape)
    mismatch[run, offset, load] = outside(site["task_energy"][task] - served * site.step, least, most)
    return mismatch
