"""The random errors of a sampled case."""

import hashlib

import numpy as np

from mgflow.spec.variations import Samples


def error_factors(samples: Samples, key: str, periods: int) -> np.ndarray:
    """1 + error for each period. Each seed, sample and key has its own stream, so nothing else can shift a draw."""
    stream = int.from_bytes(hashlib.sha256(key.encode()).digest()[:8])
    generator = np.random.default_rng([stream, samples.index or 1, samples.seed])
    error = samples.errors[key]
    if error.uniform is not None:
        return 1 + error.uniform * generator.uniform(-1, 1, periods)
    return 1 + (error.normal or 0.0) * generator.standard_normal(periods)
