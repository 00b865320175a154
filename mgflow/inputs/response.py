"""Demand response: how a load's demand answers to its retail price."""

import numpy as np

from mgflow.spec.loads import DemandResponse, Elasticity


def responsive_demand(
    demand: np.ndarray, price: np.ndarray, base_price: np.ndarray, response: DemandResponse, step: float
) -> np.ndarray:
    """demand × (1 − share + share × ∏ (price ÷ base price)^E). In logarithms, `cross` needs no matrix."""
    change, elasticity = np.log(price / base_price), response.elasticity
    if isinstance(elasticity, Elasticity):
        exponent = elasticity.own * change + elasticity.cross * step * (change.sum() - change)
    else:
        exponent = np.asarray(elasticity) @ change
    share = response.share or 0.0
    with np.errstate(over="ignore", invalid="ignore"):
        return demand * (1 - share + share * np.exp(exponent))
