"""The cheapest plan that rides through each of a set of outages (Khodaei 2014, both papers)."""

from dataclasses import dataclass
from functools import partial
from typing import Any

import numpy as np
import xarray as xr
from scipy import sparse

from mgflow.algebra.axes import Axis
from mgflow.algebra.builder import Model, Role
from mgflow.algebra.linear import Linear
from mgflow.clock import time_of
from mgflow.extension import Extension, extended
from mgflow.methods import Guest, Method, OutageRuns, economic
from mgflow.model.adequacy import require_adequacy
from mgflow.model.dispatch import Dispatch
from mgflow.model.generators import limit_redispatch
from mgflow.model.island import FIRST_PERIODS, Island, Outages, require_islands
from mgflow.model.nodes import NONE, Nodes
from mgflow.model.plan import Plan, build_plan
from mgflow.model.runs import add_runs, stored_plan
from mgflow.model.scope import Conditions, Scope
from mgflow.model.seam import after_kept
from mgflow.model.shedding import Ranking, negligible_energy
from mgflow.model.site import Site
from mgflow.model.tightening import tighten
from mgflow.readout.pickup import pickup_time
from mgflow.readout.plan import plan_result, run_variables
from mgflow.results import with_summary
from mgflow.results.runs import failed_units
from mgflow.scenarios.outages import describe_runs, outage_runs
from mgflow.solver.algorithms import optimise, start_clock
from mgflow.solver.search import Progress
from mgflow.spec import Study
from mgflow.spec.methods.islanding import Islanding


@dataclass(frozen=True)
class Formulation(economic.Formulation):
    runs: Dispatch
    ranking: Ranking
    span: Plan  # the plan as the runs see it


def formulate(
    inputs: xr.Dataset,
    scenarios: xr.Dataset,
    study: Study,
    allow_mismatch: bool = False,
    span: xr.Dataset | None = None,
) -> Formulation:
    """`allow_mismatch` puts slack into the runs' balances, to find why no plan exists.

    In a rolling window the runs count their periods in `span`, which begins with periods that are already kept.
    """
    method, own = study.method, build_plan(Site(inputs))
    assert isinstance(method, Islanding)
    plan = own if span is None else after_kept(own, span)
    runs = add_outages(plan, scenarios, study, "run_", allow_mismatch)
    ranking, is_last_resort = Ranking.of(plan.site, method.min_priority), method.shedding == "last_resort"
    if not (allow_mismatch or is_last_resort):
        require_adequacy(runs.scope, plan.commitment)
    shed = mean_shed_energy(plan, runs, ranking) if is_last_resort else []
    return Formulation(own, [*shed, own.objective], runs, ranking, plan)


def outage_scope(plan: Plan, method: Islanding, nodes: Nodes, prefix: str, allow_mismatch: bool = False) -> Scope:
    site, is_last_resort = plan.site, method.shedding == "last_resort"
    ranking, working = Ranking.of(site, method.min_priority), nodes.working(site.renewables.names)
    is_down = nodes.islanded | ~site.grid.available[nodes.period]
    may_shed_load, may_shed_flexible = ranking.may_shed(is_down, counted_too=is_last_resort)
    conditions = Conditions(
        demand=site.loads.demand[nodes.period] * (1 + method.forecast_error.load),
        renewable_output=site.renewables.output[nodes.period] * (1 - method.forecast_error.renewables) * working,
        follows_modes=method.storage_mode == "locked",
        may_shed_load=may_shed_load,
        may_shed_flexible=may_shed_flexible,
        may_leave_surplus=allow_mismatch,
        may_fall_short=allow_mismatch,
        balance_role=Role.PLAIN if is_last_resort else Role.MISMATCH,
        pickup=ranking.pickup(method.response_time, method.sustain),
    )
    return Scope(plan.model, site, nodes, conditions, prefix)


def add_outages(plan: Plan, scenarios: xr.Dataset, study: Study, prefix: str, allow_mismatch: bool = False) -> Dispatch:
    method = study.method
    assert isinstance(method, Islanding)
    scope = outage_scope(plan, method, outage_nodes(scenarios, method.foresight), prefix, allow_mismatch)
    runs = add_runs(scope, plan.commitment, plan.past)
    if method.redispatch_limit is not None:
        limit_redispatch(scope, runs.generator, plan.past.generator_power[1:], method.redispatch_limit)
    return runs


def add_islands(plan: Plan, scenarios: xr.Dataset, study: Study) -> list[Island]:
    """What the runs imply, without the runs. Where they may shed, that is nothing."""
    method, periods = study.method, plan.site.periods
    assert isinstance(method, Islanding)
    if method.shedding == "last_resort":
        return []
    start, stop, end = (scenarios[f"run_{key}"].values for key in ("outage_start", "outage_end", "end"))
    starts, stops = np.unique(start), np.zeros(periods, int)
    np.maximum.at(stops, start, stop)
    lengths, failed = stops[starts] - starts, failed_units(scenarios)
    outages = Outages(
        starts,
        length=int(lengths[stops[starts] < periods].min(initial=lengths.max())),
        longest=int(lengths.max()),
        recovery=np.where(end < periods, end - stop, np.inf).min(),
        failures=sorted(set(failed.tolist()) - {""}) or [""],  # no run has more than it has without a failure
        foresight=method.foresight,
    )
    if "run_adequacy" not in plan.model.constraints:
        nodes = outage_nodes(describe_runs(start, start + 1, start, start + 1, failed), False)
        require_adequacy(outage_scope(plan, method, nodes, FIRST_PERIODS), plan.commitment)
    return require_islands(plan, outages, partial(outage_scope, plan, method))


def outage_nodes(scenarios: xr.Dataset, foresight: bool) -> Nodes:
    first, end, start, stop = (scenarios[f"run_{key}"].values for key in ("first", "end", "outage_start", "outage_end"))
    failed = failed_units(scenarios)
    names, failure = np.unique(failed, return_inverse=True)
    family = np.arange(len(start)) if foresight else start * len(names) + failure
    return Nodes.tree(first, end, start, stop, family).with_failures(failed, start)


def mean_shed_energy(plan: Plan, runs: Dispatch, ranking: Ranking) -> list[Linear]:
    """Objectives for each priority: the runs without a failure, then any with one.

    A first-stage allowance bounds each block's shedding, so that it decomposes.
    """
    nodes, levels = runs.scope.nodes, len(ranking.counted)
    blocks, runs_through = nodes.block.max() + 1, np.bincount(nodes.paths[nodes.paths != NONE])
    by_block = sparse.csr_array((runs_through.astype(float), (nodes.block, np.arange(len(nodes)))))
    shed = ranking.shed_energy(runs).combine(sparse.kron(by_block, sparse.eye_array(levels)), (blocks, levels))
    allowance = plan.model.variable("shed_allowance", [Axis.of("outage", blocks), Axis.of("priority", ranking.counted)])
    plan.model.constrain("shed_allowance", shed <= allowance, role=Role.MISMATCH)
    has_failure = np.isin(np.arange(blocks), [] if nodes.failed is None else nodes.block[nodes.failed != ""])
    groups = [np.flatnonzero(group) for group in (~has_failure, has_failure) if group.any()]
    return [allowance[group, level].sum() / len(nodes.paths) for level in range(levels) for group in groups]


def solve(
    inputs: xr.Dataset,
    scenarios: xr.Dataset,
    study: Study,
    progress: Progress | None = None,
    extension: Extension | None = None,
) -> xr.Dataset:
    result = solve_runs(inputs, scenarios, study, None, extension, progress).merge(
        scenarios, combine_attrs="no_conflicts"
    )
    return with_summary(result, **outage_figures(result, study))


def solve_runs(
    inputs: xr.Dataset,
    scenarios: xr.Dataset,
    study: Study,
    span: xr.Dataset | None = None,
    extension: Extension | None = None,
    progress: Progress | None = None,
) -> xr.Dataset:
    method = study.method
    assert isinstance(method, Islanding)
    problem, settings = formulate(inputs, scenarios, study, span=span), start_clock(study.solver, method.algorithm)
    preference = problem.ranking.harm(problem.runs)
    objectives = extended(problem.model, problem.objectives, inputs, scenarios, extension)
    if method.algorithm == "auto":
        if not method.foresight:  # such a run fills its stores first, so an island would only add rows
            with problem.model.giving_role(Role.SHARED):
                add_islands(problem.span, scenarios, study)
        tighten(problem.plan, has_failures=any(failed_units(scenarios)))
    solution = optimise(problem.model, objectives, settings, method.algorithm, preference, progress, method.foresight)
    variables = run_variables(problem.runs, solution)
    result = plan_result(problem.plan, solution, variables, modes_bind_runs=method.storage_mode == "locked")
    return with_summary(result, iterations=len(solution.iterations))


def outage_figures(result: xr.Dataset, study: Study) -> dict[str, Any]:
    method = study.method
    assert isinstance(method, Islanding)
    site, starts = Site(result), result["run_outage_start"].values
    ranking, is_cut = Ranking.of(site, method.min_priority), result["run_cut_short"].values
    by_priority, pickup = ranking.shed_by_run(result, site.step), ranking.pickup(0.0, method.sustain)
    assert pickup
    shed = sum(by_priority.values(), np.zeros(len(starts)))
    full_starts = np.setdiff1d(starts, starts[is_cut])
    # Each start has the same outages under each failure, and an outage is as bad as the worst of its runs.
    failed = failed_units(result)
    worst = np.max([shed[failed == name] for name in np.unique(failed)], axis=0)
    return {
        "shed_energy": float(shed.mean()),
        "shed_by_priority": {priority: float(energy.mean()) for priority, energy in by_priority.items()},
        "worst_shed_energy": float(shed.max()),
        "outages": len(worst),
        "outages_with_shedding": int((worst > negligible_energy(site)).sum()),
        "outages_tested_in_full": int((~is_cut[failed == ""]).sum()),
        "pickup_time": pickup_time(
            site,
            result,
            pickup,
            method.forecast_error.model_dump(),
            method.storage_mode == "locked",
            stored_plan(result),
        ),
        "last_full_start": time_of(result, full_starts.max()) if len(full_starts) else None,
    }


def formulate_runs(inputs: xr.Dataset, runs: xr.Dataset, study: Study, allow_mismatch: bool) -> tuple[Model, Dispatch]:
    problem = formulate(inputs, runs, study, allow_mismatch)
    return problem.model, problem.runs


def as_guest(inputs: xr.Dataset, tested: float, min_priority: int | None) -> Guest:
    return Guest({"duration": tested, "min_priority": min_priority})


METHOD = Method(
    Islanding,
    solve,
    outage_runs,
    formulate,
    figures=outage_figures,
    outage_runs=OutageRuns(formulate_runs, solve_runs, add_outages, add_islands),
    guest=as_guest,
)
