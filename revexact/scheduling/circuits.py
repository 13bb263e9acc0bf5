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
from revexact.runtime.compiled import Threads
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
        self._until = 0
        whole = goal.problem if isinstance(goal.problem, Problem) else None
        priced = PricedLibrary(goal.problem.library, goal.problem.cost)
        self._searchers: list[Searcher] = []
        self._tactics: list[list[Tactic]] = []  # for each core
        for core in range(settings.cores):
            source = Random(f"{settings.seed} {core} {goal.label}")
            searcher = Searcher(priced, settings, source, whole, among)
            searcher.parts = [part._searchers[core] for part in parts]
            self._searchers.append(searcher)
            self._tactics.append([])
            for name in goal.tactics:
                work, is_judged, is_sure = METHODS[name]
                begin = partial(work, goal.problem, searcher)
                self._tactics[core].append(
                    tactic(name, begin=begin, is_judged=is_judged, is_sure=is_sure)
                )

    @property
    def best(self) -> Draft | None:
        drafts = (searcher.best for searcher in self._searchers)
        return min(filter(None, drafts), key=lambda draft: draft.rank, default=None)

    def start_from(self, circuit: Circuit, made_by: Sequence[str]) -> None:
        self._searchers[0].submit(circuit.gates, Placement.of(circuit), origin=made_by)

    def take(self, circuit: Circuit, made_by: Sequence[str]) -> Draft | None:
        """A fresh circuit from another goal, if the library can spell it."""
        searcher = self._searchers[0]
        searcher.tactic = ""
        proposal = searcher.propose(circuit.gates, Placement.of(circuit), origin=made_by)
        draft, searcher.proposed = finished(proposal, lambda: None), None
        return draft

    def step(self, threads: Threads) -> int:
        """One round, and its effort."""
        if not any(map(next_of, self._tactics)):
            return 0
        effort = min(_ROUND_EFFORT, _FIRST_ROUND_EFFORT + self._until // 4)
        self._until += effort
        self._share()
        list(threads.map(self._advance, range(len(self._searchers))))
        self._share()
        return effort

    def _share(self) -> None:
        best = self.best
        for searcher in self._searchers:
            if best and (searcher.best is None or best.rank < searcher.best.rank):
                searcher.best = best

    def _advance(self, core: int) -> None:
        searcher = self._searchers[core]
        while searcher.spent < self._until and (tactic := next_of(self._tactics[core])):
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
        searcher.spent = max(searcher.spent, self._until)  # in case all are waiting for kernels
