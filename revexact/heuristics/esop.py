"""Good ESOPs at any time: canonical forms, then cube rewriting and exact subsets in turns."""

from __future__ import annotations

import random
import time
from collections.abc import Sequence

from revexact.constructive.fewer_literals import shorten
from revexact.constructive.reed_muller import positive_polarity, pseudo_kronecker
from revexact.core.bits import ones, submasks
from revexact.core.circuit import numbered
from revexact.core.esop import EASY_BITS, PROVABLE_BITS, Cube, Esop, EsopProblem
from revexact.core.spec import Spec
from revexact.runtime.tracker import Clock, Tracker

_EFFORT_A_TURN = 10_000_000  # comparisons of cubes: some tens of milliseconds
_FEW_CUBES = 8
_SHARE_FOR_THE_COST = 0.9  # of the time; the rest is for fewer literals
_SUBSET_INPUTS, _SMALLEST_SUBSET = 5, 4


def offer_canonical_forms(problem: EsopProblem, tracker: Tracker[Esop]) -> None:
    tracker.offer(problem.esop(positive_polarity(problem.spec)))
    tracker.announce("pseudo-Kronecker form")
    with tracker.at_most(tracker.remaining / 2):
        tracker.offer(problem.esop(pseudo_kronecker(problem.spec, tracker.keep_alive)))


def improve(problem: EsopProblem, tracker: Tracker[Esop], seed: int, use_table: bool) -> None:
    """Improve the best ESOP until it meets the lower bound, that stalls, or time is up."""
    with tracker.at_most(tracker.remaining * _SHARE_FOR_THE_COST):
        if not tracker.is_settled:
            _lower_cost(problem, tracker, seed, use_table)
    if not (use_table and _shortened_by_table(problem, tracker)):
        shorten(problem, tracker, seed)


def _shortened_by_table(problem: EsopProblem, tracker: Tracker[Esop]) -> bool:
    """A small function's fewest literals are known, which spares loading the compiled walk."""
    from revexact.search.esops.table import minimal_cubes

    if is_known := tracker.is_settled and problem.bits <= EASY_BITS:
        tracker.offer(problem.esop(minimal_cubes(problem)))
    return is_known


def _lower_cost(problem: EsopProblem, tracker: Tracker[Esop], seed: int, use_table: bool) -> None:
    from revexact.constructive.cube_rewriting import Walk
    from revexact.runtime.compiled import Threads

    assert tracker.best is not None
    tracker.announce("rewriting cubes")
    walk, source = Walk(problem, tracker.best.cubes, seed), random.Random(seed)
    with Threads(1, tracker) as threads:
        threads.call(walk.advance, 1)  # compiling must not count against the patience
        improved = time.monotonic()
        while not tracker.is_settled and time.monotonic() - improved < _patience(
            problem, tracker.best
        ):
            before = tracker.upper_bound or 0
            # Checking a large ESOP takes long, so its turns are longer.
            for _ in range(1 + len(tracker.best.cubes) // 400):
                threads.call(walk.advance, _EFFORT_A_TURN)
            if walk.best_cost < before:
                tracker.offer(problem.esop(walk.best()))
            if tracker.is_settled:
                return
            if use_table and problem.cost == "cubes" and problem.inputs > _SUBSET_INPUTS:
                cubes = _with_exact_subsets(tracker.best.cubes, problem.inputs, source, tracker)
                if len(cubes) < len(tracker.best.cubes):
                    tracker.offer(problem.esop(cubes))
                    walk = Walk(problem, tracker.best.cubes, source.getrandbits(30))
            if tracker.upper_bound != before:
                improved = time.monotonic()


def _patience(problem: EsopProblem, best: Esop) -> float:
    """Seconds without progress: few where a solver can finish the job."""
    return 0.3 if problem.bits <= PROVABLE_BITS or len(best.cubes) <= _FEW_CUBES else 8.0


def _with_exact_subsets(
    cubes: Sequence[Cube], inputs: int, source: random.Random, clock: Clock
) -> list[Cube]:
    """Cubes that agree outside five inputs are a five-input function, whose minimum is known."""
    from revexact.search.esops.table import minimal_cubes

    inside = sum(1 << position for position in source.sample(range(inputs), _SUBSET_INPUTS))
    spread = list(submasks(inside))
    row_of = {word: row for row, word in enumerate(spread)}
    groups: dict[Cube, list[Cube]] = {}
    for cube in cubes:
        groups.setdefault(Cube(cube.care & ~inside, cube.value & ~inside, cube.outputs), []).append(
            cube
        )
    result = []
    for (care, value, outputs), group in groups.items():
        if len(group) < _SMALLEST_SUBSET:
            result += group
            continue
        clock.keep_alive()
        column = 0
        for cube in group:
            for rest in submasks(inside & ~cube.care):
                column ^= 1 << row_of[cube.value & inside | rest]
        part = Spec(numbered("x", _SUBSET_INPUTS), ("y",), (column,), (ones(len(spread)),))
        for cube in minimal_cubes(EsopProblem(part)):
            result.append(Cube(care | spread[cube.care], value | spread[cube.value], outputs))
    return result
