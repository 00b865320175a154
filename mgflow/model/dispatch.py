"""One dispatch, written once: the plan, an outage run and a scenario are these equations on different nodes."""

from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from mgflow.model.algebra import Linear
from mgflow.model.flexible import FlexibleStates, dispatch_flexible
from mgflow.model.generators import GeneratorStates, dispatch_emergency, dispatch_generators
from mgflow.model.grid import dispatch_grid
from mgflow.model.scope import Scope
from mgflow.model.storage import StorageFlows, StorageStates, dispatch_storage

if TYPE_CHECKING:
    from mgflow.model.network import NetworkFlows


@dataclass(frozen=True)
class Commitment:
    """What the plan decides and every run keeps."""

    generators: GeneratorStates
    storage: StorageStates
    flexible: FlexibleStates


@dataclass(frozen=True)
class Past:
    """The plan as a run finds it. The first three are histories: row t is the state before period t."""

    generator_power: Linear
    fuel_used: Linear
    storage_energy: Linear
    flexible_power: Linear


@dataclass(frozen=True)
class Dispatch:
    """(node, unit) arrays, and (node,) for the site as a whole."""

    scope: Scope
    grid: Linear
    generator: Linear
    generator_reach: Linear
    emergency: Linear
    renewable: Linear
    storage: StorageFlows
    load_shed: Linear
    flexible: Linear
    flexible_shed: Linear
    surplus: Linear
    shortfall: Linear
    load_lowered: Linear  # responsive load called as up reserve
    load_raised: Linear
    network: "NetworkFlows | None" = None

    @property
    def demand(self) -> Linear:
        """What each load asks for, once it has answered the call for its reserve."""
        return self.load_raised - self.load_lowered + self.scope.conditions.demand


def add_dispatch(scope: Scope, commitment: Commitment, past: Past | None = None) -> Dispatch:
    site, conditions = scope.site, scope.conditions
    generator, reach = dispatch_generators(scope, commitment.generators, past.generator_power if past else None)
    flexible, flexible_shed = dispatch_flexible(scope, commitment.flexible, past.flexible_power if past else None)
    output = conditions.renewable_output
    dispatch = Dispatch(
        scope=scope,
        grid=dispatch_grid(scope),
        generator=generator,
        generator_reach=reach,
        emergency=dispatch_emergency(scope, commitment.generators),
        renewable=scope.variable(
            "renewable_power", site.renewables, np.where(site.renewables.curtailable, 0, output), output
        ),
        storage=dispatch_storage(scope, commitment.storage, past.storage_energy if past else None),
        load_shed=scope.variable("load_shed", site.loads, upper=conditions.demand, where=conditions.may_shed_load),
        flexible=flexible,
        flexible_shed=flexible_shed,
        surplus=scope.variable("surplus", None, where=conditions.may_leave_surplus),
        shortfall=scope.variable("shortfall", None, where=conditions.may_fall_short),
        load_lowered=scope.variable("load_lowered", site.loads, upper=conditions.response_limit),
        load_raised=scope.variable("load_raised", site.loads, upper=conditions.response_limit),
    )
    balance_power(dispatch)
    if "bus" in site.inputs.dims:
        from mgflow.model.network import add_network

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
