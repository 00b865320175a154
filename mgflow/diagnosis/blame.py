"""Find the limits whose lifting, each alone, mends a failure, and the fewest units for which they must be lifted."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from mgflow.diagnosis.facts import Facts
from mgflow.diagnosis.findings import POWER
from mgflow.diagnosis.limits import LIMITS, Limit
from mgflow.diagnosis.trials import Trial, first_true


@dataclass(frozen=True)
class Culprit:
    cause: str
    remedy: str
    lack: str = POWER
    is_of_network: bool = False


def culprits(trial: Trial, is_mended: Callable[[Trial], bool], limits: Sequence[Limit] = LIMITS) -> Iterator[Culprit]:
    facts = Facts(trial.inputs)
    for limit in limits:
        everything = np.ones(trial.inputs.sizes.get(limit.kind, 0) if limit.kind else (), dtype=bool)
        if not everything.size:
            continue
        lifted = limit.lift(trial, everything)
        if _differs(lifted, trial) and is_mended(lifted):
            names = facts.names(limit.kind, _fewest_units(trial, limit, is_mended)) if limit.kind else ""
            yield Culprit(limit.cause.format(names), limit.remedy.format(names), limit.lack, limit.is_of_network)


def _differs(lifted: Trial, trial: Trial) -> bool:
    if trial.outages is not None and lifted.outages is not None and not trial.outages.equals(lifted.outages):
        return True
    return lifted.study.method != trial.study.method or not lifted.inputs.equals(trial.inputs)


def _fewest_units(trial: Trial, limit: Limit, is_mended: Callable[[Trial], bool]) -> np.ndarray:
    """A set of units that mends the failure, and from which none can be dropped."""
    index = np.arange(trial.inputs.sizes[limit.kind])
    needed, candidates = index < 0, len(index)
    while True:
        fewest = 0 if needed.any() else 1
        candidates = first_true(fewest, candidates, lambda n: is_mended(limit.lift(trial, needed | (index < n))))
        if not candidates:
            return needed
        candidates -= 1
        needed[candidates] = True
