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
from collections.abc import Sequence
from itertools import filterfalse

from revexact.core.circuit import Circuit
from revexact.core.gates import undone
from revexact.core.problem import Placement, Problem
from revexact.runtime.tracker import LimitReached, Tracker
from revexact.search.ball import Ball, batches
from revexact.search.graph import Move, graph_of

_BYTES_A_VERTEX = 170  # beside its own length: the object, two dictionary entries and a list slot
_DEEPENING_BATCH = 5000


def room_for(memory: int, vertex_length: int) -> int:
    return memory // (_BYTES_A_VERTEX + vertex_length)


class TwoSidedSearch:
    def __init__(
        self, problem: Problem, tracker: Tracker[Circuit], memory: int, effort: float = math.inf
    ) -> None:
        """`effort` is the most edges to follow before giving up with LimitReached."""
        self._problem, self._tracker, self._effort = problem, tracker, effort
        self._graph = graph = graph_of(problem)
        self._forward = Ball(graph.starts, graph.moves, self._spend)
        self._backward = Ball(graph.goals or (), graph.moves, self._spend)
        self._room = room_for(memory, max(map(len, graph.starts), default=0))
        self._best = math.inf

    def _spend(self, edges: int) -> None:
        self._tracker.keep_alive()
        self._effort -= edges
        if self._effort < 0:
            raise LimitReached("timeout")

    def run(self) -> None:
        forward, backward = self._forward, self._backward
        self._meet(forward, forward.layers[0], 0, [])
        self._cross(forward, {0: forward.layers[0]})
        while not self._conclude(forward.next_cost + backward.next_cost):
            is_listed = self._graph.goals is not None
            ball = (
                backward if is_listed and len(backward.cost_of) < len(forward.cost_of) else forward
            )
            cost = int(ball.next_cost)
            layer = ball.grow(self._room - len(forward.cost_of) - len(backward.cost_of))
            if layer is None:
                self._deepen(ball)
                return
            other = self._other(ball)
            if is_listed and len(other.cost_of) < len(layer):
                self._cross(other, other.layers)
            else:
                self._cross(ball, {cost: layer})

    def _other(self, ball: Ball) -> Ball:
        return self._backward if ball is self._forward else self._forward

    def _conclude(self, bound: float) -> bool:
        """Record that every path cheaper than `bound` has been seen."""
        self._tracker.announce("searching")
        return self._tracker.conclude(min(bound, self._best))

    def _cross(self, ball: Ball, layers: dict[int, list[bytes]]) -> None:
        for cost, layer in layers.items():
            for batch in batches(layer):
                for move in ball.moves:
                    if cost + move.price < self._best:
                        self._meet(ball, list(move(batch)), cost + move.price, [move])

    def _deepen(self, ball: Ball) -> None:
        prices = {move.price for move in ball.moves}
        costs, limit = set(ball.layers), ball.next_cost

        def explore(vertices: Sequence[bytes], cost: int, trail: list[Move]) -> None:
            for move in ball.moves:
                total = cost + move.price
                if total < self._best and not (trail and move.gate == trail[-1].gate.inverse()):
                    reached = list(filterfalse(ball.cost_of.__contains__, move(vertices)))
                    self._spend(len(vertices))
                    self._meet(ball, reached, total, [*trail, move])
                    if reached and total < limit and self._best > self._tracker.lower_bound:
                        explore(reached, total, [*trail, move])

        while not self._conclude(limit + self._other(ball).next_cost):
            costs.add(int(limit))
            limit = min(cost + price for cost in costs for price in prices if cost + price > limit)
            for cost, layer in ball.layers.items():
                for batch in batches(layer, _DEEPENING_BATCH):
                    if self._best > self._tracker.lower_bound:
                        explore(batch, cost, [])

    def _meet(self, ball: Ball, vertices: Sequence[bytes], cost: int, trail: list[Move]) -> None:
        """Look these vertices up on the other side. `trail` led to them from inside `ball`."""
        self._spend(len(vertices))
        other, test = self._other(ball), self._graph.goal_test
        if self._graph.goals is None:
            hits = dict.fromkeys((v for v in vertices if test(v) is not None), 0)
        else:
            hits = {v: other.cost_of[v] for v in filter(other.cost_of.__contains__, vertices)}
        if not hits or cost + min(hits.values()) >= self._best:
            return
        middle = inside = min(hits, key=hits.__getitem__)
        self._best = cost + hits[middle]
        for move in reversed(trail):
            inside = ball.undone(move, inside)
        near_end, near_gates = ball.path_to(inside)
        far_end, far_gates = other.path_to(middle) if hits[middle] else (middle, [])
        gates = [*near_gates, *(move.gate for move in trail), *undone(far_gates)]
        if ball is self._backward:
            near_end, far_end, gates = far_end, near_end, undone(gates)
        placement = Placement(test(far_end) or (), self._graph.starts[near_end])
        self._tracker.offer(self._problem.circuit(gates, placement))
