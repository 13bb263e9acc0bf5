"""A ball around the starts, one around the goals, and the cheapest path yet seen between them."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import repeat

from revexact.core.circuit import Circuit
from revexact.core.gates import undone
from revexact.core.problem import Problem
from revexact.runtime.tracker import LimitReached, Tracker
from revexact.search.permutations.ball import Ball, Shell, room_for
from revexact.search.permutations.graph import Move, graph_of
from revexact.search.steps import Edge


class BothEnds:
    """Goals that are too many to list are tested for, and their ball stays empty."""

    def __init__(
        self,
        problem: Problem,
        steps: Sequence[Edge],
        tracker: Tracker[Circuit],
        memory: int,
        most_edges: float = math.inf,
    ) -> None:
        """After `most_edges` it gives up with LimitReached."""
        self.problem, self.tracker, self._edges_left = problem, tracker, most_edges
        self.graph = graph = graph_of(problem, steps, tracker.keep_alive)
        self.forward = Ball(graph.starts, graph.moves, self.spend)
        self.backward = Ball(graph.goals or (), graph.moves, self.spend)
        self._room = room_for(memory, max(map(len, graph.starts), default=0))
        self.best = math.inf

    def spend(self, edges: int) -> None:
        self.tracker.keep_alive()
        self._edges_left -= edges
        if self._edges_left < 0:
            raise LimitReached("timeout")

    def other(self, ball: Ball) -> Ball:
        return self.backward if ball is self.forward else self.forward

    def grow(self, ball: Ball) -> Shell | None:
        return ball.grow(self._room - self.forward.size - self.backward.size)

    def across(self, ball: Ball, vertices: Sequence[bytes]) -> Iterator[tuple[bytes, Shell]]:
        """Those that lie on the other side, with their shells there."""
        self.spend(len(vertices))
        if self.graph.goals is None:
            return zip(self.graph.goals_among(vertices), repeat(self.backward.shells[0]))
        return self.other(ball).among(vertices)

    def meet(
        self, ball: Ball, shell: Shell, vertices: Sequence[bytes], trail: Sequence[Move] = ()
    ) -> None:
        """Offer the best path through these vertices, which `trail` reached from `shell`."""
        if not (hits := list(self.across(ball, vertices))):
            return
        middle, there = min(hits, key=lambda hit: hit[1].cost)
        total = shell.cost + sum(move.price for move in trail) + there.cost
        if total >= self.best:
            return
        self.best, inside = total, middle
        for move in reversed(trail):
            inside = move.undone(inside)
        near_end, near_gates = next(ball.paths_to(inside, shell))
        far_end, far_gates = next(self.other(ball).paths_to(middle, there))
        gates = [*near_gates, *(gate for move in trail for gate in move.gates), *undone(far_gates)]
        if ball is self.backward:
            near_end, far_end, gates = far_end, near_end, undone(gates)
        self.tracker.offer(self.problem.circuit(gates, self.graph.placement(near_end, far_end)))
