"""The fewest steps that make one of some goals affine.

Counts are tried in rising order, so a path of the count at hand is a shortest one. Its first steps
are those of a ball around the goals, which holds one function of each class: that uses all of a
goal's symmetry. The rest is a depth-first scan. It leaves a function only if its ranks are too high
for the steps that remain, or if no class in the table of that count has its hash. Neither happens
on a shortest path. A hash that matches by chance only costs time, since the scan goes on until the
function is affine.
"""

from __future__ import annotations

import threading
from collections.abc import Iterator, Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from revexact.core.bits import inverted
from revexact.core.conjugates import Conjugate, affine_forms
from revexact.core.gf2 import combination
from revexact.runtime.compiled import Threads
from revexact.runtime.tracker import Clock, Finished
from revexact.search import tuning
from revexact.search.batches import batches
from revexact.search.toffoli_count.classes import Ball, ToffoliTables
from revexact.search.toffoli_count.equivalence import hashes
from revexact.search.toffoli_count.steps import Functions, children, packed, rank_from, steps_on

_MOST_PARENTS = 1024  # at once; their children take up to 31 MB


class Route(NamedTuple):
    """A goal is these Toffoli gates, each in a basis of its own, and then an affine map."""

    goal: int
    conjugates: list[Conjugate]
    outputs: list[int]  # that map's form for each line


class _Task(NamedTuple):
    functions: Functions
    trails: np.ndarray  # for each, its position in the ball's shell and the steps since


class Scan:
    """Bit i of a goal's states stands for line i."""

    def __init__(
        self, goals: Sequence[Sequence[int]], memory: int, threads: Threads, clock: Clock
    ) -> None:
        self._threads, self._clock = threads, clock
        self._steps = steps_on(len(goals[0]).bit_length() - 1)
        # An inverse needs as many steps, and the side of higher degree is pruned sooner.
        inverses = [inverted(goal) for goal in goals]
        self._is_inverted = rank_from(inverses[0], 3) >= rank_from(goals[0], 3)
        self._starts = inverses if self._is_inverted else goals
        self._ball = Ball(packed(self._starts), self._steps, memory, threads, clock)
        self._tables = ToffoliTables(self._steps, memory, threads, clock)

    def route(self, count: int) -> Route | None:
        """One of so many steps, where it is known that there is no shorter one."""
        if not count:
            affine = (goal for goal, start in enumerate(self._starts) if not rank_from(start, 2))
            return next((self._route(goal, []) for goal in affine), None)
        tables, ball = self._tables, self._ball
        while len(tables.shells) <= min(count - 2, tuning.AFFINE_TABLE_DEPTH) and tables.grow():
            pass
        while self._is_worth_a_shell(count) and ball.grow():
            pass
        distance = min(len(ball.shells), count) - 1
        members, is_over = ball.shells[distance].members, threading.Event()
        whole = _Task(members, np.arange(len(members))[:, None])
        left = min(count - distance, tuning.STEPS_A_TASK)
        tasks = self._tasks(whole, count - distance, count, len(members))
        look = partial(self._look, left=left, is_over=is_over)
        try:
            trail = next(filter(None, self._threads.map(look, tasks)), None)
        finally:
            is_over.set()
        if trail is None:
            return None
        goal, first = ball.steps_to(distance, trail[0])
        return self._route(goal, first + trail[1:])

    def seconds(self, count: int) -> float:
        """About how long one core takes for this count, with no more symmetry than is known."""
        steps, left = self._steps.directions.size, count - len(self._ball.shells) + 1
        functions = len(self._ball.shells[-1].hashes) * float(steps) ** (left - tuning.STEPS_A_TASK)
        return float(functions * tuning.SECONDS_A_FUNCTION)

    def _is_worth_a_shell(self, count: int) -> bool:
        left, classes = count - len(self._ball.shells) + 1, len(self._ball.shells[-1].hashes)
        if left > tuning.STEPS_A_TASK:
            return True
        return left > tuning.AFFINE_TABLE_DEPTH and classes <= tuning.FEW_CLASSES

    def _tasks(self, task: _Task, left: int, count: int, classes: int) -> Iterator[_Task]:
        """Parts that are soon done, even where the ball had no room to grow."""
        at_once = tuning.FUNCTIONS_A_TASK if left <= tuning.STEPS_A_TASK else 1
        for part in _parts(task, at_once):
            if left <= tuning.STEPS_A_TASK:
                self._clock.announce(f"{count} Toffoli gates: {part.trails[0, 0] / classes:.0%}")
                yield part
            else:
                following = self._threads.call(self._following, part, left - 1)
                yield from self._tasks(following, left - 1, count, classes)

    def _following(self, task: _Task, left: int) -> _Task:
        functions, origins = children(task.functions, left, self._steps)
        parents, steps = np.divmod(origins, self._steps.directions.size)
        return _Task(functions, np.column_stack([task.trails[parents], steps]))

    def _look(self, task: _Task, left: int, is_over: threading.Event) -> list[int] | None:
        """The trail of a function that reaches the affine class in so many steps."""
        if not left:  # `children` has let only affine functions through
            return task.trails[0].tolist() if len(task.trails) else None
        if left < len(self._tables.shells):
            keys = hashes(task.functions, self._steps.lines)
            kept = self._tables.shells[left].may_hold(keys)
            task = _Task(task.functions[kept], task.trails[kept])
        for part in _parts(task, _MOST_PARENTS):
            if is_over.is_set():
                raise Finished
            if trail := self._look(self._following(part, left - 1), left - 1, is_over):
                return trail
        return None

    def _route(self, goal: int, taken: list[int]) -> Route:
        """These steps after the start make an affine map."""
        lines, affine = self._steps.lines, self._starts[goal]
        conjugates = [Conjugate(t, [a, b]) for t, a, b in map(self._steps.parts, taken)]
        for conjugate in conjugates:
            affine = [conjugate.image(state, lines) for state in affine]
        if self._is_inverted:
            return Route(goal, conjugates, affine_forms(inverted(affine)))
        # The goal is that map and then the steps backwards, so the map moves past them to the end.
        forms, undone = affine_forms(affine), inverted(affine)
        moved = [
            Conjugate(undone[affine[0] ^ t], [combination(forms, factor) for factor in factors])
            for t, factors in reversed(conjugates)
        ]
        return Route(goal, moved, forms)


def _parts(task: _Task, size: int) -> Iterator[_Task]:
    return map(_Task, batches(task.functions, size), batches(task.trails, size))
