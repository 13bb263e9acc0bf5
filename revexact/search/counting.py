"""How many functions need each cost, by each of the three searches."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING, NamedTuple

from revexact.core.costs import Cost
from revexact.core.library import Library
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Clock, LimitReached
from revexact.search.batches import BATCH
from revexact.search.diagrams.synthesis import Reach
from revexact.search.methods import class_tables
from revexact.search.permutations.ball import Ball, room_for
from revexact.search.permutations.graph import moves_of
from revexact.search.steps import all_priced, steps_of

if TYPE_CHECKING:
    from revexact.runtime.compiled import Words


class Count(NamedTuple):
    cost: int
    functions: int
    classes: int | None = None


def by_search(library: Library, cost: Cost, settings: Settings, clock: Clock) -> Iterator[Count]:
    (steps, unit), states = all_priced(steps_of(library, cost)), 1 << library.lines
    moves = moves_of(steps, library.lines, clock.keep_alive)
    ball = Ball([bytes(range(states))], moves, lambda edges: clock.keep_alive())
    reached, functions = 0, 1
    while True:
        if ball.next_cost >= (reached + 1) * unit:
            yield Count(reached, functions)
            if ball.next_cost == math.inf:
                return
            reached, functions = int(ball.next_cost) // unit, 0
        clock.announce(f"functions of cost {cost.shown(reached)}")
        shell = ball.grow(room_for(settings.memory, states) - ball.size)
        if shell is None:
            raise LimitReached("memory")
        functions += len(shell.vertices)


def by_pidd(library: Library, cost: Cost, settings: Settings, clock: Clock) -> Iterator[Count]:
    reach, before = Reach(library, cost, settings.memory, clock), 0
    for reached, members, _ in reach.growing():
        yield Count(reached, reach.diagrams.count(members) - before)
        before = reach.diagrams.count(members)


def by_classes(library: Library, cost: Cost, settings: Settings, clock: Clock) -> Iterator[Count]:
    """A class has as many members as variants, over those that fix it."""
    with class_tables(library, cost, settings, clock) as tables:
        space, reached = tables.space, 0

        def functions_in(classes: Words) -> int:
            return int((space.variants // (space.members(classes) == classes).sum(axis=0)).sum())

        while True:
            if table := tables.by_cost.get(reached):
                batches = tables.representatives(reached, max(1, BATCH // space.variants))
                yield Count(reached, sum(tables.threads.map(functions_in, batches)), table.classes)
            if tables.is_exhausted:
                return
            reached = int(tables.next_cost)
            if not tables.extend():
                raise LimitReached("memory")


def by_toffoli_count(lines: int, price: int, settings: Settings, clock: Clock) -> Iterator[Count]:
    """On up to five lines, where only the gates on three have a price."""
    from revexact.runtime.compiled import Threads
    from revexact.search.toffoli_count.classes import ToffoliTables
    from revexact.search.toffoli_count.steps import steps_on

    with Threads(settings.cores, clock) as threads:
        tables = ToffoliTables(steps_on(lines), settings.memory, threads, clock)
        while classes := len(tables.shells[-1].hashes):
            functions = tables.functions_in(tables.shells[-1])
            yield Count((len(tables.shells) - 1) * price, functions, classes)
            if not tables.grow():
                raise LimitReached("memory")


def by_affine_classes(prices: Mapping[int, int]) -> Iterator[Count]:
    """On four lines, where only the non-linear gates have prices."""
    from revexact.search.four_lines.affine_classes import UNREACHABLE, NonlinearCosts, class_sizes

    classes = list(zip(NonlinearCosts(prices).by_class.tolist(), class_sizes(), strict=True))
    for reached in sorted({cost for cost, _ in classes} - {UNREACHABLE}):
        sizes = [size for cost, size in classes if cost == reached]
        yield Count(reached, sum(sizes), len(sizes))
