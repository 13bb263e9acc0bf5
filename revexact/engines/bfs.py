"""Shortest-path search as an engine."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from revexact.base.errors import UnsupportedError
from revexact.core.circuit import Circuit
from revexact.core.costs import Cost
from revexact.core.library import Library
from revexact.core.problem import Problem
from revexact.engines import toffoli_count
from revexact.engines.base import WEIGHTED_LIMIT, Engine
from revexact.engines.searches import Search
from revexact.proving.feasibility import listing_obstacle
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Clock, Tracker
from revexact.search import counting
from revexact.search.listing import minimal_circuits
from revexact.search.methods import (
    affine_goals,
    beats_a_solver,
    has_tables,
    scans_affine_classes,
    search,
    settled_by_trial,
)
from revexact.search.steps import LINES

_NEAR_SECONDS = 10.0  # for a proof on few lines, with the compiling of a first run ever


class Bfs(Search):
    name, help = "bfs", "Shortest paths from both ends, on up to 8 lines"
    most_lines = LINES
    respects = (*Search.respects, "--all", "--cost depth", WEIGHTED_LIMIT)

    def __init__(self, trial: Tracker[Circuit] | None = None) -> None:
        self._trial = trial  # a search that has settled the problem already

    def run(self, problem: Problem, settings: Settings, tracker: Tracker[Circuit]) -> None:
        problem = _summed(problem)
        if problem.lines <= (6 if problem.library.is_cnot else 4):
            tracker.expect(_NEAR_SECONDS)
        if trial := self._trial:
            tracker.facts |= trial.facts
            if trial.best:
                tracker.offer(trial.best)
            tracker.conclude(trial.lower_bound if trial.best else math.inf)
        elif goals := affine_goals(problem, settings):
            toffoli_count.minimise(problem, goals, settings, tracker)
        else:
            search(problem, settings, tracker)
        if settings.all and tracker.best:
            tracker.list_all(minimal_circuits(problem, settings, tracker))

    def refusal(self, problem: Problem, settings: Settings) -> str | None:
        if settings.all and settings.max_gates is not None and problem.is_weighted:
            return "bfs cannot list the cheapest circuits within --max-gates. Use --backend sat."
        return listing_obstacle(problem, settings)

    def prepared(self, problem: Problem, settings: Settings) -> Engine:
        try:
            self.require(problem, settings)
        except UnsupportedError:
            return self
        return Bfs(settled_by_trial(problem, settings))

    def preference(self, problem: Problem, settings: Settings) -> int:
        return 3 if self._trial is not None or beats_a_solver(_summed(problem), settings) else 0

    def require_cost(self, library: Library, cost: Cost) -> None:
        if not cost.as_a_sum(library).adds_up_by_steps(library):
            raise UnsupportedError(
                "a census counts layers, and with these durations gates may straddle them",
                "Give all gates one duration",
            )

    def count(
        self, library: Library, cost: Cost, settings: Settings, clock: Clock
    ) -> Iterator[counting.Count]:
        cost = cost.as_a_sum(library)
        if library.lines == 4 and cost.frees_affine_maps(library):
            return counting.by_affine_classes(cost.nonlinear_prices(library))
        if library.lines == 5 and scans_affine_classes(library, cost):
            return counting.by_toffoli_count(5, cost.nonlinear_prices(library)[2], settings, clock)
        method = counting.by_classes if has_tables(library, cost) else counting.by_search
        return method(library, cost, settings, clock)


def _summed(problem: Problem) -> Problem:
    """On up to five lines a Toffoli depth is a Toffoli count, which is far easier to search."""
    cost = problem.cost.as_a_sum(problem.library)
    return problem if cost is problem.cost else replace(problem, cost=cost)
