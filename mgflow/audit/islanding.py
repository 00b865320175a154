"""The `islanding` method: a run for each outage that the study names, and the figures drawn from them."""

from datetime import UTC

import numpy as np

from mgflow.audit.cost import check_cost
from mgflow.audit.dispatch import Dispatch
from mgflow.audit.figures import check_figures
from mgflow.audit.physics import check_dispatch, check_shedding
from mgflow.audit.plan import check_plan
from mgflow.audit.runs import Runs
from mgflow.audit.shed import by_priority, counted, shed_energy
from mgflow.audit.site import Site
from mgflow.clock import HOURS_TOLERANCE, local_times, time_column, whole_periods
from mgflow.series.axis import TimeAxis


def check_result(site: Site) -> None:
    check_plan(site)
    check_cost(site)
    method, runs = site.method, Runs(site, site.dataset)
    starts, lengths = outage_starts(site), np.unique(whole_periods(np.ravel(method["duration"]), site.step))
    runs.check_outages(_demanded_runs(site, starts, lengths))
    error = method.get("forecast_error") or {}
    demand = site["load_demand"] * (1 + error.get("load", 0))
    output = site["renewable_output"] * (1 - error.get("renewables", 0))
    shed = []
    for block in runs.blocks(demand, output):
        check_dispatch(block, locked=method["storage_mode"] == "locked")
        _check_what_is_shed(block)
        _check_redispatch(block)
        shed.append(shed_energy(block))
    if not method["foresight"]:
        shorter = np.flatnonzero(runs.outage_start[:-1] == runs.outage_start[1:])
        runs.check_agreement(shorter, shorter + 1, runs.outage_end[shorter])
    if shed:
        _check_shed_figures(site, np.vstack(shed))
    full = starts[starts + lengths[-1] <= site.periods]
    last = time_column(site.dataset)[full[-1]] if len(full) else None
    check_figures(site, "islanding_summary", site.summary, {"last_full_start": last}, HOURS_TOLERANCE)


def outage_starts(site: Site) -> np.ndarray:
    moments = site.method.get("starts")
    return np.arange(site.periods) if moments is None else np.unique(periods_at(site, moments))


def periods_at(site: Site, moments: list[float | str]) -> np.ndarray:
    """The period that holds each of a study's moments."""
    times = local_times(site.dataset)
    start = None if times is None else times[0].to_pydatetime().astimezone(UTC)
    axis = TimeAxis(site.periods, site.step, start, site.dataset.attrs["timezone"])
    return np.floor(np.array([axis.hours_at(moment) for moment in moments]) / site.step + HOURS_TOLERANCE).astype(int)


def _demanded_runs(site: Site, starts: np.ndarray, lengths: np.ndarray) -> np.ndarray:
    start = np.repeat(starts, len(lengths))
    outage_end = np.minimum(start + np.tile(lengths, len(starts)), site.periods)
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
        excess = np.abs(runs.generator_power - runs.at("generator_power")) - reach
        runs.check("redispatch_limit", excess, "generator", "moves {} further from the plan than it may")


def _check_shed_figures(site: Site, shed: np.ndarray) -> None:
    included, tolerance = counted(site, site.method.get("min_priority")), site.tolerance("energy")
    total = shed[:, included].sum(axis=1)
    found = {
        "shed_energy": total.mean(),
        "shed_by_priority": {key: energy.mean() for key, energy in by_priority(site, shed, included).items()},
        "worst_shed_energy": total.max(),
    }
    # A run that sheds about as much as the tolerance may be counted either way.
    surely, perhaps = int(np.sum(total > 10 * tolerance)), int(np.sum(total > 0))
    stated = site.summary.get("outages_with_shedding")
    found["outages_with_shedding"] = stated if stated in range(surely, perhaps + 1) else surely
    check_figures(site, "islanding_summary", site.summary, found, tolerance)
