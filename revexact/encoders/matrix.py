"""The matrix-level encoding for CNOT circuits: n rows instead of 2^n.

A linear circuit is fixed by what it does to the unit vectors, so only those rows are followed; the
state after each gate is a matrix. With exactly one control, a gate fires on a row just when that
control's entry is 1. Two implied constraints help: a matrix row that has to change is some gate's
target, and a column that has to change is some gate's control.
"""

from __future__ import annotations

from collections.abc import Sequence

from revexact.base.errors import UnsupportedError
from revexact.core import gf2
from revexact.encoders.rows import RowEncoding
from revexact.encoders.slot import Slot
from revexact.model.constraints import constant


class MatrixEncoding(RowEncoding):
    def _constrain_function(self) -> None:
        matrix = self.problem.matrix
        if matrix is None or not self.problem.library.is_cnot:
            raise UnsupportedError(
                "the matrix encoding takes a linear permutation and --library cnot",
                "Use --encoding rows",
            )
        for slot in self.slots:
            self.model.add_exactly_one([-slot.active, *slot.control])
        # The table's last row, zero, only matters if the function fails to fix it.
        for row in range(len(self.lines) + bool(matrix.offset)):
            self._add_row(row)
        if not self.problem.permute_outputs:
            self._touch_what_changes(matrix.rows)

    def _add_step(self, slot: Slot, before: Sequence[int], after: Sequence[int]) -> None:
        model, fires = self.model, self.model.new_variable()
        for old, new, control, target in zip(before, after, slot.control, slot.target, strict=True):
            model.add_equal(fires, old, control)
            model.add_equal(old, new, -target)
            model.add_equal(old, new, -fires)
            model.add_equal(old, -new, fires, target)

    def _touch_what_changes(self, rows: Sequence[int]) -> None:
        for line, (row, column) in enumerate(zip(rows, gf2.transposed(rows), strict=True)):
            self.model.add_clause(constant(row == 1 << line), *(s.target[line] for s in self.slots))
            self.model.add_clause(
                constant(column == 1 << line), *(s.control[line] for s in self.slots)
            )
