"""The CVaR of a distribution of cost, and the figures that a stochastic result draws from its evaluation."""

import numpy as np

from mgflow.audit.figures import check_figures
from mgflow.audit.site import TOLERANCE, Site
from mgflow.audit.stored import read_array


def tail_mean(cost: np.ndarray, probability: np.ndarray, confidence: float) -> float:
    """Take outcomes from the dearest down until they fill `1 - confidence`, and average them."""
    order, tail = np.argsort(-cost), 1 - confidence
    taken = np.diff(np.minimum(np.cumsum(probability[order]), tail), prepend=0)
    return float(taken @ cost[order] / tail)


def check_evaluation(site: Site, state_probability: np.ndarray) -> None:
    """The evaluation keeps each dispatch's totals and not its flows, so only what follows from those is checked."""
    for test in ("out_of_sample", "forecast_plan"):
        if test not in site.summary:
            continue
        weights = read_array(site.dataset, "sample_probability", "sample")
        probability = np.outer(weights, state_probability).ravel()
        cost, not_served, surplus = (
            read_array(site.dataset, f"{test}_{name}", "sample", "grid_state").ravel()
            for name in ("cost", "energy_not_served", "surplus_energy")
        )
        money = {"expected_cost": probability @ cost, "cvar": tail_mean(cost, probability, site.method["confidence"])}
        energy = {"expected_energy_not_served": probability @ not_served, "expected_surplus": probability @ surplus}
        for found, size in ((money, cost), (energy, not_served + surplus)):
            tolerance = 10 * TOLERANCE * max(np.abs(size).max(), TOLERANCE)
            check_figures(site, "evaluation", site.summary[test], found, tolerance, f"{test}.")
