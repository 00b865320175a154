"""What a stress test answers: whether the site lasts, for how long, and what ends it."""

from dataclasses import replace
from typing import Any

import numpy as np
import xarray as xr

from mgflow import prose
from mgflow.report import adjoining, wording
from mgflow.report.answers import NO, NOT_TESTED, YES, Answer
from mgflow.report.stress.outcome import Outcome, shed_and_wanted, stored_run
from mgflow.report.terms import (
    PAST_THE_DELAY,
    accepted_break,
    accepting_a_wait,
    counted,
    describe_loads,
    describe_wait,
    from_any_start,
    keeps_a_store,
    pickup_notes,
    remedy,
    shortfall,
)
from mgflow.results import study_of
from mgflow.results.span import outage_span

FLAWS = {"dark_start": "goes dark first", "surplus_energy": "has surplus"}


def answer(result: xr.Dataset, stress: xr.Dataset) -> Answer:
    outcome = Outcome(result, stress)
    found = _answer(result, stress, outcome)
    if outcome.is_asked:
        return found
    chosen = (
        f"The {wording.hours(outcome.duration)} of this test are a default. `mgflow stress` tries any other length."
    )
    return replace(found, details=[*found.details, chosen], is_unasked=True)


def _answer(result: xr.Dataset, stress: xr.Dataset, outcome: Outcome) -> Answer:
    figures, asked, hours = outcome.figures, outcome.duration, outcome.least_hours
    if not outcome.passed:
        claim = f"the audit of the stress test failed, so do not rely on it. {figures['audit']['violations'][0]}"
        return Answer(NOT_TESTED, claim, "the stress test failed its audit", asked=np.inf)
    loads = describe_loads(result, figures["min_priority"])
    if outcome.shed.any() or any(figures["released_energy"]):
        claim, note = _failure(result, outcome, loads)
        details = [*_past_the_delay(result, outcome), *_harm(result, stress, outcome)]
        return Answer(NO, claim, note, details, asked=asked, hours=hours)
    if len(dark := staying_dark(result, outcome)):
        handicaps = "".join(f", {term}" for term in outcome.handicaps).replace(", even with", ", with")
        start = wording.when(result, dark[0])
        claim = (
            f"from {start} the site goes dark as the grid goes{handicaps}, and no generator or store can restart it."
        )
        details = [
            "The hours survived count on renewables, which drop off in a dark site. Keep a generator running or "
            "a store charged, as the method islanding does with a response_time."
        ]
        return Answer(NO, claim, f"0 h of {wording.hours(asked)} from {start}", details, asked=asked, hours=0.0)
    if not outcome.full:
        held = wording.part_of(float(outcome.hours.max()), asked)
        details = [", ".join([f"The site keeps {loads} supplied that far", *outcome.handicaps]) + ".", remedy(result)]
        note = f"the horizon holds {wording.hours(outcome.hours.max())} of {wording.hours(asked)}"
        return Answer(NOT_TESTED, f"the horizon holds only {held}.", note, details, asked=asked, hours=hours)
    begins = from_any_start(result, np.arange(outcome.full))
    claim = f"the site keeps {loads} supplied for {wording.full_hours(asked)} without the grid"
    doubts = [text for key, text in FLAWS.items() if any(figures[key])]
    doubts = [text for text in doubts if text != FLAWS["dark_start"] or figures.get("response_time") is None]
    terms = [*outcome.handicaps, *accepted_break(figures, figures.get("response_time"))]
    surplus = ["but only if its surplus can be dumped"] * any(figures["surplus_energy"])
    unfinished = _unfinished(result, outcome)
    doubts += [adjoining.DOUBT] * len(unfinished)
    return Answer(
        YES,
        ", ".join([claim, begins, *terms, *surplus]) + ".",
        "; ".join([f"{wording.hours(asked)} {begins}", *terms]),
        [_endurance(result, outcome), *unfinished],
        doubts + pickup_notes(figures, figures.get("response_time")),
        asked,
        hours,
    )


def _unfinished(result: xr.Dataset, outcome: Outcome) -> list[str]:
    if "grid_available" not in result or "wrap" not in outcome.figures:
        return []
    start, step = np.flatnonzero(~outcome.reaches_end[: outcome.full]), result.attrs["step"]
    end, shown = start + round(outcome.duration / step), start + (outcome.hours[start] / step).round()
    starts = adjoining.left_without_grid(outage_span(result, outcome.figures), start, end, shown)
    return adjoining.caution(result, starts, "The test ends with its own duration.")


def staying_dark(result: xr.Dataset, outcome: Outcome) -> np.ndarray:
    """The starts at which the load has only renewables, with no unit left to light the site for them."""
    can_start = np.isfinite(result["generator_emergency_start"].values) & (result["generator_p_max"].values > 0)
    standby = [name for name in result["generator"].values[can_start] if name not in outcome.figures["without"]]
    is_lost = outcome.figures.get("pickup_time", 0) is None and (
        not standby or standby == outcome.failing == standby[:1]
    )
    is_lost = is_lost and not keeps_a_store(result, outcome.figures["without"], outcome.failing)
    has_load = result["load_demand"].values @ counted(result, "load", outcome.figures["min_priority"]) > 0
    return np.flatnonzero(is_lost & has_load & np.array(outcome.figures["dark_start"], dtype=bool))


def _weakest_start(result: xr.Dataset, outcome: Outcome) -> str:
    lost = outcome.worst.get("lost_unit")
    return wording.when(result, outcome.weakest or 0) + (f", with {lost} lost," if lost else "")


def _ending(result: xr.Dataset, outcome: Outcome) -> str:
    cause, limit = outcome.worst.get("ended_by"), outcome.worst.get("network_limit")
    if cause == "power" and not limit and _awaited(result, outcome):
        return f"the load must wait up to {describe_wait(outcome.figures['pickup_time'])} for a generator"
    if cause == "power" and not limit and "without_start_delay" in outcome.worst:
        return "too little is ready until a generator has started"
    if limit:
        return limit if cause == "power" else f"{_lack(result, outcome, outcome.worst)} while {limit}"
    return _lack(result, outcome, outcome.worst)


def _lack(result: xr.Dataset, outcome: Outcome, failure: dict[str, Any]) -> str:
    cause, tanks = failure.get("ended_by", ""), list(outcome.figures.get("fuel_needed") or ())
    if cause == "fuel" and len(tanks) == 1 and np.isinf(result["generator_energy_limit"].values).all():
        return f"the {tanks[0]} tank is empty"
    if cause == "power" and study_of(result)["site"].get("network") and "network_limit" not in failure:
        return "it lacks the power, or its network cannot carry it"
    endings = {"fuel": "the fuel is spent", "stored energy": "the stored energy is spent"}
    return endings.get(cause, "it lacks the power") if cause else ""


def _failure(result: xr.Dataset, outcome: Outcome, loads: str) -> tuple[str, str]:
    """The claim, and the tile's note."""
    terms = "".join(f", {term}" for term in outcome.handicaps[: -1 if outcome.failing else None])
    if outcome.weakest is None or outcome.least_hours >= outcome.duration:
        claim = f"in some outages of {wording.full_hours(outcome.duration)} the site does not keep {loads} supplied"
        if not outcome.shed.any():
            claim = f"{claim} with its storage locked"
        return f"{claim}{terms}.", f"some outages of {wording.hours(outcome.duration)} fail"
    start, ending = _weakest_start(result, outcome), _ending(result, outcome)
    note = f"{wording.hours(outcome.least_hours)} of {wording.hours(outcome.duration)} from {start.removesuffix(',')}"
    if outcome.least_hours:
        lasts = f"keeps {loads} supplied for only {wording.part_of(outcome.least_hours, outcome.duration)}"
        ending = ending and f", and then {ending}"
    elif outcome.worst.get("ended_by") in ("fuel", "stored energy"):  # they may well last for part of the period
        step, asked = result.attrs["step"], outcome.duration
        period = wording.part_of(step, asked) if step < asked else wording.full_hours(asked)
        lasts = f"keeps {loads} supplied for less than {period}"
        ending = f", and then {ending}"
    else:
        lasts = (
            f"cannot keep {loads} supplied even as the grid goes, let alone for {wording.full_hours(outcome.duration)}"
        )
        ending = ending and f", because {ending}"
    return f"from {start} the site {lasts}{terms}{ending}.", "; ".join([note, *filter(None, [terms[2:]])])


def _past_the_delay(result: xr.Dataset, outcome: Outcome) -> list[str]:
    """A few seconds without power must not hide a tank that runs dry."""
    if not (later := outcome.worst.get("without_start_delay")):
        return []
    start = wording.when(result, later["index"]) + f", with {later['lost_unit']} lost," * bool(later["lost_unit"])
    hours, ending = later["hours_survived"], _lack(result, outcome, later)
    if not hours and ending == _ending(result, outcome):  # the first sentence has said it
        return []
    fails = (
        f"last only {wording.part_of(hours, outcome.duration)}, and then"
        if hours
        else "fail in the first period, because"
    )
    return [f"{PAST_THE_DELAY}, from {start} the site would {fails} {ending}."]


def _harm(result: xr.Dataset, stress: xr.Dataset, outcome: Outcome) -> list[str]:
    if not outcome.shed.any():
        return []
    failed, worst = len(outcome.starts("shed_energy")), int(outcome.shed.argmax())
    found = [f"It falls short in {failed:,} of the {prose.count(len(outcome.shed), 'outage')} that were tested."]
    start, lost = outcome.weakest or 0, outcome.worst.get("lost_unit", "")
    if (run := stored_run(stress, "run", start, lost)) and outcome.worst:
        shown = outage_span(result, outcome.figures).isel(time=slice(start, start + len(run["surplus"])))
        shed, wanted = shed_and_wanted(shown, run, outcome)
        if shed.any():
            found.append(f"From {wording.when(result, start)}, {shortfall(result, shed, wanted)}.")
            if outcome.shed[worst] <= 1.001 * result.attrs["step"] * shed.sum():
                return [*found, *_awaited(result, outcome)]
    most = wording.energy(result, outcome.shed[worst])
    return [*found, f"The most is lost from {wording.when(result, worst)}: {most}.", *_awaited(result, outcome)]


def _awaited(result: xr.Dataset, outcome: Outcome) -> list[str]:
    if outcome.weakest is None or outcome.least_hours or not outcome.figures.get("pickup_time"):
        return []
    delay, lost = (
        result["generator_emergency_start"].values,
        [*outcome.figures["without"], outcome.worst.get("lost_unit", "")],
    )
    is_awaited = (delay > 0) & (delay < result.attrs["step"]) & (result["generator_on"].values[outcome.weakest] == 0)
    is_awaited &= ~result["generator"].isin(lost).values
    text = "Load that is lost only while a generator starts counts too. "
    text += f"If it can wait that long, {accepting_a_wait(result)}."
    return [text] * bool(is_awaited.any() and outcome.figures.get("response_time") is None)


def _endurance(result: xr.Dataset, outcome: Outcome) -> str:
    if outcome.weakest is None:
        limit = outcome.figures["survival_limit"]
        reach = f"for {wording.hours(limit)}, the longest that was tried, or " if limit else ""
        end = "until the plan's data end" if outcome.figures.get("tail") else "until the horizon's end"
        return (
            f"It always lasts {reach}{'for the whole length of the horizon' if outcome.figures.get('wrap') else end}."
        )
    start, ending = _weakest_start(result, outcome).removesuffix(","), _ending(result, outcome)
    then = ending and f", and then {ending}"
    return f"At its weakest, from {start}, it lasts {wording.hours(outcome.least_hours)}{then}."
