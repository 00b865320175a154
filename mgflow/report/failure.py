"""The verdict and the report of a case that has no schedule."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import xarray as xr

from mgflow.errors import Infeasible, MgflowError
from mgflow.inputs.tail import split_tail
from mgflow.report import wording
from mgflow.report.answers import NO, NOT_TESTED
from mgflow.report.case import KIND
from mgflow.report.chart import Tile
from mgflow.report.dispatch import inputs_chart
from mgflow.report.page import Page, write_page
from mgflow.report.sections import section
from mgflow.report.shortfall import shortfall_chart
from mgflow.report.site import input_tables
from mgflow.report.terms import PAST_THE_DELAY, describe_error, describe_loads
from mgflow.results import method_of, study_of, traits_of

ENDINGS = {
    "power": "power runs short",
    "fuel": "the fuel runs out",
    "stored energy": "the stored energy runs out",
    "surplus": "there is a surplus that nothing can take",
}
UNMET = {
    "emissions": "keeps the site's emissions within their limit",
    "spinning_reserve": "holds the spinning reserve that this study asks for",
    "reserve_energy": "keeps the stored energy in reserve that this study asks for",
    "stock": "gets by on the fuel in stock",
}


def failure_word(error: MgflowError) -> str:
    return NO if isinstance(error, Infeasible) else NOT_TESTED


def failure_verdict(error: MgflowError) -> list[str]:
    """The answer, and what it rests on. The error's own message is the reason, which follows them."""
    if not isinstance(error, Infeasible):
        return ["Not tested: the time ran out before a schedule was found. One may still exist."]
    found, inputs = error.findings, error.inputs
    if inputs is None:
        return ["No: no plan meets all that this study asks."]
    sentences = [_answer(found, inputs), *_shortfall(found.get("shortfall"), inputs)]
    sentences += _meaning(found, inputs) if "hours_lasted" in found else []
    if (later := found.get("without_start_delay")) and later["hours_lasted_at_most"]:
        sentences.append(f"{PAST_THE_DELAY}, the best plan would last {_lasting(later)}.")
    return sentences + _under_islanding(found.get("under_islanding", {}), inputs)


def _lasting(found: Mapping[str, Any]) -> str:
    """What a search for the longest outage found, if that is not 0 hours."""
    least, most, ending = found["hours_lasted"], found["hours_lasted_at_most"], ENDINGS.get(found["limited_by"])
    if most is None:
        return f"at least {wording.full_hours(least)}"
    bound = "" if least == most else f"{wording.hours(least)} to " if least else "at most "
    return f"{bound}{wording.full_hours(most)}" + f", and then {ending}" * bool(ending)


def _loads_from(inputs: xr.Dataset, priority: str) -> str:
    """Beside a flexible load without a priority, no load was dropped."""
    return describe_loads(inputs, None if inputs["flexible_priority"].isnull().any() else int(priority))


def _under_islanding(lasting: Mapping[str, Mapping[str, Any]], inputs: xr.Dataset) -> list[str]:
    sentences = []
    for priority, found in lasting.items():
        loads = _loads_from(inputs, priority)
        if found["hours_lasted_at_most"] == 0:
            because = f", because {ending}" if (ending := ENDINGS.get(found["limited_by"])) else ""
            step = wording.full_hours(inputs.attrs["step"])
            sentences.append(f"From the weakest hour, no plan keeps {loads} supplied for even {step}{because}.")
        elif found["hours_lasted"] or found["hours_lasted_at_most"]:
            sentences.append(f"Without the grid, the best plan keeps {loads} supplied for {_lasting(found)}.")
    terms = (
        "These hours are for the method islanding on the forecast, with an outage from any period. "
        "The horizon's end cuts the late ones short."
    )
    return sentences + [terms] * bool(sentences)


def _answer(found: Mapping[str, Any], inputs: xr.Dataset) -> str:
    study, shortfall = study_of(inputs), found.get("shortfall", {})
    head = "No: " + "with the nearest sizes on offer, " * ("nearest_sizes" in found)
    ending = ENDINGS.get(found.get("limited_by", ""))
    if ending and found["limited_by"] == shortfall.get("cause"):
        ending = shortfall.get("network_limit", ending)
    if "without_start_delay" in found:
        ending = "nothing carries the load while the standby generators start"
    if "hours_lasted_at_most" not in found:
        if not ending:
            unmet = UNMET | {"method": section(study["method"]["name"]).unmet}
            return f"{head}no plan {unmet.get(found.get('unmet', '')) or 'meets all that this study asks'}."
        grid = ", even with the grid" * bool(inputs["grid_connected"] and "outage_from" not in shortfall)
        return f"{head}no plan serves the load{grid}. At {shortfall['at']} {ending}."
    method, most = study["method"], found["hours_lasted_at_most"]
    loads = describe_loads(inputs, method.get("min_priority"))
    if "hours_lasted" not in found:
        lasts = f"for at most {wording.full_hours(most)}, and then" if most else "for no time at all, because"
        return (
            f"{head}without a grid from {shortfall['outage_from']}, the site keeps {loads} supplied {lasts} {ending}."
        )
    asked, is_exact = max(np.ravel(method["duration"])), found["hours_lasted"] == most
    if not most:
        step, because = inputs.attrs["step"], f", because {ending}" if ending else ""
        goal = f"even {wording.part_of(step, asked)}" if step < asked else wording.full_hours(asked)
        return f"{head}from the weakest hour, no plan keeps {loads} supplied for {goal}{because}."
    lasts = ("only " if is_exact else "at most ") + wording.part_of(most, asked)
    then = f", and then {ending}" if ending else ""
    return f"{head}the best plan keeps {loads} supplied for {lasts}{then}."


def _shortfall(shortfall: Mapping[str, Any] | None, inputs: xr.Dataset) -> list[str]:
    if not shortfall or shortfall["cause"] == "surplus":
        return []
    share = shortfall["share_of_load"]
    size = wording.power(inputs, shortfall["peak_power"])
    size += f", which is {wording.percent(share, 0)} of the load that must be served then" if share else ""
    if "outage_hours" not in shortfall:
        return [f"The shortfall peaks at {size}."]
    lost = f" with {shortfall['failed_unit']} lost" if "failed_unit" in shortfall else ""
    is_inside = 0 <= shortfall["hours_into_outage"] < shortfall["outage_hours"]
    place = "In" if is_inside else "Before" if shortfall["hours_into_outage"] < 0 else "After"
    return [f"{place} the outage from {shortfall['outage_from']}{lost}, the shortfall peaks at {size}."]


def _meaning(found: Mapping[str, Any], inputs: xr.Dataset) -> list[str]:
    study, step = study_of(inputs), inputs.attrs["step"]
    method, least, most = study["method"], found["hours_lasted"] or 0, found["hours_lasted_at_most"]
    if not most:
        return []
    error = method["forecast_error"]
    terms = ["whenever it begins" if method.get("starts") is None else "at each of the times in method.starts"]
    terms += ["with any one unit of method.one_fails lost"] * bool(method.get("one_fails"))
    terms += [f"with {describe_error(error)}"] if any(error.values()) else []
    terms += ["given foresight of it"] * method["foresight"]
    plan, longer = "plan" + " made window by window" * bool(study.get("rolling")), wording.hours(most + step)
    proved = f"An audited {plan} survives an outage of {wording.hours(least)} {', '.join(terms)}"
    if least == most:
        sentences = [f"{proved}, and none survives {longer}."]
    else:
        bound = f"The {wording.hours(most)} are an upper bound, as the search for the longest outage was not finished."
        sentences = [bound, f"{proved}." if least else "No shorter outage has been shown to be survived."]
    if least > step and method["past_horizon"] == "none":
        sentences.append("The horizon's end cuts the late outages short. `past_horizon: repeat` tests them in full.")
    return sentences


def _tiles(error: MgflowError) -> list[Tile]:
    if not isinstance(error, Infeasible):
        return [Tile("Survives an outage", NOT_TESTED, note="the time ran out", tone="warn")]
    found, tiles = error.findings, [Tile("Survives an outage", NO, note="no schedule meets this study", tone="bad")]
    if (most := found.get("hours_lasted_at_most")) is not None:
        is_exact = found.get("hours_lasted") == most
        label, note = ("Lasts", "with the best plan") if is_exact else ("Lasts at most", "an upper bound")
        tiles.append(Tile(label, wording.number(most), "h", note, "bad", key="hours_lasted_at_most"))
    for priority, lasting in found.get("under_islanding", {}).items():
        least, most = lasting["hours_lasted"], lasting["hours_lasted_at_most"]
        if least is not None and error.inputs is not None:
            note = f"for {_loads_from(error.inputs, priority)}, with the best plan of the method islanding"
            tiles.append(Tile("Lasts" + " at least" * (least != most), wording.number(least), "h", note))
    if limit := found.get("shortfall", {}).get("network_limit"):
        tiles.append(Tile("Limited by", "Network", note=limit))
    elif found.get("limited_by") in ENDINGS:
        tiles.append(Tile("Limited by", found["limited_by"].capitalize()))
    if (shortfall := found.get("shortfall")) and "power_unit" in found:
        share, label = shortfall["share_of_load"], "Surplus" if shortfall["cause"] == "surplus" else "Peak shortfall"
        note = f"{wording.percent(share, 0)} of the load" if share else ""
        tiles.append(Tile(label, wording.number(shortfall["peak_power"]), found["power_unit"], note))
    return tiles


def write_failure_report(
    error: MgflowError, folder: str | Path, title: str | None = None, *, library: Path | None = None
) -> Path:
    """Write the report.html of a case that has no schedule. It shows the inputs, if the error has them."""
    folder, whole, found = Path(folder), getattr(error, "inputs", None), getattr(error, "findings", {})
    title, verdict = title or folder.resolve().name, {"Answer": failure_verdict(error), "Reason": [str(error)]}
    if whole is None:
        return write_page(Page(KIND, title, "No schedule", _tiles(error), verdict, footer="Made by mgflow."), folder)
    inputs = split_tail(whole)
    shortfall, is_island = found.get("shortfall"), "under_islanding" in found
    charts = [shortfall_chart(whole, shortfall, is_island)] if traits_of(inputs).plans_with_grid else []
    page = Page(
        kind=KIND,
        title=title,
        subtitle=f"No schedule · Method: {method_of(inputs)['name']} · {wording.horizon(inputs)}",
        tiles=_tiles(error),
        verdict=verdict | {"Warnings": json.loads(inputs.attrs["warnings"])},
        charts=[chart for chart in (*charts, inputs_chart(inputs)) if chart.panels],
        inputs=input_tables(inputs.assign(storage_start_energy=inputs["storage_initial_energy"])),
        notes=json.loads(inputs.attrs.get("notes", "[]")),
        footer="Made by mgflow. The figures are those of summary.json.",
    )
    return write_page(page, folder, library)
