"""A narrow beam search on up to five lines, which is over before numba could start.

A state gives each output as a function of the lines' present values, and a step applies one gate.
The states kept are those whose outputs differ from a single line by the fewest Reed-Muller terms. A
permutation is followed with its inverse, so that it can take gates at either end. This proves
nothing: a short first circuit only spares a solver the search for one.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from revexact.core.bits import bit_on, input_columns, inverted, ones, to_columns, word_of
from revexact.core.circuit import Circuit
from revexact.core.gates import Gate, undone
from revexact.core.problem import Problem

# The axes: the function and perhaps its inverse, the output, and the state. An entry is a column.
States = NDArray[np.unsignedinteger[Any]]

_CANDIDATES_A_STEP = 64_000
_COPIES = 4  # about how many orders of the same gates lead to one state


def opening(problem: Problem, most_gates: int, keep_alive: Callable[[], None]) -> Circuit | None:
    """A circuit, if one is reached. Every line has to be an input, and every output specified."""
    lines, places = problem.lines, problem.default_placement.output_lines
    rows = problem.rows()
    sides = [[sum(bit_on(row.value, at, lines) << row.start for row in rows) for at in places]]
    if (images := problem.permutation) and not problem.permute_outputs:
        sides.append(to_columns(inverted(images), lines))
    movable = range(problem.restored.start) if problem.permute_outputs else ()
    beam = _Beam(problem, sides, [movable if at in movable else [at] for at in places])
    while not beam.has_arrived():
        keep_alive()
        if len(beam.steps) >= most_gates or not beam.advance():
            return None
    ends = tuple(input_columns(lines).index(int(column)) for column in beam.states[0, :, 0])
    return problem.circuit(beam.gates(), problem.default_placement._replace(output_lines=ends))


class _Beam:
    """The best state is always the first."""

    def __init__(
        self, problem: Problem, sides: list[list[int]], goals: Sequence[Sequence[int]]
    ) -> None:
        self._lines, self._moves = problem.lines, list(problem.library.gates())
        kind = "uint16" if self._lines <= 4 else "uint32"
        self.states: States = np.array(sides, kind)[:, :, None]
        # For each output, the Reed-Muller terms of the lines that it may end on.
        terms = [sum(1 << word_of([line], self._lines) for line in goal) for goal in goals]
        self._goals: States = np.array(terms, kind)[:, None]
        self._seen = _keys(self.states)
        self.steps: list[tuple[NDArray[np.intp], ...]] = []

    def has_arrived(self) -> bool:
        return bool(self._scores(self.states[:, :, :1])[0] == 0)

    def advance(self) -> bool:
        """Take one more gate, and tell whether any new state came of it."""
        if not self._moves:
            return False
        states, shape = self.states, (len(self._moves), len(self.states), self.states.shape[2])
        width = _CANDIDATES_A_STEP // (shape[0] * shape[1])
        if len(states) == 2:  # a gate at the function's end is a gate at its inverse's start
            states = np.concatenate([states, states[::-1]], axis=2)
        moved = [self._after(gate, states) for gate in self._moves]
        best = _lowest(np.concatenate([self._scores(each) for each in moved]), _COPIES * width)
        moves, is_at_the_end, parents = np.unravel_index(best, shape)
        states = np.concatenate(moved, axis=2)[:, :, best]
        states = np.where(is_at_the_end, states[::-1], states)
        keys, firsts = np.unique(_keys(states), return_index=True)
        kept = np.sort(firsts[~np.isin(keys, self._seen, assume_unique=True)])[:width]
        self.states = states[:, :, kept]
        self._seen = np.concatenate([self._seen, _keys(self.states)])
        self.steps.append((moves[kept], is_at_the_end[kept], parents[kept]))
        return len(kept) > 0

    def gates(self) -> list[Gate]:
        start, end, state = list[Gate](), list[Gate](), 0
        for moves, is_at_the_end, parents in reversed(self.steps):
            (end if is_at_the_end[state] else start).insert(0, self._moves[moves[state]])
            state = parents[state]
        return start + undone(end)

    def _after(self, gate: Gate, states: States) -> States:
        """The gate exchanges rows of the function, and changes one column of the inverse."""
        states, lines = states.copy(), self._lines
        function, variables, everywhere = states[0], input_columns(lines), ones(1 << lines)
        for part in gate.expanded():
            (target,) = part.targets
            rows, distance = variables[target] ^ everywhere, word_of([target], lines)
            for line in part.controls:
                rows &= ~variables[line] if line in part.negative else variables[line]
            differ = (function ^ function >> distance) & rows
            function ^= differ | differ << distance
            for inverse in states[1:]:
                fires: Any = everywhere
                for line in part.controls:
                    fires = fires & (~inverse[line] if line in part.negative else inverse[line])
                inverse[target] ^= fires
        return states

    def _scores(self, states: States) -> NDArray[np.float32]:
        terms = states.copy()
        for position, where_one in enumerate(reversed(input_columns(self._lines))):
            terms ^= terms << (1 << position) & where_one
        lacks_its_line = (terms & self._goals == 0).view(np.uint8)
        wrong = np.bitwise_count(terms) + 2 * lacks_its_line - 1
        scores: NDArray[np.float32] = np.sqrt(wrong, dtype=np.float32).sum((0, 1))
        return scores


def _lowest(scores: NDArray[np.float32], count: int) -> NDArray[np.intp]:
    """The positions of the lowest scores, in an order that does not depend on the processor."""
    count = min(count, len(scores))
    low = np.flatnonzero(scores <= np.partition(scores, count - 1)[count - 1])
    return low[np.argsort(scores[low], kind="stable")[:count]]


def _keys(states: States) -> NDArray[np.uint64]:
    """A hash of each state. A collision only drops a candidate."""
    keys = np.zeros(states.shape[2], np.uint64)
    for column in states[0]:
        keys = keys * np.uint64(0x9E3779B97F4A7C15) + column
    return keys
