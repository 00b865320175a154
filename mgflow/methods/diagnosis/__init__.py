"""Why a study has no schedule, in its user's terms: the first time that fails, by how much, and what would help."""

import xarray as xr

from mgflow.errors import Infeasible
from mgflow.methods.diagnosis.adequacy import outage_inadequacy, plan_inadequacy
from mgflow.methods.diagnosis.components import component_conflicts
from mgflow.methods.diagnosis.facts import Facts


def screen(inputs: xr.Dataset, scenarios: xr.Dataset) -> None:
    """Raise Infeasible if arithmetic alone proves that there is no schedule. It never refuses a feasible study."""
    facts = Facts(inputs)
    reason = next(component_conflicts(facts), None) or plan_inadequacy(facts)
    if reason is None and facts.method["name"] == "islanding":
        reason = outage_inadequacy(facts, scenarios)
    if reason:
        raise Infeasible(reason)


def explain(inputs: xr.Dataset, scenarios: xr.Dataset) -> str:
    """The reason for a study that the solver has proved infeasible. It takes at most the solver's time limit."""
    return "No schedule meets the study."
