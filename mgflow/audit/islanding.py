"""The `islanding` method: a run for each outage that the study names, and the figures drawn from them."""

import numpy as np

from mgflow.audit.cost import check_cost, extension_cost, plan_costs
from mgflow.audit.dispatch import Dispatch
from mgflow.audit.figures import check_figures
from mgflow.audit.outages import covered, start_positions
from mgflow.audit.physics import check_dispatch, check_shedding
from mgflow.audit.pickup import PickupTime, Takeover
from mgflow.audit.plan import check_plan
from mgflow.audit.runs import Runs
from mgflow.audit.shed import by_priority, counted, priorities, shed_energy
from mgflow.audit.site import Site
from mgflow.audit.stored import read_indices
from mgflow.audit.tail import whole_site
from mgflow.clock import HOURS_TOLERANCE, time_of, whole_periods
from mgflow.results.runs import failed_units


def check_result(horizon: Site) -> None:
    method, failures = horizon.method, _failures(horizon)
    positions, durations = start_positions(horizon, method.get("starts")), np.ravel(method["duration"])
    outages = np.unique(covered(horizon, positions[:, None], durations), axis=0)
    site = whole_site(horizon, int(outages[:, 1].max()))
    check_plan(site)
    in_tail = extension_cost(site) - extension_cost(horizon)
    check_cost(horizon, objective=None if site is horizon else sum(plan_costs(site).values()) + in_tail)
    failure, outage = np.indices((len(failures), len(outages))).reshape(2, -1)
    keys = np.array([outages[outage, 0], failure, outages[outage, 1]])
    start, failure, full_end = keys[:, np.lexsort(keys[::-1])]
    stored, locked = failed_units(site.dataset), method["storage_mode"] == "locked"
    runs = Runs(site, site.dataset, response_time=method.get("response_time"), failed=stored if any(stored) else None)
    runs.check_outages(_demanded_runs(site, start, full_end))
    if stored.tolist() != np.array(failures)[failure].tolist():
        site.findings.add("run_set", "the runs do not lose each unit of one_fails once in each outage")
    error = method.get("forecast_error") or {}
    demand = site["load_demand"] * (1 + error.get("load", 0))
    output = site["renewable_output"] * (1 - error.get("renewables", 0))
    shed, pickup_time = [], None if site.is_old else PickupTime(site.summary, site.findings)
    must_have_power = ~(priorities(site) < method.get("min_priority", -np.inf))
    for block in runs.blocks(demand, output):
        check_dispatch(block, locked)
        _check_what_is_shed(block)
        _check_redispatch(block)
        shed.append(shed_energy(block))
        if pickup_time:
            opening = block if method["foresight"] else block.first_period  # without it, a run begins with its outage
            takeover = Takeover(opening, must_have_power, method["sustain"], locked)
            takeover.check()
            pickup_time.see(takeover)
    if not method["foresight"]:
        shorter = np.flatnonzero((runs.outage_start[:-1] == runs.outage_start[1:]) & (stored[:-1] == stored[1:]))
        runs.check_agreement(shorter, shorter + 1, runs.outage_end[shorter])
    if shed:
        _check_shed_figures(site, np.vstack(shed), stored)
    is_cut = full_end > site.periods
    full = np.setdiff1d(start, start[is_cut])
    found: dict[str, object] = {"last_full_start": time_of(site.dataset, full[-1]) if len(full) else None}
    if pickup_time:
        pickup_time.finish()
        found |= {"outages": len(outages), "outages_tested_in_full": int((~is_cut[failure == 0]).sum())}
        if not np.array_equal(read_indices(site.dataset, "run_cut_short", "run", 1), is_cut):
            site.findings.add("run_set", "run_cut_short does not mark the outages that the horizon's end cuts")
    check_figures(site, "islanding_summary", site.summary, found, HOURS_TOLERANCE)


def _failures(site: Site) -> list[str]:
    """No unit, and then each that the study names."""
    named = site.method.get("one_fails") or []
    named = [*named, *site.names("generator")] if "generators" in named else named
    return ["", *(name for kind in ("generator", "storage", "renewable") for name in site.names(kind) if name in named)]


def _demanded_runs(site: Site, start: np.ndarray, full_end: np.ndarray) -> np.ndarray:
    outage_end = np.minimum(full_end, site.periods)
    first = np.zeros_like(start) if site.method["foresight"] else start
    end = np.minimum(outage_end + whole_periods(site.method["recovery"], site.step), site.periods)
    return np.column_stack([start, outage_end, first, end])


def _check_what_is_shed(runs: Dispatch) -> None:
    site, outage = runs.site, runs.outage[..., None]
    below = site.method.get("min_priority")
    if site.method["shedding"] == "last_resort":
        below = np.inf
    elif below is None:
        below = -np.inf
    check_shedding(runs, outage & (site["load_priority"] < below), outage & (site["flexible_priority"] < below))


def _check_redispatch(runs: Dispatch) -> None:
    share = runs.site.method.get("redispatch_limit")
    if share is not None:
        reach = share * runs.site["generator_ramp_up"] * runs.site.step if share else 0
        excess = np.abs(runs.generator_power - runs.at("generator_power")) * runs.working("generator") - reach
        runs.check("redispatch_limit", excess, "generator", "moves {} further from the plan than it may")


def _check_shed_figures(site: Site, shed: np.ndarray, failed: np.ndarray) -> None:
    included, tolerance = counted(site, site.method.get("min_priority")), site.tolerance("energy")
    total = shed[:, included].sum(axis=1)
    found = {
        "shed_energy": total.mean(),
        "shed_by_priority": {key: energy.mean() for key, energy in by_priority(site, shed, included).items()},
        "worst_shed_energy": total.max(),
    }
    worst = np.max([total[failed == name] for name in np.unique(failed)], axis=0)
    # A run that sheds about as much as the tolerance may be counted either way.
    surely, perhaps = int(np.sum(worst > 10 * tolerance)), int(np.sum(worst > 0))
    stated = site.summary.get("outages_with_shedding")
    found["outages_with_shedding"] = stated if stated in range(surely, perhaps + 1) else surely
    check_figures(site, "islanding_summary", site.summary, found, tolerance)
