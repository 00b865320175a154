"""The fast decomposition: a block enters the master only once it has failed, and only as far as it must."""

import numpy as np

from mgflow.model.algebra import Linear
from mgflow.model.builder import FIRST_STAGE, Role
from mgflow.solver.blocks import Block, BlockMaster
from mgflow.solver.program import Matrices


class LazyMaster(BlockMaster):
    """A block is first stood in for by implied rows, then enters with its outage, and last with its recovery."""

    is_whole = False

    def __init__(self, matrices: Matrices, preference: Linear | None = None, threads: int = 1) -> None:
        super().__init__(matrices, preference, threads)
        self.leave_out_blocks()
        self.is_implied = matrices.role == Role.IMPLIED
        self.has_row |= self.is_implied & (matrices.row_block == FIRST_STAGE)
        in_recovery = (matrices.block != FIRST_STAGE) & ~matrices.in_outage
        self.needs_outage_alone = ~matrices.rows.largest(in_recovery, False)

    def complete(self, columns: np.ndarray) -> np.ndarray | None:
        completed, failed = columns.copy(), []
        for block in self.blocks:
            if self.has_row[block.rows].all():
                continue
            if (values := block.solve(columns)) is None:
                failed.append(block)
            else:
                completed[block.columns] = values
        for block in failed:
            self._admit(block)
        self.last_check = {"failed": len(failed)}
        return None if failed else completed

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
