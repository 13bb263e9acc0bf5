"""Truth tables as a landscape. The score counts the Reed-Muller terms that are still wrong.

A permutation is kept with its inverse, and takes gates at either end. A spec with constants,
garbage or don't cares is kept as its outputs, each a function of the lines as they now stand, and
takes gates at its start.
"""

from __future__ import annotations

from collections.abc import Iterator, Mapping, Sequence
from functools import cache
from typing import NamedTuple

import numpy as np

from revexact.beam.compiled import CompiledLandscape
from revexact.beam.search import STEP_EFFORT, Candidates, Floats, Ints, Path
from revexact.core.bits import input_columns, inverted, ones, to_columns
from revexact.core.gates import Gate, undone
from revexact.heuristics import tuning
from revexact.heuristics.priced_library import GateSet
from revexact.heuristics.scoring import Scoring
from revexact.heuristics.tables import block_kernels, state_kernels
from revexact.heuristics.tables.forms import Score, StateShape
from revexact.runtime.compiled import Words, packed

_BLOCK_WORDS = 128
_NO_TERMS = (1, 0, 0)  # an empty range of degrees


@cache
def _variables(lines: int) -> Words:
    return packed(input_columns(lines)[::-1], 1 << lines)


@cache
def _of_degrees(lines: int, lowest: int, highest: int) -> Words:
    degrees = np.bitwise_count(np.arange(max(64, 1 << lines)))
    terms = (lowest <= degrees) & (degrees <= highest)
    return np.packbits(terms, bitorder="little").view("<u8").astype(np.uint64)


def _score(lines: int, scored: int, scoring: Scoring) -> Score:
    heavy = (*scoring.heavy, _NO_TERMS, _NO_TERMS)[:2]
    shares = scoring.shares(scored)
    return Score(
        scoring.values(1 + sum(1 << shift for *_, shift in scoring.heavy) << lines),
        np.append(shares, np.float32(scoring.union * shares.mean() if scored > 1 else 0)),
        np.stack([_of_degrees(lines, lowest, highest) for lowest, highest, _ in heavy]),
        np.array([shift if scoring.heavy else 64 for *_, shift in heavy], np.uint64),
    )


class _TableLandscape(CompiledLandscape):
    def __init__(
        self, gates: GateSet, scoring: Scoring, sides: int, scored: int, frees: Sequence[int]
    ):
        lines, self._gates = gates.lines, gates
        self._shape = StateShape(
            lines,
            max(1, 1 << lines >> 6),
            sides,
            scored + len(frees),
            scored,
            _variables(lines),
            np.uint64(ones(min(64, 1 << lines))),
            np.array(frees, np.int64),
        )
        self._score = _score(lines, scored, scoring)
        self.prices = gates.prices.repeat(sides)
        self.key_words = sides * self._shape.columns * self._shape.words + 1
        self._block = block_kernels.StateBatch.of(self._shape, 0)
        self._others_effort = 30 * sides**2 * scored * self._shape.words * len(gates.others)
        self.state_effort = (
            self._node_effort(64) * len(gates.tree) // 64 + self._others_effort + 500
        )

    def _state(self, columns: Sequence[int], own: Sequence[int]) -> Words:
        last = sum(variable << 4 * column for column, variable in enumerate(own))
        return np.append(packed(columns, 1 << self._shape.lines), np.uint64(last))

    def expand(self, states: Words, first: int, level: int, found: Candidates) -> Iterator[int]:
        shape, gates = self._shape, self._gates
        shared = (level, found, shape, self._score, self.prices)
        block = max(min(32, 4096 // shape.words), _BLOCK_WORDS // shape.words, 1)
        for start in range(0, len(states), block):
            part = states[start : start + block]
            if len(self._block.totals) != len(part):
                self._block = block_kernels.StateBatch.of(shape, len(part))
            block_kernels.load(self._block, part, shape, self._score)
            each = self._node_effort(len(part))
            for tree in gates.subtrees if each * len(gates.tree) > STEP_EFFORT else [gates.tree]:
                block_kernels.expand_toffolis(first + start, *shared, tree, self._block)
                yield each * len(tree)
        block = max(1, STEP_EFFORT // max(self._others_effort, 1))
        for start in range(0, len(states) if len(gates.others) else 0, block):
            part = states[start : start + block]
            state_kernels.expand_others(part, first + start, *shared, gates.parts, gates.others)
            yield self._others_effort * len(part)

    def _node_effort(self, states: int) -> int:
        shape = self._shape
        columns = shape.sides * (shape.scored + 3 * (shape.sides - 1))
        return columns * (25 + states * (1 + shape.words) // 3)

    def apply(self, states: Words, moves: Ints) -> None:
        state_kernels.apply(states, moves, self._shape, self._gates.parts)

    def ends(self, path: Path) -> tuple[list[Gate], list[Gate]]:
        """The gates that a path puts at the circuit's start, and those at its end."""
        sides: tuple[list[Gate], list[Gate]] = ([], [])
        for move in path.moves:
            gate, side = divmod(move, self._shape.sides)
            sides[side].append(self._gates.gates[gate])
        return sides[0], undone(sides[1])


class Permutations(_TableLandscape):
    def __init__(
        self, functions: Sequence[Sequence[int]], gates: GateSet, scoring: Scoring
    ) -> None:
        lines = gates.lines
        super().__init__(gates, scoring, 2, lines, ())
        both = (
            to_columns(f, lines)[::-1] + to_columns(inverted(f), lines)[::-1] for f in functions
        )
        self.starts = np.stack([self._state(columns, range(lines)) for columns in both])
        identity = list(range(1 << lines))
        self.solved = next((i for i, f in enumerate(functions) if list(f) == identity), None)


class Outputs(NamedTuple):
    """A spec over all states of its lines."""

    values: Sequence[int]
    marks: Mapping[int, int]  # sets of states, and the outputs, as bits, that are free on each
    lines: Sequence[int]  # where each output has to end


class PartialTables(_TableLandscape):
    def __init__(self, starts: Sequence[Outputs], gates: GateSet, scoring: Scoring) -> None:
        lines = gates.lines
        super().__init__(gates, scoring, 1, len(starts[0].values), list(starts[0].marks.values()))
        self._factors = _factors(lines)
        self.starts = np.stack(
            [self._state([*v, *marks], [lines - 1 - i for i in own]) for v, marks, own in starts]
        )
        self.refine(self.starts, scores := np.empty(len(starts), np.float32))
        self.solved = int(scores.argmin()) if scores.min() == 0 else None

    def refine(self, states: Words, scores: Floats) -> int:
        shape = self._shape
        state_kernels.simplify(states, scores, shape, self._score, self._factors)
        trials = len(shape.frees) * len(self._factors) + 8
        return len(states) * trials * (1 + shape.scored) * (4 + shape.words)


@cache
def _factors(lines: int) -> Ints:
    """The products of few variables, each as an earlier one's number and a variable."""
    products = sorted(range(1 << lines), key=int.bit_count)[: tuning.FREEDOM_PRODUCTS]
    number = {product: index for index, product in enumerate(products)}
    return np.array([(number[p & p - 1], (p & -p).bit_length() - 1) for p in products], np.int64)
