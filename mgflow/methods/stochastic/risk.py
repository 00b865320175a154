"""Figures of a discrete distribution of cost."""

import numpy as np


def value_at_risk(cost: np.ndarray, probability: np.ndarray, confidence: float) -> float:
    """The least cost that is not exceeded with this confidence."""
    order = np.argsort(cost)
    order = order[probability[order] > 0]
    place = int(np.searchsorted(probability[order].cumsum(), confidence - 1e-12))
    return float(cost[order[min(place, len(order) - 1)]])


def conditional_value_at_risk(cost: np.ndarray, probability: np.ndarray, confidence: float) -> float:
    """The mean cost in the worst `1 - confidence` of the probability."""
    threshold = value_at_risk(cost, probability, confidence)
    return threshold + float(probability @ np.maximum(cost - threshold, 0)) / (1 - confidence)
