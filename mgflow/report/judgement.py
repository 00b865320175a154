"""The verdict on a case: whether the site survives, what that costs, what to do, and who says so."""

from dataclasses import replace
from typing import Any

import xarray as xr

from mgflow import prose
from mgflow.audit import newer_rules
from mgflow.report import orders, price, sizing, stress, wording
from mgflow.report.answers import NO, NOT_TESTED, YES, Answer, weighed
from mgflow.report.chart import Tile
from mgflow.report.sections import TERMS, sections_of
from mgflow.results import study_of, summary, traits_of

VIOLATIONS_SHOWN = 5


def answer(result: xr.Dataset, test: xr.Dataset | None = None) -> Answer:
    """Whether the site survives losing the grid, by the study's own outages and by a stress test if there is one."""
    if not summary(result)["audit"]["passed"]:
        return Answer(NO, "this schedule failed its audit, so do not use it.", "the schedule failed its audit")
    ask = sections_of(result)[0].answer
    assert ask
    found = ask(result) if test is None else weighed(ask(result), stress.answer(result, test))
    if not (outdated := newer_rules(result)):
        return found
    if found.word == NO:
        return replace(found, details=[*found.details, *outdated])
    claim = "this result breaks rules that are newer than it is."
    return Answer(NOT_TESTED, claim, "solve the study again", outdated)


def by_topic(
    result: xr.Dataset, test: xr.Dataset | None = None, *, found: Answer | None = None
) -> dict[str, list[str]]:
    """`found` is their `answer`, if the caller has it already."""
    figures, found, sections = summary(result), found or answer(result, test), sections_of(result)
    topics = {"Answer": [*found.sentences, *([] if test is None else stress.figures_found(result, test))]}
    if "grid_available" in result and not result["grid_available"][0]:  # nothing else is as urgent
        topics |= {"Without the grid": [], "Shedding": []}
    if "sizes" in figures:
        topics["Design"] = sizing.sentences(result)
    else:
        topics["Cost"] = price.sentences(result)
    if figures["audit"]["passed"] and traits_of(result).plans_with_grid:
        if found.word == NO and result["grid_connected"]:
            topics["Answer"] += price.cannot_start(result, True, () if test is None else summary(test)["without"])
        if "Cost" in topics:
            is_said = found.word == NO or not sections[0].starts_standby_units
            topics["Cost"] += price.what_it_buys(result) + ([] if is_said else price.cannot_start(result, False))
        topics["Orders"] = [] if "sizes" in figures else orders.sentences(result)
    for section in sorted(sections, key=lambda section: section.topic == TERMS):
        topics.setdefault(section.topic, []).extend(section.sentences(result))
    terms = [*topics.pop(TERMS, []), *([] if test is None else stress.terms(result, test)), *_chosen_starts(result)]
    topics[TERMS] = [term for term in dict.fromkeys(terms) if term not in topics["Answer"]]
    topics["Checks"] = [*_audit(figures), _solver(result, figures)]
    return {topic: said for topic, said in topics.items() if said}


def verdict(result: xr.Dataset, stress: xr.Dataset | None = None) -> list[str]:
    """The verdict in plain sentences, without the warnings."""
    return [sentence for sentences in by_topic(result, stress).values() for sentence in sentences]


def stress_verdict(result: xr.Dataset, test: xr.Dataset) -> list[str]:
    """The stress test by itself, with the caveats that a whole verdict gives for the plan."""
    found = stress.answer(result, test)
    slow = price.cannot_start(result, True, summary(test)["without"]) if found.word == NO else []
    return [
        *found.sentences,
        *stress.figures_found(result, test),
        *slow,
        *stress.terms(result, test),
        *_chosen_starts(result),
    ]


def _chosen_starts(result: xr.Dataset) -> list[str]:
    """What is said of a plan with a cyclic store holds only from the start that the optimiser chose."""
    is_cyclic = result["storage_initial_energy"].isnull().values
    starts = zip(result["storage"].values[is_cyclic], result["storage_start_energy"].values[is_cyclic], strict=True)
    held = wording.listing(f"{name} starts with {wording.energy(result, energy)}" for name, energy in starts)
    return [f"All this holds only if {held}, as the optimiser chose (initial_energy is cyclic)."] if held else []


def _audit(figures: dict[str, Any]) -> list[str]:
    violations = figures["audit"]["violations"]
    if figures["audit"]["passed"]:
        passed = (
            "The audit passed: it checked the arithmetic apart from the solver, and found no rule of the site broken."
        )
        return [passed, *figures["audit"].get("not_checked", [])]
    found = f"The audit failed with {prose.count(len(violations), 'violation')}. Do not use this schedule."
    return [found, *violations[:VIOLATIONS_SHOWN]]


def _solver(result: xr.Dataset, figures: dict[str, Any]) -> str:
    study, gap = study_of(result), figures.get("gap")
    within = f" to within {wording.percent(gap, 3)}" if gap and gap > 1e-9 else ""
    if figures["status"] != "optimal":
        distance = f" It is proved only{within}." if within else ""
        return f"The solver ran out of time, so a better plan may exist.{distance} Raise solver.time_limit to go on."
    if not figures["audit"]["passed"]:
        return "The solver finished, but its claims do not count without the audit."
    if proof := sections_of(result)[0].proof:
        return proof
    if study.get("rolling"):
        return f"Each window is optimal{within}. The whole horizon, seen at once, may have a cheaper plan."
    return f"The solver proved the plan optimal{within}."


def tiles(result: xr.Dataset, test: xr.Dataset | None, *, found: Answer | None = None) -> list[Tile]:
    """Only the answer can be green, so nothing green stands beside a failure."""
    figures, found = summary(result), found or answer(result, test)
    costs = sizing.tiles(result) if "sizes" in figures else price.tiles(result)
    own = [tile for section in sections_of(result) for tile in section.tiles(result)]
    if not figures["audit"]["passed"]:
        violations = prose.count(len(figures["audit"]["violations"]), "violation")
        tested, audit = [], Tile("Audit", "Failed", note=violations, tone="bad")
    else:
        tested = [] if test is None else stress.tiles(result, test)
        audit = Tile("Audit", "Checked", note="the schedule's arithmetic, and not the site's safety")
    if newer_rules(result):
        audit = Tile("Audit", "Outdated", note="it breaks rules newer than its format", tone="warn")
    note = "; ".join([found.note, *found.doubts * (found.word == YES)])
    return [Tile(found.label, found.word, note=note, tone=found.tone), *tested, *costs, *own, audit]
