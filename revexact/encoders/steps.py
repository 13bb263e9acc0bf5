"""Circuits as a row of steps, with one variable for each gate that a step may hold.

The gates of one step touch different lines, so all read the state before it. A line is inverted
just if a chosen gate writes it and that gate's condition holds. These are the gates' definitions,
so the solutions are the circuits that the steps can hold. A subclass says which those are.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations, islice

from revexact.base import limits
from revexact.core.circuit import Circuit
from revexact.core.gates import Gate, Kind
from revexact.encoders.slotless import SlotlessEncoding
from revexact.model.constraints import FALSE, holds, true_variables

Step = dict[Gate, int]
_LIBRARY_GATES = limits.Limit(5000, "library gates for this cost", "Use a library such as nct")
_MOST_TIDIED = 200  # gates


class StepEncoding(SlotlessEncoding):
    """`_choose_gates` has to keep two gates of one step from sharing a line."""

    def _constrain_function(self) -> None:
        problem = self.problem
        gates = list(islice(problem.library.gates(), _LIBRARY_GATES.most + 1))
        _LIBRARY_GATES.check(len(gates))
        self.steps: list[Step] = []
        self.prices = {gate: problem.cost.price(gate, problem.lines) for gate in gates}
        super()._constrain_function()

    def _new_step(self, gates: Iterable[Gate]) -> Step:
        name = f"step[{len(self.steps)}]"
        step = {gate: self.model.new_variable(f"{name}.{_label(gate)}") for gate in gates}
        self.steps.append(step)
        limits.MODEL_SIZE.check(self.model.variables * 4 * min(self.problem.table.rows, 32))
        return step

    def _add_row(self, row: int) -> None:
        model, state = self.model, self._start_state(row)
        for step in self.steps:
            writers: dict[int, list[tuple[int, list[int]]]] = {}
            for gate, chosen in step.items():
                for line, condition in self._inversions(gate, state):
                    writers.setdefault(line, []).append((chosen, condition))
            for line, options in writers.items():
                flips, old = model.new_variable(), state[line]
                state[line] = model.new_variable()
                model.add_clause(-flips, *(c for c, needs in options if FALSE not in needs))
                for chosen, condition in options:
                    model.add_clause(flips, -chosen, *(-literal for literal in condition))
                    for literal in condition:
                        model.add_clause(-flips, -chosen, literal)
                model.add_equal(old, state[line], -flips)
                model.add_equal(old, -state[line], flips)
        self._require_outputs(row, state)
        limits.MODEL_SIZE.check(model.constraints)

    def _inversions(self, gate: Gate, state: Sequence[int]) -> Iterator[tuple[int, list[int]]]:
        """Each line that the gate writes, and the literals that all hold when it inverts it."""
        for part in (gate,) if gate.kind is Kind.FREDKIN else gate.expanded():
            low = set(part.negative)
            if gate.kind is Kind.PERES_INVERSE and len(part.controls) == 2:
                low ^= {gate.targets[0]}  # its CNOT has just inverted that control
            condition = [-state[line] if line in low else state[line] for line in part.controls]
            if part.kind is Kind.FREDKIN:
                first, second = (state[line] for line in part.targets)
                condition.append(differ := self.model.new_variable())
                self.model.add_equal(first, -second, differ)
                self.model.add_equal(first, second, -differ)
            yield from ((line, condition) for line in part.targets)

    def holds_gate(self, position: int, gate: Gate) -> int:
        return self.steps[position].get(gate, FALSE)

    def forbid(self, gate: Gate) -> None:
        for step in self.steps:
            self.model.add_clause(-step.get(gate, FALSE))

    def decode(self, assignment: Iterable[int]) -> Circuit:
        true = true_variables(assignment)
        gates = (g for step in self.steps for g, chosen in step.items() if holds(chosen, true))
        return super().decode(true).with_gates(gates)

    def _tidied(self, circuit: Circuit) -> Circuit:
        """Without the gates, and pairs of gates, that do nothing but cost nothing either."""
        if len(circuit.gates) > _MOST_TIDIED or not self._is_right(circuit):
            return circuit
        while shorter := next(filter(self._is_right, _shortened(circuit)), None):
            circuit = shorter
        return circuit

    def _is_right(self, circuit: Circuit) -> bool:
        return not self._wrong_rows(circuit)


def _shortened(circuit: Circuit) -> Iterator[Circuit]:
    gates = circuit.gates
    pairs = (p for p in combinations(range(len(gates)), 2) if gates[p[0]] == gates[p[1]].inverse())
    for dropped in (*((index,) for index in range(len(gates))), *pairs):
        yield circuit.with_gates(gate for i, gate in enumerate(gates) if i not in dropped)


def _label(gate: Gate) -> str:
    kind, *operands = str(gate).replace("-", "not_").split()
    return "_".join([kind, *operands]).replace("+", "")
