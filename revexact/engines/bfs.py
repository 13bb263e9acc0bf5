"""Shortest-path search as an engine."""

from __future__ import annotations

from collections.abc import Iterator

from revexact.base.errors import UnsupportedError
from revexact.core.circuit import Circuit
from revexact.core.costs import Cost
from revexact.core.library import Library
from revexact.core.problem import Problem
from revexact.engines.base import WEIGHTED_LIMIT, AnyProblem, Engine
from revexact.engines.searches import Search
from revexact.proving.feasibility import listing_obstacle
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Clock, Tracker
from revexact.search import counting
from revexact.search.listing import minimal_circuits
from revexact.search.methods import has_tables, is_very_short, search, whole_goals
from revexact.search.steps import LINES

_HEAD_START_SECONDS = 10.0


class Bfs(Search):
    name, help = "bfs", "Shortest paths from both ends, on up to 8 lines"
    most_lines = LINES
    respects = (*Search.respects, "--all", "--cost depth", WEIGHTED_LIMIT)

    def run(self, problem: Problem, settings: Settings, tracker: Tracker[Circuit]) -> None:
        if problem.lines <= (6 if problem.library.is_cnot else 4):
            # A proof is near. On a first run ever, the finder's compiling would also hold up ours.
            tracker.head_start = min(_HEAD_START_SECONDS, tracker.remaining / 4)
        search(problem, settings, tracker)
        if settings.all and tracker.best:
            tracker.list_all(minimal_circuits(problem, settings, tracker))

    def require(self, problem: AnyProblem, settings: Settings) -> None:
        Engine.require(self, problem, settings)  # it solves under every cost

    def refusal(self, problem: Problem, settings: Settings) -> str | None:
        if settings.all and settings.max_gates is not None and problem.is_weighted:
            return "bfs cannot list the cheapest circuits within --max-gates. Use --backend sat."
        return listing_obstacle(problem, settings)

    def preference(self, problem: Problem, settings: Settings) -> int:
        """Above `sat` where it is faster; docs/performance.md has the measurements."""
        cost, lines = problem.cost, problem.lines
        if cost.depends_on_order:
            is_plain = cost.adds_up_by_steps(problem.library) and settings.max_gates is None
            return 3 * (is_plain and (lines <= 3 or (lines == 4 and bool(whole_goals(problem)))))
        # On four lines, four rows that fix every line make as small a graph as three lines do.
        is_fixed = lines == 4 == len(problem.spec.outputs) and len(problem.spec.inputs) <= 2
        if lines <= 3 or is_fixed:
            return 3
        if problem.is_weighted and settings.max_gates is not None:
            return 0
        if problem.library.read_only and lines <= LINES.most:
            return 3 * bool(problem.permutation)
        if lines == 4 and problem.is_weighted and not problem.has_free_gates:
            return 3
        if whole_goals(problem) is not None:
            return 3
        needs_solver = settings.solver or settings.encoding or settings.proof
        return 3 * (not needs_solver and is_very_short(problem))

    def require_cost(self, library: Library, cost: Cost) -> None:
        if not cost.adds_up_by_steps(library):
            raise UnsupportedError(
                "a census counts layers, and with these durations gates may straddle them",
                "Give all gates one duration",
            )

    def count(
        self, library: Library, cost: Cost, settings: Settings, clock: Clock
    ) -> Iterator[counting.Count]:
        if library.lines == 4 and cost.frees_affine_maps(library):
            return counting.by_affine_classes(cost.nonlinear_prices(library))
        method = counting.by_classes if has_tables(library, cost) else counting.by_search
        return method(library, cost, settings, clock)
