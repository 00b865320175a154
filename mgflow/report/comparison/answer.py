"""What a comparison answers: whether any plan survives the outage, which is the cheapest, and what it adds."""

from mgflow import prose
from mgflow.report import wording
from mgflow.report.answers import NO, NOT_TESTED, YES, Answer
from mgflow.report.comparison.entries import Comparison, Entry
from mgflow.report.terms import describe_loads, pickup_notes, pickup_sentences


def answer(comparison: Comparison) -> Answer:
    site, choice = comparison.site, comparison.choice
    if not comparison.sound:
        is_open = any(entry.figures["status"] != "infeasible" for entry in comparison.entries if not entry.is_island)
        return Answer(
            NOT_TESTED if is_open else NO, "no method found an audited plan that serves every load.", "no plan"
        )
    loads, length = describe_loads(site, comparison.min_priority), wording.full_hours(comparison.duration)
    cheapest, longest = comparison.sound[0], comparison.longest
    cost = wording.money(site, cheapest.figures["cost"])
    details = [f"The cheapest plan, {cheapest.name}, costs {cost} and {_harm(comparison, cheapest)}."]
    if choice is None:
        best = min(comparison.sound, key=lambda entry: round(entry.figures["mean_shed_energy"], 6))
        details += [f"The plan {best.name} sheds the least, and {_harm(comparison, best)}."] * (best is not cheapest)
        claim = f"none of these plans keeps {loads} supplied through every outage of {length}."
        if not _stays_dark(longest):
            claim += f" From its weakest hour the best of them, {longest.name}, lasts {longest.lasts} h."
        return Answer(NO, claim, f"no plan lasts {wording.hours(comparison.duration)}", details)
    extra = wording.money(site, comparison.added(choice))
    price = "and it is the cheapest" if choice is cheapest else f"at an extra cost of {extra}"
    keeps = f"the plan {choice.name} keeps {loads} supplied"
    details += _cautions(comparison, choice)
    if choice.figures["answer"] == NOT_TESTED:
        held = wording.part_of(comparison.duration, comparison.asked)
        remedy = "To test whole outages, plan a longer horizon, or set `past_horizon` in the method islanding."
        details = [f"That far, {keeps}, {price}.", *details, remedy]
        return Answer(NOT_TESTED, f"the horizon holds only {held}.", "the horizon is too short", details)
    doubts = pickup_notes(choice.figures, comparison.response_time)
    doubts += ["goes dark first"] * bool(choice.figures["dark_starts"] and comparison.response_time is None)
    doubts += ["has surplus"] * bool(choice.figures["starts_with_surplus"])
    if comparison.past_horizon == "series" and choice.figures["wrapped"]:
        doubts.append("not tested on the data past the horizon")
        details.append(f"The late outages of {choice.name} were not tested on the data past the horizon.")
    note = f"{wording.hours(comparison.duration)} with {choice.name}"
    return Answer(YES, f"{keeps} for {length} without the grid, {price}.", note, details, doubts)


def _stays_dark(entry: Entry) -> bool:
    """It fails although its runs, which count on renewables in a dark site, shed nothing."""
    figures = entry.figures
    return figures["answer"] == NO and figures["pickup_time"] is None and not figures["starts_with_shedding"]


def _harm(comparison: Comparison, entry: Entry) -> str:
    if _stays_dark(entry):
        return "cannot take over the load when the grid goes"
    if not (failed := entry.figures["starts_with_shedding"]):
        return "sheds nothing"
    worst, outages = wording.energy(comparison.site, entry.figures["worst_shed_energy"]), comparison.site.sizes["time"]
    return f"falls short in {failed:,} of the {prose.count(outages, 'outage')}, by {worst} at worst"


def _cautions(comparison: Comparison, choice: Entry) -> list[str]:
    site, flaws = comparison.site, {"dark_starts": "goes dark first", "starts_with_surplus": "has a surplus"}
    found = [
        f"With {choice.name}, the site {flaw} in {prose.count(choice.figures[key], 'outage')}."
        for key, flaw in flaws.items()
        if choice.figures[key]
    ]
    waits = pickup_sentences(choice.figures, comparison.response_time)
    found += [f"With {choice.name}, {text[0].lower()}{text[1:]}" for text in waits]
    if cyclic := wording.listing(site["storage"].values[site["storage_initial_energy"].isnull().values]):
        found.append(f"Each plan holds only from the first charge that it chose for {cyclic}, which its report gives.")
    return found
