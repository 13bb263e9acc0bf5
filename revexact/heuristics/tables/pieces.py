"""Permutations that are too hard for one beam, as many problems on six lines.

A *piece* is the 64 rows with one value w on the other lines. A gate that has the 1s of w as further
controls acts only on the pieces whose 1s include those, so if the pieces are taken in rising order,
none that is finished changes again. This is transformation-based synthesis with a beam search for
each step.

First each line but the last six is made to pass through unchanged. For that, a piece trades rows
with later ones until half of its rows have a 1 there, and a beam sorts them. What is left is one
permutation of six lines in each piece.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from revexact.beam.search import Ints, Work, widths
from revexact.constructive.extension import whole_permutation
from revexact.core.bits import inverted, lines_of, to_columns, word_of
from revexact.core.gates import Gate, undone
from revexact.core.problem import Problem
from revexact.core.simulation import permutation_of
from revexact.heuristics import tuning
from revexact.heuristics.scoring import Scoring
from revexact.heuristics.searcher import Found, Searcher
from revexact.heuristics.tables.landscapes import Outputs, PartialTables, Permutations
from revexact.heuristics.tuning import PIECE_LINES
from revexact.quantum.windows import Window

_ROWS = np.arange(1 << PIECE_LINES)
_FIRES = (_ROWS[:, None] & _ROWS == _ROWS[:, None]).astype(np.int64)  # by controls, and by row
_Halves = tuple[list[Gate], list[Gate]]


class _Stuck(Exception):
    pass


def piece_by_piece(problem: Problem, searcher: Searcher, width: int) -> Work[Found]:
    if (images := whole_permutation(problem, problem.library.is_even)) is None:
        return None
    lines = searcher.random.sample(range(problem.lines), problem.lines)
    work = _Pieces(searcher, np.array(images), width)
    outer, inner = lines[PIECE_LINES:], lines[:PIECE_LINES]
    try:
        for done, line in enumerate(outer):
            yield from work.pass_through(line, inner[1:], [*outer[done + 1 :], inner[0]])
        yield from work.finish(inner)
    except _Stuck:
        return None
    return work.first + undone(work.undoing), problem.default_placement, None


class _Pieces:
    def __init__(self, searcher: Searcher, images: Ints, width: int) -> None:
        self._searcher, self._images, self._width = searcher, images, width
        self._lines = searcher.priced.library.lines
        self.first, self.undoing = list[Gate](), list[Gate]()

    def _words(self, lines: Sequence[int]) -> Ints:
        """Every value of these lines as a word over all lines, with the first line on top."""
        words = np.zeros(1, np.int64)
        for line in reversed(lines):
            words = np.append(words, words | word_of([line], self._lines))
        return words

    def _split(self, inner: Sequence[int]) -> tuple[Ints, Ints]:
        """The rows within a piece, and the pieces."""
        return self._words(inner), self._words([i for i in range(self._lines) if i not in inner])

    def _frame(self, lines: Sequence[int], piece: int) -> Window:
        return Window((), tuple(lines), frozenset((i, False) for i in lines_of(piece, self._lines)))

    def pass_through(self, line: int, others: Sequence[int], spare: Sequence[int]) -> Work[None]:
        """Trades move rows along the `spare` lines, which are not finished yet."""
        inner, images, bit = [line, *others], self._images, word_of([line], self._lines)
        rows, pieces = self._split(inner)
        for piece in pieces.tolist():
            frame = self._frame(inner, piece)
            self._balance(frame, piece, rows, bit, spare)
            column = to_columns((images[piece | rows] & bit != 0).astype(int).tolist(), 1)
            first, _ = yield from self._solve(frame, Outputs(column, {}, [0]))
            moved = pieces[pieces & piece == piece, None] | rows
            images[moved[:, permutation_of(first, PIECE_LINES)]] = images[moved]
            self.first += frame.outer(first)

    def _balance(
        self, frame: Window, piece: int, rows: Ints, bit: int, spare: Sequence[int]
    ) -> None:
        images = self._images
        lines = [line for line in spare if not piece & word_of([line], self._lines)]
        flips = np.array([word_of([line], self._lines) for line in lines], np.int64)
        for _ in range(tuning.PIECE_TRADES):
            own = (images[piece | rows] & bit != 0).astype(np.int64)
            if not (surplus := own.sum() - len(rows) // 2):
                return
            theirs = images[piece | flips[:, None] | rows] & bit != 0
            left = abs(surplus + (theirs - own) @ _FIRES.T)
            if not left.size:
                break
            choice, row = divmod(
                self._searcher.random.choice(np.flatnonzero(left == left.min())), len(rows)
            )
            controls = piece | int(rows[row])
            every = np.arange(len(images))
            images[:] = images[np.where(every & controls == controls, every ^ flips[choice], every)]
            self.first.append(Gate.toffoli(lines[choice], lines_of(controls, self._lines)))
        raise _Stuck

    def finish(self, inner: Sequence[int]) -> Work[None]:
        rows, pieces = self._split(inner)
        number = np.zeros(len(self._images), np.int64)
        number[pieces[:, None] | rows] = _ROWS
        functions = number[self._images[pieces[:, None] | rows]]
        for index, piece in enumerate(pieces.tolist()):
            frame, later = self._frame(inner, piece), pieces & piece == piece
            first, last = yield from self._solve(frame, functions[index].tolist())
            before, after = (
                np.array(inverted(permutation_of(g, PIECE_LINES))) for g in (first, last)
            )
            functions[later] = after[functions[later][:, before]]
            self.first += frame.outer(first)
            self.undoing += frame.outer(undone(last))

    def _solve(self, frame: Window, goal: Outputs | list[int]) -> Work[_Halves]:
        searcher, source = self._searcher, self._searcher.random
        gates = searcher.priced.inside(frame, with_macros=True)
        yield 700_000 + 10 * len(self._images)  # to cut the piece out, and to put it back
        tries = range(tuning.PIECE_TRIES if gates.gates else 0)
        for attempt, width in zip(tries, widths(self._width, 1.5), strict=False):
            power, inverse = source.choice((-4, -6, -12)), source.choice((1, 0.1))
            scoring = Scoring(
                power, -power * source.uniform(2.5, 5), inverse, union=source.random() * 3
            )
            landscape = (
                PartialTables([goal], gates, Scoring(0.5, 1, heavy=((0, 2, 0),)))
                if isinstance(goal, Outputs)
                else Permutations([goal], gates, scoring)
            )
            last = 200 * int(gates.prices.max())
            path = yield from searcher.search(landscape, width, last, 12 + 4 * attempt)
            if path.is_solved:
                return landscape.ends(path)
        raise _Stuck
