"""Among ESOPs with as many cubes, look for one with fewer literals."""

from __future__ import annotations

from revexact.core.esop import Esop, EsopProblem
from revexact.runtime.tracker import Tracker

_MOVES_A_CUBE, _MOST_EFFORT = 2000, 20_000_000  # in one turn
_IDLE_TURNS, _MOST_TURNS = 5, 40


def shorten(problem: EsopProblem, tracker: Tracker[Esop], seed: int) -> None:
    """Offer the best ESOP again with fewer literals, for as long as a short walk finds one."""
    best, turns, idle = tracker.best, 0, 0
    if problem.cost != "cubes" or best is None:
        return
    if best.literals <= EsopProblem(problem.spec, "literals").cost_floor(len(best.cubes)):
        return
    from revexact.constructive.cube_rewriting import Walk
    from revexact.runtime.compiled import Threads

    tracker.announce("removing literals")
    effort = min(_MOVES_A_CUBE * len(best.cubes) * (len(best.cubes) + 32), _MOST_EFFORT)
    with Threads(1, tracker) as threads:
        while idle < _IDLE_TURNS and turns < _MOST_TURNS:
            walk = Walk(problem, best.cubes, seed + turns, counts_literals=True)
            before, turns, idle = walk.best_cost, turns + 1, idle + 1
            threads.call(walk.advance, effort)
            if walk.best_cost < before and len(cubes := walk.best()) <= len(best.cubes):
                best, idle = problem.esop(cubes), 0
                tracker.offer(best)
