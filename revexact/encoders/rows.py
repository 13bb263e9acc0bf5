"""The row encoding: follow each row of the truth table through the gates.

Each row has one variable for each line after each gate. A line keeps its value unless the gate
fires and targets it. The constraints are the gates' definitions, so the solutions are the circuits.
"""

from __future__ import annotations

from collections.abc import Sequence

from revexact.core.circuit import Circuit
from revexact.core.simulation import wrong_rows
from revexact.encoders.network import NetworkEncoding
from revexact.encoders.slot import Slot
from revexact.model.encoding import SampledEncoding

_FIRST_ROWS = 32


class RowEncoding(NetworkEncoding, SampledEncoding[Circuit]):
    _rows_a_refinement = 2

    def _is_sampled(self) -> bool:
        return self.lazy and self.problem.table.rows > 2 * _FIRST_ROWS + 1

    def _constraints_a_gate(self) -> int:
        rows = _FIRST_ROWS if self._is_sampled() else self.problem.table.rows
        return rows * self._constraints_a_state()

    def _constrain_function(self) -> None:
        table = self.problem.table
        for cares in table.cares:
            self._left_out |= cares
        self._add_rows(self._left_out, _FIRST_ROWS if self._is_sampled() else table.rows)

    def _wrong_rows(self, circuit: Circuit) -> int:
        return wrong_rows(circuit, self.problem.table)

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
