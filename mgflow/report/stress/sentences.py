"""What a stress test says beside its answer, in words and as tiles."""

import math
from typing import Any

import numpy as np
import xarray as xr

from mgflow import prose
from mgflow.inputs.fuel_use import tank_levels
from mgflow.report import wording
from mgflow.report.chart import Tile
from mgflow.report.sizing import origin
from mgflow.report.stress.answer import staying_dark
from mgflow.report.stress.outcome import Outcome
from mgflow.report.terms import (
    LATER_FAILURE,
    LOCKED,
    accepting_a_wait,
    cut_short,
    describe_error,
    pickup_sentences,
    switched_off,
)
from mgflow.results import method_of, study_of, summary
from mgflow.results.runs import failed_units
from mgflow.spec.sizing import TANK_MARGIN

DUMPED = "That chance holds only if a surplus can be dumped: slow units run above the load, to be ready for a failure."


def figures_found(result: xr.Dataset, stress: xr.Dataset) -> list[str]:
    """What follows the answer: the fuel to keep, and the chance of lasting."""
    outcome = Outcome(result, stress)
    return [*_fuel(result, outcome), *_easier(result, outcome), *_chance(result, outcome)] if outcome.passed else []


def _easier(result: xr.Dataset, outcome: Outcome) -> list[str]:
    """What the study must withstand and this test need not, so that its hours and its fuel promise less."""
    method, tested = method_of(result), outcome.figures
    error = {
        kind: share
        for kind, share in (method.get("forecast_error") or {}).items()
        if share > max(tested["forecast_error"][kind], 0)
    }
    units = dict.fromkeys(failed_units(result).tolist()) if method.get("one_fails") else {}
    spared = [name for name in units if name and name not in [*outcome.failing, *tested["without"]]]
    parts = [describe_error(error)] if error else []
    parts += [f"the loss of {wording.listing(spared, 'or')}"] if spared else []
    parts += ["its redispatch_limit"] * (method.get("redispatch_limit") is not None)
    return [f"This test leaves out what the study must also withstand: {', and '.join(parts)}."] * bool(parts)


def fuel_unit(result: xr.Dataset, name: str) -> str:
    return study_of(result)["site"]["fuels"][name]["unit"] or "units"


def _rounded_up(amount: float) -> str:
    """To four digits, and never to less than it is."""
    size = 10.0 ** (math.floor(math.log10(amount)) - 3) if amount > 0 else 1
    return wording.number(math.ceil(amount / max(size, 0.01 * (amount >= 1)) - 1e-6) * max(size, 0.01 * (amount >= 1)))


def _least_found(result: xr.Dataset, outcome: Outcome, name: str) -> float:
    """In the tank, by any outage that was tested in full."""
    return float(tank_levels(result)[: outcome.full, result["fuel"].values.tolist().index(name)].min())


def _has_margin(result: xr.Dataset, fuel: str, needed: float) -> bool:
    """An outage that the sizing has not seen whole may burn a little of it."""
    size = summary(result).get("sizes", {}).get(key := f"fuels.{fuel}.stock", 0)
    if not TANK_MARGIN / 2 < size / needed - 1 < TANK_MARGIN * 1.05:
        return False
    offer = origin(result)[1][key]
    return not offer.step and size > max(offer.min or 0, offer.owned)


def _fuel(result: xr.Dataset, outcome: Outcome) -> list[str]:
    found, length = [], wording.hours(outcome.duration)
    for name, needed in outcome.fuel_needed.items():
        unit, least = fuel_unit(result, name), wording.number(_least_found(result, outcome, name))
        if needed > wording.ROUND_OFF:
            keep = f"Keep {_rounded_up(needed)} {unit} of {name} for an outage of {length}"
            found.append(f"{keep}. The least that an outage now finds in the tank is {least} {unit}.")
            if _has_margin(result, name, needed):
                found.append(
                    f"The tank to buy is larger than the {_rounded_up(needed)} {unit}, because sizing adds "
                    f"{wording.percent(TANK_MARGIN)} as a margin for idle fuel."
                )
        elif outcome.figures["shed_with_endless_fuel"]:
            found.append(f"No amount of {name} helps in an outage of {length}.")
        else:
            found.append(f"An outage of {length} needs no {name}.")
    burns = max(outcome.fuel_needed.values(), default=0) > wording.ROUND_OFF
    if burns and (shed := outcome.figures["shed_with_endless_fuel"]):
        found.append(f"More fuel is not enough: even on endless fuel, up to {wording.energy(result, shed)} is shed.")
    return found


def _chances(outcome: Outcome) -> np.ndarray:
    """Those of the outages tested in full, which come first."""
    return np.array(outcome.figures.get("survival_probability", []))[: outcome.full]


def _chance(result: xr.Dataset, outcome: Outcome) -> list[str]:
    if not len(chances := _chances(outcome)):
        return []
    mean, least, start = wording.percent(chances.mean()), wording.percent(chances.min()), int(chances.argmin())
    perfect = outcome.figures["perfect_units"]
    return [
        f"When units also fail at random, the chance of lasting {wording.hours(outcome.duration)} is {mean} on "
        f"average, and {least} from {wording.when(result, start)}.",
        *[f"That takes as perfect what has no failure probability: {prose.listing(perfect, most=20)}."] * bool(perfect),
        *[DUMPED] * outcome.figures.get("chance_needs_surplus", False),
    ]


def terms(result: xr.Dataset, stress: xr.Dataset) -> list[str]:
    """On what the answer rests."""
    outcome = Outcome(result, stress)
    if not outcome.passed:
        return []

    def at(key: str) -> str:
        starts = outcome.starts(key)
        times = f"from {wording.spans(result, starts)}"
        times = times if len(times) <= 60 else f"the first is from {wording.when(result, starts[0])}"
        return f"In {prose.count(len(starts), 'outage')} ({times})"

    def most(key: str) -> str:
        return wording.energy(result, max(outcome.figures[key]))

    cautions = [*switched_off(result, outcome.figures["min_priority"]), *[LATER_FAILURE] * bool(outcome.failing)]
    cautions += [LOCKED] * (outcome.figures["storage_mode"] == "locked" and result.sizes["storage"] > 0)
    if 0 < outcome.full < len(outcome.shed):
        cautions += cut_short(result, outcome.full - 1, outcome.duration)
    if outcome.figures.get("wrap"):
        cautions.append("An outage that reaches the horizon's end goes on at its beginning.")
    if outcome.weakest is not None and (limit := outcome.figures["survival_limit"]):
        cautions.append(
            f"For some outages the search stopped after {wording.hours(limit)} or more, which they outlast."
        )
    gap = np.where(outcome.is_open | np.isinf(outcome.bound), 0, outcome.bound - outcome.hours)
    if outcome.weakest is not None and gap[outcome.weakest] > 0:
        cautions.append(
            "Idle fuel is counted on the safe side. No way of running the standby units lasts more than "
            f"{wording.hours(outcome.bound[outcome.weakest])} in the hardest outage."
        )
    cautions += pickup_sentences(outcome.figures, outcome.figures.get("response_time"), accepting_a_wait(result))
    if len(outcome.starts("dark_start")):
        cautions.append(
            f"{at('dark_start')} no generator runs and no storage can discharge, so the site goes dark at first."
        )
    if len(outcome.starts("surplus_energy")):
        cautions.append(
            f"{at('surplus_energy')} supply cannot fall far enough. Up to {most('surplus_energy')} of surplus "
            "must be dumped, or a unit trips."
        )
    if len(outcome.starts("released_energy")):
        cautions.append(
            f"{at('released_energy')} locked storage cannot keep its minimum power, by up to {most('released_energy')}."
        )
    return cautions


def tiles(result: xr.Dataset, stress: xr.Dataset) -> list[Tile]:
    outcome = Outcome(result, stress)
    found, length = list[Tile](), wording.hours(outcome.duration)
    if not outcome.passed:
        return found
    if outcome.weakest is not None and not len(staying_dark(result, outcome)):
        note = f"at the weakest, from {wording.when(result, outcome.weakest)}"
        if (later := outcome.worst.get("without_start_delay")) and later["hours_survived"]:
            note += f"; {wording.hours(later['hours_survived'])} even with no start delay"
        found.append(Tile("The site lasts", wording.number(outcome.least_hours), "h", note))
    for name, needed in outcome.fuel_needed.items():
        is_short, shed = (
            needed > _least_found(result, outcome, name) * (1 + 1e-6),
            outcome.figures["shed_with_endless_fuel"],
        )
        notes = [f"of {name}, for {length}", *["more than the tank holds at times"] * is_short]
        notes += [f"up to {wording.energy(result, shed)} is shed all the same"] * bool(shed)
        tone: Any = "warn" if is_short or shed else "plain"
        found.append(Tile("Fuel to keep", _rounded_up(needed), fuel_unit(result, name), "; ".join(notes), tone))
    if len(chances := _chances(outcome)):
        note = f"{length} at the weakest time, with random failures"
        found.append(Tile("Chance of lasting", wording.percent(chances.min()).removesuffix(" %"), "%", note))
    return found
