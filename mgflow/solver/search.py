"""The search that every algorithm shares: solve the master, check it against the whole model, and repeat."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field, replace
from functools import partial
from typing import Any

import numpy as np

from mgflow.algebra.linear import Linear
from mgflow.errors import Infeasible, OutOfTime
from mgflow.solver import tuning
from mgflow.solver.backend import run
from mgflow.solver.master import Master
from mgflow.solver.program import Program
from mgflow.solver.relaxation import Relaxation
from mgflow.solver.settings import Outcome, Settings, Status, ignore
from mgflow.solver.waiting import Waiting

Progress = Callable[..., None]

# In scaled units, where a typical cost coefficient is 10.
ABSOLUTE_GAP = 1e-5
# A later objective is sensitive to an earlier one, so the earlier is proved more closely than the user's gap.
LEADING_GAP = 1e-6
# A schedule in hand when time runs out is still checked and polished, with LPs alone.
GRACE_SECONDS = 5.0
STRICT_INTEGERS = {"mip_feasibility_tolerance": 1e-9}
NO_PRESOLVE = {"presolve": "off"}
# The LP that polishes a schedule and the bound from the integer search differ by this much round-off.
GAP_ROUND_OFF = 1e-7
# A share of the user's gap. A first schedule that is well inside it lets the proof stop early.
NEAR_GAP = 0.25
# The master may lack a run that fails under the first schedule that a brief search finds.
NEAR_SEARCHES = 3


class NoSolution(Infeasible):
    """The solver's proof, before anyone has found the reason."""

    def __init__(self) -> None:
        super().__init__("The solver proved that no schedule meets all of the study's rules.")


class NoScheduleInTime(OutOfTime):
    def __init__(self) -> None:
        super().__init__("The time limit passed before any schedule was found. Raise solver.time_limit.")


@dataclass(frozen=True)
class Solution:
    status: Status
    variables: np.ndarray
    gap: float | None  # None where the solver has no bound yet
    iterations: list[dict[str, float]] = field(default_factory=list)

    def __getitem__(self, expression: Linear) -> np.ndarray:
        return expression.value(self.variables) + 0.0  # turns -0.0 into 0.0


def relative_gap(value: float, bound: float) -> float:
    return 0.0 if value - bound <= ABSOLUTE_GAP else (value - bound) / max(abs(value), 1e-9)


def is_proved(gap: float, settings: Settings) -> bool:
    return gap <= settings.gap + GAP_ROUND_OFF


@dataclass(frozen=True)
class Goal:
    """An objective that only guides the search. Later objectives may not raise any element of `kept` instead."""

    objective: Linear
    kept: Linear


class Search:
    """Minimises one objective. The master is a relaxation, so its bound holds for the whole model."""

    def __init__(
        self, master: Master, waiting: Waiting, objective: Linear, settings: Settings, progress: Progress | None
    ) -> None:
        # A method of its own here would be a cycle, which keeps each window's solvers in memory long after it.
        self.master, self.settings = master, replace(settings, show_gap=partial(_show_gap, progress))
        self.progress = progress
        self.cost, self.offset, self.unit = master.matrices.costs_of(objective)
        self.waiting, self.needs_heuristics = waiting, False
        self.best: np.ndarray | None = None
        self.value, self.bound = math.inf, -math.inf
        self.iterations: list[dict[str, float]] = []

    @property
    def gap(self) -> float:
        return relative_gap(self.value, self.bound)

    @property
    def has_integers(self) -> bool:
        return bool((self.master.matrices.integer & ~self.waiting.columns).any())

    @property
    def size(self) -> tuple[int, int]:
        """The master's integers and rows."""
        integers = self.master.matrices.integer & ~self.waiting.columns & self.master.has_column
        return int(integers.sum()), int(self.master.has_row.sum())

    @property
    def is_tuned(self) -> bool:
        return self.settings.name == "highs" and not self.settings.is_plain

    def _program(self) -> Program:
        program = self.master.program(self.cost, self.offset)
        return replace(program, integer=program.integer & ~self.waiting.columns[self.master.has_column])

    def run(self, start: np.ndarray | None) -> None:
        if start is not None:
            self._offer(start)
            if self.has_integers:
                self._settle(start)
        elif self.has_integers and not np.isnan(suggested := self.master.matrices.suggested).all():
            self._search_near(np.nan_to_num(suggested, nan=0.5))
        is_partial = not self.master.is_whole and self.master.matrices.integer.any()
        relaxed = self._tighten_relaxation() if is_partial else None
        if relaxed is not None and not (self.is_tuned and tuning.is_small(*self.size)):
            self._search_near(relaxed)
        while self.best is None or self.gap > self.settings.gap:
            start = None if self.best is None else self.best[self.master.has_column]
            # A schedule that needs a waiting binary may be beyond repair, so time is kept to search with them all.
            is_at_risk = self.best is None and self.has_integers and self.waiting.columns.any()
            deadline = self.settings.deadline - (self.settings.seconds_left / 4 if is_at_risk else 0)
            may_stall = self.is_tuned and self.has_integers and not self.needs_heuristics
            may_stall &= "mip_max_nodes" not in self.settings.options
            options = tuning.first_attempt(*self.size, start is not None) if may_stall else tuning.HEURISTICS
            options = options if self.cost.any() else options | tuning.ANY_SCHEDULE
            settings = replace(self.settings, deadline=deadline).tuned(options)
            outcome = run(self._program(), settings, start)
            if outcome.status == Status.INFEASIBLE:
                if self.best is None:
                    raise NoSolution
                # Only round-off can set the master against a solution of the whole model. That proves nothing.
                if self._try_again_with(NO_PRESOLVE):
                    continue
                break
            self.bound = max(self.bound, outcome.bound)
            is_settled = outcome.values is not None and self._settle(self.master.spread(outcome.values), outcome)
            if outcome.status == Status.TIME_LIMIT and may_stall and settings.seconds_left:
                self.needs_heuristics = True
                continue
            if outcome.status == Status.TIME_LIMIT and is_at_risk and self.settings.seconds_left:
                if self.best is None:
                    self.waiting.admit(self.waiting.columns)
                continue
            # A gap that is still open then was closed only by a leak that the integer tolerance allowed.
            if is_settled and (is_proved(self.gap, self.settings) or not self._try_again_with(STRICT_INTEGERS)):
                break
            if outcome.status == Status.TIME_LIMIT:
                break

    def _tighten_relaxation(self) -> np.ndarray | None:
        """Rounds on the LP relaxation are cheap, and find most of what the master lacks."""
        relaxation = Relaxation(self.master, self.cost, self.offset, self.settings)
        while True:
            outcome = relaxation.solve()
            if outcome.status != Status.OPTIMAL or outcome.values is None:
                return None
            self.bound = max(self.bound, outcome.bound)
            is_done = self.master.complete(outcome.values) is not None
            self._record(outcome, is_integer=False)
            if is_done and self.is_tuned and not self.has_integers:  # it is the very program that the search needs
                self._settle(outcome.values, replace(outcome, values=outcome.values[self.master.has_column]))
                return None
            if is_done:
                return outcome.values

    def _search_near(self, relaxed: np.ndarray) -> None:
        """Keep what the relaxation has made whole, and search the rest briefly.

        Most of a search goes into finding a good schedule, and little into the proof once there is one.
        """
        if self.best is not None and self.gap <= self.settings.gap:
            return
        settings = replace(self.settings, tuning=tuning.BRIEF, show_gap=ignore)
        for _ in range(NEAR_SEARCHES):
            program, values = self._program(), relaxed[self.master.has_column]
            is_kept = program.integer & (np.abs(values - values.round()) < 1e-6)
            lower, upper = (np.where(is_kept, values.round(), bound) for bound in (program.lower, program.upper))
            near = replace(program, lower=lower, upper=upper)
            outcome = run(near, settings)
            if self.is_tuned and outcome.status == Status.TIME_LIMIT:
                outcome = self._try_heuristics(near, settings, outcome)
            if outcome.values is None or self._settle(self.master.spread(outcome.values), outcome):
                return
            if self.best is not None:
                return

    def _try_heuristics(self, program: Program, settings: Settings, tree: Outcome) -> Outcome:
        """Where a brief search leaves a wide gap and HiGHS's heuristics narrow it, later searches use those too."""
        if tree.values is not None and relative_gap(tree.objective, tree.bound) <= tuning.WEAK_GAP:
            return tree
        found = run(program, replace(settings, gap=NEAR_GAP * settings.gap, tuning=tuning.ROOT_HEURISTICS), tree.values)
        self.needs_heuristics = found.values is None or found.objective <= (tree.objective + tree.bound) / 2
        return found if found.objective < tree.objective else tree

    def _settle(self, columns: np.ndarray, source: Outcome | None = None) -> bool:
        """Find the best solution with these integer values. True if the master needed no tightening for it.

        Solving the LP also removes the leaks that the integer tolerance allows.
        """
        settings = replace(self.settings, deadline=self.settings.deadline + GRACE_SECONDS)
        is_first = True
        while True:
            if is_first and source and not self.has_integers:
                outcome = source
            else:
                outcome = run(self._program().with_integers_of(columns[self.master.has_column]), settings)
            if outcome.status == Status.OPTIMAL and outcome.values is not None:
                candidate = self.master.spread(outcome.values)
            elif is_first and source and outcome.status == Status.INFEASIBLE and self._try_again_with(STRICT_INTEGERS):
                return False
            elif is_first and source:
                candidate = columns  # feasible within the integer tolerance only; the audit will judge it
            else:
                return False
            candidate, broken = self.waiting.rounded(candidate)
            if broken.any():  # they keep their whole values in the next LP, which lets the rest adapt
                columns, is_first = candidate, False
                self.waiting.admit(broken)
                continue
            completed = self.master.complete(candidate)
            if completed is not None:
                self._offer(completed)
            self._record(source if is_first and source else outcome, is_integer=True)
            if completed is not None:
                return is_first
            is_first = False

    def _try_again_with(self, options: Mapping[str, Any]) -> bool:
        """Use these options of HiGHS from the next round on. False if that changes nothing."""
        if self.settings.name != "highs" or options.keys() <= self.settings.options.keys():
            return False
        self.settings = replace(self.settings, options={**options, **self.settings.options})
        return True

    def _offer(self, columns: np.ndarray) -> None:
        value = float(self.cost @ columns + self.offset)
        if value <= self.value + 1e-9 * abs(value):
            self.best, self.value = columns, value

    def _record(self, outcome: Outcome, is_integer: bool) -> None:
        found = {"objective": outcome.objective * self.unit, "bound": self.bound * self.unit, "integer": is_integer}
        self.iterations.append(found | self.master.last_check)
        if self.progress and not self.master.is_whole:
            self.progress(f"Solving, round {len(self.iterations)}")


def _show_gap(progress: Progress | None, gap: float) -> None:
    if progress and gap < 1:
        progress(f"Solving: within {100 * gap:.2g} % of this round's optimum")


def minimise(
    master: Master, objectives: Sequence[Linear | Goal], settings: Settings, progress: Progress | None = None
) -> Solution:
    """Minimise each objective in turn, without worsening those before it. The gap is the worst of theirs."""
    best, gap, iterations, matrices = None, 0.0, [], master.matrices
    read = [part for goal in objectives for part in ((goal.objective, goal.kept) if isinstance(goal, Goal) else [goal])]
    waiting = Waiting(matrices, matrices.may_wait & ~matrices.columns_of(read) & (not settings.is_plain))
    for stage, goal in enumerate(objectives):
        is_last, objective = stage == len(objectives) - 1, goal.objective if isinstance(goal, Goal) else goal
        stage_settings = settings if is_last else replace(settings, gap=min(settings.gap, LEADING_GAP))
        search = Search(master, waiting, objective, stage_settings, progress)
        search.run(best)
        if search.best is None:
            raise NoScheduleInTime
        best, gap = search.best, max(gap, search.gap)
        iterations += [{"stage": stage, **iteration} for iteration in search.iterations]
        if isinstance(goal, Goal):
            kept = matrices.rows_of(goal.kept <= goal.kept.value(matrices.unscale(best)))
            master.cuts.append(replace(kept, upper=kept.upper + 1e-9))
        elif not is_last:
            keep_objective(master, objective, search)
    assert best is not None
    status = Status.OPTIMAL if is_proved(gap, settings) else Status.TIME_LIMIT
    return Solution(status, matrices.unscale(master.tidy(best)), gap if gap < math.inf else None, iterations)


def keep_objective(master: Master, objective: Linear, search: Search) -> None:
    # Without this little room, round-off could shut out the very solution that set the limit.
    limit = (search.value + ABSOLUTE_GAP / 10 + 1e-8 * abs(search.value)) * search.unit
    master.cuts.append(master.matrices.rows_of(objective <= limit))
