"""The lines as the choice of sizes sees them: no part of the site trades more active power than its lines can carry.

That holds whatever the voltages and the reactive powers are, and so whatever the sizes. A bound stays a bound.
"""

import numpy as np

from mgflow.algebra.linear import Linear, total
from mgflow.model.flows import Flows
from mgflow.model.network.sensitivity import Network
from mgflow.model.site import Cuts, Site
from mgflow.model.units import Consumer, Source

Terminals = tuple[Linear, np.ndarray, Source | Consumer]  # their power, and the most at a size of 1


def cuts_of(site: Site) -> Cuts | None:
    """A part for each bus: all that lies beyond it, seen from the grid. None if the lines limit no part."""
    network = Network.of(site)
    buses, lines = network.buses, network.lines
    holds, ancestor = np.eye(buses.count, dtype=bool), buses.index
    while (ancestor != network.origin).any():
        ancestor = network.parent[ancestor]
        holds[buses.index, ancestor] = True
    limit = np.where(holds[lines.from_bus] != holds[lines.to_bus], lines.limit[:, None], 0).sum(axis=0)
    parts = np.flatnonzero(np.isfinite(limit) & (buses.index != network.origin))
    return Cuts(buses.axis[parts], 1.0 * holds[:, parts], limit[parts]) if len(parts) else None


def limit_cuts(dispatch: Flows) -> None:
    scope, site, cuts = dispatch.scope, dispatch.scope.site, dispatch.scope.site.cuts
    assert cuts
    stores = site.storage
    sources: list[Terminals] = [
        (dispatch.output, site.generators.p_max, site.generators),
        (dispatch.renewable, scope.conditions.renewable_output, site.renewables),
        (dispatch.storage.discharge, stores.discharge_max, stores),
    ]
    sinks: list[Terminals] = [
        (dispatch.demand - dispatch.load_shed, scope.conditions.demand, site.loads),
        (dispatch.flexible, site.flexible.p_max, site.flexible),
        (dispatch.storage.charge, stores.charge_max, stores),
    ]
    given, taken = (total([power @ cuts.holds[units.bus] for power, _, units in side]) for side in (sources, sinks))
    for name, side, net in (("cut_export", sources, given - taken), ("cut_import", sinks, taken - given)):
        most = sum((rating * units.size.largest) @ cuts.holds[units.bus] for _, rating, units in side)
        scope.constrain_along([scope.axis, cuts.axis], name, net <= cuts.limit, most > cuts.limit)
