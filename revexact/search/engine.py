"""`--backend bfs`: pick the search that suits the problem. Numba is imported only if needed."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from typing import TYPE_CHECKING

from revexact.core.circuit import Circuit
from revexact.core.completion import Row
from revexact.core.library import Library
from revexact.core.problem import Placement, Problem
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Clock, LimitReached, Tracker
from revexact.search.graph import LINES, completions
from revexact.search.two_sided import TwoSidedSearch

if TYPE_CHECKING:
    from revexact.runtime.compiled import Pool
    from revexact.search.class_tables import ClassTables

_MOST_FOUR_LINE_GOALS = 6000
# Edges to follow in plain Python before paying for numba's start, by lines. Five-line matrices
# nearly always end within theirs; on more lines only very short circuits do.
_EFFORT_BEFORE_NUMBA = {4: 150_000, 5: 2_000_000}
_EFFORT_ON_MORE_LINES = 20_000


def has_tables(library: Library) -> bool:
    if library.is_cnot:
        return 5 <= library.lines <= LINES.most
    return library.lines == 4 and library.treats_lines_alike and library.widest > 0


def table_goals(problem: Problem) -> Sequence[tuple[Sequence[int], Placement]] | None:
    """The whole functions that solve the problem, if class tables can search for them."""
    if not has_tables(problem.library) or problem.is_weighted:
        return None
    if problem.library.is_cnot:
        if (matrix := problem.matrix) is None:
            return None
        return [
            ([matrix.rows[p.output_lines.index(line)] for line in range(problem.lines)], p)
            for p in problem.placements()
        ]
    tables = {placement: _all_rows(problem, placement) for placement in problem.placements()}
    return completions(tables, 4, _MOST_FOUR_LINE_GOALS)


def _all_rows(problem: Problem, placement: Placement) -> list[Row]:
    given = {row.start: row for row in problem.rows(placement)}
    return [given.get(start, Row(start, 0, 0)) for start in range(1 << problem.lines)]


def search(problem: Problem, settings: Settings, tracker: Tracker[Circuit]) -> None:
    goals = table_goals(problem)
    tracker.facts["solver"] = "dijkstra" if problem.is_weighted else "two-sided search"
    if goals is None:
        TwoSidedSearch(problem, tracker, settings.memory).run()
        return
    if "revexact.runtime.compiled" not in sys.modules and len(goals) <= 24:
        effort = _EFFORT_BEFORE_NUMBA.get(problem.lines, _EFFORT_ON_MORE_LINES)
        with suppress(LimitReached):
            TwoSidedSearch(problem, tracker, settings.memory, effort).run()
            return
    tracker.keep_alive()
    tracker.facts["solver"] = "class tables"
    with class_tables(problem.library, settings, tracker) as (tables, pool):
        from revexact.search.meet_in_the_middle import MeetInTheMiddle

        packed = {tables.space.pack(function): placement for function, placement in goals}
        MeetInTheMiddle(tables, pool, tracker).run(problem, packed)


@contextmanager
def class_tables(
    library: Library, settings: Settings, clock: Clock
) -> Iterator[tuple[ClassTables, Pool]]:
    clock.announce("loading compiled code")
    from revexact.runtime.compiled import Pool
    from revexact.search.class_tables import ClassTables
    from revexact.search.four_lines import FourLineSpace
    from revexact.search.matrices import MatrixSpace

    space = MatrixSpace(library) if library.is_cnot else FourLineSpace(library)
    with Pool(settings.cores, clock) as pool:
        yield ClassTables(space, settings.memory, pool, clock), pool
