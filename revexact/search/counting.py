"""How many functions need each cost, by each of the three searches."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from revexact.core.costs import Cost
from revexact.core.library import Library
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Clock, LimitReached
from revexact.search.ball import Ball
from revexact.search.engine import class_tables
from revexact.search.graph import moves_of
from revexact.search.pidd_synthesis import Reach
from revexact.search.two_sided import room_for

if TYPE_CHECKING:
    from revexact.runtime.compiled import Words


class Count(NamedTuple):
    cost: int
    functions: int
    classes: int | None = None


def by_search(library: Library, cost: Cost, settings: Settings, clock: Clock) -> Iterator[Count]:
    moves, states = moves_of(library, cost.price), 1 << library.lines
    ball = Ball([bytes(range(states))], moves, lambda edges: clock.keep_alive())
    yield Count(0, 1)
    while (reached := ball.next_cost) < math.inf:
        clock.announce(f"functions of cost {cost.shown(int(reached))}")
        layer = ball.grow(room_for(settings.memory, states) - len(ball.cost_of))
        if layer is None:
            raise LimitReached("memory")
        yield Count(int(reached), len(layer))


def by_pidd(library: Library, cost: Cost, settings: Settings, clock: Clock) -> Iterator[Count]:
    reach, before = Reach(library, cost, settings.memory, clock), 0
    for reached, members, _ in reach.growing():
        yield Count(reached, reach.diagrams.count(members) - before)
        before = reach.diagrams.count(members)


def by_classes(library: Library, cost: Cost, settings: Settings, clock: Clock) -> Iterator[Count]:
    """For gate count only. A class has as many members as variants, over those that fix it."""
    with class_tables(library, settings, clock) as (tables, pool):
        from revexact.search.class_tables import BATCH

        space = tables.space

        def functions_in(classes: Words) -> int:
            return int((space.variants // (space.members(classes) == classes).sum(axis=0)).sum())

        while not tables.is_exhausted:
            depth = len(tables.layers) - 1
            batches = tables.representatives(depth, max(1, BATCH // space.variants))
            yield Count(depth, sum(pool.map(functions_in, batches)), tables.layers[depth].classes)
            if not tables.extend():
                raise LimitReached("memory")
