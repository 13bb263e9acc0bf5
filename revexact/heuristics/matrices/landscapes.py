"""Matrices as a landscape of row and column operations.

The score is made of the weights of all rows and columns of the matrix and its inverse (after De
Brugière et al., 2021, and Webster, Koutsioumpas and Browne, 2025).
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import lru_cache

import numpy as np

from revexact.beam.compiled import CompiledLandscape
from revexact.beam.search import STEP_EFFORT, Candidates, Floats, Ints, Path
from revexact.constructive.elimination import Neighbours, parents
from revexact.core import gf2
from revexact.core.gates import Gate, Kind
from revexact.heuristics import tuning
from revexact.heuristics.matrices import kernels, layer_kernels
from revexact.heuristics.matrices.layer_kernels import Builder
from revexact.heuristics.matrices.symmetry import Symmetry, identity
from revexact.heuristics.scoring import Scoring
from revexact.runtime.compiled import Words, packed

# The first CNOTs, the rows of the matrix that is left between, and the last CNOTs.
Ends = tuple[list[Gate], list[int], list[Gate]]


class Matrices(CompiledLandscape):
    """The goal is the identity or, unless `in_place`, any permutation matrix.

    Each operation comes with its images under `group`.
    """

    def __init__(
        self, rows: Sequence[int], scoring: Scoring, in_place: bool, group: Sequence[Symmetry] = ()
    ) -> None:
        self._rows, self.lines, lines = rows, len(rows), len(rows)
        self.images: Ints = np.array(group or [identity(lines)]).swapaxes(0, 1).copy()
        inverse = gf2.inverse(rows)
        four = [*rows, *gf2.transposed(rows), *inverse, *gf2.transposed(inverse)]
        self.starts = packed(four, lines).reshape(1, -1)
        self.prices = np.ones(2 * lines * lines, np.int64)
        values = scoring.values(2 * lines + 1)
        self.score = kernels.Score(
            values if in_place else np.append(np.float32(0), values),
            scoring.shares(1).repeat(2),
            packed(gf2.identity(lines) if in_place else [0] * lines, lines),
        )
        is_goal = (
            row == 1 << i if in_place else row.bit_count() == 1 for i, row in enumerate(rows)
        )
        self.solved = 0 if all(is_goal) else None
        self._space, self.key_words = kernels.Workspace.of(lines), self.starts.shape[1] // 4
        self.graph, self.score_effort = kernels.Graph.none(), 20 + 5 * lines
        self.state_effort = 600 + lines * lines * (9 + lines // 16)

    def expand(self, states: Words, first: int, level: int, found: Candidates) -> Iterator[int]:
        block = max(1, STEP_EFFORT // self.state_effort)
        for start in range(0, len(states), block):
            part = states[start : start + block]
            self._expand(part, first + start, (level + 1) % 2, found)
            yield self.state_effort * len(part)

    def _expand(self, states: Words, first: int, row: int, found: Candidates) -> None:
        kernels.expand(states, first, row, found, self.score, self._space, self.images)

    def apply(self, states: Words, moves: Ints) -> None:
        for each in self._with_images(moves):
            kernels.apply(states, each, self.lines)

    def _with_images(self, moves: Ints) -> Ints:
        """A row of operations for each symmetry."""
        if self.images.shape[1] == 1:
            return moves[np.newaxis]
        lines, images = self.lines, self.images
        side, i, j = np.unravel_index(moves, (2, lines, lines))
        return np.ascontiguousarray(
            (side * lines + images[side, :, i].T) * lines + images[side, :, j].T
        )

    def refine(self, states: Words, scores: Floats) -> int:
        if self.images.shape[1] == 1:
            return 0
        kernels.rescore(states, scores, self.score, self._space)
        return len(states) * self.score_effort * len(self.images[0])

    def ends(self, path: Path) -> Ends:
        return self.after(self._with_images(np.array(path.moves, np.int64)).T.ravel().tolist())

    def after(self, operations: Sequence[int]) -> Ends:
        rows, first, last = list(self._rows), [], []
        for move in operations:
            (side, i), j = divmod(move // self.lines, self.lines), move % self.lines
            if side:
                rows = [row ^ (row >> j & 1) << i for row in rows]
                first.append(Gate(Kind.TOFFOLI, (j,), (i,)))
            else:
                rows[i] ^= rows[j]
                last.append(Gate(Kind.TOFFOLI, (i,), (j,)))
        return first, rows, last[::-1]


class CoupledMatrices(Matrices):
    """Lines are finished from the outside in, so that those which remain stay connected."""

    def __init__(self, rows: Sequence[int], scoring: Scoring, neighbours: Neighbours) -> None:
        super().__init__(rows, scoring, in_place=True)
        lines = len(rows)
        edges = [(i, j) for i, near in enumerate(neighbours) for j in sorted(near)]
        moves = np.array([(side * lines + i) * lines + j for side in (0, 1) for i, j in edges])
        self.order, paths = _trees(neighbours, scoring.seed % lines)
        self.graph = kernels.Graph(moves, paths, np.zeros(lines, np.float32))
        self.graph.focus[self.order] = scoring.focus ** np.arange(lines)
        self.score_effort = 40 + lines * (10 + lines // 2)
        self.state_effort = len(moves) * self.score_effort

    def _expand(self, states: Words, first: int, row: int, found: Candidates) -> None:
        child = np.empty_like(states[0])
        kernels.expand_coupled(states, first, row, found, self.score, self.graph, child)


@lru_cache(maxsize=16)
def _trees(neighbours: Neighbours, last: int) -> tuple[list[int], Words]:
    """The lines from the last to be finished to the first, and the kernel's table of paths."""
    lines, order = len(neighbours), list(parents(neighbours, last, range(len(neighbours))))
    table = np.zeros((lines, -(-lines // 8), 256), np.uint64)
    for rank, root in enumerate(order):
        table[root], paths = 1 << root, {root: 1 << root}
        for within in (order[:rank], order):  # a path avoids finished lines if it can
            for line, parent in parents(neighbours, root, within).items():
                paths.setdefault(line, paths[parent] | 1 << line)
        for line, path in paths.items():
            table[root, line >> 3, np.arange(256) >> (line & 7) & 1 == 1] |= np.uint64(path)
    return order, table


class Layers(CompiledLandscape):
    """The states and the score of `single`, with a layer of its operations as one move."""

    def __init__(self, single: Matrices, scoring: Scoring) -> None:
        self._single, lines, layers = single, single.lines, tuning.LAYERS_A_MATRIX
        self.starts, self.solved, self.key_words = single.starts, single.solved, single.key_words
        self._layer_effort = lines * single.score_effort
        self.prices = np.ones(max(layers, STEP_EFFORT // self._layer_effort), np.int64)
        self._builder = Builder.of(
            single.score, single.graph, single.images, scoring.noise, scoring.seed
        )
        self.state_effort = self._effort(layers)

    def _effort(self, layers: int) -> int:
        return 2 * self._single.state_effort + (layers + 2) * self._layer_effort

    def expand(self, states: Words, first: int, level: int, found: Candidates) -> Iterator[int]:
        # While the beam is not full, each state gets as many layers as will fill it.
        layers = min(max(tuning.LAYERS_A_MATRIX, found.width // len(states)), len(self.prices))
        block = max(1, STEP_EFFORT // (effort := self._effort(layers)))
        for start in range(0, len(states), block):
            part, row = states[start : start + block], (level + 1) % 2
            layer_kernels.expand(part, first + start, row, found, layers, self._builder)
            yield effort * len(part)

    def apply(self, states: Words, moves: Ints) -> None:
        layer_kernels.apply(states, moves, self._builder)

    def ends(self, path: Path) -> Ends:
        state, moves = self.starts.copy(), list[int]()
        for move in path.moves:
            taken = layer_kernels.apply(state, np.array([move]), self._builder)
            moves += self._builder.chosen[:taken].tolist()
        return self._single.after(moves)
