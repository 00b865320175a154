"""Choosing equipment: sizes from a relaxation, which also bounds their cost, and then a schedule like any other."""

import math
from typing import Any, NoReturn

import numpy as np
import xarray as xr

from mgflow.errors import Infeasible, InputError
from mgflow.methods import Method
from mgflow.prose import listing
from mgflow.results import with_summary, with_warning
from mgflow.sizing.causes import at_their_bounds, at_their_max, beyond_the_offers, deciders
from mgflow.sizing.exact import exact_choice, gap_worth_closing
from mgflow.sizing.offers import Offers
from mgflow.sizing.proof import MARGINS, Design, Operate, Prover
from mgflow.sizing.relaxation import Point, Relaxation
from mgflow.solver.algorithms import start_clock
from mgflow.solver.search import Progress
from mgflow.spec.sizing import TANK_MARGIN

WORTH_A_TRY = 3e-3  # the share of the total cost that another schedule of a large study must promise to save


def design(
    method: Method, inputs: xr.Dataset, runs: xr.Dataset, operate: Operate, progress: Progress | None = None
) -> xr.Dataset:
    """The result of the sized site, before its audit. `inputs` have their tail joined."""
    offers, say = Offers(inputs), progress or (lambda text: None)
    settings, close_enough = start_clock(offers.study.solver), gap_worth_closing(offers, runs)
    say("Choosing the sizes")
    if (choice := _choose(Relaxation(offers, method, runs, settings, offers.limit))) is None:
        say("No size on offer is enough. Looking for the reason")
        _refuse(Prover(offers, operate, settings), *beyond_the_offers(offers, method, runs, settings))
    sizes, bound, decided_by = choice
    prover = Prover(offers, operate, start_clock(offers.study.solver))
    best = prover.first_to_pass(sizes, min(close_enough, WORTH_A_TRY))
    cost = best.total_cost if best else math.inf
    if math.isfinite(close_enough) and (best is None or cost - bound > close_enough * abs(cost)):
        say("Choosing the sizes again, with whole on/off decisions")
        if exact := exact_choice(offers, method, runs, prover.settings, cost):
            bound = max(bound, exact[1])
            found = prover.attempt(offers.rounded(exact[0])) or prover.attempt(exact[0].clip(offers.least, offers.most))
            if found and found.total_cost < cost:
                best = found
                decided_by = deciders(Relaxation(offers, method, runs, prover.settings, offers.limit), best.sizes)
    if best is None:
        _refuse(prover, prover.raised(sizes, MARGINS[-1]), at_their_max(offers))
    return _with_design(offers, best, bound, decided_by or at_their_bounds(offers, best.sizes))


def _choose(relaxation: Relaxation) -> tuple[np.ndarray, float, dict[str, dict[str, Any]]] | None:
    if (found := relaxation.solve()) is None:
        return None
    (point, bound), offers = found, relaxation.offers
    _require_an_end(offers, point)
    if (idling := relaxation.with_idle_fuel(point)) is None:  # the schedule will tell
        return offers.rounded(point.sizes), bound, {}
    sizes = offers.rounded(idling.sizes)
    decided_by = deciders(relaxation, sizes)
    if relaxation.counts_idle_fuel and relaxation.is_open.any():
        sizes = offers.rounded(
            sizes * np.where(offers.are("stock") & ~offers.has_step & (sizes > offers.least), 1 + TANK_MARGIN, 1)
        )
    return sizes, bound, decided_by


def _require_an_end(offers: Offers, point: Point) -> None:
    if len(endless := np.flatnonzero(np.isinf(offers.most) & (point.sizes > 0.9 * offers.limit))):
        raise InputError(
            f"sizing.choose: {listing(offers.keys[at] for at in endless)} can grow without end at a profit. "
            "Add `max`, or check the price, the life and the grid's limits."
        )


def _refuse(prover: Prover, sizes: np.ndarray, sentence: str) -> NoReturn:
    """The sized site's own diagnosis names the outage that fails."""
    offers = prover.offers
    try:
        prover.schedule(sizes)
    except Infeasible as error:
        at = listing(f"{key} at {offers.stated(index, sizes[index])}" for index, key in enumerate(offers.keys))
        findings = error.findings | {"nearest_sizes": offers.named(sizes)}
        raise Infeasible(f"{sentence} With {at}: {error}", findings=findings) from None
    raise Infeasible(sentence)


def _with_design(offers: Offers, best: Design, bound: float, decided_by: dict[str, dict[str, Any]]) -> xr.Dataset:
    sizes, cost = offers.named(best.sizes), best.total_cost
    is_round_off = cost < bound <= cost + 1e-7 * max(abs(cost), float(offers.price @ offers.typical))
    result = with_summary(
        best.result,
        sizes=sizes,
        **best.costs,
        total_cost_bound=cost if is_round_off else bound,
        sizes_decided_by=decided_by,
    )
    if best.raised_from is not None:
        raised = listing(
            f"{offers.keys[at]} from {offers.stated(at, best.raised_from[at])} to {offers.stated(at, best.sizes[at])}"
            for at in np.flatnonzero(best.sizes > best.raised_from)
        )
        result = with_warning(result, f"The sizes that were first chosen had no schedule, and were raised: {raised}.")
    return result
