"""Which of a problem's lines a construction may use, and how its gates become a circuit."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from revexact.constructive.rewrite import into_library, without_cancelling_pairs
from revexact.constructive.room import Room, on_idle_lines
from revexact.core.circuit import Circuit
from revexact.core.gates import Gate
from revexact.core.problem import Oracle, Problem
from revexact.runtime.tracker import KeepAlive

_MOST_SPELT_TWICE = 5000  # gates


class Layout:
    def __init__(self, problem: Problem, inputs: int, outputs: int, alive: KeepAlive) -> None:
        """For a function of so many inputs and outputs, which are the problem's first."""
        self._problem, self._alive, embedding = problem, alive, problem.embedding
        self.is_oracle = isinstance(problem, Oracle)
        first = inputs if self.is_oracle else 0
        self.ends = [port.line for port in embedding.outputs[first : first + outputs]]
        constant = [line for line, value in enumerate(embedding.constants) if value is not None]
        fixed = set() if problem.permute_outputs else set(self.ends)
        constant.sort(key=fixed.__contains__)  # an output's own line is the last to be spent
        self.free = [line for line in constant if line not in problem.restored]
        self.ones = [line for line in constant if embedding.constants[line]]
        # Where the outputs go if all other lines are restored, and what is left for products.
        own = sorted(self.free, key=lambda line: line not in fixed)[:outputs]
        targets = self.ends if self.is_oracle or (fixed and set(own) == fixed) else own
        self.has_targets = len(targets) == outputs
        self.room = Room(
            [port.line for port in embedding.inputs[:inputs]],
            targets,
            sorted(set(constant).difference(targets)),
            problem.library,
            not isinstance(problem, Oracle) or problem.clean_targets,
        )

    def circuit(self, gates: Sequence[Gate], outputs: Sequence[int]) -> Circuit | None:
        """With the outputs on these lines, if the library can spell the gates."""
        problem, placement = self._problem, self._problem.default_placement
        zeros = [line for line in self.room.clean if line not in self.ones]
        ways = [on_idle_lines(gates, zeros, problem.library, are_restored=self.is_oracle)]
        if len(gates) < len(ways[0]) <= _MOST_SPELT_TWICE:  # borrowed lines need no NOT gates
            ways.append(list(gates))
        found = (into_library(way, problem.library, self._alive) for way in ways)
        price = partial(problem.cost.total, lines=problem.lines)
        spelled = min((each for each in found if each is not None), key=price, default=None)
        if spelled is None:
            return None
        if not self.is_oracle:
            placement = placement._replace(output_lines=(*outputs, *problem.restored))
        return problem.circuit(without_cancelling_pairs(spelled), placement)

    def from_zeros(self, gates: Sequence[Gate]) -> Circuit | None:
        """For gates that take all of the room's constant lines to start at 0."""
        busy = {line for gate in set(gates) for line in gate.lines}.union(self.room.targets)
        clearing = [Gate.toffoli(line) for line in self.ones if line in busy]
        return self.circuit(*self.placed([*clearing, *gates]))

    def placed(self, gates: list[Gate]) -> tuple[list[Gate], list[int]]:
        """Outputs that are on the targets, moved to any lines that the problem fixes."""
        problem, lines = self._problem, list(self.room.targets)
        while not self.is_oracle and not problem.restored and gates:
            if gates[-1].targets[0] in lines:
                break
            gates.pop()  # it only clears garbage
        for output, end in enumerate(() if problem.permute_outputs else self.ends):
            if (line := lines[output]) != end:
                gates += Gate.fredkin(line, end).expanded()
                lines = [{line: end, end: line}.get(each, each) for each in lines]
        return gates, lines
