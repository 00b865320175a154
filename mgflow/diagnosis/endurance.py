"""How long a site does last, where it cannot last as long as its study asks."""

import json
import time
from collections.abc import Callable
from typing import Any

import xarray as xr

from mgflow.clock import whole_periods
from mgflow.diagnosis import UNEXPLAINED
from mgflow.diagnosis.adequacy import outage_inadequacy
from mgflow.diagnosis.facts import Facts
from mgflow.errors import Infeasible, MgflowError, OutOfTime
from mgflow.inputs.resizing import ORIGIN
from mgflow.methods import find_method
from mgflow.results import study_of
from mgflow.solver.search import Progress
from mgflow.spec import stored_study

# (inputs, runs, progress) -> whether the plan passes the audit. Raises Infeasible or OutOfTime.
Prove = Callable[[xr.Dataset, xr.Dataset, Progress], bool]

SECONDS = 20.0  # of solving, unless the study's own time limit is shorter
MOST_NODES = 200_000  # no time limit stops the building of a model, so a larger one is not tried


def endurance(
    inputs: xr.Dataset, shortfall: dict[str, Any], prove: Prove | None, progress: Progress | None = None
) -> dict[str, Any]:
    """An audited plan survives `hours_lasted` from every start, and none more than `hours_lasted_at_most`.

    The two differ where the search is cut off, or where there is no `prove`; the first is None if nothing was proved.
    `inputs` have their tail joined.
    """
    search = _Search(inputs, prove, progress, SECONDS)
    guess = min(round(shortfall.get("hours_into_outage", 0) / search.step), search.fails - 1)
    search.run(guess)
    figures: dict[str, Any] = {
        "hours_lasted": search.lasts * search.step,
        "hours_lasted_at_most": (search.fails - 1) * search.step,
    }
    if not search.lasts and search.fails > 1:
        figures["hours_lasted"] = None
    # The reason may tell of an outage that fails later than the weakest, and of something else.
    if search.fails - 1 < guess:
        figures["limited_by"] = search.first_cause()
    return figures


def endurance_up_to(inputs: xr.Dataset, prove: Prove | None, progress: Progress | None = None) -> dict[str, Any]:
    """The same for a changed study that may have a plan. `hours_lasted_at_most` is None if no length fails."""
    search = _Search(inputs, prove, progress, SECONDS / 2)
    longest, search.fails = search.fails, search.fails + 1
    search.run(1)
    has_failed = search.fails <= longest
    return {
        "hours_lasted": search.lasts * search.step if search.lasts or search.fails == 1 else None,
        "hours_lasted_at_most": (search.fails - 1) * search.step if has_failed else None,
        "limited_by": search.first_cause() if has_failed else None,
    }


class _Search:
    """Narrows the periods between an outage that is survived and one that is not."""

    def __init__(self, inputs: xr.Dataset, prove: Prove | None, progress: Progress | None, seconds: float) -> None:
        self.inputs, self.prove, self.progress = inputs.copy(), prove, progress
        self.inputs.attrs = {name: value for name, value in inputs.attrs.items() if name != ORIGIN}
        self.study, self.step = stored_study(inputs), float(inputs.attrs["step"])
        self.durations = self.study.method.promised_durations
        asked = int(whole_periods(max(self.durations), self.step))
        self.lasts, self.fails = 0, min(asked, inputs.sizes["time"])
        self.deadline = time.monotonic() + min(seconds, self.study.solver.time_limit * 3600)

    def run(self, guess: int) -> None:
        """Arithmetic first. Then the solver, in growing strides from the guess, which is mostly right or nearly."""
        passes = 0
        while self.fails - passes > 1:
            middle = (passes + self.fails) // 2
            inputs, runs = self._shortened(middle)
            passes, self.fails = (passes, middle) if outage_inadequacy(Facts(inputs), runs) else (middle, self.fails)
        tried, stride = guess, 1
        while self.fails - self.lasts > 1:
            tried = min(max(tried, self.lasts + 1), self.fails - 1)
            try:
                if not self._solve(tried):
                    return
                self.lasts = tried
            except Infeasible:
                self.fails = tried
            except MgflowError:  # out of time, or an extension that suits the study's own outages only
                return
            stride = max(min(stride, (self.fails - self.lasts) // 2), 1)
            tried, stride = tried + (stride if tried == self.lasts else -stride), 3 * stride

    def first_cause(self) -> str | None:
        try:
            self._solve(self.fails, explains=True)
        except Infeasible as error:
            return error.findings.get("shortfall", {}).get("cause")
        except MgflowError:
            pass
        return None

    def _solve(self, periods: int, explains: bool = False) -> bool:
        """False if it cannot be told."""
        self._keep_time()
        inputs, runs = self._shortened(periods)
        nodes = int((runs["run_end"] - runs["run_first"]).sum())
        if self.prove is None or (nodes > MOST_NODES and not self.study.rolling):
            return False
        if self.progress:
            self.progress(f"Finding how long the site lasts: trying {periods * self.step:g} h")
        return self.prove(inputs.assign_attrs({} if explains else {UNEXPLAINED: 1}), runs, self._keep_time)

    def _keep_time(self, *stage: object) -> None:
        """It also stands in for the progress, as each window of a rolling study has a time limit of its own."""
        if time.monotonic() >= self.deadline:
            raise OutOfTime("The search has had its time.")

    def _shortened(self, periods: int) -> tuple[xr.Dataset, xr.Dataset]:
        """Any plan will do, but a careless window would leave the next one unprepared."""
        keys, hours = study_of(self.inputs), periods * self.step
        durations = [*(each for each in self.durations if each < hours), hours]
        solver = {"time_limit": max(self.deadline - time.monotonic(), 1e-3) / 3600}
        solver |= {} if self.study.rolling else {"gap": 0.5}
        keys = keys | {"method": keys["method"] | {"duration": durations}, "solver": keys["solver"] | solver}
        inputs = self.inputs.assign_attrs(study=json.dumps(keys))
        return inputs, find_method(self.study.method.name).make_scenarios(inputs, stored_study(inputs))
