"""The tactics for one problem's circuits, on all cores.

Each core has its own random source, and takes turns among all the tactics. The cores work in rounds
of equal effort, and between rounds they share their best circuit.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import partial
from random import Random

from revexact.beam.search import finished
from revexact.core.circuit import Circuit
from revexact.core.problem import Placement, Problem
from revexact.heuristics.priced_library import PricedLibrary
from revexact.heuristics.searcher import Draft, Searcher
from revexact.heuristics.tactics import METHODS
from revexact.runtime.settings import Settings
from revexact.scheduling.goals import Goal
from revexact.scheduling.turns import Tactic, next_of

_FIRST_ROUND_EFFORT, _ROUND_EFFORT = 4_000_000, 60_000_000  # rounds grow from the one to the other
_LEAST_STEP_EFFORT = 20_000


class CircuitSearch:
    def __init__(
        self,
        goal: Goal,
        settings: Settings,
        parts: Sequence[CircuitSearch],
        among: int,
        tactic: Callable[..., Tactic],
    ) -> None:
        """It has the memory `among` so many others. `tactic` makes one from its name and work."""
        self.problem, self._until = goal.problem, 0
        whole = goal.problem if isinstance(goal.problem, Problem) else None
        priced = PricedLibrary(self.problem.library, self.problem.cost)
        self._searchers: list[Searcher] = []
        self.tactics: list[list[Tactic]] = []  # for each core
        for core in range(settings.cores):
            source = Random(f"{settings.seed} {core} {goal.label}")
            searcher = Searcher(priced, settings, source, whole, among)
            searcher.parts = [part._searchers[core] for part in parts]
            self._searchers.append(searcher)
            self.tactics.append([self._tactic(name, searcher, tactic) for name in goal.tactics])

    def _tactic(self, name: str, searcher: Searcher, make: Callable[..., Tactic]) -> Tactic:
        work, is_judged, is_sure = METHODS[name]
        tactic: Tactic = make(name, partial(work, self.problem, searcher))
        tactic.is_judged, tactic.is_sure = is_judged, is_sure
        if name == "pieces" and not self.problem.leading_permutation:
            tactic.is_sure = False
        return tactic

    @property
    def best(self) -> Draft | None:
        drafts = (searcher.best for searcher in self._searchers)
        return min(filter(None, drafts), key=lambda draft: draft.rank, default=None)

    def take(self, circuit: Circuit, made_by: Sequence[str], is_fresh: bool) -> Draft | None:
        """A circuit from elsewhere. A fresh one is worked on even if it is not the best."""
        searcher, placement = self._searchers[0], Placement.of(circuit)
        searcher.tactic = ""
        if not is_fresh:
            return searcher.submit(circuit.gates, placement, origin=made_by)
        draft = finished(searcher.propose(circuit.gates, placement, origin=made_by), lambda: None)
        searcher.proposed = None
        return draft

    def step(self, on_all_cores: Callable[..., object]) -> int:
        effort = min(_ROUND_EFFORT, _FIRST_ROUND_EFFORT + self._until // 4)
        self._until += effort
        self._share()
        on_all_cores(self._advance, range(len(self._searchers)))
        self._share()
        return effort

    def _share(self) -> None:
        best = self.best
        for searcher in self._searchers:
            if best and (searcher.best is None or best.rank < searcher.best.rank):
                searcher.best = best

    def _advance(self, core: int) -> None:
        searcher = self._searchers[core]
        while searcher.spent < self._until and (tactic := next_of(self.tactics[core])):
            searcher.tactic, before = tactic.name, searcher.best
            effort = tactic.step()
            best = searcher.best
            if searcher.proposed:
                tactic.note(searcher.proposed.rank[1])
            elif best and before and best.rank < before.rank:
                tactic.note(best.rank[1])
            searcher.proposed = None
            searcher.spent += max(effort, _LEAST_STEP_EFFORT)
            tactic.charge(effort, best.rank[1] if best else math.inf, searcher.spent)
