"""The fast decomposition: a block enters the master only once it has failed, and only as far as it must."""

import numpy as np

from mgflow.algebra.builder import FIRST_STAGE, Role
from mgflow.algebra.linear import Linear
from mgflow.solver.blocks import MISMATCH_TOLERANCE, Block, BlockMaster
from mgflow.solver.program import Matrices

# A run with foresight is long, but hangs on the commitments alone, so a few more cuts often settle it.
CUTS_BEFORE_ADMISSION, CUTS_WITH_FORESIGHT = 4, 6
# With very many integers, a second search costs far more than the rows that would have spared it.
MANY_INTEGERS, CUTS_WITH_MANY_INTEGERS = 1000, 1
# Runs that add no more than this share to the master's rows enter at once: another round would cost more.
SMALL_GROWTH = 0.15
CROWD_OF_BLOCKS, CROWD_OF_ROWS = 1 / 3, 1 / 2  # shares of all blocks, and of the master's rows


class LazyMaster(BlockMaster):
    """Implied rows and cuts first stand in for a block. Then it enters with its outage, and last with its recovery."""

    is_whole = False

    def __init__(
        self, matrices: Matrices, preference: Linear | None = None, threads: int = 1, foresight: bool = False
    ) -> None:
        super().__init__(matrices, preference, threads, foresight)
        is_large = np.count_nonzero(matrices.integer & ~matrices.may_wait) > MANY_INTEGERS
        cuts = CUTS_WITH_FORESIGHT if foresight else CUTS_WITH_MANY_INTEGERS if is_large else CUTS_BEFORE_ADMISSION
        self.cuts_left = dict.fromkeys(self.blocks, cuts)
        self.foresight = foresight
        self.is_implied = matrices.role == Role.IMPLIED
        self.has_row |= self.is_implied & (matrices.row_block == FIRST_STAGE)
        in_recovery = (matrices.block != FIRST_STAGE) & ~matrices.in_outage
        self.needs_outage_alone = ~matrices.rows.largest(in_recovery, False)

    def complete(self, columns: np.ndarray) -> np.ndarray | None:
        completed, first, failed = columns.copy(), columns[self.shared], []
        for block in self.blocks:
            if self.has_row[block.rows].all():
                continue
            if (values := block.solve(first)) is None:
                failed.append(block)
            else:
                completed[block.columns] = values
        growth = sum(self.needs_outage_alone[block.rows].sum() for block in failed)
        is_cheap = growth <= SMALL_GROWTH * self.has_row.sum() and not self.foresight
        for block in failed:
            if is_cheap or not self._cut(block, first):
                self._admit(block)
        if failed and self._is_crowded():
            self.has_row &= self.matrices.role != Role.SHARED
        self.last_check = {"failed": len(failed)}
        return None if failed else completed

    def _is_crowded(self) -> bool:
        """So many runs have entered that the shared rows have failed to stand in for them."""
        entered = np.mean([self.has_column[block.columns].any() for block in self.blocks])
        own_rows = np.mean(self.matrices.row_block[self.has_row] != FIRST_STAGE)
        return bool(entered > CROWD_OF_BLOCKS and own_rows > CROWD_OF_ROWS)

    def _cut(self, block: Block, first: np.ndarray) -> bool:
        if not self.cuts_left[block]:
            return False
        self.cuts_left[block] -= 1
        return self.cut_off(block, first).cost > MISMATCH_TOLERANCE

    def _admit(self, block: Block) -> None:
        matrices = self.matrices
        outage_columns = block.columns[matrices.in_outage[block.columns]]
        is_own = matrices.row_block == matrices.block[block.columns[0]]
        if self.has_column[outage_columns].all():
            self.has_column[block.columns] = True
            self.has_row[is_own] = ~self.is_implied[is_own]
        else:
            self.has_column[outage_columns] = True
            self.has_row |= is_own & self.needs_outage_alone
