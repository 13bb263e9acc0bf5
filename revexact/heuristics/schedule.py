"""How one core divides its effort among the finders, and among related problems."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

from revexact.base import limits
from revexact.core.problem import Placement, Problem
from revexact.heuristics import halving, rewriting, tuning
from revexact.heuristics.priced_library import PricedLibrary
from revexact.heuristics.searcher import Draft, Searcher


class Relative(NamedTuple):
    """The same function with another cost, library or number of lines."""

    problem: Problem
    priced: PricedLibrary

    @staticmethod
    def of(problem: Problem) -> Relative:
        return Relative(problem, PricedLibrary(problem.library, problem.cost))


@dataclass
class _Tactic:
    work: Iterator[int]
    share: float
    is_judged: bool = True  # whether its share shrinks if its circuits fall behind
    is_sure: bool = False  # whether nearly every attempt ends with a circuit
    lead: float = 1  # what its share is multiplied by while the best circuit is about its own
    due: float = 0.0
    circuits: int = 0  # that it has proposed
    best: float = math.inf


class Schedule:
    """The tactic that is furthest behind its share takes the next step."""

    def __init__(self, searcher: Searcher, problem: Problem | None) -> None:
        self.searcher = searcher
        self._tactics = list(_finders(searcher, problem)) if problem else []
        self._constants = problem.embedding.constants if problem else ()
        for_newcomers = tuning.SHARE_TO_REWRITE_NEWCOMERS if self._tactics else 1e-3
        self._add(rewriting.polishing_the_best(searcher), tuning.SHARE_TO_REWRITE_THE_BEST)
        self._add(rewriting.polishing_newcomers(searcher), for_newcomers)
        self._own_shares = sum(tactic.share for tactic in self._tactics)

    def _add(self, work: Iterator[int], share: float) -> None:
        self._tactics.append(_Tactic(work, share, is_judged=False))

    def step(self) -> int:
        searcher, tactic = self.searcher, min(self._tactics, key=lambda each: each.due)
        effort = next(tactic.work)
        if proposed := searcher.proposed:
            tactic.best, tactic.circuits = min(tactic.best, proposed.rank[1]), tactic.circuits + 1
            searcher.proposed = None
        searcher.spent += effort
        tactic.due += effort / (tactic.share * self._standing(tactic))
        return effort

    def _standing(self, tactic: _Tactic) -> float:
        best = self.searcher.best
        is_on_trial = self.searcher.spent < tuning.TRIAL_EFFORT
        if tactic.is_sure and tactic.circuits < 2 and self.searcher.spent < tuning.SURE_EFFORT:
            return tuning.SHARE_AT_FIRST
        if best and tactic.best <= tuning.LEADING * best.rank[1]:
            return tactic.lead
        if (
            not tactic.is_judged
            or best is None
            or tactic.best <= tuning.NEAR_THE_BEST * best.rank[1]
        ):
            return 1
        if tactic.circuits > 1 and tactic.best > tuning.FAR_FROM_THE_BEST * best.rank[1]:
            return tuning.SHARE_FAR_BEHIND
        return tuning.SHARE_ON_TRIAL if is_on_trial else tuning.SHARE_BEHIND

    def advance(self, until: int, shared: Draft | None) -> Draft | None:
        searcher = self.searcher
        if shared and (searcher.best is None or shared.rank < searcher.best.rank):
            searcher.best = shared
        while searcher.spent < until:
            self.step()
        return searcher.best

    def _beside(self, relative: Relative) -> Schedule:
        return Schedule(self.searcher.under(relative.priced, relative.problem), relative.problem)

    def add_narrower(self, relative: Relative) -> None:
        """Search on a problem with less freedom too, and take its circuits."""

        def work() -> Iterator[int]:
            inner, taken = self._beside(relative), None
            while True:
                yield inner.step()
                if (draft := inner.searcher.best) and (taken is None or draft.rank < taken.rank):
                    taken, (outputs, constants) = draft, draft.placement
                    constants += self._constants[len(constants) :]
                    yield from self.searcher.propose(draft.gates, Placement(outputs, constants))

        share = tuning.PART_FOR_A_NARROWER_PROBLEM * self._own_shares
        self._tactics.append(_Tactic(work(), share, lead=tuning.LEAD_OF_A_NARROWER_PROBLEM))

    def add_wider(self, relative: Relative) -> Searcher:
        """Search on a problem with more lines too. Its circuits stay with the searcher returned."""
        inner = self._beside(relative)
        self._add(iter(inner.step, None), tuning.PART_FOR_ADVICE * self._own_shares)
        return inner.searcher


def _finders(searcher: Searcher, problem: Problem) -> Iterator[_Tactic]:
    has_freedom = not problem.permutation and not problem.leading_matrix
    is_table = 0 < len(problem.spec.inputs) <= limits.SYNTHESIS_INPUTS.most
    if has_freedom and is_table and any(problem.full_table.cares):
        from revexact.heuristics.irreversible.finder import MOST_LINES, Finder

        if problem.lines <= MOST_LINES:
            finder = Finder(problem, searcher)
            if problem.clean_placement and len(problem.spec.outputs) <= limits.ESOP_OUTPUTS.most:
                yield _Tactic(finder.cascading(), tuning.SHARE_TO_CASCADE, is_sure=True)
            yield _Tactic(finder.placing(), tuning.SHARE_TO_PLACE, is_sure=True)
            yield _Tactic(finder.annealing(), tuning.SHARE_TO_ANNEAL, is_judged=False)
    for plan in halving.plans(problem):
        is_sure = plan.scorings is None and not has_freedom
        yield _Tactic(halving.attempts(problem, searcher, plan), 1, is_sure=is_sure)
