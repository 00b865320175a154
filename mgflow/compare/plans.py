"""Which plans a comparison makes: the study's own, and a default one for each other method that suits the site."""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from mgflow import prose
from mgflow.clock import whole_periods
from mgflow.errors import InputError
from mgflow.report import wording
from mgflow.spec import Study, expand_cases
from mgflow.spec.case_names import SEPARATOR, SINGLE_CASE, value_label
from mgflow.spec.methods import METHODS

DURATIONS = (1.0, 2.0, 4.0, 8.0)
ORDER = tuple(METHODS)
PSI = 0.95
OUTAGE_PROBABILITY, OUTAGE_STARTS, SCENARIOS = 0.1, 4, 3
# A plan that the user did not ask for must not hold up those that they did.
GUEST_GAP, GUEST_HOURS = 1e-3, 1 / 60


@dataclass(frozen=True)
class Plan:
    case: str
    label: str
    study: Study


def own_plans(study: Study) -> list[Plan]:
    """The study's cases. They may differ in their method, but a comparison is of one site."""
    if study.samples:
        raise study.error("samples", "would give each plan another site, and compare judges one site. Remove it.")
    plans = []
    for case in expand_cases(study):
        if case.study.site.model_dump_json() != study.site.model_dump_json():
            raise InputError(
                f"The case {case.name} changes the site, and compare judges one site. "
                "Pick one value with --set KEY=VALUE, or remove that key from `sweep` or `cases`."
            )
        method = case.study.method
        if method.name == "islanding" and not case.variant and set(case.values) <= {"method.duration"}:
            plans.append(_islanding(case.study))
        elif case.name == SINGLE_CASE:
            plans.append(Plan(method.name, "", case.study))
        else:
            values = [case.variant or "", *(str(value) for key, value in case.values.items() if key != "method.name")]
            plans.append(Plan(f"{method.name}{SEPARATOR}{case.name}", ", ".join(filter(None, values)), case.study))
    return plans


def _islanding(study: Study) -> Plan:
    assert study.method.name == "islanding"
    durations = study.method.duration
    case = "islanding-" + "-".join(f"{value_label(round(hours, 6))}h" for hours in durations)
    return Plan(case, " or ".join(map(wording.hours, durations)), study)


def choose_plans(
    own: list[Plan], site: xr.Dataset, tested: float, durations: Sequence[float], min_priority: int | None
) -> tuple[list[Plan], list[str]]:
    """The plans, and sentences on what was assumed or left out. `site` is the dataset of inputs."""
    base, methods = own[0].study, [plan.study.method.name for plan in own]
    if not durations:
        lengths = whole_periods(np.array([tested, *DURATIONS * (methods.count("islanding") < 2)]), site.attrs["step"])
        durations = (np.unique(lengths[lengths <= site.sizes["time"]]) * site.attrs["step"]).tolist()
    model = next((plan.study for plan in own if plan.study.method.name == "islanding"), None)
    plans = {plan.case: plan for plan in own}
    for hours in durations:
        if model:
            plan = _islanding(model.with_overrides({"method.duration": hours}))
        else:
            keys = {"name": "islanding", "duration": hours, "min_priority": min_priority}
            plan = _islanding(base.with_overrides({"method": keys}))
        if all(plan.study.method.model_dump() != other.study.method.model_dump() for other in plans.values()):
            plans.setdefault(plan.case, plan)
    notes = []
    hurry = {
        "solver.gap": max(base.solver.gap, GUEST_GAP),
        "solver.time_limit": min(base.solver.time_limit, GUEST_HOURS),
    }
    for keys, lack, assumption in _other_methods(site, tested, min_priority):
        if (name := str(keys["name"])) in methods:
            continue
        try:
            if not lack:
                plans[name] = Plan(
                    name, "", base.with_overrides({"method": keys, **(hurry if name == "stochastic" else {})})
                )
        except InputError as error:
            lack = f"it refuses this study: {str(error).rstrip('.')}"
        notes += [f"The {name} method is left out, as {lack}."] if lack else [assumption] * bool(assumption)
    return sorted(plans.values(), key=lambda plan: (ORDER.index(plan.study.method.name), _longest(plan))), notes


def _longest(plan: Plan) -> float:
    return max(getattr(plan.study.method, "duration", [0]))


def _other_methods(
    site: xr.Dataset, tested: float, min_priority: int | None
) -> Iterator[tuple[dict[str, Any], str, str]]:
    """Each method's keys, what the site lacks for it, and what those keys assume."""
    yield {"name": "economic"}, "", ""
    is_uncertain = site["load_forecast_std"].any() or site["renewable_forecast_std"].any()
    priorities = [
        int(rank) for rank in np.unique(site["load_priority"]) if min_priority is None or rank >= min_priority
    ]
    yield (
        {"name": "chance", "psi": dict.fromkeys(priorities, PSI)},
        "" if is_uncertain else "no load or renewable has a forecast_std",
        f"The chance plan asks for a {wording.percent(PSI)} probability of switching to the island, not of lasting.",
    )
    starts = np.arange(0, site.sizes["time"], math.ceil(site.sizes["time"] / OUTAGE_STARTS)) * site.attrs["step"]
    outages = {"probability": OUTAGE_PROBABILITY, "starts": starts.tolist(), "duration": {"mean": tested, "std": 0}}
    keep = SCENARIOS if is_uncertain or site["grid_forecast_std"] else 1
    yield (
        {"name": "stochastic", "scenarios": {"keep": keep}, "outages": outages, "evaluation": {"samples": 0}},
        "not every load has a value_of_lost_load" if site["load_value_of_lost_load"].isnull().any() else "",
        f"The stochastic plan assumes a {wording.percent(OUTAGE_PROBABILITY)} chance of an outage of "
        f"{wording.hours(tested)}, at one of {prose.count(len(starts), 'start')}, "
        f"and keeps {prose.count(keep, 'scenario')}.",
    )
    yield (
        {"name": "survivability", "min_priority": min_priority},
        "" if site["renewable_failure_probability"].any() else "no renewable has a failure_probability",
        "",
    )
