"""One core's part of the search: its random source, its effort so far, and its best circuit."""

from __future__ import annotations

import random
from collections.abc import Sequence
from typing import NamedTuple

from revexact.core.gates import Gate
from revexact.core.problem import Placement
from revexact.heuristics.beam.levels import Landscape, Path, Work, bytes_a_state, search
from revexact.heuristics.beam.palette import Palette
from revexact.quantum.scheduling import scheduled
from revexact.runtime.settings import DEFAULT_MEMORY, Settings

_OPEN_SEARCHES = 5  # at most, in one lane


class Draft(NamedTuple):
    """A circuit that has not been simulated yet. The lower its rank, the better."""

    rank: tuple[bool, int, int]  # whether it is past --max-gates, its cost, and its levels
    gates: Sequence[Gate]
    placement: Placement
    seam: int | None = None  # where a search from both ends met: the part that was easiest


class Lane:
    def __init__(self, palette: Palette, settings: Settings, index: int, may_permute: bool) -> None:
        self.palette, self.random = palette, random.Random(f"{settings.seed} {index}")
        self.may_permute = may_permute  # whether every output may end on any line
        self._max_gates = settings.max_gates
        self._memory = min(settings.memory, DEFAULT_MEMORY) // (_OPEN_SEARCHES * settings.cores)
        self.spent = 0
        self.best: Draft | None = None
        self.newcomer: Draft | None = None  # the best fresh circuit that nothing has worked on yet

    def submit(self, gates: Sequence[Gate], placement: Placement, seam: int | None = None) -> Draft:
        cost, lines = self.palette.cost, self.palette.library.lines
        if not cost.is_sum:
            gates = scheduled(gates, cost, lines)
        is_long = self._max_gates is not None and len(gates) > self._max_gates
        rank = is_long, cost.total(gates, lines), self.palette.levels(gates)
        return self.keep(Draft(rank, gates, placement, seam))

    def replaced(self, draft: Draft, start: int, end: int, gates: Sequence[Gate]) -> Draft:
        """The draft with other gates in this range. A sum of prices need not be taken afresh."""
        cost, lines, old = self.palette.cost, self.palette.library.lines, draft.gates[start:end]
        joined = [*draft.gates[:start], *gates, *draft.gates[end:]]
        if not cost.is_sum:
            return self.submit(joined, draft.placement, draft.seam)
        rank = (
            self._max_gates is not None and len(joined) > self._max_gates,
            draft.rank[1] + cost.total(gates, lines) - cost.total(old, lines),
            draft.rank[2] + self.palette.levels(gates) - self.palette.levels(old),
        )
        return Draft(rank, joined, draft.placement, draft.seam)

    def keep(self, draft: Draft) -> Draft:
        if self.best is None or draft.rank <= self.best.rank:
            self.best = draft
        return draft

    def search(self, landscape: Landscape, width: int, last: int, patience: int) -> Work[Path]:
        """As wide as asked, or as memory allows."""
        width = max(1, min(width, self._memory // bytes_a_state(landscape, last)))
        patience += 2 * int(landscape.prices.max())
        return search(landscape, width, last, patience, self.random.getrandbits(62))
