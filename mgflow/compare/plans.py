"""Which plans a comparison makes: the study's own, and a default one for each other method that suits the site."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from mgflow.clock import whole_periods
from mgflow.errors import InputError
from mgflow.methods import find_method
from mgflow.report import wording
from mgflow.spec import Study, expand_cases
from mgflow.spec.case_names import SEPARATOR, SINGLE_CASE, value_label
from mgflow.spec.methods import METHODS
from mgflow.spec.sizing import SIZE_FIRST

DURATIONS = (1.0, 2.0, 4.0, 8.0)
ORDER = tuple(METHODS)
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
    if study.sizing:
        raise study.error("sizing", f"would give each plan another site, and compare judges one site. {SIZE_FIRST}")
    plans = []
    for case in expand_cases(study):
        if case.study.site.model_dump_json() != study.site.model_dump_json():
            raise InputError(
                f"The case {case.name} changes the site, and compare judges one site. "
                "Pick one value with --set KEY=VALUE, or remove that key from `sweep` or `cases`."
            )
        method = case.study.method
        if method.promised_durations and not case.variant and set(case.values) <= {"method.duration"}:
            plans.append(_for_outages(case.study))
        elif case.name == SINGLE_CASE:
            plans.append(Plan(method.name, "", case.study))
        else:
            values = [case.variant or "", *(str(value) for key, value in case.values.items() if key != "method.name")]
            plans.append(Plan(f"{method.name}{SEPARATOR}{case.name}", ", ".join(filter(None, values)), case.study))
    return plans


def _for_outages(study: Study) -> Plan:
    durations = study.method.promised_durations
    case = f"{study.method.name}-" + "-".join(f"{value_label(round(hours, 6))}h" for hours in durations)
    return Plan(case, "made for " + " or ".join(map(wording.hours, durations)), study)


def choose_plans(
    own: list[Plan], site: xr.Dataset, tested: float, durations: Sequence[float], min_priority: int | None
) -> tuple[list[Plan], list[str]]:
    """The plans, and sentences on what was assumed or left out. `site` is the dataset of inputs."""
    base, methods = own[0].study, [str(plan.study.method.name) for plan in own]
    held = min(tested, site.sizes["time"] * site.attrs["step"])
    guests = {name: guest(site, held, min_priority) for name in METHODS if (guest := find_method(name).guest)}
    plans = {plan.case: plan for plan in own}
    for name in [name for name in guests if METHODS[name].traits.rides_through_outages]:
        model = next((plan.study for plan in own if plan.study.method.name == name), None)
        keys = {"name": name, **guests.pop(name).keys}
        lengths = whole_periods(np.array([tested, *DURATIONS * (methods.count(name) < 2)]), site.attrs["step"])
        lengths = lengths[lengths <= max(site.sizes["time"], lengths[0])]
        for hours in durations or (np.unique(lengths) * site.attrs["step"]).tolist():
            overrides: dict[str, Any] = {"method.duration": hours} if model else {"method": keys | {"duration": hours}}
            plan = _for_outages((model or base).with_overrides(overrides))
            if all(plan.study.method.model_dump() != other.study.method.model_dump() for other in plans.values()):
                plans.setdefault(plan.case, plan)
    notes = []
    hurry = {
        "solver.gap": max(base.solver.gap, GUEST_GAP),
        "solver.time_limit": min(base.solver.time_limit, GUEST_HOURS),
    }
    for name, (keys, lack, assumption, is_slow) in guests.items():
        if name in methods:
            continue
        try:
            if not lack:
                overrides = {"method": {"name": name, **keys}, **(hurry if is_slow else {})}
                plans[name] = Plan(name, "", base.with_overrides(overrides))
        except InputError as error:
            lack = f"it refuses this study: {str(error).rstrip('.')}"
        notes += [f"The {name} method is left out, as {lack}."] if lack else [assumption] * bool(assumption)
    return sorted(plans.values(), key=lambda plan: (ORDER.index(plan.study.method.name), _longest(plan))), notes


def _longest(plan: Plan) -> float:
    return max(plan.study.method.promised_durations, default=0)
