"""The stress test: any method's plan keeps its commitments, and the grid goes without warning at each start."""

from dataclasses import replace
from typing import Any

import xarray as xr

from mgflow.results import with_summary
from mgflow.results.span import outage_span
from mgflow.solver.search import Progress
from mgflow.spec.stress import StressTest
from mgflow.stress.chance import perfect_units, refuse_unplayable
from mgflow.stress.outcome import Outcome
from mgflow.stress.settings import settings_of
from mgflow.stress.trial import Effort, Trial


def stress_plan(
    result: xr.Dataset, options: StressTest, progress: Progress | None = None, *, effort: Effort | None = None
) -> xr.Dataset:
    """The runs and their figures, yet to be audited. An option that is None comes from the study."""
    settings, effort = settings_of(result, options), effort or Effort()
    span, losses = outage_span(result, settings), ["", *settings["one_fails"]]
    effort = replace(effort, tested=effort.tested / len(losses), longer=effort.longer / len(losses))
    trials = [Trial(span, settings, lost, effort, progress) for lost in losses]
    figures: dict[str, Any] = {}
    if options.random_failures:
        figures["perfect_units"] = perfect_units(span, settings["without"])
        refuse_unplayable(trials[0].island)
    outcome = Outcome(trials)
    figures |= outcome.figures(result)
    chances, variables = outcome.chances() if options.random_failures else ({}, {})  # it may store further runs
    figures, test = figures | chances, outcome.proofs().assign(variables)
    names = {name: result[name] for name in test.dims if name in result.coords and name != "run"}
    return with_summary(test.assign_coords(names), **settings, power_unit=result.attrs["power_unit"], **figures)
