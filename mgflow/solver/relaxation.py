"""The master's LP relaxation, kept in the solver so that each round starts from the last one's basis."""

from dataclasses import replace

import numpy as np

from mgflow.solver.backend import finish, load, set_row_bounds
from mgflow.solver.master import Master
from mgflow.solver.program import Rows
from mgflow.solver.settings import Outcome, Settings


class Relaxation:
    """Always on HiGHS, whichever solver takes the integer programs. Values are by column of the whole model."""

    def __init__(self, master: Master, cost: np.ndarray, offset: float, settings: Settings) -> None:
        self.master, self.cost, self.settings = master, cost, settings
        self.highs = load(master.program(cost, offset).relaxed(), self.settings)
        self.columns = np.flatnonzero(master.has_column)
        self.first_rows = np.flatnonzero(master.has_row)
        self.has_row, self.cuts = master.has_row.copy(), {id(cut): cut for cut in master.cuts}

    def solve(self) -> Outcome:
        self._catch_up()
        self.highs.setOptionValue("time_limit", self.highs.getRunTime() + self.settings.seconds_left)
        outcome = finish(self.highs)
        return outcome if outcome.values is None else replace(outcome, values=self._spread(outcome.values))

    def _spread(self, values: np.ndarray) -> np.ndarray:
        spread = np.zeros(len(self.cost))
        spread[self.columns] = values
        return spread

    def _catch_up(self) -> None:
        master, matrices = self.master, self.master.matrices
        # Rows that the master has dropped lose their limits. To remove them would lose the basis.
        if len(dropped := np.flatnonzero((self.has_row & ~master.has_row)[self.first_rows]).astype(np.int32)):
            set_row_bounds(self.highs, dropped, np.full(len(dropped), -np.inf), np.full(len(dropped), np.inf))
            self.has_row[self.first_rows[dropped]] = False
        new = np.setdiff1d(np.flatnonzero(master.has_column), self.columns, assume_unique=True)
        if len(new):
            self.highs.addVars(len(new), matrices.lower[new], matrices.upper[new])
            self.highs.changeColsCost(len(new), len(self.columns) + np.arange(len(new), dtype=np.int32), self.cost[new])
            self.columns = np.append(self.columns, new)
        cuts = [cut for cut in master.cuts if id(cut) not in self.cuts]
        rows = Rows.stack([matrices.rows[np.flatnonzero(master.has_row & ~self.has_row)], *cuts]).over(self.columns)
        if len(rows):
            matrix = rows.matrix
            self.highs.addRows(
                len(rows), rows.lower, rows.upper, matrix.nnz, matrix.indptr, matrix.indices, matrix.data
            )
        self.has_row |= master.has_row
        self.cuts |= {id(cut): cut for cut in cuts}
