"""Confidence intervals of sampled rates."""

import numpy as np

Z_95 = 1.959963984540054


def wilson_interval(rate: np.ndarray | float, samples: int) -> tuple[np.ndarray, np.ndarray]:
    """The 95 % Wilson interval, which keeps a width at rates of 0 and 1, where reliability studies live."""
    pull = Z_95**2 / samples
    centre = (rate + pull / 2) / (1 + pull)
    half = np.sqrt(pull * rate * (1 - rate) + pull**2 / 4) / (1 + pull)
    return np.clip(centre - half, 0, rate), np.clip(centre + half, rate, 1)
