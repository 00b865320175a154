"""The set of rooms (up, down), in standard deviations, that cover a normal error with probability psi.

It is convex, and its edge is where the two tails sum to 1 - psi. A line of it is held as a weight and a limit:
weight x up + (1 - weight) x down >= limit.
"""

import numpy as np
from scipy.special import expit, ndtr, ndtri

Lines = tuple[np.ndarray, np.ndarray]
# A solver drops coefficients near this size, so the line is taken along the axis instead.
LEAST_WEIGHT = 1e-7


def probability(up: np.ndarray, down: np.ndarray) -> np.ndarray:
    return np.maximum(1 - ndtr(-up) - ndtr(-down), 0)


def edge(psi: np.ndarray, split: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The point whose upper tail holds the share expit(split) of the risk."""
    return -ndtri((1 - psi) * expit(split)), -ndtri((1 - psi) * expit(-split))


def nearest_split(psi: np.ndarray, up: np.ndarray, down: np.ndarray) -> np.ndarray:
    """Where the edge is met by widening both rooms alike."""
    low, high = np.full(psi.shape, -40.0), np.full(psi.shape, 40.0)
    for _ in range(40):
        split = (low + high) / 2
        is_past = np.subtract(*edge(psi, split)) < up - down
        low, high = np.where(is_past, low, split), np.where(is_past, split, high)
    return split


def tangent(psi: np.ndarray, split: np.ndarray) -> Lines:
    """It touches the set from outside."""
    up, down = edge(psi, split)
    weight = expit((down**2 - up**2) / 2)  # the ratio of the two densities
    weight = np.where(np.minimum(weight, 1 - weight) < LEAST_WEIGHT, weight.round(), weight)
    return weight, weight * up + (1 - weight) * down


def chords(psi: np.ndarray, count: int) -> Lines:
    """(..., count + 2) lines that bound a polygon inside the set: the chords, and one along each axis."""
    up, down = edge(psi[..., None], np.linspace(-10, 10, count + 1))
    weight = np.diff(down) / (np.diff(down) - np.diff(up))
    limit = weight * up[..., 1:] + (1 - weight) * down[..., 1:]
    ones = np.ones_like(up[..., :1])
    return np.concatenate([0 * ones, weight, ones], -1), np.concatenate([down[..., :1], limit, up[..., -1:]], -1)
