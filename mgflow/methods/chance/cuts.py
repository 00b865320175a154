"""Chance constraints as tangents, added only where a solution falls outside them."""

import numpy as np

from mgflow.methods.chance import region
from mgflow.methods.chance.formulation import Formulation
from mgflow.solver.master import Master
from mgflow.solver.program import Matrices

# Tangents close in from outside, so each is moved inward by this many standard deviations. The search then ends
# inside the exact set, and pays for that much more reserve.
MARGIN = 2e-5
FIRST_SPLITS = np.array([-40, -4, -2, -0.7, 0.7, 2, 4, 40])
# The next solution lands near the last, so a cut brings its neighbours.
NEIGHBOURS = np.array([-0.3, -0.1, -0.03, 0, 0.03, 0.1, 0.3])


class ChanceMaster(Master):
    is_whole = False

    def __init__(self, matrices: Matrices, problem: Formulation, required: np.ndarray) -> None:
        super().__init__(matrices)
        self.problem = problem
        self.has_row[:] = True  # the implied rows too, which tighten the relaxation
        self.period, self.level = np.nonzero(required > 0)
        self.deviation = problem.spread[self.period, 0]
        is_certain = self.deviation == 0
        # Without variance any probability is certainty, and the tangents along the axes state it exactly.
        self.psi = np.where(is_certain, 0.5, required[self.period, self.level])
        self.margin = np.maximum(MARGIN * self.deviation, 1e-6 * problem.model.power_scale) * ~is_certain
        self._cut(np.arange(len(self.psi)), FIRST_SPLITS)

    def _cut(self, which: np.ndarray, splits: np.ndarray) -> None:
        column = which[:, None]
        lines = region.tangent(self.psi[column], splits)
        relation = self.problem.lines(self.period[column], self.level[column], lines, self.margin[column])
        self.cuts.append(self.matrices.rows_of(relation))

    def complete(self, columns: np.ndarray) -> np.ndarray | None:
        values, uncertain = self.matrices.unscale(columns), np.flatnonzero(self.deviation > 0)
        up = self.problem.room_up.value(values)[self.period, self.level][uncertain] / self.deviation[uncertain]
        down = self.problem.room_down.value(values)[self.period, 0][uncertain] / self.deviation[uncertain]
        slack = (self.margin[uncertain] / self.deviation[uncertain]) / 4  # keeps round-off on the safe side
        fails = region.probability(up - slack, down - slack) < self.psi[uncertain]
        self.last_check = {"failed": int(fails.sum())}
        if not fails.any():
            return columns
        which = uncertain[fails]
        self._cut(which, region.nearest_split(self.psi[which], up[fails], down[fails])[:, None] + NEIGHBOURS)
        return None
