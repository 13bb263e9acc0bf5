"""Which search suits a problem. All of that is chosen here, from the problem and settings alone.

Cheap methods go first where they are likely to end the search, since numpy and numba take longer to
start than a short circuit takes to find. They do so even where those have started already.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from enum import Enum
from functools import lru_cache
from typing import TYPE_CHECKING

from revexact.core.bits import input_columns, inverted, is_odd, reed_muller, to_columns
from revexact.core.circuit import Circuit
from revexact.core.completion import Row
from revexact.core.costs import Cost
from revexact.core.gates import Gate
from revexact.core.library import Library
from revexact.core.problem import Placement, Problem
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Clock, LimitReached, Tracker
from revexact.search import tuning
from revexact.search.permutations import constrained
from revexact.search.permutations.graph import completions
from revexact.search.permutations.two_sided import TwoSidedSearch
from revexact.search.steps import LINES, Edge, Goals, steps_of

if TYPE_CHECKING:
    from revexact.search.classes.space import Space
    from revexact.search.classes.tables import ClassTables
    from revexact.search.toffoli_count.scan import Scan

_DEAREST_BESIDE_FREE_GATES = 1 << 27  # so that the guided search's keys fit in 64 bits


class Method(Enum):
    """Each has the name that a result gives it."""

    PLAIN = "two-sided search"
    BRIEF = "brief two-sided search"
    WORDS = "two-sided search on words"
    GUIDED = "guided search"
    AFFINE_CLASSES = "affine classes"
    AFFINE_SCAN = "scan over affine classes"
    TABLES = "class tables"
    CONSTRAINED = "constrained dijkstra"


def search(problem: Problem, settings: Settings, tracker: Tracker[Circuit]) -> None:
    """A shortest path ignores a limit on the gates, and settles the problem if it keeps to it."""
    goals = whole_goals(problem) or ()
    methods = list(path_methods(problem, settings, goals))
    for method in methods:
        try:
            _run(method, problem, goals, settings, tracker)
            break
        except LimitReached:
            if method is methods[-1]:
                raise
        tracker.keep_alive()
    if not tracker.is_settled:
        _run(Method.CONSTRAINED, problem, goals, settings, tracker)


def path_methods(problem: Problem, settings: Settings, goals: Goals) -> Iterator[Method]:
    """The searches for a shortest path, in order. One takes over when the one before gives up."""
    if not problem.cost.adds_up_by_steps(problem.library) or _has_tight_limit(problem, settings):
        return
    if not goals or problem.frees_affine_maps:
        yield Method.AFFINE_CLASSES if goals else Method.PLAIN
        return
    are_few, is_served = len(goals) <= tuning.FEW_GOALS, has_tables(problem.library, problem.cost)
    if are_few and _may_be_short(problem, goals):
        yield Method.BRIEF
        if problem.lines == 4 and not problem.is_weighted:
            yield Method.WORDS
    if not is_served or (are_few and _has_dear_nonlinear_gates(problem)):
        yield Method.GUIDED
    if is_served:
        yield Method.TABLES


def _run(
    method: Method, problem: Problem, goals: Goals, settings: Settings, tracker: Tracker[Circuit]
) -> None:
    tracker.facts["solver"] = method.value
    match method:
        case Method.PLAIN | Method.BRIEF:
            edges = tuning.PLAIN_EDGES[problem.lines] if method is Method.BRIEF else math.inf
            TwoSidedSearch(problem, tracker, settings.memory, edges).run()
        case Method.WORDS | Method.GUIDED:
            from revexact.search.four_lines.two_sided import WordSearch

            edges = tuning.NUMPY_EDGES if method is Method.WORDS else math.inf
            WordSearch(problem, goals, tracker, settings.memory).run(edges)
        case Method.AFFINE_CLASSES:
            from revexact.search.four_lines import toffoli

            toffoli.minimise(problem, goals, tracker)
        case Method.TABLES:
            with class_tables(problem.library, problem.cost, settings, tracker) as tables:
                from revexact.search.classes.meet_in_the_middle import MeetInTheMiddle

                MeetInTheMiddle(tables, tracker).run(problem, goals)
        case Method.CONSTRAINED:
            constrained.minimise(problem, settings, tracker)


def cheapest_paths(
    problem: Problem, settings: Settings, tracker: Tracker[Circuit]
) -> Iterator[list[Gate]]:
    """Every circuit at the tracker's lower bound, for `--all`. Some may come twice."""
    library, cost, total = problem.library, problem.cost, tracker.lower_bound
    if not has_tables(library, cost) or not (goals := whole_goals(problem)):
        yield from TwoSidedSearch(problem, tracker, settings.memory).every_path(total)
        return
    with class_tables(library, cost, settings, tracker) as tables:
        from revexact.search.classes.meet_in_the_middle import MeetInTheMiddle

        yield from MeetInTheMiddle(tables, tracker).every_circuit(goals, total)


def beats_a_solver(problem: Problem, settings: Settings) -> bool:
    """The rule behind `auto`; docs/performance.md has the measurements."""
    cost, lines = problem.cost, problem.lines
    if affine_goals(problem, settings):
        return True
    if cost.depends_on_order:
        is_path = cost.adds_up_by_steps(problem.library) and settings.max_gates is None
        return is_path and (lines <= 3 or (lines == 4 and bool(whole_goals(problem))))
    # On four lines, four rows that fix every line make as small a graph as three lines do.
    if lines <= 3 or (lines == 4 == len(problem.spec.outputs) and len(problem.spec.inputs) <= 2):
        return True
    if problem.is_weighted and settings.max_gates is not None:
        return False
    if problem.library.read_only and lines <= LINES.most:
        return bool(problem.permutation)
    if lines == 4 and problem.is_weighted and not problem.has_free_gates:
        return True
    return whole_goals(problem) is not None


def settled_by_trial(problem: Problem, settings: Settings) -> Tracker[Circuit] | None:
    """A plain search that settles a wider permutation before a solver would have started."""
    is_limited = problem.is_weighted and settings.max_gates is not None
    if problem.lines not in (5, 6) or problem.permute_outputs or not problem.permutation:
        return None
    if is_limited or problem.cost.depends_on_order or beats_a_solver(problem, settings):
        return None
    trial = Tracker[Circuit](lambda circuit, _: problem.cost.total(circuit.gates, problem.lines))
    trial.facts["solver"] = Method.BRIEF.value
    with suppress(LimitReached):
        TwoSidedSearch(problem, trial, settings.memory, tuning.TRIAL_EDGES).run()
    return trial if trial.is_settled else None


def has_tables(library: Library, cost: Cost) -> bool:
    prices = (cost.price(gate, library.lines) for gate in library.shapes())
    if not cost.adds_up_by_steps(library) or not all(prices):
        return False
    if library.is_cnot:
        return 5 <= library.lines <= LINES.most
    return library.lines == 4 and library.treats_lines_alike and library.widest > 0


def whole_goals(problem: Problem) -> Goals | None:
    """The whole functions that solve the problem, if a search over words can look for them."""
    is_served = has_tables(problem.library, problem.cost)
    if not is_served and not _can_be_guided(problem):
        return None
    if problem.library.is_cnot:
        if (matrix := problem.matrix) is None:
            return None
        return [
            ([matrix.rows[p.output_lines.index(line)] for line in range(problem.lines)], p)
            for p in problem.placements()
        ]
    tables = {placement: _all_rows(problem, placement) for placement in problem.placements()}
    most = tuning.MOST_GOALS if is_served or problem.frees_affine_maps else tuning.FEW_GOALS
    goals = completions(tables, 4, tuning.MOST_GOALS, lambda: None)
    return goals if len(goals or ()) <= most else None


def affine_goals(problem: Problem, settings: Settings) -> list[list[int]] | None:
    """The permutations that solve the problem, if the five-line scan can look for them.

    Bit i of their states stands for line i. Free gates make one placement as good as another.
    """
    if problem.lines != 5 or settings.max_gates is not None or problem.matrix:
        return None
    if not scans_affine_classes(problem.library, problem.cost):
        return None
    placement = problem.default_placement
    found = completions({0: _all_rows(problem, placement)}, 5, tuning.MOST_GOALS, lambda: None)
    mirrored = [int(f"{state:05b}"[::-1], 2) for state in range(32)]
    even = (list(images) for images, _ in found or () if not is_odd(images))
    return [[mirrored[images[state]] for state in mirrored] for images in even]


def scans_affine_classes(library: Library, cost: Cost) -> bool:
    """Whether gates on three lines are the only ones that cost anything, or are non-linear."""
    return cost.frees_affine_maps(library) and cost.nonlinear_prices(library).keys() == {2}


def _all_rows(problem: Problem, placement: Placement) -> list[Row]:
    given = {row.start: row for row in problem.rows(placement)}
    return [given.get(start, Row(start, 0, 0)) for start in range(1 << problem.lines)]


def _has_tight_limit(problem: Problem, settings: Settings) -> bool:
    if settings.max_gates is None or not problem.is_weighted or problem.cost.depends_on_order:
        return False
    choices: int = sum(1 for _ in problem.library.gates()) ** min(-(-settings.max_gates // 2), 20)
    return choices <= tuning.FEW_CIRCUITS


def _may_be_short(problem: Problem, goals: Goals) -> bool:
    """A few gates with positive controls change few Reed-Muller terms."""
    library = problem.library
    if library.is_cnot:
        changes = (sum((row ^ 1 << i).bit_count() for i, row in enumerate(f)) for f, _ in goals)
        return min(changes) <= tuning.FEW_TERMS[problem.lines]
    if library.negative_controls or library.fredkin:
        return True
    functions = (images for goal, _ in goals for images in (list(goal), inverted(goal)))
    pairs = (zip(to_columns(f, 4), input_columns(4), strict=True) for f in functions)
    terms = (sum(reed_muller(new ^ old, 4).bit_count() for new, old in each) for each in pairs)
    return min(terms) <= tuning.FEW_TERMS[4]


def _can_be_guided(problem: Problem) -> bool:
    is_path = problem.cost.adds_up_by_steps(problem.library)
    fits = not problem.has_free_gates or problem.prices[-1] <= _DEAREST_BESIDE_FREE_GATES
    is_nonlinear = not problem.library.is_affine
    return problem.lines == 4 and problem.is_weighted and is_path and is_nonlinear and fits


def _has_dear_nonlinear_gates(problem: Problem) -> bool:
    on_two_lines = (gate for gate in problem.library.shapes() if len(gate.lines) == 2)
    cnot = min((problem.cost.price(gate, 4) for gate in on_two_lines), default=problem.prices[0])
    return _can_be_guided(problem) and min(problem.nonlinear_prices.values()) >= tuning.DEAR * cnot


@contextmanager
def class_tables(
    library: Library, cost: Cost, settings: Settings, clock: Clock
) -> Iterator[ClassTables]:
    clock.announce("loading compiled code")
    from revexact.runtime.compiled import Threads
    from revexact.search.classes.tables import ClassTables

    space = _space(library, tuple(steps_of(library, cost)))
    with Threads(settings.cores, clock) as threads:
        yield ClassTables(space, settings.memory, threads, clock)


@contextmanager
def affine_scan(goals: Sequence[Sequence[int]], settings: Settings, clock: Clock) -> Iterator[Scan]:
    clock.announce("loading compiled code")
    from revexact.runtime.compiled import Threads
    from revexact.search.toffoli_count.scan import Scan

    with Threads(settings.cores, clock) as threads:
        yield Scan(goals, settings.memory, threads, clock)


@lru_cache(8)
def _space(library: Library, steps: tuple[Edge, ...]) -> Space:
    from revexact.search.four_lines.space import FourLineSpace
    from revexact.search.matrices import MatrixSpace

    return (MatrixSpace if library.is_cnot else FourLineSpace)(library, steps)
