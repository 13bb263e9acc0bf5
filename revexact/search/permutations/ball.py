"""Dijkstra's search, a whole cost at a time; with equal prices it is breadth-first search.

Synthesis is a shortest-path problem (Chattopadhyay et al., 2014, section 4). The vertices at cost c
are the unseen ones that a gate of price p reaches from those at cost c - p. Costs are visited in
rising order, so each vertex is first seen at its least cost, and no tentative label is stored.

Under depth or a limit on the gates, what a path may still do depends on its *outline*: when its
lines fall idle, and how many gates it has left. A vertex then counts as seen only if it was seen
with the same idle times and at least as many gates left, since that path can do all that this can.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from itertools import filterfalse
from typing import NamedTuple

from revexact.core.costs import GATE_COUNT, Cost, Idle
from revexact.core.gates import Gate
from revexact.search.batches import batches
from revexact.search.permutations.graph import Move

_BYTES_A_VERTEX = 170  # beside its own length: the object, two dictionary entries and a list slot


class Outline(NamedTuple):
    idle: Idle = ()
    gates_left: float = math.inf


@dataclass(eq=False)
class Shell:
    """The vertices that are first seen at one cost with one outline."""

    cost: int
    outline: Outline
    ways_in: list[tuple[Shell, Move]]  # none for the sources
    vertices: list[bytes]


def room_for(memory: int, vertex_length: int) -> int:
    return memory // (_BYTES_A_VERTEX + vertex_length)


class Ball:
    """All that costs less than `next_cost` to reach from the sources."""

    def __init__(
        self,
        sources: Iterable[bytes],
        moves: Sequence[Move],
        spend: Callable[[int], None],
        outline: Outline | None = None,
        cost: Cost = GATE_COUNT,
    ) -> None:
        """`spend` hears of the edges that are followed. `cost` only adds the moves' prices up."""
        self._moves, self._spend, self._extended = moves, spend, cost.extended
        self.shells, self.size = list[Shell](), 0
        self._seen = defaultdict[Idle, dict[float, dict[bytes, Shell]]](dict)  # then by gates left
        self._waiting = defaultdict[int, dict[Outline, list[tuple[Shell, Move]]]](dict)
        first = Shell(0, outline or Outline(), [], [])
        self._add(first, dict.fromkeys(sources, first))

    @property
    def next_cost(self) -> float:
        return min(self._waiting, default=math.inf)

    def _add(self, shell: Shell, found: dict[bytes, Shell]) -> None:
        idle, gates_left = shell.outline
        shell.vertices += found
        self.shells.append(shell)
        self.size += len(found)
        self._seen[idle].setdefault(gates_left, {}).update(found)
        for move in self._moves if gates_left else ():
            rise, later = self._extended(idle, move.lines, move.price)
            ways = self._waiting[shell.cost + rise].setdefault(Outline(later, gates_left - 1), [])
            ways.append((shell, move))

    def grow(self, room: float) -> Shell | None:
        """Add the next shell and return it, or None if it has more than `room` vertices."""
        outlines = self._waiting[cost := int(self.next_cost)]
        shell, found = Shell(cost, *next(iter(outlines.items())), []), dict[bytes, Shell]()
        for inner, move in shell.ways_in:
            for batch in batches(inner.vertices):
                self._spend(len(batch))
                found.update(dict.fromkeys(self.unseen(move(batch), shell.outline), shell))
                if len(found) > room:
                    return None
        del outlines[shell.outline]
        if not outlines:
            del self._waiting[cost]
        if found:
            self._add(shell, found)
        return shell

    def unseen(self, vertices: Iterator[bytes], outline: Outline) -> Iterator[bytes]:
        for gates_left, seen in self._seen[outline.idle].items():
            if gates_left >= outline.gates_left:
                vertices = filterfalse(seen.__contains__, vertices)
        return vertices

    def among(self, vertices: Sequence[bytes]) -> Iterator[tuple[bytes, Shell]]:
        """Those that it holds, with each shell that they are in."""
        for by_gates_left in self._seen.values():
            for seen in by_gates_left.values():
                yield from ((v, seen[v]) for v in filter(seen.__contains__, vertices))

    def paths_to(self, vertex: bytes, shell: Shell) -> Iterator[tuple[bytes, list[Gate]]]:
        """Each source, with the cheapest gates from it to this vertex of this shell."""
        waiting = [(vertex, shell, list[Gate]())]
        while waiting:
            vertex, shell, gates = waiting.pop()
            if not shell.ways_in:
                yield vertex, gates
            for inner, move in reversed(shell.ways_in):
                (idle, gates_left), before = inner.outline, move.undone(vertex)
                if self._seen[idle][gates_left].get(before) is inner:
                    waiting.append((before, inner, [*move.gates, *gates]))
