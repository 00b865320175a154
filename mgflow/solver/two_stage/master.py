"""The first stage with one estimate of cost for each block, and the cuts that hold the estimates up."""

from dataclasses import replace

import numpy as np
from scipy import sparse

from mgflow.solver.backend import Outcome, Settings, finish, load, run
from mgflow.solver.program import Program, Rows
from mgflow.solver.two_stage.subproblem import Answer

# Cuts are dense, so one that has not bound for this many solves is dropped.
IDLE_SOLVES = 15
SMALLEST_SLOPE = 1e-9


class CutMaster:
    """An LP that stays in the solver. Its columns are the first stage's, then the estimates."""

    def __init__(self, first: Program, blocks: int, settings: Settings) -> None:
        self.first, self.blocks, self.width, self.settings = first, blocks, len(first.cost), settings
        matrix = first.rows.matrix.copy()
        matrix.resize((len(first.rows), self.width + blocks))
        self.base = Program(
            replace(first.rows, matrix=matrix),
            np.append(first.lower, np.full(blocks, -np.inf)),
            np.append(first.upper, np.full(blocks, np.inf)),
            np.append(first.integer, np.zeros(blocks, dtype=bool)),
            np.append(first.cost, np.ones(blocks)),
            first.offset,
        )
        self.highs = load(self.base.relaxed(), settings)
        self.cuts, self.idle = self.base.rows[:0], np.zeros(0)

    def add_cuts(self, first: np.ndarray, answers: dict[int, Answer], are_costs: bool = True) -> None:
        """Each answer bounds its block's estimate from below or, if it is an infeasibility, must be brought to 0."""
        if not answers:
            return
        slopes = np.array([answer.slope for answer in answers.values()])
        slopes[np.abs(slopes) < SMALLEST_SLOPE] = 0
        estimates = sparse.eye_array(self.blocks, format="csr")[list(answers)] * float(are_costs)
        matrix = sparse.hstack([sparse.csr_array(-slopes), estimates], format="csr")
        matrix.eliminate_zeros()
        lower = np.array([answer.cost for answer in answers.values()]) - slopes @ first
        cuts = Rows(matrix, lower, np.full(len(lower), np.inf))
        self.highs.addRows(len(cuts), cuts.lower, cuts.upper, matrix.nnz, matrix.indptr, matrix.indices, matrix.data)
        self.cuts = Rows.stack([self.cuts, cuts])
        self.idle = np.append(self.idle, np.full(len(cuts), 0 if are_costs else -np.inf))

    def fix_integers(self, first: np.ndarray) -> None:
        columns = np.flatnonzero(self.first.integer).astype(np.int32)
        self.highs.changeColsBounds(len(columns), columns, first[columns].round(), first[columns].round())

    def solve(self) -> Outcome:
        outcome = finish(self.highs)
        if outcome.values is None:
            return outcome
        binds = np.array(self.highs.getSolution().row_dual)[len(self.base.rows) :] != 0
        self.idle = np.where(binds, np.minimum(self.idle, 0), self.idle + 1)
        if self.idle.max(initial=0) >= IDLE_SOLVES + 5:  # in batches, since each deletion costs a factorisation
            self._drop(self.idle >= IDLE_SOLVES)
        return replace(outcome, values=outcome.values[: self.width])

    def _drop(self, dropped: np.ndarray) -> None:
        self.highs.deleteRows(int(dropped.sum()), (len(self.base.rows) + np.flatnonzero(dropped)).astype(np.int32))
        self.cuts, self.idle = self.cuts[np.flatnonzero(~dropped)], self.idle[~dropped]

    def keep_binding_cuts(self) -> None:
        """They prove the last bound. Keeping them for good stops the search from returning to the same integers."""
        self.idle[self.idle == 0] = -np.inf

    def solve_integer(self, settings: Settings, start: np.ndarray | None) -> Outcome:
        program = replace(self.base, rows=Rows.stack([self.base.rows, self.cuts]))
        outcome = run(program, settings, None if start is None else np.append(start, np.zeros(self.blocks)))
        return outcome if outcome.values is None else replace(outcome, values=outcome.values[: self.width])

    def nearest(self, target: np.ndarray, integers: np.ndarray) -> np.ndarray:
        """The first stage with the integer values of `integers` that differs least from `target`."""
        fixed, identity = self.first.with_integers_of(integers), sparse.eye_array(self.width)
        matrix = sparse.block_array([[fixed.rows.matrix, None, None], [identity, identity, -identity]], format="csr")
        rows = Rows(matrix, np.append(fixed.rows.lower, target), np.append(fixed.rows.upper, target))
        nothing = np.zeros(2 * self.width)
        program = Program(
            rows,
            np.append(fixed.lower, nothing),
            np.append(fixed.upper, nothing + np.inf),
            np.zeros(3 * self.width, dtype=bool),
            np.append(np.zeros(self.width), nothing + 1),
        )
        values = run(program, Settings(threads=self.settings.threads)).values
        return integers if values is None else values[: self.width]
