"""Good ESOPs at any time: canonical forms, then cube rewriting and exact subsets in turns."""

from __future__ import annotations

import random
from collections.abc import Iterable, Iterator, Sequence

from revexact.constructive.fewer_literals import shorten
from revexact.constructive.reed_muller import positive_polarity, pseudo_kronecker
from revexact.core.bits import ones, submasks
from revexact.core.circuit import numbered
from revexact.core.esop import EASY_BITS, PROVABLE_BITS, Cube, Esop, EsopProblem
from revexact.core.spec import Spec
from revexact.runtime.effort import UNIT, Meter
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Credit, LimitReached, Tracker, watched

_COMPARISONS_A_TURN, _CUBES_AT_ONCE = 10_000_000, 4096
_EFFORT_A_TURN, _EFFORT_A_SUBSET = 18_000_000, 500_000
_FEW_CUBES = 8
_SUBSET_INPUTS, _SMALLEST_SUBSET = 5, 4


def find(
    problem: EsopProblem, settings: Settings, tracker: Tracker[Esop], use_table: bool, share: float
) -> None:
    """Offer the canonical forms, and rewrite the better one for this `share` of any time limit."""
    meter, reached = Meter(tracker.keep_alive), 0
    if settings.effort is not None:
        meter.most = settings.effort * UNIT + 1  # a rounding error must not cost the last step
    first = watched(positive_polarity(problem.spec), tracker.keep_alive, _CUBES_AT_ONCE)
    is_in_time = tracker.offer(problem.esop(first)) is not None
    if use_table:
        from revexact.search.esops.table import cubes_lower_bound

        tracker.conclude(problem.cost_floor(cubes_lower_bound(problem.spec)))
    with tracker.at_most(tracker.remaining * (share or 1)):
        tracker.announce("pseudo-Kronecker form")
        tracker.offer(problem.esop(pseudo_kronecker(problem.spec, meter)))
        reached = meter.spent
        if share and tracker.best and not tracker.is_settled:
            for cubes in _rewritten(problem, tracker, settings.seed, use_table, meter):
                tracker.offer(problem.esop(cubes))
                reached = meter.spent
    if tracker.best is None:  # there is no time to hand over either form
        raise LimitReached("timeout")
    if share and not (use_table and _shortened_by_table(problem, tracker)):
        shorten(problem, tracker, settings.seed)
    if share and is_in_time:  # only now is it what a run with that effort ends with
        tracker.repeats = True
        tracker.take(tracker.best, Credit(tracker.engine, effort=reached / UNIT), tracker)


def _shortened_by_table(problem: EsopProblem, tracker: Tracker[Esop]) -> bool:
    """A small function's fewest literals are known, which spares loading the compiled walk."""
    from revexact.search.esops.table import minimal_cubes

    if is_known := tracker.is_settled and problem.bits <= EASY_BITS:
        tracker.offer(problem.esop(minimal_cubes(problem)))
    return is_known


def _rewritten(
    problem: EsopProblem, tracker: Tracker[Esop], seed: int, use_table: bool, meter: Meter
) -> Iterator[Iterable[Cube]]:
    """Ever cheaper cubes for the tracker, until they meet the lower bound or that stalls."""
    from revexact.constructive.cube_rewriting import Walk
    from revexact.runtime.compiled import Threads

    assert tracker.best is not None
    tracker.announce("rewriting cubes")
    walk, source = Walk(problem, tracker.best.cubes, seed), random.Random(seed)
    improved = meter.spent
    with Threads(1, tracker) as threads:
        while not tracker.is_settled and meter.spent - improved < _patience(problem, tracker.best):
            before = tracker.upper_bound or 0
            # Checking a large ESOP takes long, so its turns are longer.
            for _ in range(1 + len(tracker.best.cubes) // 400):
                meter.spent += _EFFORT_A_TURN
                meter()
                threads.call(walk.advance, _COMPARISONS_A_TURN)
            if walk.best_cost < before:
                yield walk.best()
            if tracker.is_settled:
                return
            if use_table and problem.cost == "cubes" and problem.inputs > _SUBSET_INPUTS:
                cubes = _with_exact_subsets(tracker.best.cubes, problem.inputs, source, meter)
                if len(cubes) < len(tracker.best.cubes):
                    yield cubes
                    walk = Walk(problem, tracker.best.cubes, source.getrandbits(30))
            if tracker.upper_bound != before:
                improved = meter.spent


def _patience(problem: EsopProblem, best: Esop) -> float:
    """The effort without progress: little where a solver can finish the job."""
    return UNIT * (0.3 if problem.bits <= PROVABLE_BITS or len(best.cubes) <= _FEW_CUBES else 8)


def _with_exact_subsets(
    cubes: Sequence[Cube], inputs: int, source: random.Random, meter: Meter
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
        meter.spent += _EFFORT_A_SUBSET
        meter()
        column = 0
        for cube in group:
            for rest in submasks(inside & ~cube.care):
                column ^= 1 << row_of[cube.value & inside | rest]
        part = Spec(numbered("x", _SUBSET_INPUTS), ("y",), (column,), (ones(len(spread)),))
        for cube in minimal_cubes(EsopProblem(part)):
            result.append(Cube(care | spread[cube.care], value | spread[cube.value], outputs))
    return result
