"""Shortest-path search as an engine."""

from __future__ import annotations

from collections.abc import Iterator

from revexact.core.circuit import Circuit
from revexact.core.costs import GATE_COUNT, Cost
from revexact.core.library import Library
from revexact.core.problem import Problem
from revexact.engines.searches import Search
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Clock, Tracker
from revexact.search import counting, graph
from revexact.search.engine import has_tables, search, table_goals


class Bfs(Search):
    name, help = "bfs", "Shortest paths from both ends, on up to 8 lines"
    most_lines = graph.LINES

    def run(self, problem: Problem, settings: Settings, tracker: Tracker[Circuit]) -> None:
        search(problem, settings, tracker)

    def preference(self, problem: Problem, settings: Settings) -> int:
        """Above `sat` where it is faster; docs/performance.md has the measurements."""
        if problem.lines <= 3 or (problem.lines == 4 and problem.is_weighted):
            return 3
        if problem.library.read_only and problem.lines <= graph.LINES.most:
            return 3 * bool(problem.permutation)
        return 3 * (table_goals(problem) is not None)

    def count(
        self, library: Library, cost: Cost, settings: Settings, clock: Clock
    ) -> Iterator[counting.Count]:
        is_tabled = has_tables(library) and cost is GATE_COUNT
        method = counting.by_classes if is_tabled else counting.by_search
        return method(library, cost, settings, clock)
