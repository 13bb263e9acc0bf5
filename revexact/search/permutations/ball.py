"""Dijkstra's search, a whole cost at a time; with equal prices it is breadth-first search.

Synthesis is a shortest-path problem (Chattopadhyay et al., 2014, section 4). The vertices at cost c
are the unseen ones that a gate of price p reaches from those at cost c - p. Costs are visited in
rising order, so each vertex is first seen at its least cost, and no tentative label is stored.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import filterfalse

from revexact.core.gates import Gate
from revexact.search.permutations.graph import Move, inverses

BATCH = 50_000  # vertices between looks at the clock


def batches(vertices: Sequence[bytes], size: int = BATCH) -> Iterator[Sequence[bytes]]:
    return (vertices[start : start + size] for start in range(0, len(vertices), size))


class Ball:
    """All vertices that cost less than `next_cost` to reach from the sources."""

    def __init__(
        self, sources: Iterable[bytes], moves: Sequence[Move], spend: Callable[[int], None]
    ):
        self.cost_of = dict.fromkeys(sources, 0)
        self.layers = {0: list(self.cost_of)}
        self.moves, self._spend = moves, spend
        self._prices = {move.price for move in moves}
        self.inverse = inverses(moves)
        self.next_cost = self._cost_after(0)

    def _cost_after(self, cost: float) -> float:
        sums = (layer + price for layer in self.layers for price in self._prices)
        return min((total for total in sums if total > cost), default=math.inf)

    def grow(self, room: float) -> list[bytes] | None:
        """Add the next cost's vertices and return them, or None if more than `room` are new."""
        cost, found = int(self.next_cost), dict[bytes, int]()
        for move in self.moves:
            for batch in batches(self.layers.get(cost - move.price, ())):
                self._spend(len(batch))
                found.update(
                    dict.fromkeys(filterfalse(self.cost_of.__contains__, move(batch)), cost)
                )
                if len(found) > room:
                    return None
        self.cost_of.update(found)
        if found:
            self.layers[cost] = list(found)
        self.next_cost = self._cost_after(cost)
        return list(found)

    def undone(self, move: Move, vertex: bytes) -> bytes:
        return next(self.inverse[move]([vertex]))

    def path_to(self, vertex: bytes) -> tuple[bytes, list[Gate]]:
        """A source, and the cheapest gates from it to this vertex."""
        return next(self.paths_to(vertex))

    def paths_to(self, vertex: bytes) -> Iterator[tuple[bytes, list[Gate]]]:
        waiting = [(vertex, list[Gate]())]
        while waiting:
            vertex, gates = waiting.pop()
            if not (cost := self.cost_of[vertex]):
                yield vertex, gates
            for move in reversed(self.moves) if cost else ():
                if self.cost_of.get(before := self.undone(move, vertex)) == cost - move.price:
                    waiting.append((before, [*move.gates, *gates]))
