"""The row encoding: follow each row of the truth table through the gates.

Each row has one variable for each line after each gate. A line keeps its value unless the gate
fires and targets it. The constraints are the gates' definitions, so the solutions are the circuits.

A long table may start with a sample of its rows and gain those that a candidate gets wrong. Leaving
rows out only admits more circuits, so a refutation of the sample refutes the whole table.
"""

from __future__ import annotations

import random
from collections.abc import Iterable, Sequence

from revexact.base import limits
from revexact.core.bits import set_bits
from revexact.core.simulation import wrong_rows
from revexact.encoders.network import NetworkEncoding
from revexact.encoders.slot import Slot

_FIRST_ROWS = 32
_ROWS_A_REFINEMENT = 2


class RowEncoding(NetworkEncoding):
    def _is_sampled(self) -> bool:
        return self.lazy and self.problem.table.rows > 2 * _FIRST_ROWS + 1

    def _constraints_a_gate(self) -> int:
        rows = _FIRST_ROWS if self._is_sampled() else self.problem.table.rows
        return rows * self._constraints_a_state()

    def _constrain_function(self) -> None:
        self._random = random.Random(0)
        self._left_out = 0
        for cares in self.problem.table.cares:
            self._left_out |= cares
        self._add_rows(self._left_out, _FIRST_ROWS if self._is_sampled() else None)

    @property
    def is_complete(self) -> bool:
        return not self._left_out

    def refine(self, assignment: Iterable[int]) -> bool:
        if self.is_complete:
            return False
        wrong = wrong_rows(self.decode(assignment), self.problem.table) & self._left_out
        self._add_rows(wrong, _ROWS_A_REFINEMENT)
        limits.MODEL_SIZE.check(self.model.constraints)
        return wrong != 0

    def _add_rows(self, candidates: int, most: int | None) -> None:
        rows = list(set_bits(candidates))
        if most is not None and len(rows) > most:
            rows = self._random.sample(rows, most)
        for row in rows:
            self._left_out ^= 1 << row
            self._add_row(row)

    def _add_row(self, row: int) -> None:
        state = self._start_state(row)
        if not self.slots:
            self._require_outputs(row, state)
        for index, slot in enumerate(self.slots):
            names = (f"row[{row}].after[{index}].line[{line}]" for line in self.lines)
            if slot is self.slots[-1]:
                after = self._end_state(row)
                self.model.names.update(zip(names, after, strict=True))
            else:
                after = [self.model.new_variable(name) for name in names]
            self._add_step(slot, state, after)
            state = after

    def _add_step(self, slot: Slot, before: Sequence[int], after: Sequence[int]) -> None:
        model = self.model
        fires, second_fires = slot.firing(before)
        for old, new, target, second in zip(before, after, slot.target, slot.second, strict=True):
            model.add_equal(old, new, -target, -second)
            model.add_equal(old, new, -fires, -second)
            model.add_equal(old, -new, fires, target)
            if slot.library.peres:
                model.add_equal(old, new, -second_fires, second)
                model.add_equal(old, -new, second_fires, second)
