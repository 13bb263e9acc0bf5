"""Walks by flips on all cores, from several starts."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import reduce
from itertools import cycle, islice
from operator import or_
from random import Random

import numpy as np

from revexact.core.gf2 import Basis, combination
from revexact.heuristics.networks import tuning
from revexact.heuristics.quadratic.flip_kernels import FEWEST, SPARE_TERMS, Scheme, walk
from revexact.heuristics.quadratic.forms import Term
from revexact.runtime.compiled import Threads

_WORD = 64
_MOST_TERMS = 600
_PATIENCES = (200, 2000, 20_000)  # one is drawn for each walk
_FIRST_ROUNDS, _GROWTH = 2, 1.3  # of a generation of walks


class FlipWalk:
    """Its factors are coordinates in the span of the start's, so that each fits a word."""

    def __init__(self, terms: Sequence[Term]) -> None:
        firsts, seconds = (reduce(or_, (term[kind] for term in terms), 0) for kind in (0, 1))
        self._is_bilinear = not firsts & seconds
        of_inputs = Basis()
        self._bases = of_inputs, Basis() if self._is_bilinear else of_inputs, Basis()
        self._start = [
            [basis.add(t[kind]) for t in terms] for kind, basis in enumerate(self._bases)
        ]

    @property
    def fits(self) -> bool:
        is_narrow = all(len(basis.vectors) <= _WORD for basis in self._bases)
        return is_narrow and 1 < len(self._start[0]) <= _MOST_TERMS

    def begun(self) -> Scheme:
        count = len(self._start[0])
        room = count + SPARE_TERMS
        factors = np.zeros((3, room), np.uint64)
        factors[:, :count] = np.array(self._start, np.uint64)
        matches = np.empty((3 * room * room // 2, 3), np.int64)
        tally = np.array([count, count, 0, 0], np.int64)
        return Scheme(factors, factors.copy(), matches, tally, self._is_bilinear)

    def best_of(self, scheme: Scheme) -> list[Term]:
        columns = scheme.best[:, : scheme.tally[FEWEST]].T.tolist()
        vectors = [basis.vectors for basis in self._bases]
        return [Term(*map(combination, vectors, column)) for column in columns]


def flipped(
    starts: Sequence[list[Term]], threads: Threads, cores: int, source: Random
) -> Iterator[tuple[int, list[Term] | None]]:
    """The effort of each step, and any terms that are fewer than all before."""
    starts = [start for start in starts if FlipWalk(start).fits]
    best, rounds = min(starts, key=len, default=[]), float(_FIRST_ROUNDS)
    # A walk from the best goes further, and one from a start may find a better way.
    turns = cycle(each for start in starts for each in (start, None))
    while len(best) > 1:
        walks = [FlipWalk(start or best) for start in islice(turns, cores)]
        schemes = [each.begun() for each in walks]
        patiences = [source.choice(_PATIENCES) for _ in walks]
        for _ in range(int(rounds)):
            jobs = [
                (scheme, patience, tuning.ROUND_EFFORT, source.getrandbits(30))
                for scheme, patience in zip(schemes, patiences, strict=True)
            ]
            list(threads.map(lambda job: walk(*job), jobs))
            found = min(map(FlipWalk.best_of, walks, schemes), key=len)
            is_gain, best = len(found) < len(best), min(found, best, key=len)
            yield tuning.ROUND_EFFORT, found if is_gain else None
        rounds *= _GROWTH
