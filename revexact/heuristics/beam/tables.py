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

from revexact.core.bits import input_columns, inverted, ones, to_columns, word_of
from revexact.core.gates import Gate, Kind, undone
from revexact.heuristics.beam import block_kernels, state_kernels
from revexact.heuristics.beam.candidates import Candidates, Floats, Ints
from revexact.heuristics.beam.levels import STEP_EFFORT, Landscape, Path
from revexact.heuristics.beam.table_forms import Score, Tables
from revexact.heuristics.beam.taste import Taste
from revexact.runtime.compiled import Words, packed

_BLOCK_WORDS = 128
_MOST_FACTORS = 128


@cache
def _variables(lines: int) -> Words:
    return packed(input_columns(lines)[::-1], 1 << lines)


@cache
def _from_degree(lines: int, degree: int) -> Words:
    terms = np.bitwise_count(np.arange(max(64, 1 << lines))) >= abs(degree)
    terms ^= degree < 0
    return np.packbits(terms, bitorder="little").view("<u8").astype(np.uint64)


def _score(lines: int, scored: int, taste: Taste) -> Score:
    heavy = (*taste.heavy, (lines + 7, 0), (lines + 7, 0))[:2]
    shares = taste.shares(scored)
    return Score(
        taste.values(1 + sum(1 << shift for _, shift in taste.heavy) << lines),
        np.append(shares, np.float32(taste.union * shares.mean() * (scored > 1))),
        np.stack([_from_degree(lines, degree) for degree, _ in heavy]),
        np.array([shift if taste.heavy else 64 for _, shift in heavy], np.uint64),
    )


class GateSet:
    """Gates with their prices in levels, in the form that the kernels read."""

    def __init__(self, lines: int, gates: Sequence[Gate], prices: Sequence[int]) -> None:
        self.lines, self.gates = lines, gates
        # Each gate as up to three Toffoli gates: target or -1, controls, and negative controls.
        parts = np.full((len(gates), 3, 3), -1, np.int64)
        nodes: dict[tuple[int, ...], int] = {}
        for number, gate in enumerate(gates):
            for index, part in enumerate(gate.expanded()):
                masks = word_of(part.controls, lines), word_of(part.negative, lines)
                parts[number, index] = lines - 1 - part.targets[0], *masks
            if gate.kind is Kind.TOFFOLI:
                literals = (2 * (lines - 1 - c) + (c in gate.negative) for c in gate.controls)
                path = (lines - 1 - gate.targets[0], *literals)
                for end in range(1, len(path)):
                    nodes.setdefault(path[:end], -1)
                nodes[path] = number
        rows = [(p[0], len(p) - 1, *divmod(p[-1], 2), gate) for p, gate in sorted(nodes.items())]
        # A row of the tree: target, depth, variable, whether it is negative, and its gate or -1.
        self.tree = tree = np.array(rows, np.int64).reshape(-1, 5)
        self.parts, self.prices = parts, np.array(prices, np.int64)
        self.subtrees = [np.ascontiguousarray(tree[tree[:, 0] == line]) for line in range(lines)]
        self.others = np.flatnonzero(parts[:, 1, 0] >= 0)


class _Tables(Landscape):
    def __init__(self, gates: GateSet, taste: Taste, sides: int, scored: int, frees: Sequence[int]):
        lines, self._gates = gates.lines, gates
        self._shape = Tables(
            lines,
            max(1, 1 << lines >> 6),
            sides,
            scored + len(frees),
            scored,
            _variables(lines),
            np.uint64(ones(min(64, 1 << lines))),
            np.array(frees, np.int64),
        )
        self._score = _score(lines, scored, taste)
        self.prices = gates.prices.repeat(sides)
        self._space: tuple[Words, Floats] | None = None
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
            if self._space is None or self._space[1].shape[1] != len(part):
                self._space = block_kernels.workspace(shape, len(part))
            block_kernels.load_block(part, shape, self._score, *self._space)
            each = self._node_effort(len(part))
            for tree in gates.subtrees if each * len(gates.tree) > STEP_EFFORT else [gates.tree]:
                block_kernels.expand_toffolis(first + start, *shared, tree, *self._space)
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

    def build(
        self, parents: Words, origins: Ints, seen: Words, states: Words, scores: Floats
    ) -> tuple[int, int]:
        parts = self._gates.parts
        count, tried = state_kernels.build(
            parents, origins, seen, states, scores, self._shape, parts
        )
        return count, tried * (60 + 3 * states.shape[1])

    def ends(self, path: Path) -> tuple[list[Gate], list[Gate]]:
        """The gates that a path puts at the circuit's start, and those at its end."""
        sides: tuple[list[Gate], list[Gate]] = ([], [])
        for move in path.moves:
            gate, side = divmod(move, self._shape.sides)
            sides[side].append(self._gates.gates[gate])
        return sides[0], undone(sides[1])


class Permutations(_Tables):
    def __init__(self, functions: Sequence[Sequence[int]], gates: GateSet, taste: Taste) -> None:
        lines = gates.lines
        super().__init__(gates, taste, 2, lines, ())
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


class PartialTables(_Tables):
    def __init__(self, starts: Sequence[Outputs], gates: GateSet, taste: Taste) -> None:
        lines = gates.lines
        super().__init__(gates, taste, 1, len(starts[0].values), list(starts[0].marks.values()))
        self._factors = _factors(lines)
        self.starts = np.stack(
            [self._state([*v, *marks], [lines - 1 - i for i in own]) for v, marks, own in starts]
        )
        self._simplify(self.starts, scores := np.empty(len(starts), np.float32))
        self.solved = int(scores.argmin()) if scores.min() == 0 else None

    def _simplify(self, states: Words, scores: Floats) -> int:
        shape = self._shape
        state_kernels.simplify(states, scores, shape, self._score, self._factors)
        trials = len(shape.frees) * len(self._factors) + 8
        return len(states) * trials * (1 + shape.scored) * (4 + shape.words)

    def build(
        self, parents: Words, origins: Ints, seen: Words, states: Words, scores: Floats
    ) -> tuple[int, int]:
        count, effort = super().build(parents, origins, seen, states, scores)
        return count, effort + self._simplify(states[:count], scores)


@cache
def _factors(lines: int) -> Ints:
    """The products of few variables, each as an earlier one's number and a variable."""
    products = sorted(range(1 << lines), key=int.bit_count)[:_MOST_FACTORS]
    number = {product: index for index, product in enumerate(products)}
    return np.array([(number[p & p - 1], (p & -p).bit_length() - 1) for p in products], np.int64)
