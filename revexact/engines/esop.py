"""The engines for ESOPs that need no solver."""

from __future__ import annotations

from itertools import count

from revexact.core.esop import EASY_BITS, Esop, EsopProblem
from revexact.engines.base import Engine
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Clock, LimitReached, Tracker

# Of a time limit, for rewriting. The rest is for fewer literals, and for a solver.
_SHARE_ALONE, _SHARE_BEFORE_A_SOLVER = 0.9, 0.75
_LEAST_SOLVING_SECONDS = 3.0


class EsopTables(Engine):
    name, help = "table", "Tables of small functions, for up to 32 bits of truth table or 6 inputs"
    proves = True
    problems = (EsopProblem,)

    def run(self, problem: EsopProblem, settings: Settings, tracker: Tracker[Esop]) -> None:
        from revexact.heuristics.esop import find
        from revexact.search.esops.six_inputs import with_cubes
        from revexact.search.esops.table import minimal_cubes

        if not _is_like_six_inputs(problem):
            tracker.prove(tracker.offer(problem.esop(minimal_cubes(problem))) or 0)
            return
        find(problem, settings, tracker, use_table=True, share=0)
        for cubes in count(tracker.lower_bound):
            tracker.announce(f"{cubes} cubes")
            if esop := with_cubes(problem, cubes, tracker.keep_alive):
                tracker.offer(esop)
                return
            tracker.prove(cubes + 1)

    def preference(self, problem: EsopProblem, settings: Settings) -> int:
        return 3 if problem.bits <= EASY_BITS or _is_like_six_inputs(problem) else 0


def _is_like_six_inputs(problem: EsopProblem) -> bool:
    is_plain = problem.cost == "cubes" and problem.spec.is_complete
    return is_plain and (problem.inputs, problem.outputs) in ((6, 1), (5, 2))


class Heuristic(Engine):
    name, help = "heuristic", "Cube rewriting, with exact minima for subsets"
    problems = (EsopProblem,)

    def run(self, problem: EsopProblem, settings: Settings, tracker: Tracker[Esop]) -> None:
        from revexact.heuristics.esop import find

        find(problem, settings, tracker, use_table=True, share=_SHARE_ALONE)


def prepare_for_a_solver(problem: EsopProblem, settings: Settings, tracker: Tracker[Esop]) -> None:
    """A good first ESOP. A solver that the user named gets no help from the tables."""
    from revexact.heuristics.esop import find

    share = _SHARE_BEFORE_A_SOLVER if problem.bits > EASY_BITS else 0
    find(problem, settings, tracker, settings.is_automatic, share)
    if settings.effort is not None:
        # A solver counts no effort, so it gets what is left of as many seconds.
        end = max(settings.effort, tracker.seconds + _LEAST_SOLVING_SECONDS)

        def give_up(clock: Clock) -> None:
            if clock.seconds >= end and not tracker.is_settled:
                raise LimitReached("effort")

        tracker.await_turn = give_up
