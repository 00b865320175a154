"""The economic method promises nothing about outages that it does not know of, and the verdict says so."""

import numpy as np
import xarray as xr

from mgflow.report import wording
from mgflow.report.answers import NO, NOT_TESTED, YES, Answer
from mgflow.report.colours import INK
from mgflow.report.sections import Section
from mgflow.report.terms import describe_loads, shortfall
from mgflow.results.shedding import Shedding
from mgflow.results.versions import with_later_inputs


def answer(result: xr.Dataset) -> Answer:
    result = with_later_inputs(result)
    shed, step = Shedding(result), result.attrs["step"]
    is_down = ~result["grid_available"].values | ~result["grid_connected"].values
    loads, down = describe_loads(result, shed.min_priority), int(np.append(is_down, False).argmin())
    if shed.counted.any():
        is_short = shed.counted.any(axis=1)
        first, lost = int(is_short.argmax()), shed.counted.sum(axis=1)
        wanted = (shed.wanted * (~is_down[:, None] | ~shed.is_below)).sum(axis=1)
        if not lost[down:].any():  # the hours after the outage would dilute its share
            wanted = wanted[:down]
        details, whole = [f"In all, {shortfall(result, lost, wanted)}."], np.array(shed.names)[~shed.power.any(axis=0)]
        details += [f"It serves {wording.listing(whole)} in full."] * bool(len(whole))
        if first < down:
            lasts = f"keeps {loads} supplied for only {wording.part_of(first * step, down * step)} before it sheds"
            claim = f"without the grid, the site {lasts if first else f'cannot keep {loads} supplied even at first'}."
            if not is_short[first:down].all():
                served = wording.part_of(step * (~is_short[:down]).sum(), step * down)
                details.insert(0, f"It sheds nothing in {served}.")
        else:
            claim = (
                f"the site does not keep {loads} supplied throughout. It first sheds at {wording.when(result, first)}."
            )
        return Answer(NO, claim, f"load is shed from {wording.when(result, first)}", details, hours=first * step)
    if down:
        length = wording.full_hours(down * step)
        claim = f"the site keeps {loads} supplied for all {length} without the grid, if no unit fails."
        return Answer(YES, claim, f"{wording.hours(down * step)}, if no unit fails", hours=down * step)
    details = ["To learn how long it lasts, use `mgflow stress`. To plan for an outage, use the method islanding."]
    return Answer(
        NOT_TESTED, "no unannounced outage was put to this plan.", "no outage was tried", details, is_open=True
    )


def sentences(result: xr.Dataset) -> list[str]:
    if not result["grid_connected"]:
        return ["The site has no grid connection, so the plan is for an island throughout."]
    other = "other " * ("emergency_power" in result)
    return [f"The plan makes no provision for {other}outages. The method islanding would."]


SECTION = Section(sentences=sentences, answer=answer, marker={"colour": INK, "symbol": "square"})
