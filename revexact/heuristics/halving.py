"""Beam searches on a whole problem, at growing widths.

Of every few scorings, the best is tried again with a wider beam. This is asynchronous successive
halving (Li et al., 2020).
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterator
from functools import partial
from heapq import heappop, heappush
from random import Random

from revexact.base.errors import TooLargeError
from revexact.beam.search import Work, widths
from revexact.core.problem import Problem
from revexact.heuristics import tuning
from revexact.heuristics.matrices.attempts import along_edges, by_weights
from revexact.heuristics.matrices.symmetry import symmetries
from revexact.heuristics.scoring import (
    Scoring,
    layer_scoring,
    matrix_scoring,
    structured_scoring,
    table_scoring,
    varied,
)
from revexact.heuristics.searcher import Found, Searcher
from revexact.heuristics.tables.attempts import forwards, from_both_ends
from revexact.heuristics.tables.pieces import piece_by_piece

Attempt = Callable[[Scoring, int], Work[Found]]  # at a width


def both_ends(problem: Problem, searcher: Searcher, in_layers: bool = False) -> Iterator[int]:
    attempt = partial(from_both_ends, problem, searcher, in_layers=in_layers)
    return _on_a_table(problem.lines, searcher, attempt)


def from_the_inputs(problem: Problem, searcher: Searcher) -> Iterator[int]:
    return _on_a_table(problem.lines, searcher, partial(forwards, problem, searcher))


def _on_a_table(lines: int, searcher: Searcher, attempt: Attempt) -> Iterator[int]:
    width = max(1, min(32, 2048 >> lines))
    return _halving(searcher, attempt, width, partial(table_scoring, lines=lines))


def pieces(problem: Problem, searcher: Searcher) -> Iterator[int]:
    """These pick their own scorings."""
    for width in widths(max(4, min(32, 2**14 >> problem.lines)), 2):
        yield from _tried(searcher, piece_by_piece(problem, searcher, width))


def on_a_matrix(
    problem: Problem, searcher: Searcher, use: str, in_layers: bool = False
) -> Iterator[int]:
    """A move is one operation, or a layer of them. `use` says what is made of any symmetry."""
    assert problem.leading_matrix is not None
    rows = problem.leading_matrix.rows
    size, is_coupled = len(rows), problem.library.coupling is not None
    if is_coupled:
        attempt, width, reach = along_edges, max(1, 32 // size), 5.5
    else:
        attempt, width, reach = by_weights, max(1, 1024 // size**2), 1.5 + size / 32
    scorings = partial(layer_scoring if in_layers else matrix_scoring, reach=reach)
    if not is_coupled and symmetries(rows):
        scorings = partial(structured_scoring, plain=scorings, uses=tuning.USES_OF_SYMMETRY[use])
    return _halving(
        searcher, partial(attempt, problem, searcher, in_layers=in_layers), width, scorings
    )


def _halving(
    searcher: Searcher, attempt: Attempt, narrowest: int, scorings: Callable[[Random], Scoring]
) -> Iterator[int]:
    source = searcher.random
    waiting: dict[int, list[tuple[tuple[float, ...], Scoring]]] = defaultdict(list)
    tries, merits = Counter[int](), Counter[Scoring]()
    while True:
        scoring = scorings(source)
        if merits and source.random() < tuning.CHANCE_TO_VARY:
            (model,) = source.choices(list(merits), list(merits.values()))
            scoring = varied(model, scoring, source)
        for rung, width in enumerate(widths(narrowest)):
            rank = yield from _tried(searcher, attempt(scoring, width))
            heappush(waiting[rung], ((*rank, source.random()), scoring))
            tries[rung] += 1
            if tries[rung] % (3 if rung < tuning.NARROW_RUNGS else 2):
                break
            rank, scoring = heappop(waiting[rung])
            if rank[0] < math.inf:
                merits[scoring] += 3**rung  # a win at a greater width says more


def _tried(searcher: Searcher, attempt: Work[Found]) -> Work[tuple[float, ...]]:
    yield 300_000
    try:
        found = yield from attempt
    except TooLargeError:
        found = None
    draft = found and (yield from searcher.propose(*found))
    return draft.rank if draft else (math.inf,)
