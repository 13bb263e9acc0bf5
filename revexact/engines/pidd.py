"""Permutation decision diagrams as an engine."""

from __future__ import annotations

from collections.abc import Iterator

from revexact.core.circuit import Circuit
from revexact.core.costs import Cost
from revexact.core.library import Library
from revexact.core.problem import Problem
from revexact.engines.base import WEIGHTED_LIMIT
from revexact.engines.searches import Search
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Clock, Tracker
from revexact.search import counting
from revexact.search.diagrams import synthesis


class Pidd(Search):
    name, help = "pidd", "Permutation decision diagrams, on up to 4 lines"
    most_lines = synthesis.LINES
    respects = (*Search.respects, "--all", WEIGHTED_LIMIT)

    def run(self, problem: Problem, settings: Settings, tracker: Tracker[Circuit]) -> None:
        synthesis.synthesise(problem, settings, tracker)

    def slowness(self, problem: Problem, gates: int) -> str | None:
        is_hard = problem.lines > 3 and gates > 4
        return "too slow beyond three lines and 4 gates" if is_hard else None

    def count(
        self, library: Library, cost: Cost, settings: Settings, clock: Clock
    ) -> Iterator[counting.Count]:
        return counting.by_pidd(library, cost, settings, clock)
