"""The least depth under any durations, by Dijkstra's search over functions and busy lines.

List a circuit's gates by their earliest starting times. Then no later gate starts before the last
one did, and all that matters of the past is how long before the end each line falls idle, capped at
that start. So there are few such outlines, and a vertex is a function with one of them.
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from itertools import filterfalse
from typing import NamedTuple

from revexact.core.circuit import Circuit
from revexact.core.gates import Gate
from revexact.core.problem import Problem
from revexact.runtime.tracker import LimitReached, Tracker
from revexact.search.permutations.ball import batches
from revexact.search.permutations.graph import Move, graph_of, inverses
from revexact.search.permutations.two_sided import room_for
from revexact.search.steps import gate_steps


class _Outline(NamedTuple):
    idle: tuple[int, ...]
    gates_left: float

    def after(self, move: Move) -> tuple[int, _Outline]:
        """How much later the circuit then ends, and its new outline."""
        lines = move.gates[0].lines
        head_start = min(self.idle[line] for line in lines)
        delay = max(move.price - head_start, 0)
        idle = (
            delay + (head_start - move.price if line in lines else min(time, head_start))
            for line, time in enumerate(self.idle)
        )
        return delay, _Outline(tuple(idle), self.gates_left - 1)


_Origin = tuple[_Outline, Move] | None
_Entry = tuple[_Origin, Sequence[bytes]]  # a move that has yet to be made, and its sources


def minimise(
    problem: Problem, most_gates: int | None, memory: int, tracker: Tracker[Circuit]
) -> None:
    graph = graph_of(problem, gate_steps(problem.library, problem.cost), tracker.keep_alive)
    room, origins = room_for(memory, 1 << problem.lines), dict[_Outline, dict[bytes, _Origin]]()
    first = _Outline((0,) * problem.lines, math.inf if most_gates is None else most_gates)
    waiting: dict[int, dict[_Outline, list[_Entry]]] = {0: {first: [(None, list(graph.starts))]}}

    def settled(outline: _Outline, entries: list[_Entry]) -> Iterator[bytes]:
        nonlocal room
        seen = origins.setdefault(outline, {})
        for origin, sources in entries:
            for batch in batches(sources):
                tracker.keep_alive()
                new = list(filterfalse(seen.__contains__, origin[1](batch) if origin else batch))
                seen.update(dict.fromkeys(new, origin))
                if (room := room - len(new)) < 0:
                    raise LimitReached("memory")
                yield from new

    def circuit(outline: _Outline, goal: bytes) -> Circuit:
        vertex, gates, undoing = goal, list[Gate](), inverses(graph.moves)
        while origin := origins[outline][vertex]:
            outline, move = origin
            vertex = next(undoing[move]([vertex]))
            gates += move.gates
        return problem.circuit(gates[::-1], graph.placement(vertex, goal))

    while not tracker.conclude(depth := min(waiting, default=math.inf)):
        for outline, entries in waiting.pop(int(depth)).items():
            new = list(settled(outline, entries))
            for goal in graph.goals_among(new):
                tracker.offer(circuit(outline, goal))
                return
            for move in graph.moves if new and outline.gates_left else ():
                delay, later = outline.after(move)
                queue = waiting.setdefault(int(depth) + delay, {}).setdefault(later, [])
                queue.append(((outline, move), new))
