"""From sizes to a schedule. The relaxation may have asked too little, and then the sizes are raised."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import numpy as np
import xarray as xr

from mgflow.diagnosis import UNEXPLAINED
from mgflow.errors import Infeasible, OutOfTime
from mgflow.horizon.costs import cost_breakdown, with_restated_cost
from mgflow.inputs.resizing import resized
from mgflow.inputs.tail import join_tail
from mgflow.model.site import Site
from mgflow.results import summary
from mgflow.results.capital import design_costs, month_shares
from mgflow.sizing.offers import Offers
from mgflow.solver.settings import Settings

# From the inputs of a sized site, with their tail, to its result over the horizon.
Operate = Callable[[xr.Dataset], xr.Dataset]

MARGINS = (0.01, 0.03, 0.1, 0.3, 1.0, 3.0, 30.0)
# A tank is cheap, and is what a relaxation underrates most.
TANK_LEAD = 3.0
# From this margin on, equipment that the relaxation did without is added too.
ADDS_FROM = 0.1
PRO_RATA = "status and gap are those of the cost with its demand charges pro rata, as in total_cost."


@dataclass(frozen=True)
class Design:
    sizes: np.ndarray
    result: xr.Dataset
    costs: dict[str, Any]  # the summary's figures
    raised_from: np.ndarray | None = None

    @property
    def total_cost(self) -> float:
        return float(self.costs["total_cost"])


class Prover:
    def __init__(self, offers: Offers, operate: Operate, settings: Settings) -> None:
        self.offers, self.operate, self.settings = offers, operate, settings

    def attempt(self, sizes: np.ndarray, raised_from: np.ndarray | None = None) -> Design | None:
        try:
            return self.schedule(sizes, raised_from, explains=False)
        except Infeasible:
            return None

    def schedule(self, sizes: np.ndarray, raised_from: np.ndarray | None = None, explains: bool = True) -> Design:
        named = self.offers.named(sizes)
        inputs = resized(self.offers.inputs, named).assign_attrs({} if explains else {UNEXPLAINED: 1})
        result = _operate_pro_rata(self.operate, inputs)
        result.attrs.pop(UNEXPLAINED, None)
        return Design(sizes, result, design_costs(result, self.offers.sizing, named), raised_from)

    def raised(self, sizes: np.ndarray, margin: float) -> np.ndarray:
        offers = self.offers
        base = np.maximum(sizes, offers.peak_sized * min(margin, 1) * (margin >= ADDS_FROM))
        rise = margin * np.where(offers.are("stock"), TANK_LEAD, 1) * base * ~offers.is_forced
        rise = rise * (~offers.are("scale") | (margin >= ADDS_FROM))
        # A whole step is a large one, and waits until the margin is a fair part of it.
        step = np.array([offer.step or 0 for offer in offers.each])
        return offers.rounded(np.minimum(sizes + rise * (rise >= step / 10), offers.limit))

    def first_to_pass(self, sizes: np.ndarray, worth_a_try: float) -> Design | None:
        """`worth_a_try` is the share of the total cost that another schedule must promise to save."""
        design, last = self.attempt(sizes), sizes
        for margin in MARGINS:
            if design is None and ((larger := self.raised(sizes, margin)) != last).any():
                if not self.settings.seconds_left:
                    raise OutOfTime(
                        "The time limit passed while the sizes were raised to pass their schedule. "
                        "Raise solver.time_limit."
                    )
                design, last = self.attempt(larger, sizes), larger
        return design and self._trimmed(design, sizes, worth_a_try * abs(design.total_cost))

    def _trimmed(self, design: Design, least: np.ndarray, saving: float) -> Design:
        """Take back, a size at a time, what was raised without need."""
        offers = self.offers
        for index in np.argsort(offers.price * (least - design.sizes)):
            fails = size = least[index]
            while offers.price[index] * (design.sizes[index] - size) > saving and self.settings.seconds_left:
                sizes = np.where(np.arange(len(least)) == index, size, design.sizes)
                smaller = self.attempt(sizes, least) if (sizes != least).any() else None
                if smaller and smaller.total_cost < design.total_cost:
                    design = smaller
                else:
                    fails = size
                size = offers.rounded((fails + design.sizes) / 2)[index]
                if size <= fails:
                    break
        return design


def _operate_pro_rata(operate: Operate, inputs: xr.Dataset) -> xr.Dataset:
    """The schedule weighs demand charges as `total_cost` does. Its `cost` is still what the utility would bill."""
    site = Site(inputs)
    shares = month_shares(inputs, site.own_periods)
    if (shares[shares > 0] == 1).all() or not (site.grid.demand_price or site.charges.count):
        return operate(inputs)
    result = operate(inputs.assign(grid_month_share=("month", shares)))
    result = result.drop_vars(["grid_month_share", "tail_grid_month_share"], errors="ignore")
    objective = sum(cost_breakdown(join_tail(result)).values())
    meaning = f"{summary(result).get('status_meaning', '')} {PRO_RATA}".strip()
    return with_restated_cost(result, objective=objective, status_meaning=meaning)
