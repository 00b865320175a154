"""Why a study has no schedule, in its user's terms: the first time that fails, by how much, and what would help."""

from collections.abc import Callable, Iterator

import xarray as xr

from mgflow.diagnosis.adequacy import outage_inadequacy, plan_inadequacy
from mgflow.diagnosis.components import component_conflicts
from mgflow.diagnosis.extensions import extension_reason, unbounded
from mgflow.diagnosis.facts import Facts
from mgflow.diagnosis.findings import Reason, shortfall_of
from mgflow.diagnosis.reasons import outage_reasons, plan_reasons
from mgflow.diagnosis.shortfalls import shortfall_reasons
from mgflow.diagnosis.trials import Trial
from mgflow.errors import Infeasible, OutOfTime
from mgflow.extension import Extension
from mgflow.methods import find_method
from mgflow.results import traits_of
from mgflow.solver.algorithms import start_clock
from mgflow.solver.search import NoSolution, Progress
from mgflow.solver.settings import Unbounded
from mgflow.spec import stored_study

UNEXPLAINED = "unexplained"  # an attribute of inputs that are only tried, so that their failure needs no reason


def screen(inputs: xr.Dataset, scenarios: xr.Dataset) -> None:
    """Raise Infeasible if arithmetic alone proves that there is no schedule. It never refuses a feasible study."""
    facts = Facts(inputs)
    reason = next(component_conflicts(facts), None) or plan_inadequacy(facts)
    if reason is None and traits_of(inputs).rides_through_outages and scenarios.sizes.get("run"):
        reason = outage_inadequacy(facts, scenarios)
    if reason:
        raise _refusal(reason, inputs)


def solve_or_explain(
    solve: Callable[[Extension | None], xr.Dataset],
    inputs: xr.Dataset,
    scenarios: xr.Dataset,
    extension: Extension | None,
    progress: Progress | None = None,
) -> xr.Dataset:
    """The result of `solve`. Where the solver proves that there is none, raise Infeasible with the reason."""
    try:
        return solve(extension)
    except Unbounded as error:
        raise unbounded(extension) if extension else error from None
    except NoSolution:
        if UNEXPLAINED in inputs.attrs:
            raise
        if progress:
            progress("No schedule exists. Looking for the reason")
        reason = extension and extension_reason(extension, solve)
        raise _refusal(reason or explain(inputs, scenarios), inputs) from None


def _refusal(reason: str, inputs: xr.Dataset) -> Infeasible:
    shortfall, findings = shortfall_of(reason), reason.findings if isinstance(reason, Reason) else {}
    return Infeasible(str(reason), findings=findings | ({"shortfall": shortfall.figures(inputs)} if shortfall else {}))


def explain(inputs: xr.Dataset, scenarios: xr.Dataset) -> str:
    """The reason for a study that the solver has proved infeasible. The search gets the solver's time limit."""
    study = stored_study(inputs)
    trial, method = Trial(inputs, study, start_clock(study.solver)), find_method(study.method.name)
    outages = scenarios if method.outage_runs and scenarios.sizes.get("run") else None
    reason = _fullest(shortfall_reasons(trial, outages)) or _fullest(plan_reasons(trial))
    if reason is None and outages is not None:
        reason = _fullest(outage_reasons(trial, scenarios))
    if reason is None and method.explain and scenarios.data_vars:
        reason = Reason(method.explain(inputs, scenarios, study), unmet="method")
    return reason or f"The site has a plan, but none that meets what `{study.method.name}` asks of it."


def _fullest(reasons: Iterator[str]) -> str | None:
    reason = None
    try:
        for reason in reasons:  # noqa: B007
            pass
    except OutOfTime:
        text = f"{reason or 'No schedule meets the study.'} The time limit ended the search for the cause."
        return Reason(text, shortfall_of(reason))
    except NoSolution:  # a study on the very edge of the solver's tolerance can answer both ways
        pass
    return reason
