"""A layer of gates as one move on a permutation, for depth.

A move names the layer's first gate, and the layer takes as long as that gate. The other lines are
then filled greedily, with gates that lower the score and end in time. So beside a slow Toffoli gate
several CNOTs may follow each other. Only the first gates that score best alone are filled.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from revexact.beam.compiled import add
from revexact.beam.search import MOVE_BITS, STEP_EFFORT, Candidates, Floats, Ints, Path
from revexact.core.costs import Cost
from revexact.core.gates import Gate
from revexact.heuristics import tuning
from revexact.heuristics.priced_library import GateSet
from revexact.heuristics.scoring import Scoring
from revexact.heuristics.tables.forms import Score, StateShape
from revexact.heuristics.tables.landscapes import Permutations
from revexact.heuristics.tables.state_kernels import apply_move, score_of
from revexact.runtime.compiled import Words, kernel, lean_kernel

_MOST_GATES = 32  # in a layer


class _Fillers(NamedTuple):
    parts: Ints  # of every gate, as in `GateSet`
    lines: Ints  # as bits
    durations: Ints
    usable: Ints  # the gates that are tried


class PermutationLayers(Permutations):
    def __init__(
        self, functions: Sequence[Sequence[int]], gates: GateSet, scoring: Scoring, cost: Cost
    ) -> None:
        super().__init__(functions, gates, scoring)
        lines = np.array([sum(1 << line for line in gate.lines) for gate in gates.gates])
        durations = np.array([cost.price(gate, gates.lines) for gate in gates.gates])
        usable = np.flatnonzero(np.bitwise_count(lines) <= tuning.WIDEST_FILLER)
        self._fillers = _Fillers(gates.parts, lines, durations, usable)
        self._fill_effort = (len(usable) // 3 + 4) * 20 * gates.lines * self._shape.words
        self.state_effort += tuning.LAYERS_A_STATE * self._fill_effort

    def expand(self, states: Words, first: int, level: int, found: Candidates) -> Iterator[int]:
        most = tuning.LAYERS_A_STATE * max(len(states), 4)
        singles = Candidates.empty(len(found.counts), 2 * most + 64, int(found.seed))
        yield from super().expand(states, 0, level, singles)
        for row in range(len(found.counts)):
            origins, block = singles.take(row)[0][:most], STEP_EFFORT // self._fill_effort + 1
            for start in range(0, len(origins), block):
                parents, moves = np.divmod(origins[start : start + block], 1 << MOVE_BITS)
                scores, _ = _fill(states[parents], moves, self._shape, self._score, self._fillers)
                _add_all(found, row, scores, parents + first, moves)
                yield len(moves) * self._fill_effort

    def apply(self, states: Words, moves: Ints) -> None:
        _fill(states, moves, self._shape, self._score, self._fillers)

    def ends(self, path: Path) -> tuple[list[Gate], list[Gate]]:
        state, moves = self.starts[[path.start]], list[int]()
        for move in path.moves:
            _, chosen = _fill(state, np.array([move]), self._shape, self._score, self._fillers)
            moves += chosen.tolist()
        return super().ends(path._replace(moves=moves))


@lean_kernel
def _add_all(found: Candidates, row: int, scores: Floats, parents: Ints, moves: Ints) -> None:
    for index in range(len(scores)):
        if scores[index] < found.limits[row]:
            add(found, row, scores[index], parents[index], moves[index])


@lean_kernel
def _start_of(lines: int, busy: Ints) -> int:
    start = 0
    for line in range(len(busy)):
        start = max(start, busy[line] * (lines >> line & 1))
    return start


@kernel
def _fill(
    states: Words, moves: Ints, shape: StateShape, score: Score, fillers: _Fillers
) -> tuple[Floats, Ints]:
    """Give each state its layer. Return their scores, and the single moves of the last layer."""
    scores, chosen = np.empty(len(states), np.float32), np.empty(_MOST_GATES, np.int64)
    trial, forms = np.empty(states.shape[1], np.uint64), np.empty((2, shape.words), np.uint64)
    busy, count = np.empty(shape.lines, np.int64), 0
    for index, state in enumerate(states):
        best, count = moves[index], 0
        side, span = best & 1, fillers.durations[best >> 1]
        busy[:] = 0
        while best >= 0:
            apply_move(state, best, shape, fillers.parts)
            end = _start_of(fillers.lines[best >> 1], busy) + fillers.durations[best >> 1]
            for line in range(shape.lines):
                busy[line] = end if fillers.lines[best >> 1] >> line & 1 else busy[line]
            chosen[count], count, best = best, count + 1, -1
            lowest = scores[index] = score_of(state, shape, score, forms)
            for gate in fillers.usable[: len(fillers.usable) * (span > 0 and count < _MOST_GATES)]:
                # A gate that takes no time is no filler after one that takes all of it.
                if _start_of(fillers.lines[gate], busy) + max(fillers.durations[gate], 1) <= span:
                    for word in range(len(state)):
                        trial[word] = state[word]
                    apply_move(trial, 2 * gate + side, shape, fillers.parts)
                    total = score_of(trial, shape, score, forms)
                    if total < lowest * (1 - 1e-6):
                        lowest, best = total, 2 * gate + side
    return scores, chosen[:count]
