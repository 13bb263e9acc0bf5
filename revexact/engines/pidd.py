"""Permutation decision diagrams as an engine."""

from __future__ import annotations

from revexact.base.errors import UnsupportedError
from revexact.core.circuit import Circuit
from revexact.core.costs import Cost
from revexact.core.library import Library
from revexact.core.problem import Problem
from revexact.engines.base import WEIGHTED_LIMIT, AnyProblem
from revexact.engines.searches import Search
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Tracker
from revexact.search import counting
from revexact.search.diagrams import synthesis


class Pidd(Search):
    name, help = "pidd", "Permutation decision diagrams, on up to 4 lines"
    most_lines = synthesis.LINES
    respects = (*Search.respects, "--all", WEIGHTED_LIMIT)

    def run(self, problem: Problem, settings: Settings, tracker: Tracker[Circuit]) -> None:
        synthesis.synthesise(problem, settings, tracker)

    def require(self, problem: AnyProblem, settings: Settings) -> None:
        super().require(problem, settings)
        if isinstance(problem, Problem) and problem.has_free_gates:
            self.require_cost(problem.library, problem.cost)

    def require_cost(self, library: Library, cost: Cost) -> None:
        if not cost.charges_every_gate(library):
            raise UnsupportedError(
                "pidd takes neither depth nor a weight of 0", "Use --backend bfs"
            )

    def slowness(self, problem: Problem, gates: int) -> str | None:
        is_hard = problem.lines > 3 and gates > 4
        return "too slow beyond three lines and 4 gates" if is_hard else None

    count = staticmethod(counting.by_pidd)
