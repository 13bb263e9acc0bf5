"""The column encoding: follow each output's truth table backwards through the gates.

Before each gate, an output is some function of the lines' values at that point, with one variable
for each state. After the last gate it is just its own line, and before the first it is the spec. A
gate moves each state to a neighbour or leaves it, so it only shuffles the column: the value at s
before the gate is the value at g(s) after it. By induction the first column is what the circuit
computes. Garbage lines need no variables at all, which is why this wins when outputs are few.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from revexact.core.bits import word_of
from revexact.encoders.network import NetworkEncoding
from revexact.encoders.slot import Slot
from revexact.model.constraints import FALSE, TRUE, constant

_Move = tuple[int, int, int]  # a literal, and the state that it sends to another state


class ColumnEncoding(NetworkEncoding):
    def _constraints_a_gate(self) -> int:
        return (self._constraints_a_state() * max(len(self.problem.spec.outputs), 1)) << len(
            self.lines
        )

    def _constrain_function(self) -> None:
        self._states, self._rows = range(1 << len(self.lines)), self.problem.rows()
        self._bits = [word_of([line], len(self.lines)) for line in self.lines]
        columns = [self._first_column(output) for output in range(len(self.places))]
        for index, slot in enumerate(self.slots):
            moves = [move for move in self._moves(slot) if move[0] != FALSE]
            for output, before in enumerate(columns):
                is_last = slot is self.slots[-1]
                after = self._last_column(output) if is_last else self._column(output, index)
                self._add_step(slot, moves, before, after)
                columns[output] = after
        if not self.slots:
            for output, column in enumerate(columns):
                for first, last in zip(column, self._last_column(output), strict=True):
                    self.model.add_equal(first, last)

    def _column(self, output: int, index: int) -> list[int]:
        prefix = f"output[{output}].after[{index}]"
        return [self.model.new_variable(f"{prefix}.state[{state}]") for state in self._states]

    def _first_column(self, output: int) -> list[int]:
        problem, width = self.problem, len(self.lines)
        table, free = problem.full_table, problem.free_constants
        column = [0 for _ in self._states]
        for digits in range(1 << len(free)):
            high = [line for i, line in enumerate(free) if digits >> i & 1]
            chosen = [self.constants[line] * constant(line in high) for line in free]
            for row, (start, _, _) in enumerate(self._rows):
                if table.cares[output] >> row & 1:
                    state = start & ~word_of(free, width) | word_of(high, width)
                    value = constant(table.values[output] >> row & 1)
                    column[state] = self.model.new_variable() if free else value
                    if free:
                        self.model.add_equal(column[state], value, *chosen)
        return [literal or self.model.new_variable() for literal in column]

    def _last_column(self, output: int) -> list[int]:
        place = list(zip(self.places[output], self._bits, strict=True))
        return [
            self.model.any_of(chosen for chosen, bit in place if state & bit)
            for state in self._states
        ]

    def _moves(self, slot: Slot) -> Iterator[_Move]:
        model, bit = self.model, self._bits
        edges: dict[tuple[int, int], int] = {}
        for state in self._states:
            fires, second_fires = slot.firing([constant(state & mask) for mask in bit])
            yield model.all_of([-fires, -second_fires]), state, state
            for line in self.lines:
                # A Toffoli gate moves both ends of an edge alike, so they can share a literal.
                key = (state if slot.library.peres else state & ~bit[line], line)
                if key not in edges:
                    edges[key] = model.all_of([slot.single[line], fires, -second_fires])
                yield edges[key], state, state ^ bit[line]
            for (first, other), chosen in slot.pair.items():
                if bool(state & bit[first]) != bool(state & bit[other]):
                    yield model.all_of([chosen, fires]), state, state ^ bit[first] ^ bit[other]
            for second in self.lines if slot.library.peres else ():
                flipped = model.all_of([slot.second[second], second_fires])
                yield model.all_of([flipped, -fires]), state, state ^ bit[second]
                for line in set(self.lines) - {second}:
                    both = model.all_of([flipped, fires, slot.single[line]])
                    yield both, state, state ^ bit[second] ^ bit[line]

    def _add_step(
        self, slot: Slot, moves: list[_Move], before: Sequence[int], after: Sequence[int]
    ) -> None:
        model = self.model
        for taken, source, destination in moves:
            model.add_equal(before[source], after[destination], taken)
        # Implied, but it propagates before the controls are known: a Toffoli gate cannot change
        # the column on an edge whose ends agree.
        for line, mask in enumerate(self._bits):
            is_toffoli = model.all_of([slot.single[line], -slot.peres])
            for state in self._states:
                for this, that in ((before, after), (after, before)):
                    for sign in (TRUE, FALSE):
                        ends = (-sign * this[state], -sign * this[state ^ mask])
                        model.add_clause(-is_toffoli, *ends, sign * that[state])
