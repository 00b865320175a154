"""One dispatch, written once: the plan, an outage run and a scenario are these equations on different nodes."""

from dataclasses import dataclass, replace

import numpy as np

from mgflow.algebra.linear import Linear
from mgflow.model.flexible import FlexibleStates, dispatch_flexible
from mgflow.model.flows import Flows
from mgflow.model.fuel import fuel_by_node, running_in_plan
from mgflow.model.generators import GeneratorStates, dispatch_emergency, dispatch_generators, spinning_reserve
from mgflow.model.grid import dispatch_grid
from mgflow.model.network import NetworkFlows, add_network
from mgflow.model.network.cuts import limit_cuts
from mgflow.model.network.instants import Instants
from mgflow.model.scope import Scope
from mgflow.model.storage import StorageStates, dispatch_storage


@dataclass(frozen=True)
class Commitment:
    """What the plan decides and every run keeps."""

    generators: GeneratorStates
    storage: StorageStates
    flexible: FlexibleStates


@dataclass(frozen=True)
class Past:
    """The plan as a run finds it. All but the last two are histories: row t is the state before period t."""

    generator_power: Linear
    fuel_used: Linear  # energy, against each energy_limit
    fuel_left: Linear  # in each tank
    storage_energy: Linear
    storage_deficit: Linear
    flexible_power: Linear
    flexible_shed: Linear


@dataclass(frozen=True)
class Dispatch(Flows):
    network: NetworkFlows | None = None
    instants: tuple[Instants, ...] = ()


def add_dispatch(scope: Scope, commitment: Commitment, past: Past | None = None) -> Dispatch:
    site, conditions = scope.site, scope.conditions
    spinning, on = spinning_reserve(scope), scope.committed(commitment.generators.on)
    generator, reach = dispatch_generators(
        scope, commitment.generators, past.generator_power if past else None, spinning
    )
    taken = past.flexible_power + past.flexible_shed if past else None
    flexible, flexible_shed = dispatch_flexible(scope, commitment.flexible, taken)
    output, emergency = conditions.renewable_output, dispatch_emergency(scope, commitment.generators)
    running = on if past else running_in_plan(scope, on, emergency)
    dispatch = Dispatch(
        scope=scope,
        grid=dispatch_grid(scope),
        generator=generator,
        generator_reach=reach,
        spinning=spinning,
        running=running,
        fuel=fuel_by_node(scope, running, generator + emergency)
        if past is None
        else Linear.of(np.zeros((len(scope.nodes), site.fuels.count))),
        emergency=emergency,
        renewable=scope.variable(
            "renewable_power",
            site.renewables,
            np.where(site.renewables.curtailable, 0, output),
            output,
            size=site.renewables.size,
        ),
        storage=dispatch_storage(
            scope, commitment.storage, (past.storage_energy, past.storage_deficit) if past else None
        ),
        load_shed=scope.variable("load_shed", site.loads, upper=conditions.demand, where=conditions.may_shed_load),
        flexible=flexible,
        flexible_shed=flexible_shed,
        surplus=scope.variable("surplus", None, where=conditions.may_leave_surplus),
        shortfall=scope.variable("shortfall", None, where=conditions.may_fall_short),
        load_lowered=scope.variable("load_lowered", site.loads, upper=conditions.response_limit),
        load_raised=scope.variable("load_raised", site.loads, upper=conditions.response_limit),
    )
    balance_power(dispatch)
    if site.cuts:
        limit_cuts(dispatch)
    if site.has_network:
        return replace(dispatch, network=add_network(dispatch, commitment.generators))
    return dispatch


def balance_power(dispatch: Dispatch) -> None:
    conditions = dispatch.scope.conditions
    supply = (
        dispatch.grid
        + (dispatch.generator + dispatch.emergency).sum(axis=1)
        + dispatch.renewable.sum(axis=1)
        + (dispatch.storage.discharge - dispatch.storage.charge).sum(axis=1)
    )
    served = (dispatch.demand - dispatch.load_shed).sum(axis=1) + dispatch.flexible.sum(axis=1)
    mismatch = dispatch.shortfall - dispatch.surplus
    dispatch.scope.constrain("power_balance", supply + mismatch == served, role=conditions.balance_role)
