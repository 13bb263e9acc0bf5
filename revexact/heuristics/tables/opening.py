"""A narrow beam search on up to five lines, which is over before numba could start.

A state gives each output as a function of the lines' present values, and a move applies one gate.
The score counts the Reed-Muller terms by which each output differs from a single line. A
permutation is followed with its inverse, so that it can take gates at either end. This proves
nothing: a short first circuit only spares a solver the search for one.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator

import numpy as np

from revexact.beam.search import Candidates, Floats, Ints, Landscape, States, finished, search
from revexact.core.bits import bit_on, input_columns, inverted, ones, to_columns, word_of
from revexact.core.circuit import Circuit
from revexact.core.gates import Gate, undone
from revexact.core.problem import Problem
from revexact.heuristics.tuning import OPENING_CANDIDATES

# A narrower search goes first. Its circuit is nearly always minimal where the proof takes under a
# second, which is where so few shorter ones exist: up to 10 Toffoli gates on four lines.
_NARROWER, _QUICK_PROOF_CIRCUITS = 10, 32**9


def opening(problem: Problem, most_gates: int, keep_alive: Callable[[], None]) -> Circuit | None:
    """A circuit, if one is reached. Every line has to be an input, and every output specified."""
    if not (gates := list(problem.library.gates())):
        return None
    tables = SmallTables(problem, gates)
    best = None
    for candidates in (OPENING_CANDIDATES // _NARROWER, OPENING_CANDIDATES):
        width = max(candidates // len(tables.prices), 1)
        path = finished(search(tables, width, most_gates, most_gates), keep_alive)
        if path.is_solved:
            best, most_gates = path, len(path.moves) - 1
            if len(gates) ** most_gates <= _QUICK_PROOF_CIRCUITS:
                break
    if best is None:
        return None
    state, sides = tables.starts.copy(), (list[Gate](), list[Gate]())
    for move in best.moves:
        tables.apply(state, np.array([move]))
        sides[move // len(gates)].append(gates[move % len(gates)])
    ends = tuple(map(input_columns(problem.lines).index, state[0, : tables.outputs].tolist()))
    placement = problem.default_placement._replace(output_lines=ends)
    return problem.circuit(sides[0] + undone(sides[1]), placement)


class SmallTables(Landscape):
    """A column is one word. Inside, the first axis is the column and the last the state."""

    def __init__(self, problem: Problem, gates: list[Gate]) -> None:
        lines, places, rows = problem.lines, problem.default_placement.output_lines, problem.rows()
        columns = [sum(bit_on(row.value, at, lines) << row.start for row in rows) for at in places]
        if (images := problem.permutation) and not problem.permute_outputs:
            columns += to_columns(inverted(images), lines)
        word = np.uint16 if lines <= 4 else np.uint32
        self._lines, self._gates, self.outputs = lines, len(gates), len(places)
        self.starts, self._sides = np.array([columns], word), len(columns) // len(places)
        self.prices = np.ones(self._sides * len(gates), np.int64)
        # For each output, the Reed-Muller terms of the lines that it may end on.
        movable = range(problem.restored.start) if problem.permute_outputs else ()
        goals = (movable if at in movable else [at] for at in places)
        terms = [sum(1 << word_of([line], lines) for line in goal) for goal in goals]
        self._goals = np.array(terms, word)[:, None, None]
        # Each gate as Toffoli gates. A line is all 1s where it has the role, and else 0.
        steps = max(len(gate.expanded()) for gate in gates)
        self._roles = np.zeros((steps, 3, lines, len(gates)), word)
        self._distances = np.zeros((steps, len(gates)), word)
        for number, gate in enumerate(gates):
            for step, part in enumerate(gate.expanded()):
                for role, having in enumerate((part.targets, part.controls, part.negative)):
                    self._roles[step, role, list(having), number] = ones(1 << lines)
                self._distances[step, number] = word_of(part.targets, lines)
        variables: States = np.array(input_columns(lines), word)[:, None]
        self._lower_rows = [
            _fires(variables, controls, negative) & np.bitwise_or.reduce(target & ~variables)
            for target, controls, negative in self._roles
        ]
        self.solved = 0 if self._scores(self.starts.T[: len(places), None]).item() == 0 else None

    def expand(self, states: States, first: int, level: int, found: Candidates) -> Iterator[int]:
        sides = np.ascontiguousarray(states.T).reshape(self._sides, -1, 1, len(states))
        gates = np.arange(self._gates)[:, None]
        either_end = (sides, sides[::-1])[: self._sides]
        scores = [sum(map(self._scores, self._after(each, gates))) for each in either_end]
        found.fill(level, first, np.concatenate(scores))
        yield 0

    def apply(self, states: States, moves: Ints) -> None:
        is_at_the_end, gates = np.divmod(moves, self._gates)
        sides = states.T.reshape(self._sides, self.outputs, len(states))
        moved = np.array(self._after(np.where(is_at_the_end, sides[::-1], sides), gates))
        states.T[:] = np.where(is_at_the_end, moved[::-1], moved).reshape(-1, len(states))

    def _after(self, sides: States, gates: Ints) -> list[States]:
        """A gate exchanges rows of the function, and changes one column of the inverse."""
        function, *inverse = sides
        for roles, distances, rows in zip(
            self._roles, self._distances, self._lower_rows, strict=True
        ):
            differ = (function ^ function >> distances[gates]) & rows[gates]
            function = function ^ differ ^ differ << distances[gates]
            target, controls, negative = roles[:, :, gates]
            inverse = [each ^ target & _fires(each, controls, negative) for each in inverse]
        return [function, *inverse]

    def _scores(self, columns: States) -> Floats:
        for position, where_one in enumerate(reversed(input_columns(self._lines))):
            columns = columns ^ columns << (1 << position) & where_one
        lacks_its_line = (columns & self._goals == 0).view(np.uint8)
        wrong = np.bitwise_count(columns) + 2 * lacks_its_line - 1
        scores: Floats = np.sqrt(wrong, dtype=np.float32).sum(axis=0)
        return scores


def _fires(columns: States, controls: States, negative: States) -> States:
    rows: States = np.bitwise_and.reduce(columns ^ negative | ~controls)
    return rows
