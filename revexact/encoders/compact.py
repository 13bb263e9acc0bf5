"""The row and column encodings in fewer clauses, for small problems with only Toffoli gates.

They have the solutions of the reference encodings. On small models a solver's time is nearly all
propagation, so each helper variable that is left out makes every conflict cheaper.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from revexact.core.problem import Problem
from revexact.encoders.columns import ColumnEncoding
from revexact.encoders.network import NetworkEncoding
from revexact.encoders.rows import RowEncoding
from revexact.encoders.slot import Slot
from revexact.model.constraints import FALSE, TRUE, constant

_MOST_LINES = 6
_CONFLICTS_A_CASE = 150


class CompactRows(RowEncoding):
    """A control may be said to block only if it does, and a gate that does not fire needs one."""

    conflicts_a_case = _CONFLICTS_A_CASE

    def _add_step(self, slot: Slot, before: Sequence[int], after: Sequence[int]) -> None:
        model = self.model
        fires, blocks = model.new_variable(), []
        model.add_clause(-fires, slot.active)
        for positive, negative, value in zip(slot.positive, slot.negative, before, strict=True):
            for control, wanted in ((positive, value), (negative, -value)):
                model.add_clause(-fires, -control, wanted)
                if wanted == FALSE:
                    blocks.append(control)
                elif wanted != TRUE and control != FALSE:
                    blocks.append(model.new_variable())
                    model.add_clause(-blocks[-1], control)
                    model.add_clause(-blocks[-1], -wanted)
        model.add_clause(fires, -slot.active, *blocks)
        for old, new, target in zip(before, after, slot.target, strict=True):
            model.add_equal(old, new, -target)
            model.add_equal(old, new, -fires)
            model.add_equal(old, -new, fires, target)


class CompactColumns(ColumnEncoding):
    """A state moves when the gate fires there and has that target, with no variable for both."""

    conflicts_a_case = _CONFLICTS_A_CASE

    def _moves(self, slot: Slot) -> Iterator[tuple[int, int, int]]:
        """Only the moves of a state to itself."""
        self._fires = [
            slot.firing([constant(state & bit) for bit in self._bits])[0] for state in self._states
        ]
        return ((-self._fires[state], state, state) for state in self._states)

    def _add_step(
        self,
        slot: Slot,
        moves: list[tuple[int, int, int]],
        before: Sequence[int],
        after: Sequence[int],
    ) -> None:
        super()._add_step(slot, moves, before, after)
        for state, fires in enumerate(self._fires):
            for target, bit in zip(slot.target, self._bits, strict=True):
                self.model.add_equal(before[state], after[state ^ bit], fires, target)


COMPACT: dict[object, type[NetworkEncoding]] = {
    RowEncoding: CompactRows,
    ColumnEncoding: CompactColumns,
}


def is_compact(problem: Problem) -> bool:
    """Whether the compact encodings take this problem."""
    library = problem.library
    return problem.lines <= _MOST_LINES and not (library.fredkin or library.peres)
