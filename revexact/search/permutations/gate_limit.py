"""The cheapest circuit of at most so many gates, by rounds of Bellman and Ford from both ends.

After r rounds a side knows the least cost of reaching each vertex within r gates. A circuit within
the limit splits into a part for each side, so once their rounds add up to it, the best vertex that
both know gives the minimum. A side that no longer changes knows it already.
"""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence

from revexact.core.circuit import Circuit
from revexact.core.gates import Gate, undone
from revexact.core.problem import Problem
from revexact.runtime.tracker import LimitReached, Tracker
from revexact.search.permutations.ball import batches
from revexact.search.permutations.graph import Move, graph_of, inverses
from revexact.search.permutations.two_sided import room_for
from revexact.search.steps import gate_steps


class _Side:
    def __init__(self, ends: Iterable[bytes], moves: Sequence[Move]) -> None:
        self.cost_of, self._moves, self._undoing = dict.fromkeys(ends, 0), moves, inverses(moves)
        self.changed, self.held = list(self.cost_of), len(self.cost_of)
        self._rounds: list[dict[bytes, Move]] = []  # the last move, where a round lowered a cost

    def relax(self, room: int, tracker: Tracker[Circuit]) -> None:
        cost_of, lowered = self.cost_of, dict[bytes, Move]()
        costs = [cost_of[vertex] for vertex in self.changed]
        too_dear = math.inf if tracker.upper_bound is None else tracker.upper_bound
        for move in self._moves:
            before = iter(costs)
            for batch in batches(self.changed):
                tracker.keep_alive()
                for vertex, cost in zip(move(batch), before, strict=False):
                    if cost + move.price < cost_of.get(vertex, too_dear):
                        cost_of[vertex], lowered[vertex] = cost + move.price, move
                if self.held + len(lowered) > room:
                    raise LimitReached("memory")
        self._rounds.append(lowered)
        self.changed, self.held = list(lowered), self.held + len(lowered)

    def path_to(self, vertex: bytes) -> tuple[bytes, list[Gate]]:
        gates = list[Gate]()
        for lowered in reversed(self._rounds):
            if move := lowered.get(vertex):
                vertex = next(self._undoing[move]([vertex]))
                gates += move.gates
        return vertex, gates[::-1]


def minimise(problem: Problem, most_gates: int, memory: int, tracker: Tracker[Circuit]) -> None:
    graph = graph_of(problem, gate_steps(problem.library, problem.cost), tracker.keep_alive)
    forward, backward = _Side(graph.starts, graph.moves), _Side(graph.goals or (), graph.moves)
    room, is_listed = room_for(memory, 1 << problem.lines), graph.goals is not None
    side, other = forward, backward
    for gates in range(most_gates + 1):
        tracker.announce(f"{gates} gates")
        if gates:
            if is_listed and len(other.changed) < len(side.changed):
                side, other = other, side
            side.relax(room - other.held, tracker)
        if not is_listed:
            ends = (vertex for vertex in side.changed if graph.goal_test(vertex) is not None)
            other.cost_of.update(dict.fromkeys(ends, 0))
        if meetings := [vertex for vertex in side.changed if vertex in other.cost_of]:
            middle = min(meetings, key=lambda v: forward.cost_of[v] + backward.cost_of[v])
            (start, first), (goal, last) = forward.path_to(middle), backward.path_to(middle)
            tracker.offer(problem.circuit([*first, *undone(last)], graph.placement(start, goal)))
        if tracker.is_settled or not side.changed:
            break
    tracker.conclude(math.inf)
