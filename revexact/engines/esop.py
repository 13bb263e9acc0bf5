"""The engines for ESOPs that need no solver."""

from __future__ import annotations

from itertools import count

from revexact.core.esop import EASY_BITS, Esop, EsopProblem
from revexact.engines.base import Engine
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Tracker


class Table(Engine):
    name, help = "table", "Tables of small functions, for up to 32 bits of truth table or 6 inputs"
    proves = True
    problems = (EsopProblem,)

    def run(self, problem: EsopProblem, settings: Settings, tracker: Tracker[Esop]) -> None:
        from revexact.search.esops.six_inputs import with_cubes
        from revexact.search.esops.table import minimal_cubes

        if not _is_like_six_inputs(problem):
            tracker.prove(tracker.offer(problem.esop(minimal_cubes(problem))) or 0)
            return
        _start(problem, tracker, use_table=True)
        for cubes in count(tracker.lower_bound):
            tracker.announce(f"{cubes} cubes")
            if esop := with_cubes(problem, cubes, tracker.keep_alive):
                tracker.offer(esop)
                return
            tracker.prove(cubes + 1)

    def preference(self, problem: EsopProblem, settings: Settings) -> int:
        return 3 * (problem.bits <= EASY_BITS or _is_like_six_inputs(problem))


def _is_like_six_inputs(problem: EsopProblem) -> bool:
    is_plain = problem.cost == "cubes" and problem.spec.is_complete
    return is_plain and (problem.inputs, problem.outputs) in ((6, 1), (5, 2))


class Heuristic(Engine):
    name, help = "heuristic", "Cube rewriting, with exact minima for subsets"
    problems = (EsopProblem,)

    def run(self, problem: EsopProblem, settings: Settings, tracker: Tracker[Esop]) -> None:
        from revexact.heuristics.esop import improve

        _start(problem, tracker, use_table=True)
        improve(problem, tracker, settings.seed, use_table=True)


def prepare_for_a_solver(problem: EsopProblem, settings: Settings, tracker: Tracker[Esop]) -> None:
    """A good first ESOP. A solver that the user named gets no help from the tables."""
    from revexact.heuristics.esop import improve

    _start(problem, tracker, use_table=settings.is_automatic)
    if problem.bits > EASY_BITS:
        with tracker.at_most(tracker.remaining * 0.85):
            improve(problem, tracker, settings.seed, use_table=settings.is_automatic)


def _start(problem: EsopProblem, tracker: Tracker[Esop], use_table: bool) -> None:
    from revexact.heuristics.esop import offer_canonical_forms

    offer_canonical_forms(problem, tracker)
    if use_table:
        from revexact.search.esops.table import cubes_lower_bound

        tracker.conclude(problem.cost_floor(cubes_lower_bound(problem.spec)))
