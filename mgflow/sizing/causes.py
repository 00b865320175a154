"""What holds each size up, and why no size on offer is enough."""

from collections import Counter
from typing import Any

import numpy as np
import xarray as xr

from mgflow.algebra.linear import Linear
from mgflow.clock import describe_period
from mgflow.diagnosis.facts import Facts
from mgflow.methods import Method
from mgflow.prose import listing
from mgflow.results.runs import failed_units
from mgflow.sizing.offers import FAR, Offers
from mgflow.sizing.relaxation import Relaxation
from mgflow.solver.settings import Settings

LESS = 1e-3  # the share that is taken off a size without a step, to see what then fails


def at_their_bounds(offers: Offers, sizes: np.ndarray) -> dict[str, dict[str, Any]]:
    """The part of `deciders` that needs no solver."""
    return {
        key: {"by": "min" if size <= offer.least else "max"}
        for key, offer, size in zip(offers.keys, offers.each, sizes, strict=True)
        if not offer.least < size < offer.most
    }


def deciders(relaxation: Relaxation, sizes: np.ndarray) -> dict[str, dict[str, Any]]:
    """For each size, `by` is `min`, `outage`, `load`, `max` or `cost`. The other sizes are held as they are."""
    offers = relaxation.offers
    found = at_their_bounds(offers, sizes)
    for index, (key, offer) in enumerate(zip(offers.keys, offers.each, strict=True)):
        if key not in found:
            smaller = sizes.copy()
            smaller[index] = max(sizes[index] - (offer.step or LESS * sizes[index]), offer.least)
            passes, outage = relaxation.within(smaller, smaller), _hardest_outage(relaxation)
            found[key] = {"by": "cost" if passes else "outage" if outage else "load", **outage}
    return {key: found[key] for key in offers.keys}


def _hardest_outage(relaxation: Relaxation) -> dict[str, Any]:
    """The outage whose rows weigh most in the last solve. Empty if none has any weight."""
    if not relaxation.islands:
        return {}
    runs, weights = relaxation.runs, Counter[int]()
    start, end, failed = runs["run_outage_start"].values, runs["run_outage_end"].values, failed_units(runs)
    for name, ray in relaxation.program.weights().items():
        constraint = relaxation.model.constraints[name]
        rows = np.flatnonzero(ray > 1e-9)
        if not (len(rows) and constraint.axes and (axis := constraint.axes[0])):
            continue
        along = np.unravel_index(constraint.positions[rows], constraint.shape)[0]
        island = next((island for island in relaxation.islands if name.startswith(island.prefix)), None)
        under = next((own for prefix, own in relaxation.runs_under.items() if name.startswith(prefix)), None)
        if under is not None and "scenario" in axis.places:
            blamed = under[axis.places["scenario"][along]]
        elif island and ("energy" in name or name.endswith("power")):
            own = np.flatnonzero(failed == island.failed)
            blamed = own[np.searchsorted(start[own], axis.places["time"][along], side="right") - 1]
        else:
            continue
        for run, weight in zip(blamed.tolist(), ray[rows], strict=True):
            weights[run] += weight
    if not weights:
        return {}
    [(run, _)], inputs = weights.most_common(1), relaxation.offers.inputs
    hours = float(Facts(inputs).whole_length(start[run], end[run]) * inputs.attrs["step"])
    outage = {"start": describe_period(inputs, int(start[run])), "hours": hours}
    return outage | ({"failed_unit": str(failed[run])} if failed[run] else {})


def beyond_the_offers(offers: Offers, method: Method, runs: xr.Dataset, settings: Settings) -> tuple[np.ndarray, str]:
    """Where no size on offer is enough: the sizes that come nearest, and a sentence on which `max` is too low."""
    has_max, scale = np.isfinite(offers.most), np.maximum(offers.typical, np.nan_to_num(offers.most, posinf=0))

    def overshoot(sizes: Linear, cost: Linear, relaxation: Relaxation) -> Linear:
        over = relaxation.model.variable("size_over_max", [*filter(None, sizes.axes)], where=has_max, scale=1)
        relaxation.model.constrain("size_max", (sizes - offers.limit) / scale <= over, has_max)
        return over.sum() + 1e-5 * (sizes / scale).sum()

    found = Relaxation(offers, method, runs, settings, FAR * offers.peak_sized, overshoot).solve()
    if found is None:
        return np.where(has_max, offers.most, offers.rounded(100 * offers.typical)), at_their_max(offers)
    needed = found[0].sizes
    short = [
        f"{offers.keys[at]} is at its max of {offers.stated(at, offers.most[at])}, "
        f"and needs at least {offers.stated(at, needed[at])}"
        for at in np.flatnonzero(needed > offers.most * (1 + 1e-7))
    ]
    if not short:
        return offers.rounded(needed), at_their_max(offers)
    # The sizes that are free get room, so that the reason is about those that are not.
    sizes = offers.rounded(np.where(has_max | offers.is_forced, needed, 2 * needed))
    return sizes, f"No size on offer is enough: {'; '.join(short)}. Raise max, or offer another size."


def at_their_max(offers: Offers) -> str:
    limited = [f"{offers.keys[at]} at its max of {offers.stated(at, most)}" for at, most in enumerate(offers.most)]
    limited = [text for text, most in zip(limited, offers.most, strict=True) if np.isfinite(most)]
    return f"No size on offer is enough{', even with ' + listing(limited) if limited else ', however large'}."
