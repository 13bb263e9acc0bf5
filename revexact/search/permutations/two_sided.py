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
from itertools import filterfalse, product

from revexact.core.circuit import Circuit
from revexact.core.gates import Gate, undone
from revexact.core.problem import Problem
from revexact.runtime.tracker import LimitReached, Tracker
from revexact.search.permutations.ball import Ball, batches
from revexact.search.permutations.graph import Move, graph_of
from revexact.search.steps import all_priced, steps_of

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
        steps, self._unit = all_priced(steps_of(problem.library, problem.cost))
        self._graph = graph = graph_of(problem, steps, tracker.keep_alive)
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
            ball = self._smaller()
            cost = int(ball.next_cost)
            if (layer := self._grow(ball)) is None:
                self._deepen(ball)
                return
            other = self._other(ball)
            if self._graph.goals is not None and len(other.cost_of) < len(layer):
                self._cross(other, other.layers)
            else:
                self._cross(ball, {cost: layer})

    def every_path(self, total: int) -> Iterator[list[Gate]]:
        """The paths of this cost, where none is cheaper, by where they leave the first ball."""
        forward, backward, graph = self._forward, self._backward, self._graph
        while forward.next_cost + backward.next_cost <= total:
            if self._grow(self._smaller()) is None:
                raise LimitReached("memory")
        for goal in graph.goals_among(forward.layers.get(total, ())):
            yield from (gates for _, gates in forward.paths_to(goal))
        for (cost, layer), move in product(forward.layers.items(), graph.moves):
            if cost + move.price < forward.next_cost:
                continue
            for near, far in self._crossing(layer, move, total - cost - move.price):
                lasts = backward.paths_to(far) if backward.cost_of else [(far, [])]
                for (_, first), (_, last) in product(forward.paths_to(near), lasts):
                    yield [*first, *move.gates, *undone(last)]

    def _crossing(self, layer: list[bytes], move: Move, rest: int) -> Iterator[tuple[bytes, bytes]]:
        """The edges by this move to where a goal costs `rest` more."""
        far_side = set(self._backward.layers.get(rest, ()))
        for batch in batches(layer) if far_side or not rest else ():
            self._spend(len(batch))
            reached = move(batch)
            for far in far_side.intersection(reached) if rest else self._graph.goals_among(reached):
                yield self._forward.undone(move, far), far

    def _smaller(self) -> Ball:
        is_behind = len(self._backward.cost_of) < len(self._forward.cost_of)
        return self._backward if is_behind and self._graph.goals is not None else self._forward

    def _grow(self, ball: Ball) -> list[bytes] | None:
        return ball.grow(self._room - len(self._forward.cost_of) - len(self._backward.cost_of))

    def _other(self, ball: Ball) -> Ball:
        return self._backward if ball is self._forward else self._forward

    def _conclude(self, bound: float) -> bool:
        """Record that every path cheaper than `bound` has been seen. Is that the end?"""
        self._tracker.announce("searching")
        least = min(bound, self._best)
        is_settled = self._tracker.conclude(least if least == math.inf else least // self._unit)
        # Where it is cheap, go on to the shortest of the circuits that differ only in free gates.
        is_brief = self._unit > 1 and self._problem.lines <= 3
        return bound >= self._best or (is_settled and not is_brief)

    @property
    def _may_improve(self) -> bool:
        return self._best >= (self._tracker.lower_bound + 1) * self._unit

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
                if total < self._best and not (trail and move is ball.inverse[trail[-1]]):
                    reached = list(filterfalse(ball.cost_of.__contains__, move(vertices)))
                    self._spend(len(vertices))
                    self._meet(ball, reached, total, [*trail, move])
                    if reached and total < limit and self._may_improve:
                        explore(reached, total, [*trail, move])

        while not self._conclude(limit + self._other(ball).next_cost) and self._may_improve:
            costs.add(int(limit))
            limit = min(cost + price for cost in costs for price in prices if cost + price > limit)
            for cost, layer in ball.layers.items():
                for batch in batches(layer, _DEEPENING_BATCH):
                    if self._may_improve:
                        explore(batch, cost, [])

    def _meet(self, ball: Ball, vertices: Sequence[bytes], cost: int, trail: list[Move]) -> None:
        """Look these vertices up on the other side. `trail` led to them from inside `ball`."""
        self._spend(len(vertices))
        other = self._other(ball)
        if self._graph.goals is None:
            hits = dict.fromkeys(self._graph.goals_among(vertices), 0)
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
        gates = [*near_gates, *(gate for move in trail for gate in move.gates), *undone(far_gates)]
        if ball is self._backward:
            near_end, far_end, gates = far_end, near_end, undone(gates)
        self._tracker.offer(self._problem.circuit(gates, self._graph.placement(near_end, far_end)))
