"""Survivability: the odds that the island serves its critical load throughout a storm that breaks equipment."""

from dataclasses import replace

import xarray as xr

from mgflow.inputs.portable import with_portable
from mgflow.methods.survivability.assessment import assess, find_rules
from mgflow.methods.survivability.readout import result_of
from mgflow.scenarios.failures import sample_failures
from mgflow.solver.algorithms import start_clock
from mgflow.solver.search import Progress
from mgflow.spec import Study
from mgflow.spec.methods.survivability import Survivability

# Of the time limit. The rest is kept for the plan.
SEARCH_SHARE = 0.8
# With portable units the whole search repeats, so each further step gets less.
LATER_EFFORT = 0.5


def make_scenarios(inputs: xr.Dataset, study: Study) -> xr.Dataset:
    assert isinstance(study.method, Survivability)
    return sample_failures(inputs, study.method.samples, study.method.seed)


def solve(inputs: xr.Dataset, scenarios: xr.Dataset, study: Study, progress: Progress | None = None) -> xr.Dataset:
    method, settings = study.method, start_clock(study.solver)
    assert isinstance(method, Survivability)
    search = replace(settings, deadline=settings.deadline - (1 - SEARCH_SHARE) * settings.seconds_left)
    inputs = _on_one_bus(inputs)
    equipped, steps = inputs, list[dict[str, int]]()
    while True:
        if progress:
            progress(f"Tuning the rule with {len(steps)} portable units" if steps else "Tuning the rule")
        effort = LATER_EFFORT if steps else 1.0
        assessment = assess(find_rules(equipped, method, search, effort), scenarios, search, effort)
        steps.append(assessment.survivors)
        is_enough = method.target is None or steps[-1]["survivability"] / method.samples >= method.target
        if is_enough or method.portable is None or len(steps) > method.max_added or not search.seconds_left:
            return result_of(assessment, steps, method, settings, is_late=not search.seconds_left)
        equipped = with_portable(inputs, study, method.portable, len(steps))
        generators = sample_failures(equipped.isel(renewable=[], storage=[]), method.samples, method.seed)
        scenarios = scenarios.drop_dims("generator").merge(generators.drop_dims(["renewable", "storage"]))


def _on_one_bus(inputs: xr.Dataset) -> xr.Dataset:
    """The method ignores a network, so its result holds none, and nor does a stress test of it."""
    keys = [name for name in inputs.data_vars if str(name).endswith(("_bus", "_q_min", "_q_max", "_power_factor"))]
    return inputs.drop_vars(keys).drop_dims(["bus", "line"], errors="ignore")
