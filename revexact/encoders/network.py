"""Is there a network of so many gates for this problem? What all formulations share.

A row of slots chooses the gates, and further variables choose any open output lines and constants
(Große, Wille, Dueck and Drechsler, "Exact Multiple-Control Toffoli Network Synthesis with SAT
Techniques", 2009). A subclass ties the slots to the function. Without symmetry breaks, the model's
solutions are all circuits of that size, each once.
"""

from __future__ import annotations

from abc import abstractmethod
from collections.abc import Collection, Iterable, Iterator, Sequence

from revexact.base import limits
from revexact.base.errors import InputError
from revexact.core.circuit import Circuit
from revexact.core.gates import Gate
from revexact.core.problem import Placement, Problem
from revexact.encoders import symmetry
from revexact.encoders.slot import Slot
from revexact.model.constraints import FALSE, TRUE, constant, holds, true_variables
from revexact.model.encoding import Encoding


class NetworkEncoding(Encoding[Circuit]):
    """Circuits of at most `gates` gates for a problem, or of exactly that many if `exact`.

    `budget` bounds the cost, in the cost's whole units. `breaks` names symmetry breaks, which keep
    at least one minimal circuit but may lose every other. With `lazy`, an encoding may leave out
    rows until `refine` finds them broken.
    """

    needs_enable_bits = False  # whether the formulation is about slots that may stay empty

    def __init__(
        self,
        problem: Problem,
        gates: int,
        *,
        exact: bool = False,
        budget: int | None = None,
        breaks: Collection[str] = (),
        lazy: bool = False,
    ) -> None:
        super().__init__()
        if gates < 0:
            raise InputError(f"a circuit cannot have {gates} gates", "Give 0 or more")
        limits.ENCODED_GATES.check(gates)
        limits.SYNTHESIS_LINES.check(problem.lines)
        self.problem, self.lazy = problem, lazy
        self.lines = range(problem.lines)
        limits.MODEL_SIZE.check(gates * self._constraints_a_gate())
        self.slots = [Slot(self.model, problem.library, i, not exact) for i in range(gates)]
        for earlier, later in zip(self.slots, self.slots[1:], strict=False):
            self.model.add_clause(earlier.active, -later.active)
        self.places = self._choose_output_lines()
        self.constants = [self._constant(line) for line in self.lines]
        self._constrain_function()
        if budget is not None or not exact:
            self._price(budget)
        symmetry.add_breaks(self.model, problem, self.slots, self.places, breaks)

    @abstractmethod
    def _constrain_function(self) -> None:
        """Make the slots' gates compute the problem's function."""

    def _constraints_a_gate(self) -> int:
        """A rough count, so that a model past the limit is refused before it is built."""
        return self.problem.table.rows * self._constraints_a_state()

    def _constraints_a_state(self) -> int:
        lines = self.problem.lines
        for_swaps = 2 * lines**2 if self.problem.library.fredkin else 0
        return 10 * lines + for_swaps

    def _choose_output_lines(self) -> list[list[int]]:
        """For each output and line, whether the line carries the output."""
        model, outputs = self.model, self.problem.embedding.outputs
        if not self.problem.permute_outputs:
            return [[constant(line == port.line) for line in self.lines] for port in outputs]
        places = [
            [model.new_variable(f"output[{output}].line[{line}]") for line in self.lines]
            for output in range(len(outputs))
        ]
        for choice, line in zip(places[::-1], self.problem.restored[::-1], strict=False):
            model.add_clause(choice[line])
        for choice in places:
            model.add_exactly_one(choice)
        for line in self.lines:
            rivals = [choice[line] for choice in places]
            model.add_at_most_one(rivals)
            if len(places) == len(self.lines):
                model.add_clause(*rivals)
        return places

    def _constant(self, line: int) -> int:
        if line in self.problem.free_constants:
            return self.model.new_variable(f"constant[{line}]")
        return constant(self.problem.embedding.constants[line])

    def _price(self, budget: int | None) -> None:
        problem = self.problem
        for slot in self.slots:
            self.model.objective += slot.price_terms(
                lambda gate: problem.cost.price(gate, problem.lines), problem.prices[0]
            )
        self.model.add_linear(self.model.objective, at_most=budget)

    def _start_state(self, row: int) -> list[int]:
        state = list(self.constants)
        for port, column in zip(
            self.problem.embedding.inputs, self.problem.table.inputs, strict=True
        ):
            state[port.line] = constant(column >> row & 1)
        return state

    def _wanted(self, row: int) -> Iterator[tuple[list[int], int]]:
        """For each output that matters in this row: its choice of lines, and its value."""
        table = self.problem.table
        for place, values, cares in zip(self.places, table.values, table.cares, strict=True):
            if cares >> row & 1:
                yield place, constant(values >> row & 1)

    def _end_state(self, row: int) -> list[int]:
        """Literals for the last state of a row: constants where it is known, and else variables."""
        wanted = list(self._wanted(row))
        known = {place.index(TRUE): value for place, value in wanted if TRUE in place}
        state = [known.get(line) or self.model.new_variable() for line in self.lines]
        self._require_outputs(row, state)
        return state

    def _require_outputs(self, row: int, state: Sequence[int]) -> None:
        for place, value in self._wanted(row):
            for chosen, literal in zip(place, state, strict=True):
                self.model.add_clause(-chosen, literal * value)

    def holds_gate(self, position: int, gate: Gate) -> int:
        """A literal that is true exactly when this `gate` stands at this `position`."""
        return self.model.all_of(self.slots[position].literals_for(gate))

    def forbid(self, gate: Gate) -> None:
        """Keep a `gate` out of every position."""
        for slot in self.slots:
            self.model.add_clause(*(-literal for literal in slot.literals_for(gate)))

    def exclude(self, circuit: Circuit) -> None:
        """Rule out one `circuit`, with its output lines and constants."""
        if len(circuit.gates) > len(self.slots):
            return
        same = [-slot.active for slot in self.slots[len(circuit.gates) :]]
        for slot, gate in zip(self.slots, circuit.gates, strict=False):
            same += slot.literals_for(gate)
        outputs, constants = circuit.embedding.outputs, circuit.embedding.constants
        same += [place[port.line] for place, port in zip(self.places, outputs, strict=True)]
        same += [self.constants[i] * constant(constants[i]) for i in self.problem.free_constants]
        self.model.add_clause(*(-literal for literal in same))

    def choices(self) -> Iterable[Sequence[int]]:
        # Splitting on the middle gates' targets repeats the least work in a refutation, and finds a
        # circuit twice as fast as splitting at the ends.
        order = sorted(range(len(self.slots)), key=lambda i: abs(2 * i - len(self.slots) + 1))
        return (self.slots[index].target_options or [FALSE] for index in order)

    def decode(self, assignment: Iterable[int]) -> Circuit:
        true = true_variables(assignment)
        gates = [gate for slot in self.slots if (gate := slot.decode(true))]
        lines = [line for place in self.places for line in self.lines if holds(place[line], true)]
        constants = (
            None if value is None else int(holds(literal, true))
            for value, literal in zip(self.problem.embedding.constants, self.constants, strict=True)
        )
        return self.problem.circuit(gates, Placement(tuple(lines), tuple(constants)))
