"""Which outages an islanding plan survives, and on what terms."""

from typing import Any

import numpy as np
import xarray as xr

from mgflow import prose
from mgflow.clock import whole_periods
from mgflow.report import adjoining, wording
from mgflow.report.answers import NO, NOT_TESTED, YES, Answer
from mgflow.report.axis import periods
from mgflow.report.chart import Bars, Chart, Mark, Panel
from mgflow.report.colours import FAILURE, GENERATOR, RENEWABLE, RESULT, STANDBY, STORAGE, SWITCHED_OFF
from mgflow.report.sections import Section
from mgflow.report.terms import (
    FORESIGHT,
    LATER_FAILURE,
    LOCKED,
    accepted_break,
    cut_short,
    describe_error,
    describe_loads,
    from_any_start,
    keeps_a_store,
    pickup_notes,
    pickup_sentences,
    remedy,
    shortfall,
    switched_off,
    with_loss,
)
from mgflow.results import method_of, summary
from mgflow.results.runs import failed_units, is_islanded, run_periods
from mgflow.results.tail import with_tail
from mgflow.results.versions import as_current

SHED_KINDS = ("load", "flexible")


def answer(result: xr.Dataset) -> Answer:
    result, method = as_current(result), method_of(result)
    figures, loads = summary(result), describe_loads(result, method.get("min_priority"))
    asked, full, step = _longest(result, method), _full_starts(result), result.attrs["step"]
    if figures["outages_with_shedding"]:
        return _failure(result, method, loads)
    if not len(full):
        held = (result.sizes["time"] - int(result["run_outage_start"].min())) * step
        details = [f"The site keeps {loads} supplied that far.", remedy(result)]
        note = f"the horizon holds {wording.hours(held)} of {wording.hours(asked)}"
        return Answer(NOT_TESTED, f"the horizon holds only {wording.part_of(held, asked)}.", note, details, asked=asked)
    terms = [from_any_start(result, full), *[f"even {with_loss(_failing(result))}"] * bool(_failing(result))]
    if any((error := method.get("forecast_error") or {}).values()):
        terms.insert(1, f"with {describe_error(error)}")
    terms += accepted_break(figures, method.get("response_time"))
    claim = ", ".join([f"the site keeps {loads} supplied for {wording.full_hours(asked)} without the grid", *terms])
    if method["foresight"]:
        claim = f"{claim}, but only if each outage is known beforehand."
        return Answer(NOT_TESTED, claim, "only outages that are foreseen", asked=asked, is_open=True)
    if figures.get("pickup_time", 0) is None and not keeps_a_store(result, [], _failing(result)):
        claim = f"there is energy for {loads} for {wording.full_hours(asked)}, but maybe nothing to take over the load."
        return Answer(NOT_TESTED, claim, "the takeover is not shown", asked=asked, is_open=True)
    doubts, note = pickup_notes(figures, method.get("response_time")), f"{wording.hours(asked)} {'; '.join(terms)}"
    edges = (result[f"run_{key}"].values for key in ("outage_start", "outage_end", "end"))
    details = adjoining.caution(result, adjoining.left_without_grid(with_tail(result), *edges), "Lengthen `recovery`.")
    return Answer(YES, f"{claim}.", note, details, doubts + [adjoining.DOUBT] * len(details), asked, asked)


def _failure(result: xr.Dataset, method: dict[str, Any], loads: str) -> Answer:
    figures, asked = summary(result), _longest(result, method)
    loads_count, flexible_count = (~_is_dropped(result, kind) for kind in SHED_KINDS)
    flows = {
        name: np.nan_to_num(result[f"run_{name}"].values) for name in ("load_shed", "flexible_shed", "flexible_power")
    }
    shed = flows["load_shed"] @ loads_count + flows["flexible_shed"] @ flexible_count
    run = int(shed.sum(axis=1).argmax())
    is_out, start, lost = is_islanded(result)[run], int(result["run_outage_start"][run]), failed_units(result)[run]
    demand = with_tail(result)["load_demand"].values[run_periods(result)[run, is_out]] @ loads_count
    wanted = demand * (1 + (method.get("forecast_error") or {}).get("load", 0))
    wanted = wanted + ((flows["flexible_power"] + flows["flexible_shed"]) @ flexible_count)[run, is_out]
    count = f"{figures['outages_with_shedding']:,} of the {prose.count(_shed(result).shape[1], 'outage')}"
    worst = f"From {wording.when(result, start)}{f', with {lost} lost' * bool(lost)}"
    return Answer(
        NO,
        f"in {count} of {wording.full_hours(asked)}, the site does not keep {loads} supplied.",
        f"{count} fail",
        [f"{worst}, {shortfall(result, shed[run, is_out], wanted)}. That is the worst."],
        asked=asked,
    )


def sentences(result: xr.Dataset) -> list[str]:
    method = method_of(result)
    result, figures = as_current(result), summary(result)
    waits = pickup_sentences(figures, method.get("response_time")) if figures["audit"]["passed"] else []
    return [*_failures(result), *_horizon(result, method), *waits, *_terms(result, method)]


def _failing(result: xr.Dataset) -> list[str]:
    return [name for name in dict.fromkeys(failed_units(result).tolist()) if name]


def _shed(result: xr.Dataset) -> np.ndarray:
    """(failure, outage): the counted energy that each run sheds. The first row has no failure."""
    shed = result.attrs["step"] * sum(
        np.nansum(result[f"run_{kind}_shed"].values[:, :, ~_is_dropped(result, kind)], axis=(1, 2))
        for kind in SHED_KINDS
    )
    return np.array([shed[failed_units(result) == name] for name in ["", *_failing(result)]])


def _failures(result: xr.Dataset) -> list[str]:
    if not (names := _failing(result)):
        return []
    found = [LATER_FAILURE]
    if summary(result)["outages_with_shedding"] and summary(result)["audit"]["passed"]:
        intact, *others = _shed(result).max(axis=1)
        worst = int(np.argmax(others))
        alone = wording.energy(result, intact) if intact > 1e-5 * max(others) else "nothing"
        found.append(
            f"With every unit working, the worst outage sheds {alone}. "
            f"The loss of {names[worst]} does the most harm, with {wording.energy(result, others[worst])}."
        )
    return found


def _full_starts(result: xr.Dataset) -> np.ndarray:
    starts = result["run_outage_start"].values
    return np.setdiff1d(starts, starts[result["run_cut_short"].values])


def _longest(result: xr.Dataset, method: dict[str, Any]) -> float:
    """In hours, as it was rounded up to whole periods."""
    return float(whole_periods(np.max(method["duration"]), result.attrs["step"]) * result.attrs["step"])


def _horizon(result: xr.Dataset, method: dict[str, Any]) -> list[str]:
    if tail := summary(result).get("tail_hours"):
        series = "begin again" if method["past_horizon"] == "repeat" else "go on"
        return [
            f"No outage was cut short: past the horizon the series {series}, and the plan goes on for "
            f"{wording.hours(tail)}. The later outages rely on that part, which is in tail.csv and not in the cost."
        ]
    if len(full := _full_starts(result)) and result["run_cut_short"].any():
        return cut_short(result, full[-1], _longest(result, method))
    return []


def _terms(result: xr.Dataset, method: dict[str, Any]) -> list[str]:
    terms, error = [], method.get("forecast_error") or {}
    if method["foresight"]:
        terms.append(FORESIGHT)
    terms += switched_off(result, method.get("min_priority"))
    if any(error.values()):
        terms.append(
            f"Outages were tested with {describe_error(error)}. That is one corner only: "
            "errors of another sign or size were not tested."
        )
    if method["storage_mode"] == "locked" and result.sizes["storage"]:
        terms.append(LOCKED)
    return terms


def _is_dropped(result: xr.Dataset, kind: str) -> np.ndarray:
    return result[f"{kind}_priority"].values < method_of(result).get("min_priority", -np.inf)


def _hardest_runs(result: xr.Dataset, names: list[str]) -> np.ndarray:
    """For each start, the run of its longest outage under the failure that leaves most load unserved."""
    runs = np.array([np.flatnonzero(failed_units(result) == name) for name in names])
    unserved = np.sum([np.nansum(result[f"run_{kind}_shed"].values, axis=(1, 2)) for kind in SHED_KINDS], axis=0)
    hardest = np.lexsort((unserved[runs].round(6), _shed(result)[1:].round(6)), axis=0)[-1]
    chosen = runs[hardest, np.arange(runs.shape[1])]
    return chosen[np.diff(result["run_outage_start"].values[chosen], append=-1) != 0]


def charts(result: xr.Dataset) -> list[Chart]:
    """How the longest outage from each start is met, in energy."""
    starts = result["run_outage_start"].values
    islanded, longest = is_islanded(result), np.flatnonzero(np.diff(starts, append=-1))
    if names := _failing(result):
        longest = _hardest_runs(result, names)

    def by_start(name: str, units: np.ndarray | slice = slice(None)) -> np.ndarray:
        energy = np.full(result.sizes["time"], np.nan)
        flow = np.nansum(result[f"run_{name}"].values[:, :, units], axis=2)
        energy[starts[longest]] = result.attrs["step"] * (flow * islanded).sum(axis=1)[longest]
        return energy

    below = {kind: _is_dropped(result, kind) for kind in SHED_KINDS}
    dropped = sum(by_start(f"{kind}_shed", below[kind]) for kind in SHED_KINDS)
    shed = sum(by_start(f"{kind}_shed", ~below[kind]) for kind in SHED_KINDS)
    sources = [
        Bars("Running generators", by_start("generator_power"), colour=GENERATOR),
        Bars("Standby generators", by_start("emergency_power"), colour=STANDBY),
        Bars("Renewables", by_start("renewable_power"), colour=RENEWABLE),
        Bars("Storage, net", by_start("storage_discharge") - by_start("storage_charge"), colour=STORAGE),
        Bars("Switched off, as allowed", dropped, colour=SWITCHED_OFF),
        Bars("Shed", shed, colour=FAILURE, pooled="max"),
    ]
    marks: list[Mark] = [mark for mark in sources if np.nanmax(np.abs(mark.values)) > wording.ROUND_OFF]
    panel = Panel("Energy during the outage", f"{result.attrs['power_unit']}h", marks, height=1.2)
    caption = (
        "Each bar is one outage, the longest that the study asks for from that time. It shows one way through, "
        "not the cheapest."
    )
    caption += " It is shown with the failure that leaves the most load unserved." * bool(names)
    caption += " Bars shrink where the horizon's end cuts the outage short." * bool(
        as_current(result)["run_cut_short"].any()
    )
    return [
        Chart(
            "outages", "What carries the site through each outage", periods(result, "Outage begins"), [panel], caption
        )
    ]


SECTION = Section(
    sentences=sentences,
    answer=answer,
    charts=charts,
    figures=("outages",),
    caveat="Without `past_horizon`, the horizon's end cuts late outages short. Each case's report says which.",
    marker={"colour": RESULT, "symbol": "circle", "joined": True},
)
