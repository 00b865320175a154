"""Reasons that take the solver to find. Each search yields ever fuller ones, so that time may run out at any point."""

from collections.abc import Iterator
from dataclasses import replace
from itertools import islice

import xarray as xr

from mgflow.diagnosis.advice import less_load
from mgflow.diagnosis.blame import Culprit, culprits
from mgflow.diagnosis.facts import Facts, what_helps
from mgflow.diagnosis.findings import POWER, Reason
from mgflow.diagnosis.isolation import component_reasons
from mgflow.diagnosis.peaks import trial_shortfall, trial_surplus
from mgflow.diagnosis.trials import Trial, first_true
from mgflow.results.runs import failed_units

REMEDIES_SHOWN = 3
WHOLE_NETWORK = Culprit(
    "several limits of the network bind at once (on one bus it could be done)",
    "strengthen the lines or move supply nearer to the loads",
    is_of_network=True,
)


def plan_reasons(trial: Trial) -> Iterator[str]:
    """Nothing if the plan alone is feasible."""
    if trial.is_feasible():
        return
    yield "No plan serves the load within the site's limits."
    if trial.lasts_until(0):
        yield from _balance_reasons(trial, "No plan balances supply and load", 0, trial.inputs.sizes["time"])
    else:
        yield from component_reasons(trial)


def outage_reasons(trial: Trial, scenarios: xr.Dataset) -> Iterator[str]:
    """For a site that has a plan, but none that survives all of these outages."""
    facts, starts, ends = Facts(trial.inputs), scenarios["run_outage_start"].values, scenarios["run_outage_end"].values

    failed = failed_units(scenarios).tolist()

    def among(runs: list[int] | range) -> Trial:
        return replace(trial, outages=scenarios.isel(run=list(runs)))

    yield "The site has a plan, but none that survives every outage."
    last = first_true(0, len(starts) - 1, lambda run: not among(range(run + 1)).is_feasible())
    outage = facts.outage(starts[last], ends[last], failed[last])
    yield f"No plan survives {outage} as well as those before it." if last else f"No plan survives {outage}."
    first = last - first_true(0, last, lambda back: not among(range(last - back, last + 1)).is_feasible())
    other = facts.outage(starts[first], ends[first], failed[first])
    if first == last:
        conflict, head = among([last]), f"No plan survives {outage}"
    elif not (conflict := among([first, last])).is_feasible():
        head = f"Two outages conflict. No plan that survives {other} also survives {outage}"
    else:
        conflict = among(range(first, last + 1))
        earlier = f"those from {facts.when(starts[first])} to {facts.when(starts[last - 1])}"
        head = f"Several outages conflict. No plan that survives {earlier} also survives {outage}"
    yield f"{head}."
    yield from _balance_reasons(conflict, head, int(scenarios["run_first"][last]), int(scenarios["run_end"][last]))


def _balance_reasons(trial: Trial, head: str, first: int, end: int) -> Iterator[str]:
    facts = Facts(trial.inputs)
    period = first_true(first, end - 1, lambda period: not trial.lasts_until(period + 1))
    shortfall, surplus = trial.mismatch_at(period)
    is_short = shortfall > facts.tolerance or shortfall >= surplus
    size = f"is {facts.power(shortfall)} short" if is_short else f"has a surplus of {facts.power(surplus)}"
    place = _place(trial, period)
    if trial.outages is not None and any(facts.method["forecast_error"].values()):
        size += " (forecast_error included)"
    head = f"{head}: at {facts.when(period)}{place} {size}"
    general = ["add generation", *less_load(facts, place == " the island")] if is_short else ["add storage to take it"]
    yield f"{head}."
    measured = trial_shortfall(trial, period, POWER) if is_short else trial_surplus(trial, period, surplus)
    found: list[Culprit] = []

    def reason(total: str = "", note: str = "") -> Reason:
        cause = f", as {found[0].cause}" if found else ", whatever the units do"
        remedies = what_helps([*(culprit.remedy for culprit in found), *general])
        blamed = replace(measured, cause=found[0].lack) if found and is_short else measured
        if found and found[0].is_of_network:
            blamed = replace(blamed, network_limit=found[0].cause)
        return Reason(f"{head}{cause}.{total} {remedies}{note}", blamed)

    for culprit in islice(culprits(trial, Trial.is_feasible), REMEDIES_SHOWN):
        found.append(culprit)
        yield reason()
    note = ""
    if not found and "bus" in trial.inputs.dims:
        one_bus = replace(trial, inputs=trial.inputs.drop_dims(["bus", "line"]))
        if one_bus.is_feasible():
            found, general = [WHOLE_NETWORK], []
            yield reason()
    if not found:
        # Several faults, or one that no limit explains. Then blame what would at least mend this period.
        if found := list(islice(culprits(trial, lambda lifted: lifted.lasts_until(period + 1)), 1)):
            note, general = " That mends this period, but a later one fails too.", []
        yield reason(note=note)
    missing, left_over = trial.total_mismatch()
    if is_short and left_over <= facts.tolerance * facts.step and missing > 1.001 * shortfall * facts.step:
        yield reason(f" At least {facts.energy(missing)} is missing in all.", note)


def _place(trial: Trial, period: int) -> str:
    if trial.outages is None:
        return " the site" if trial.inputs["grid_available"][period] else " the site, without its grid,"
    if period < trial.outages["run_outage_start"][-1]:
        return ", before the outage, the site"
    return " the island" if period < trial.outages["run_outage_end"][-1] else ", in the recovery after it, the site"
