"""Floors that searches give the default engine on five lines.

The scan over affine classes counts Toffoli gates, so its floor needs what wider gates are worth.
One with three controls is four Toffoli gates. One with four exchanges two states, and still does
after it has been moved past other gates. So all of those can stand at the start, where two together
take at most eight Toffoli gates. An odd permutation has one left over, and so its count is taken
after each exchange that there is.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import combinations

from revexact.core.bits import is_odd, ones
from revexact.core.circuit import Circuit
from revexact.core.problem import Problem
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Clock, Tracker
from revexact.search.methods import affine_scan

TOFFOLIS = {2: 1, 3: 4, 4: 4}  # by controls
_LINES = 5


class Searches:
    def __init__(self, problem: Problem, settings: Settings) -> None:
        self._problem, self._settings = problem, settings
        self._count, self._next_seconds = 0, 0.0

    @staticmethod
    def of(problem: Problem, settings: Settings) -> Searches | None:
        """A named backend proves its own bounds, and a certificate could not repeat these."""
        if not settings.is_automatic or settings.solver or settings.encoding or settings.proof:
            return None
        if problem.lines != _LINES or problem.library.is_affine:
            return None
        if not problem.is_weighted and problem.library.widest > 3:
            return None  # a quarter of the Toffoli count is no floor to speak of
        return Searches(problem, settings)

    def can_scan(self, seconds: float) -> bool:
        return self._next_seconds <= seconds and bool(self._problem.permutation)

    def toffolis(self, clock: Clock, seconds: float) -> Iterator[int]:
        """Rising bounds on the sum of `TOFFOLIS` over the gates of any circuit for a permutation.

        It goes on from the last call, as far as scans of about so many seconds lead.
        """
        if not self.can_scan(seconds) or not (images := self._problem.permutation):
            return
        goals, spare = [images], 0
        if is_odd(images):
            pairs = ({a: b, b: a} for a, b in combinations(range(len(images)), 2))
            goals = [[images[pair.get(x, x)] for x in range(len(images))] for pair in pairs]
            spare = TOFFOLIS[_LINES - 1]
        with affine_scan(goals, self._settings, clock) as scan:
            while self._next_seconds <= seconds:
                if scan.route(self._count):
                    self._next_seconds = math.inf
                else:
                    self._count += 1
                    self._next_seconds = scan.seconds(self._count) / self._settings.cores
                    yield self._count + spare

    def lengths(self, tracker: Tracker[Circuit], toffolis: int) -> Iterator[float]:
        """Rising bounds on the gates of a circuit that has so many on three lines, and no wider."""
        table = self._problem.full_table
        if set(table.cares) == {ones(table.rows)}:
            from revexact.runtime.compiled import Threads
            from revexact.search.toffoli_count.linear_gates import lengths

            with Threads(self._settings.cores, tracker) as threads:
                yield from lengths(self._problem, toffolis, self._settings.memory, threads, tracker)
