"""The account of a case without a schedule, for its verdict: which site it is about, and how long that lasts."""

import json
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
import xarray as xr

from mgflow import pipeline
from mgflow.audit import audit
from mgflow.clock import describe_period
from mgflow.diagnosis.endurance import endurance, endurance_up_to
from mgflow.errors import Infeasible, NoSchedule
from mgflow.extension import Extension
from mgflow.inputs.resizing import resized
from mgflow.inputs.start_delays import has_start_delays, without_start_delays
from mgflow.inputs.tail import join_tail
from mgflow.methods import find_method
from mgflow.readout.network_summary import with_network_summary
from mgflow.results import stamp, study_of, traits_of
from mgflow.results.totals import with_totals
from mgflow.solver.search import Progress
from mgflow.spec import stored_study

LONGEST_TRIED = 24.0  # hours, for a method that promises no length


def failed_site(inputs: xr.Dataset, findings: Mapping[str, Any]) -> xr.Dataset:
    """The inputs with their tail, and at the sizes that came nearest if the study chooses any."""
    whole = join_tail(inputs)
    return resized(whole, findings["nearest_sizes"]) if "nearest_sizes" in findings else whole


def complete(error: NoSchedule, extension: Extension | None, progress: Progress | None, solves: bool = True) -> None:
    """Add to the findings of an error of `solve_case`. Unless it `solves`, the hours are arithmetic's bound."""
    if error.inputs is None:
        return
    error.inputs = inputs = failed_site(error.inputs, error.findings)
    found, study = error.findings, study_of(inputs)
    shortfall = found.get("shortfall", {})
    found |= {"method": study["method"]["name"]} | {key: inputs.attrs[key] for key in ("power_unit", "currency")}
    if not isinstance(error, Infeasible) or study.get("sizing"):
        return

    def prove(shorter: xr.Dataset, runs: xr.Dataset, keep_time: Progress) -> bool:
        method = find_method(stored_study(shorter).method.name)
        result = stamp(with_totals(pipeline.schedule(method, shorter, runs, keep_time, extension)))
        result = with_network_summary(result) if "bus" in shorter.dims else result
        return all(violation.rule == "tail" for violation in audit(result))  # it is as long as the study needs it

    proof = prove if solves else None
    found |= {"limited_by": shortfall["cause"]} if shortfall else {}
    if shortfall and "outage_from" not in shortfall:
        _add_known_outage(found, inputs)
    elif traits_of(inputs).rides_through_outages and study["method"]["shedding"] == "forbid":
        lasting = endurance(inputs, shortfall, proof, progress)
        found |= lasting if shortfall or lasting["hours_lasted"] else {}  # else outages may not be to blame
        if found.get("hours_lasted_at_most") == 0 and has_start_delays(inputs):
            later = endurance_up_to(without_start_delays(inputs), proof, progress)
            found |= {"without_start_delay": later} if later["hours_lasted"] else {}
    elif found.get("unmet") == "method" and inputs["grid_connected"]:
        found["under_islanding"] = {}
        for priority, changed in _under_islanding(inputs):
            found["under_islanding"][str(priority)] = lasting = endurance_up_to(changed, proof, progress)
            if lasting["hours_lasted_at_most"] == 0:  # more load would fare no better
                break


def _under_islanding(inputs: xr.Dataset) -> Iterator[tuple[int, xr.Dataset]]:
    """The site as a study of outages: for its most critical loads, and then for all of them."""
    study, ranks = study_of(inputs), stored_study(inputs).site.priorities()
    # Only islanding could drop a load, and it needs to know the rank of each for that.
    is_ranked = not inputs["flexible_priority"].isnull().any()
    for priority in dict.fromkeys(ranks[-1:] * is_ranked + ranks[:1]):
        method = {"name": "islanding", "duration": LONGEST_TRIED}
        method |= {"min_priority": priority} if priority > ranks[0] else {}
        keys = stored_study(inputs.assign_attrs(study=json.dumps(study | {"method": method})))
        yield priority, inputs.assign_attrs(study=keys.resolved_json())


def _add_known_outage(found: dict[str, Any], inputs: xr.Dataset) -> None:
    """Where the plan itself fails without a grid, it has lasted at most since the grid went."""
    shortfall, has_grid = found["shortfall"], inputs["grid_available"].values & inputs["grid_connected"].values
    if not has_grid[period := shortfall["period"]]:
        start = int(np.flatnonzero(np.r_[True, has_grid[:period]])[-1])
        found["hours_lasted_at_most"] = hours = (period - start) * float(inputs.attrs["step"])
        shortfall |= {"outage_from": describe_period(inputs, start), "hours_into_outage": hours}
