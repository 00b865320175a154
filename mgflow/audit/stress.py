"""A stress test: a run for an unannounced outage at every start, and for each a run that shows the hours survived."""

from collections.abc import Callable
from typing import Any

import numpy as np
import xarray as xr

from mgflow.audit.figures import check_figures
from mgflow.audit.fuel_needed import FuelNeeded
from mgflow.audit.pickup import PickupTime
from mgflow.audit.plan import read_plan
from mgflow.audit.random_failures import check_chances
from mgflow.audit.shed import by_priority, shed_energy
from mgflow.audit.site import Site
from mgflow.audit.storage import discharge_limit, energy_before
from mgflow.audit.stored import read_json
from mgflow.audit.stress_runs import StressRuns
from mgflow.audit.trunk import Trunk
from mgflow.clock import HOURS_TOLERANCE, time_column, whole_periods
from mgflow.results.span import longest_outages, outage_span

# What a test that was stored without these keys meant.
EARLIER_TERMS: dict[str, Any] = {"response_time": None, "one_fails": [], "wrap": False}


def check_stress(horizon: Site, stress: xr.Dataset, progress: Callable[..., None] | None = None) -> None:
    stated = read_json(stress, "summary")
    terms, site = EARLIER_TERMS | stated, horizon
    if "wrap" in stated:
        site = Site(outage_span(horizon.dataset, terms), horizon.findings, horizon.rules)
    starts, length = np.arange(horizon.periods), whole_periods(terms["duration"], site.step)
    end, is_full = np.minimum(starts + length, site.periods), starts + length <= site.periods
    pickup_time = PickupTime(terms, site.findings) if site.rules > 1 else None
    has_need = "fuel_needed" in stated and is_full.any() and np.isfinite(site["fuel_stock"]).any()
    fuel = FuelNeeded(site, stress, terms, end * is_full) if has_need else None
    trials = [
        _check_trial(StressRuns(site, stress, terms, "run", lost), stress, end, pickup_time, fuel, progress)
        for lost in ["", *terms["one_fails"]]
    ]
    energies = {key: np.max([trial[key] for trial in trials], axis=0) for key in trials[0] if key.endswith("energy")}
    survived = np.min([trial["survived"] for trial in trials], axis=0)
    _check_consistency(site, end, survived, energies["shed_energy"] + energies["released_energy"])
    energies["shed_by_priority"] = {
        key: np.max([trial["by_priority"][key] for trial in trials], axis=0) for key in trials[0]["by_priority"]
    }
    # The summary writes a solver's round-off as 0.
    check_figures(site, "stress_summary", terms, energies, 10 * site.tolerance("energy"))
    times: dict[str, Any] = {
        "starts": time_column(horizon.dataset),
        "hours_survived": survived * site.step,
        "cut_short": ~is_full,
        "dark_start": np.any([_dark_starts(horizon, terms, trial) for trial in trials], axis=0),
    }
    if pickup_time:
        pickup_time.finish()
        times["outages_tested_in_full"] = int(is_full.sum())
    if fuel:
        fuel.finish()
    elif stated.get("fuel_needed"):
        site.findings.add("fuel_needed", "the summary states the fuel needed, though no outage with a tank is whole")
    check_figures(site, "stress_summary", terms, times, HOURS_TOLERANCE)
    if stated.get("random_failures") or "survival_probability" in stated:
        check_chances(site, stress, terms, end)


def _check_trial(
    runs: StressRuns,
    stress: xr.Dataset,
    end: np.ndarray,
    pickup_time: PickupTime | None,
    fuel: FuelNeeded | None,
    progress: Callable[..., None] | None,
) -> dict[str, Any]:
    """All runs that lose one unit, or none, and their figures for each start."""
    site, starts, lost = runs.site, np.arange(len(end)), runs.lost

    def teller(what: str) -> Callable[[float], None]:
        return lambda done: progress and progress(f"Auditing {what}" + f", with {lost} lost" * bool(lost), done)

    runs.require()
    for start in np.flatnonzero((starts + runs.length != end) | (runs.planned < runs.length)).tolist():
        site.findings.add("run_set", f"no run answers the outage from {site.when(start)} to {site.when(end[start])}")
    shed, totals = np.zeros((len(end), len(runs.counted))), np.zeros((2, len(end)))
    is_dry, endless = np.zeros((len(end), len(site.names("generator"))), dtype=bool), fuel and fuel.endless_runs(lost)
    for block in runs.blocks(teller("the runs")):
        shed[block.first] = shed_energy(block)
        totals[:, block.first] = block.surplus.sum(axis=1), np.sum(block.storage_released, axis=(1, 2))
        is_dry[block.first] = np.broadcast_to(block.out_of_fuel, block.generator_power.shape)[:, 0]
        if pickup_time:
            pickup_time.see(runs.takeover(block))
        if fuel and endless:
            fuel.check_tested(block, endless)
    if fuel and endless:
        fuel.check_endless(endless, teller("the fuel to keep"))
    return {
        "shed_energy": shed[:, runs.counted].sum(axis=1),
        "by_priority": by_priority(site, shed, runs.counted),
        "surplus_energy": totals[0] * site.step,
        "released_energy": totals[1] * site.step,
        "survived": _check_survival(
            StressRuns(site, stress, runs.terms, "survival", lost), stress, teller("the hours survived")
        ),
        "is_dry": is_dry,
        "lost": lost,
    }


def _check_survival(runs: StressRuns, stress: xr.Dataset, tell: Callable[[float], None]) -> np.ndarray:
    """The periods that each start is shown to last."""
    runs.require()
    joins = runs.length > runs.planned
    trunk = Trunk(runs, stress) if joins.any() else None
    for start in np.flatnonzero(joins & (runs.planned == 0)).tolist():
        runs.site.findings.add("survival_trunk", f"the run from {runs.site.when(start)} has no period of its own")
    for block in runs.blocks(tell):
        block.check("survival_sheds", runs.site.step * runs.harm(block), None, "{} is shed", "energy")
        block.check("survival_sheds", np.asarray(block.storage_released), "storage", "falls {} below its minimum")
        if trunk:
            trunk.check(block)
    return runs.length


def _check_consistency(site: Site, end: np.ndarray, survived: np.ndarray, shed: np.ndarray) -> None:
    """Each kind of run is a witness against the other's claim to be the best."""
    lasts, longest = np.arange(len(end)) + survived >= end, longest_outages(site.dataset)[: len(end)]
    for start in np.flatnonzero(lasts & (shed > 10 * site.tolerance("energy"))).tolist():
        text = f"sheds {site.amount(shed[start], 'energy')}, though the site survives that long"
        site.findings.add("stress_consistency", f"the outage from {site.when(start)} {text}")
    for start in np.flatnonzero(~lasts & (shed <= 0) & (survived < longest)).tolist():
        text = "sheds nothing, yet outlasts the hours survived"
        site.findings.add("stress_consistency", f"the outage from {site.when(start)} {text}")


def _dark_starts(site: Site, terms: dict[str, Any], trial: dict[str, Any]) -> np.ndarray:
    """Where no generator is running and no storage can discharge as the grid goes."""
    plan = read_plan(site)
    plan.without = frozenset([*terms["without"], trial["lost"]])
    running = (site["generator_on"] == 1) & plan.working("generator") & ~trial["is_dry"]
    charged = energy_before(plan)[0] - site["storage_min_energy"] > site.tolerance("energy")
    ready = discharge_limit(plan, np.array([terms["storage_mode"] == "locked"]))[0] > 0
    return ~(running.any(axis=1) | (charged & ready).any(axis=1) | (site.downtime[:-1] > 0))
