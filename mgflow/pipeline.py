"""The steps from a study to an audited result. `mgflow solve` runs them in a row, and the workflow caches each."""

import json
import time
from collections.abc import Sequence
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

import xarray as xr
from pydantic import ValidationError

from mgflow import horizon, sizing
from mgflow.audit import Violation, audit, audit_stress, not_checked, starts_not_checked
from mgflow.diagnosis import screen, solve_or_explain
from mgflow.errors import Infeasible, InputError, NoSchedule, OutOfTime
from mgflow.extension import Extend, Extension
from mgflow.files import atomic
from mgflow.horizon.tail import horizon_alone
from mgflow.inputs import prepare
from mgflow.inputs.resizing import ORIGIN
from mgflow.inputs.tail import join_tail
from mgflow.methods import Method, economic, find_method
from mgflow.readout.additions import with_extension_cost
from mgflow.readout.network_summary import network_warnings, with_network_summary
from mgflow.results import inputs_of, stamp, summary, with_summary, with_warning
from mgflow.results.totals import held_in_reserve, with_totals
from mgflow.sizing.worth import with_worth
from mgflow.solver.search import Progress
from mgflow.spec import Study, load_study, stored_study
from mgflow.spec.size import require_fit
from mgflow.spec.sizing import SIZE_FIRST
from mgflow.spec.stress import StressTest, first_problem

if TYPE_CHECKING:
    import linopy
from mgflow.stress import stress_plan
from mgflow.stress.ac_check import with_ac_check
from mgflow.stress.trial import UNASKED, Effort, TooLong


def make_scenarios(inputs: xr.Dataset) -> xr.Dataset:
    study = stored_study(inputs)
    require_fit(study)
    return find_method(study.method.name).make_scenarios(join_tail(inputs), study)


def solve_case(
    inputs: xr.Dataset, scenarios: xr.Dataset, progress: Progress | None = None, *, extend: Extend = None
) -> xr.Dataset:
    """The result, with the audit's verdict in its summary. Raises Infeasible or OutOfTime."""
    started, study = time.perf_counter(), stored_study(inputs)
    if progress:
        progress("Solving")
    method = find_method(study.method.name)
    operate = partial(schedule, method, scenarios=scenarios, progress=progress, extension=Extension.of(extend))
    if study.sizing and extend:
        raise InputError(f"sizing: the choice of sizes cannot honour an extension. {SIZE_FIRST}")
    whole = join_tail(inputs)
    try:
        result = sizing.design(method, whole, scenarios, operate, progress) if study.sizing else operate(whole)
    except NoSchedule as error:
        error.inputs = inputs
        raise
    result = with_summary(
        stamp(with_totals(result)),
        method=study.method.name,
        power_unit=inputs.attrs["power_unit"],
        currency=inputs.attrs["currency"],
        warnings=json.loads(inputs.attrs["warnings"]) + summary(result).get("warnings", []),
    )
    if "bus" in inputs.dims:
        result = with_network_summary(result)
    if progress:
        progress("Auditing")
    return with_verdict(result, audit(result), started, not_checked(result))


def with_verdict(
    dataset: xr.Dataset, violations: list[Violation], started: float, unchecked: Sequence[str] = ()
) -> xr.Dataset:
    verdict: dict[str, Any] = {"passed": not violations, "violations": [str(violation) for violation in violations]}
    verdict |= {"not_checked": list(unchecked)} if unchecked else {}
    return with_summary(dataset, audit=verdict, seconds=round(time.perf_counter() - started, 3))


def schedule(
    method: Method,
    inputs: xr.Dataset,
    scenarios: xr.Dataset,
    progress: Progress | None = None,
    extension: Extension | None = None,
) -> xr.Dataset:
    """The method's result before the audit, or the reason why there is none. `inputs` have their tail joined."""
    study = stored_study(inputs)
    if extension and method.formulate is None:
        raise InputError(
            f"method.name: {study.method.name} has no single model, so it cannot honour the extension "
            f"{extension.name}. Leave the extension out, or choose another method."
        )
    if study.rolling:
        result = horizon.solve(method, inputs, scenarios, study, progress, extension)
    else:
        if method.traits.plans_with_grid:
            screen(inputs, scenarios)
        solve = partial(method.solve, inputs, scenarios, study, progress)
        result = solve_or_explain(solve, inputs, scenarios, extension, progress)
    return horizon_alone(with_extension_cost(result))


def evaluate(result: xr.Dataset, progress: Progress | None = None, *, extend: Extend = None) -> xr.Dataset:
    """Add what resilience costs, the method's own checks, and a network's AC power flow."""
    study = stored_study(result)
    method = find_method(study.method.name)
    if method.traits.compares_with_economic:
        result = with_cost_of_resilience(result, study, progress, Extension.of(extend))
    if ORIGIN in result.attrs:
        cheapest = partial(schedule, economic.METHOD, scenarios=xr.Dataset())
        result = with_worth(result, lambda label: partial(cheapest, progress=labelled(progress, label)))
    result = method.evaluate(result, study, progress)
    return with_ac_check(result, progress) if "bus_voltage" in result else result


def labelled(progress: Progress | None, label: str) -> Progress:
    return lambda text, done=None: progress and progress(f"{text}, {label}", done)


def with_cost_of_resilience(
    result: xr.Dataset, study: Study, progress: Progress | None, extension: Extension | None
) -> xr.Dataset:
    """Windows, gaps or an extension's terms can make the economic plan the dearer one, and the difference negative."""
    report = labelled(progress, "without resilience")
    unknown = "The cost of resilience is unknown, because the economic plan"
    inputs = inputs_of(result)
    report("Solving")
    try:
        if study.rolling:
            plain = horizon.solve(economic.METHOD, inputs, xr.Dataset(), study, report, extension)
        else:
            plain = economic.solve(inputs, xr.Dataset(), study, None, extension)
        baseline = summary(plain)
    except Infeasible as error:  # only rolling can lead the laxer plan into a corner
        return with_warning(result, f"{unknown} fails. {error}")
    except InputError as error:
        return with_warning(result, f"{unknown} cannot take the extension. {error}")
    except OutOfTime:
        baseline = {"status": "time_limit"}
    if baseline["status"] != "optimal":
        return with_warning(result, "The economic plan was not solved in time, so the cost of resilience is unknown.")
    difference = summary(result)["cost"] - baseline["cost"]
    is_round_off = abs(difference) <= 1e-9 * abs(baseline["cost"])
    return with_summary(
        result,
        economic_cost=baseline["cost"],
        cost_of_resilience=0.0 if is_round_off else difference,
        resilience_takes=held_in_reserve(result, plain),
    )


def solve(study: Study | str | Path, progress: Progress | None = None, *, extend: Extend = None) -> xr.Dataset:
    """Solve, audit and evaluate a study of one case, or the study in a file.

    `extend(model, inputs)` may add variables, constraints and objective terms to its linopy model.
    """
    extension, inputs = Extension.of(extend), prepare(study if isinstance(study, Study) else load_study(study))
    return evaluate(solve_case(inputs, make_scenarios(inputs), progress, extend=extension), progress, extend=extension)


def build(study: Study | str | Path, *, extend: Extend = None) -> "linopy.Model":
    """A study of one case as a labelled linopy model, with the first of its objectives."""
    from mgflow.algebra.labelled import thaw

    inputs = prepare(study if isinstance(study, Study) else load_study(study))
    return thaw(whole_model(inputs, make_scenarios(inputs), Extension.of(extend)))


def whole_model(inputs: xr.Dataset, scenarios: xr.Dataset, extension: Extension | None) -> "linopy.Model":
    from mgflow.algebra.labelled import stand_alone  # importing linopy takes longer than a small solve

    study = stored_study(inputs)
    method = find_method(study.method.name)
    if method.formulate is None:
        raise InputError(f"method.name: {study.method.name} has no single model, and so no LP file.")
    if study.rolling:
        raise InputError("rolling: each window has a model of its own, so there is no LP file. Remove rolling.")
    if study.sizing:
        raise InputError(f"sizing: the sizes are chosen in rounds, so there is no one model. {SIZE_FIRST}")
    inputs = join_tail(inputs)
    problem = method.formulate(inputs, scenarios, study)
    model = stand_alone(problem.model, problem.objectives[0])
    if extension:
        first = model.objective.expression
        extension.call(model, inputs, scenarios)
        if len(problem.objectives) > 1:  # its terms belong to the cost, which comes last
            model.add_objective(first, overwrite=True)
    return model


def write_model(inputs: xr.Dataset, scenarios: xr.Dataset, path: Path, *, extend: Extend = None) -> None:
    model = whole_model(inputs, scenarios, Extension.of(extend))
    with atomic(path) as scratch:
        model.to_file(scratch, io_api="lp", explicit_coordinate_names=True, progress=False)


def stress(
    result: xr.Dataset,
    duration: float | str,
    min_priority: int | None = None,
    storage_mode: str | None = None,
    load_error: float | str = 0.0,
    renewables_error: float | str = 0.0,
    without: Sequence[str] = (),
    progress: Progress | None = None,
    *,
    response_time: float | str | None = None,
    sustain: float | str | None = None,
    one_fails: Sequence[str] | None = None,
    wrap: bool = False,
    random_failures: bool = False,
) -> xr.Dataset:
    """Put a plan through an unannounced outage of `duration` at every start, and audit the runs.

    In the outage, loads are `load_error` higher and renewables `renewables_error` lower; both may be negative.
    """
    given = {"duration": duration, "min_priority": min_priority, "storage_mode": storage_mode, "without": without}
    given |= {"response_time": response_time, "sustain": sustain, "one_fails": one_fails, "wrap": wrap}
    given |= {"load_error": load_error, "renewables_error": renewables_error, "random_failures": random_failures}
    try:
        options = StressTest.model_validate(given)
    except ValidationError as error:
        raise InputError(" ".join(first_problem(error)) + ".") from None
    return _audited_stress(result, options, progress)


def stress_unasked(result: xr.Dataset, hours: float, progress: Progress | None = None) -> xr.Dataset | None:
    """The test for a report, with little work for the solver. None if it would need more."""
    # Without the study's forecast error, the fuel to keep would be too little for its promise.
    error = stored_study(result).method.stress_defaults().get("forecast_error", {})
    options = {"duration": hours} | {f"{kind}_error": max(share, 0) for kind, share in error.items()}
    try:
        test = _audited_stress(result, StressTest.model_validate(options), progress, UNASKED)
    except TooLong:
        return None
    return with_summary(test, asked=False)


def _audited_stress(
    result: xr.Dataset, options: StressTest, progress: Progress | None, effort: Effort | None = None
) -> xr.Dataset:
    started = time.perf_counter()
    test = stamp(stress_plan(result, options, progress, effort=effort))
    if stored_study(result).site.network:
        test = with_summary(test, warnings=network_warnings(result))
    if summary(result).get("extension", {}).get("binds_runs"):
        test = with_warning(
            test, "The plan's extension binds its runs. This test makes its own, without the extension."
        )
    violations = audit_stress(result, test, progress=progress)
    if not summary(result)["audit"]["passed"]:  # the runs take the plan as given
        violations.insert(0, Violation("plan", "The plan failed its own audit."))
    return with_verdict(test, violations, started, starts_not_checked(test))
