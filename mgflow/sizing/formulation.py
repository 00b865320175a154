"""The site's one dispatch, with sizes as variables."""

from dataclasses import dataclass

import numpy as np
from scipy import sparse

from mgflow.algebra.axes import Axis
from mgflow.algebra.builder import Model
from mgflow.algebra.linear import Linear
from mgflow.algebra.sized import Size
from mgflow.inputs.resizing import resized
from mgflow.model.network.cuts import cuts_of
from mgflow.model.plan import Plan, build_plan
from mgflow.model.site import Site
from mgflow.results.capital import month_shares
from mgflow.sizing.offers import Offers


@dataclass(frozen=True)
class Formulation:
    plan: Plan
    sizes: Linear
    objective: Linear  # `total_cost`

    @property
    def model(self) -> Model:
        return self.plan.model


def formulate(offers: Offers, most: np.ndarray, is_whole: bool = False) -> Formulation:
    """The plan, without outages. `is_whole`: the on/off decisions of sized units have their binaries."""
    # A site is no stricter with cuts in place of its network, so the bound holds with that.
    inputs = resized(offers.inputs, offers.named(offers.typical)).drop_dims(["bus", "line"], errors="ignore")
    periods = Site(inputs).own_periods
    counts = np.arange(inputs.sizes["time"]) < periods
    fees = {name: inputs[name] * counts for name in ("grid_fixed_charge", "grid_minimum_charge")}
    site = Site(inputs.assign(fees).assign(grid_month_share=("month", month_shares(inputs, periods))))
    model, axes, has_step = Model(site.power_scale), [Axis.of("size", np.array(offers.keys))], offers.has_step
    # Never a constant, so that the solver can be told to hold a size or to free it.
    upper = np.maximum(most, offers.least * (1 + 1e-12) + 1e-12 * offers.typical)
    factors = model.variable("size", axes, offers.least / offers.typical, upper / offers.typical, scale=1)
    sizes, step = factors * offers.typical, np.array([offer.step or 1.0 for offer in offers.each])
    steps = model.variable("size_steps", axes, upper=np.ceil(upper / step), where=has_step, integer=True)
    model.constrain("size_step", sizes == step * steps, has_step)

    def size_of(quantity: str, names: np.ndarray) -> Size:
        is_its = (names[:, None] == [item.name for item in offers.items]) & offers.are(quantity)
        if not is_its.any():
            return Size()
        factor = factors.combine(sparse.csr_array(1.0 * is_its), names.shape) + ~is_its.any(axis=1)
        return Size(factor, is_its @ (upper / offers.typical) + ~is_its.any(axis=1), is_whole)

    site.is_sized = True
    site.cuts = cuts_of(Site(offers.inputs)) if "bus" in offers.inputs.dims else None
    site.storage.energy_size = size_of("capacity", site.storage.names)
    sized = {"power": site.storage, "scale": site.renewables, "p_max": site.generators, "stock": site.fuels}
    for quantity, units in sized.items():
        units.size = size_of(quantity, units.names)
    plan = build_plan(site, model=model)
    return Formulation(plan, sizes, plan.cost + (offers.price * (sizes - offers.owned)).sum())
