"""One beam search: the best states at each cost so far, from the starts to a solved state.

A move of price p leads from one level to the level p further on, so states only compete with
others that were as dear to reach. With equal prices this is the usual beam search.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Generator, Iterator
from typing import NamedTuple, TypeVar

import numpy as np

from revexact.heuristics.beam.candidates import MOVE_BITS, SOLVED, Candidates, Floats, Ints
from revexact.runtime.compiled import Words

Value = TypeVar("Value")
# Work that can be put down between its steps. It yields the effort of each, in units of about a
# nanosecond. Effort is counted and never timed, so that a seed gives the same search everywhere.
Work = Generator[int, None, Value]
STEP_EFFORT = 4_000_000
_LEVEL_EFFORT = 30_000
_CANDIDATES_A_STATE = 8


class Landscape(ABC):
    """States as rows of words, the moves between them, and a score that is 0 at the goal."""

    starts: Words
    prices: Ints  # for each move, in levels
    solved: int | None  # a start that is at the goal already
    state_effort: int  # to expand one state of many

    @abstractmethod
    def expand(self, states: Words, first: int, level: int, found: Candidates) -> Iterator[int]:
        """Score every move from these states, numbered from `first`. Yield the effort."""

    @abstractmethod
    def build(
        self, parents: Words, origins: Ints, seen: Words, states: Words, scores: Floats
    ) -> tuple[int, int]:
        """Fill `states` with the unseen ones among these candidates, and keep only their origins.

        It may correct `scores`. Return their number and the effort.
        """


class Path(NamedTuple):
    start: int
    moves: list[int]
    score: float

    @property
    def is_solved(self) -> bool:
        return self.score < SOLVED


def bytes_a_state(landscape: Landscape, levels: int) -> int:
    """The memory that one more unit of width takes."""
    ring = int(landscape.prices.max()) + 1
    return int(ring * (landscape.starts[0].nbytes + 12 * _CANDIDATES_A_STATE) + 8 * levels + 512)


def search(landscape: Landscape, width: int, last: int, patience: int, seed: int) -> Work[Path]:
    """The path to the goal, or else to the best state by level `last`.

    It gives up after `patience` levels without a better score.
    """
    if landscape.solved is not None:
        return Path(landscape.solved, [], 0.0)
    ring, room = int(landscape.prices.max()) + 1, _CANDIDATES_A_STATE * width + 64
    rows = max(width, len(landscape.starts))
    states = np.empty((ring * rows, landscape.starts.shape[1]), np.uint64)
    found = Candidates(
        np.empty((ring, room), np.float32),
        np.empty((ring, room), np.int64),
        np.zeros(ring, np.int64),
        np.full(ring, np.inf, np.float32),
        np.uint64(seed),
    )
    seen = np.zeros(32 << (width + 32).bit_length(), np.uint64)
    count = len(landscape.starts)
    states[:count] = landscape.starts
    history, best = [np.zeros(0, np.int64)], (np.inf, 0, 0)
    for level in range(1, last + 1):
        first = (level - 1) % ring * rows
        yield from landscape.expand(states[first : first + count], first, level - 1, found)
        row = level % ring
        order = found.scores[row, : found.counts[row]].argsort()
        origins, scores = found.origins[row][order], found.scores[row][order]
        found.counts[row], found.limits[row] = 0, np.inf
        into = states[row * rows : row * rows + width]
        count, effort = landscape.build(states, origins, seen, into, scores)
        history.append(origins[:count].copy())
        yield effort + 30 * len(order) + _LEVEL_EFFORT
        if count and scores[index := int(scores[:count].argmin())] < best[0] * (1 - 1e-6):
            best = float(scores[index]), level, index
        if best[0] < SOLVED or level - best[1] > patience:
            break
    score, level, index = best
    moves = []
    while level:
        parent, move = divmod(int(history[level][index]), 1 << MOVE_BITS)
        level, index = level - int(landscape.prices[move]), parent % rows
        moves.append(move)
    return Path(index, moves[::-1], score)
