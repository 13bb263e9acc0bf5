"""Shortest paths from both ends, for any library, cost and don't cares.

One ball grows around the starts and one around the goals, and every edge between them is checked.
A path cheaper than the sum of their next costs leaves the first ball by an edge into the second, so
it has been seen: that sum is a proven lower bound. Goals too many to list stay a ball of radius 0.

When memory runs out, the balls stay as a circuit library, and one of them is extended by
depth-first search with iterative deepening (Shende, Prasad, Markov and Hayes, 2003, section 4).
That visits the same vertices, without storing them.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import product

from revexact.core.circuit import Circuit
from revexact.core.costs import next_sum
from revexact.core.gates import Gate, undone
from revexact.core.problem import Problem
from revexact.runtime.tracker import LimitReached, Tracker
from revexact.search.batches import batches
from revexact.search.permutations.ball import Ball, Shell
from revexact.search.permutations.both_ends import BothEnds
from revexact.search.permutations.graph import Move
from revexact.search.steps import all_priced, steps_of

_DEEPENING_BATCH = 5000


class TwoSidedSearch(BothEnds):
    def __init__(
        self, problem: Problem, tracker: Tracker[Circuit], memory: int, most_edges: float = math.inf
    ) -> None:
        steps, self._unit = all_priced(steps_of(problem.library, problem.cost))
        super().__init__(problem, steps, tracker, memory, most_edges)

    def run(self) -> None:
        forward, backward = self.forward, self.backward
        self.meet(forward, forward.shells[0], forward.shells[0].vertices)
        self._cross(forward, forward.shells)
        while not self._conclude(forward.next_cost + backward.next_cost):
            ball = self._smaller()
            if (shell := self.grow(ball)) is None:
                self._deepen(ball)
                return
            other = self.other(ball)
            if self.graph.goals is not None and other.size < len(shell.vertices):
                self._cross(other, other.shells)
            else:
                self._cross(ball, [shell])

    def every_path(self, total: int) -> Iterator[list[Gate]]:
        """The paths of this cost, where none is cheaper, by where they leave the first ball."""
        forward, backward = self.forward, self.backward
        while forward.next_cost + backward.next_cost <= total:
            if self.grow(self._smaller()) is None:
                raise LimitReached("memory")
        edge, rests = forward.next_cost, {shell.cost for shell in backward.shells}
        for shell in forward.shells:
            for goal in self.graph.goals_among(shell.vertices) if shell.cost == total else ():
                yield from (gates for _, gates in forward.paths_to(goal, shell))
            for move in self.graph.moves:
                if (cost := shell.cost + move.price) >= edge and total - cost in rests:
                    yield from self._paths_by(shell, move, total - cost)

    def _paths_by(self, shell: Shell, move: Move, rest: int) -> Iterator[list[Gate]]:
        """The paths that leave the shell by this move, to where a goal costs `rest` more."""
        for batch in batches(shell.vertices):
            for far, there in self.across(self.forward, list(move(batch))):
                firsts = self.forward.paths_to(move.undone(far), shell)
                lasts = self.backward.paths_to(far, there)
                for (_, first), (_, last) in product(firsts, lasts) if there.cost == rest else ():
                    yield [*first, *move.gates, *undone(last)]

    def _smaller(self) -> Ball:
        is_behind = self.backward.size < self.forward.size and self.graph.goals is not None
        return self.backward if is_behind else self.forward

    def _conclude(self, bound: float) -> bool:
        """Record that every path cheaper than `bound` has been seen. Is that the end?"""
        self.tracker.announce("searching")
        least = min(bound, self.best)
        is_settled = self.tracker.conclude(least if least == math.inf else least // self._unit)
        # Where it is cheap, go on to the shortest of the circuits that differ only in free gates.
        is_brief = self._unit > 1 and self.problem.lines <= 3
        return bound >= self.best or (is_settled and not is_brief)

    @property
    def _may_improve(self) -> bool:
        return self.best >= (self.tracker.lower_bound + 1) * self._unit

    def _cross(self, ball: Ball, shells: Sequence[Shell]) -> None:
        for shell in shells:
            for batch, move in product(batches(shell.vertices), self.graph.moves):
                if shell.cost + move.price < self.best:
                    self.meet(ball, shell, list(move(batch)), [move])

    def _deepen(self, ball: Ball) -> None:
        prices = {move.price for move in self.graph.moves}
        costs, limit = {shell.cost for shell in ball.shells}, ball.next_cost

        def explore(shell: Shell, vertices: Sequence[bytes], cost: int, trail: list[Move]) -> None:
            for move in self.graph.moves:
                total = cost + move.price
                if total < self.best and not (trail and move.undoes(trail[-1])):
                    reached = list(ball.unseen(move(vertices), shell.outline))
                    self.spend(len(vertices))
                    self.meet(ball, shell, reached, [*trail, move])
                    if reached and total < limit and self._may_improve:
                        explore(shell, reached, total, [*trail, move])

        while not self._conclude(limit + self.other(ball).next_cost) and self._may_improve:
            costs.add(int(limit))
            limit = next_sum(costs, prices, limit)
            for shell in ball.shells:
                for batch in batches(shell.vertices, _DEEPENING_BATCH):
                    if self._may_improve:
                        explore(shell, batch, shell.cost, [])
