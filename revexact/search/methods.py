"""`--backend bfs`: pick the search that suits the problem. Numba is imported only if needed."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from functools import lru_cache
from typing import TYPE_CHECKING

from revexact.core.circuit import Circuit
from revexact.core.completion import Row
from revexact.core.costs import Cost
from revexact.core.library import Library
from revexact.core.problem import Placement, Problem
from revexact.runtime.settings import DEFAULT_MEMORY, Settings
from revexact.runtime.tracker import Clock, LimitReached, Tracker
from revexact.search.permutations import gate_limit, schedules
from revexact.search.permutations.graph import completions
from revexact.search.permutations.two_sided import TwoSidedSearch
from revexact.search.steps import LINES, Step, steps_of

if TYPE_CHECKING:
    from revexact.runtime.compiled import Threads
    from revexact.search.classes.space import Space
    from revexact.search.classes.tables import ClassTables

Goals = Sequence[tuple[Sequence[int], Placement]]
_MOST_FOUR_LINE_GOALS = 6000
# Edges to follow in plain Python before paying for numba's start, by lines. Five-line matrices
# nearly always end within theirs; on more lines only very short circuits do.
_EFFORT_BEFORE_NUMBA = {4: 120_000, 5: 2_000_000}
_EFFORT_ON_MORE_LINES = 20_000
_EFFORT_BEFORE_A_SOLVER = 250_000
_DEAR = 2  # times a CNOT; from there on the affine classes guide better than tables serve
_MOST_GUIDED_GOALS = 24
_DEAREST_BESIDE_FREE_GATES = 1 << 27  # so that the keys fit in 64 bits
_FEW_CIRCUITS = 300_000  # from one end to the middle of a gate limit


def has_tables(library: Library, cost: Cost) -> bool:
    prices = (cost.price(gate, library.lines) for gate in library.shapes())
    if not cost.adds_up_by_steps(library) or not all(prices):
        return False
    if library.is_cnot:
        return 5 <= library.lines <= LINES.most
    return library.lines == 4 and library.treats_lines_alike and library.widest > 0


def whole_goals(problem: Problem) -> Goals | None:
    """The whole functions that solve the problem, if a compiled search can look for them."""
    library, cost = problem.library, problem.cost
    if not has_tables(library, cost) and not _can_be_guided(problem):
        return None
    if library.is_cnot:
        if (matrix := problem.matrix) is None:
            return None
        return [
            ([matrix.rows[p.output_lines.index(line)] for line in range(problem.lines)], p)
            for p in problem.placements()
        ]
    tables = {placement: _all_rows(problem, placement) for placement in problem.placements()}
    goals = completions(tables, 4, _MOST_FOUR_LINE_GOALS, lambda: None)
    is_served = has_tables(library, cost) or problem.frees_affine_maps
    return goals if is_served or len(goals or ()) <= _MOST_GUIDED_GOALS else None


def is_very_short(problem: Problem) -> bool:
    """Whether plain search settles a wider permutation before a solver would have started."""
    if problem.lines not in (5, 6) or problem.permute_outputs or not problem.permutation:
        return False
    trial = Tracker[Circuit](lambda circuit, _: problem.cost.total(circuit.gates, problem.lines))
    with suppress(LimitReached):
        TwoSidedSearch(problem, trial, DEFAULT_MEMORY, _EFFORT_BEFORE_A_SOLVER).run()
    return trial.is_settled


def _can_be_guided(problem: Problem) -> bool:
    is_path = problem.cost.adds_up_by_steps(problem.library)
    fits = not problem.has_free_gates or problem.prices[-1] <= _DEAREST_BESIDE_FREE_GATES
    is_nonlinear = not problem.library.is_affine
    return problem.lines == 4 and problem.is_weighted and is_path and is_nonlinear and fits


def _all_rows(problem: Problem, placement: Placement) -> list[Row]:
    given = {row.start: row for row in problem.rows(placement)}
    return [given.get(start, Row(start, 0, 0)) for start in range(1 << problem.lines)]


def search(problem: Problem, settings: Settings, tracker: Tracker[Circuit]) -> None:
    """A limit on the gates is ignored at first, unless it leaves few circuits."""
    most, is_sum = settings.max_gates, not problem.cost.depends_on_order
    is_limited = most is not None and (problem.is_weighted or not is_sum)
    choices = sum(1 for _ in problem.library.gates()) if is_limited else 0
    is_tight = is_limited and choices ** min(-(-(most or 0) // 2), 20) <= _FEW_CIRCUITS
    if problem.cost.adds_up_by_steps(problem.library) and not (is_tight and is_sum):
        _shortest_path(problem, settings, tracker)
    if tracker.is_settled:
        return
    if is_sum and most is not None:
        tracker.facts["solver"] = "bellman-ford"
        gate_limit.minimise(problem, most, settings.memory, tracker)
    elif not is_sum:
        tracker.facts["solver"] = "schedules"
        schedules.minimise(problem, most, settings.memory, tracker)


def _shortest_path(problem: Problem, settings: Settings, tracker: Tracker[Circuit]) -> None:
    goals = whole_goals(problem)
    tracker.facts["solver"] = "dijkstra" if problem.is_weighted else "two-sided search"
    if not goals:
        TwoSidedSearch(problem, tracker, settings.memory).run()
        return
    if problem.frees_affine_maps:
        from revexact.search.four_lines import toffoli

        tracker.facts["solver"] = "affine classes"
        toffoli.minimise(problem, goals, tracker)
        return
    if "revexact.runtime.compiled" not in sys.modules and len(goals) <= 24:
        effort = _EFFORT_BEFORE_NUMBA.get(problem.lines, _EFFORT_ON_MORE_LINES)
        with suppress(LimitReached):
            TwoSidedSearch(problem, tracker, settings.memory, effort).run()
            return
        if problem.lines == 4 and not problem.is_weighted:
            from revexact.search.four_lines.short_circuits import try_short_circuits

            if try_short_circuits(problem, goals, tracker):
                return
    tracker.keep_alive()
    if not has_tables(problem.library, problem.cost):
        _guided(problem, goals, settings, tracker)
        return
    if _has_dear_nonlinear_gates(problem) and len(goals) <= _MOST_GUIDED_GOALS:
        with suppress(LimitReached):  # out of memory, the tables take over from its bound
            _guided(problem, goals, settings, tracker)
            return
        tracker.keep_alive()
    tracker.facts["solver"] = "class tables"
    with class_tables(problem.library, problem.cost, settings, tracker) as (tables, threads):
        from revexact.search.classes.meet_in_the_middle import MeetInTheMiddle

        packed = {tables.space.pack(function): placement for function, placement in goals}
        MeetInTheMiddle(tables, threads, tracker).run(problem, packed)


def _has_dear_nonlinear_gates(problem: Problem) -> bool:
    on_two_lines = (gate for gate in problem.library.shapes() if len(gate.lines) == 2)
    cnot = min((problem.cost.price(gate, 4) for gate in on_two_lines), default=problem.prices[0])
    return _can_be_guided(problem) and min(problem.nonlinear_prices.values()) >= _DEAR * cnot


def _guided(problem: Problem, goals: Goals, settings: Settings, tracker: Tracker[Circuit]) -> None:
    tracker.facts["solver"] = "guided search"
    tracker.announce("loading compiled code")
    from revexact.runtime.compiled import Threads
    from revexact.search.four_lines.guided import GuidedSearch

    with Threads(1, tracker) as threads:
        GuidedSearch(problem, goals, settings.memory, threads, tracker).run()


@contextmanager
def class_tables(
    library: Library, cost: Cost, settings: Settings, clock: Clock
) -> Iterator[tuple[ClassTables, Threads]]:
    clock.announce("loading compiled code")
    from revexact.runtime.compiled import Threads
    from revexact.search.classes.tables import ClassTables

    space = _space(library, tuple(steps_of(library, cost)))
    with Threads(settings.cores, clock) as threads:
        yield ClassTables(space, settings.memory, threads, clock), threads


@lru_cache(8)
def _space(library: Library, steps: tuple[Step, ...]) -> Space:
    from revexact.search.four_lines.space import FourLineSpace
    from revexact.search.matrices import MatrixSpace

    return (MatrixSpace if library.is_cnot else FourLineSpace)(library, steps)
