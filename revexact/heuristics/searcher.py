"""One core's part of the search: its random source, its effort so far, and its best circuit."""

from __future__ import annotations

import random
from collections.abc import Sequence
from math import log
from typing import NamedTuple

from revexact.base.errors import TooLargeError
from revexact.beam.search import Landscape, Path, Work, search, widest
from revexact.core.gates import Gate
from revexact.core.problem import Placement, Problem
from revexact.heuristics.priced_library import PricedLibrary
from revexact.quantum.reduction import reduced
from revexact.quantum.scheduling import scheduled
from revexact.runtime.settings import DEFAULT_MEMORY, Settings

_OPEN_SEARCHES = 8  # at most, in one searcher
# What an attempt at a whole problem gives: gates, their placement, and where two halves meet.
Found = tuple[Sequence[Gate], Placement, int | None] | None


class Draft(NamedTuple):
    """A circuit that has not been simulated yet. The lower its rank, the better."""

    rank: tuple[bool, int, int]  # whether it is past --max-gates, its cost, and its price
    gates: Sequence[Gate]
    placement: Placement
    seam: int | None = None  # where a search from both ends met: the part that was easiest
    made_by: tuple[str, ...] = ()  # the tactics, in the order in which they first worked on it


class Searcher:
    def __init__(
        self,
        priced: PricedLibrary,
        settings: Settings,
        source: random.Random,
        problem: Problem | None,
        among: int = 1,
    ) -> None:
        """It has a core's memory `among` so many others."""
        self.priced, self.random, self.without = priced, source, settings.without
        # Whether every output may end on any line.
        self.may_permute = bool(problem and problem.permute_outputs and not problem.restored)
        self._max_gates = settings.max_gates
        searches = _OPEN_SEARCHES * settings.cores * among
        self._memory = min(settings.memory, DEFAULT_MEMORY) // searches
        self.spent = 0
        self.tactic = ""  # whose turn it is
        self.parts: list[Searcher] = []  # on the same core, for the problems that it builds on
        self.best: Draft | None = None
        self.newcomer: Draft | None = None  # the best fresh circuit that nothing has worked on yet
        self.proposed: Draft | None = None  # until the scheduler has given credit for it

    def propose(
        self,
        gates: Sequence[Gate],
        placement: Placement,
        seam: int | None = None,
        origin: Sequence[str] = (),
    ) -> Work[Draft | None]:
        """Take a fresh circuit of any classical gates, if the library can spell them."""
        try:
            spelled = self.priced.spelled(gates)
        except TooLargeError:
            spelled = None
        if spelled is None:
            return None
        draft = self.proposed = self.submit(reduced(spelled), placement, seam, origin)
        if self.newcomer is None or draft.rank <= self.newcomer.rank:
            self.newcomer = draft
        yield 20_000 * len(spelled)
        return draft

    def submit(
        self,
        gates: Sequence[Gate],
        placement: Placement,
        seam: int | None = None,
        origin: Sequence[str] = (),
    ) -> Draft:
        """`origin` has the tactics that came before this one."""
        cost, lines = self.priced.cost, self.priced.library.lines
        if cost.depends_on_order:
            gates = scheduled(gates, cost, lines)
        is_long = self._max_gates is not None and len(gates) > self._max_gates
        rank = is_long, cost.total(gates, lines), self.priced.price(gates)
        return self.keep(Draft(rank, gates, placement, seam, self._after(origin)))

    def _after(self, origin: Sequence[str]) -> tuple[str, ...]:
        return tuple(dict.fromkeys(filter(None, (*origin, self.tactic))))

    def replaced(self, draft: Draft, start: int, end: int, gates: Sequence[Gate]) -> Draft:
        """The draft with other gates in this range. A sum of prices need not be taken afresh."""
        cost, lines, old = self.priced.cost, self.priced.library.lines, draft.gates[start:end]
        joined = [*draft.gates[:start], *gates, *draft.gates[end:]]
        if cost.depends_on_order:
            return self.submit(joined, draft.placement, draft.seam, draft.made_by)
        rank = (
            self._max_gates is not None and len(joined) > self._max_gates,
            draft.rank[1] + cost.total(gates, lines) - cost.total(old, lines),
            draft.rank[2] + self.priced.price(gates) - self.priced.price(old),
        )
        return Draft(rank, joined, draft.placement, draft.seam, self._after(draft.made_by))

    def keep(self, draft: Draft) -> Draft:
        if self.best is None or draft.rank <= self.best.rank:
            self.best = draft
        return draft

    def between(self, least: float, most: float) -> float:
        """A random number whose logarithm is uniform."""
        return float(2 ** self.random.uniform(log(least, 2), log(most, 2)))

    def last_level(self, otherwise: int) -> int:
        """Well past the best so far, so that scorings which fall short can still be compared."""
        return otherwise if self.best is None else min(otherwise, self.best.rank[2] * 3 // 2 + 4)

    def search(self, landscape: Landscape, width: int, last: int, patience: int) -> Work[Path]:
        """As wide as asked, or as memory allows."""
        width = min(width, widest(landscape, last, self._memory))
        patience += 2 * int(landscape.prices.max())
        return search(landscape, width, last, patience, self.random.getrandbits(62))
