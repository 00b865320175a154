"""What lies behind the soonest failure: a limit of the network, or a second failure that a start delay hides."""

from typing import Any

import numpy as np
import xarray as xr

from mgflow.diagnosis import trials as diagnosis
from mgflow.diagnosis.blame import culprits
from mgflow.diagnosis.limits import LIMITS
from mgflow.diagnosis.reasons import WHOLE_NETWORK
from mgflow.inputs.start_delays import without_start_delays
from mgflow.results.span import without_limits
from mgflow.solver.settings import Settings
from mgflow.spec import stored_study
from mgflow.stress.cause import ended_by, lasts
from mgflow.stress.harm import Harm
from mgflow.stress.survival import Survival
from mgflow.stress.trial import TooLong, Trial


def behind(trials: list[Trial], trial: Trial, start: int, periods: int) -> dict[str, Any]:
    """Further keys of `worst`, for the trial whose outage of so many periods sheds."""
    found: dict[str, Any] = {}
    if "bus" in trial.span.dims:
        found["network_limit"] = _network_limit(trial, start, periods)
    if periods <= trial.length and periods - 1 < trial.island.longest_delay:
        prompt = trial.on(without_limits(without_start_delays(trial.span)))
        if lasts(prompt, start, periods) and (later := _without_delay(trials)):
            found["without_start_delay"] = later
    return found


def _network_limit(trial: Trial, start: int, periods: int) -> str | None:
    """None if the outage would shed on a single bus too."""

    def is_mended(span: xr.Dataset) -> bool:
        return lasts(trial.on(span), start, periods)

    if not is_mended(trial.span.drop_dims(["bus", "line"])):
        return None
    site = diagnosis.Trial(trial.span, stored_study(trial.span), Settings())
    limits = [limit for limit in LIMITS if limit.is_of_network]
    return next(culprits(site, lambda lifted: is_mended(lifted.inputs), limits), WHOLE_NETWORK).cause


def _without_delay(trials: list[Trial]) -> dict[str, Any] | None:
    """The tested outage that would fail soonest if every standby unit started at once."""
    island = trials[0].island
    starts = np.arange(len(island.longest))
    length, failures = np.minimum(trials[0].length, island.periods - starts), []
    for trial in (each.on(without_start_delays(each.span)) for each in trials):
        harm = Harm(trial, length, minds_surplus=False)
        try:
            harm.minimise(starts, "Looking past the start delay")
        except TooLong:
            return None
        survival = Survival(trial, harm, length * ~harm.is_harmless)
        if len(fails := np.flatnonzero(~harm.is_harmless & ~survival.is_given_up)):
            start = int(fails[survival.survived[fails].argmin()])
            failures.append((int(survival.survived[start]), start, trial))
    if not failures:
        return None
    survived, start, trial = min(failures, key=lambda failure: failure[0])
    cause = ended_by(trial, start, survived + 1)
    return {"index": start, "lost_unit": trial.lost, "hours_survived": survived * island.step, "ended_by": cause}
