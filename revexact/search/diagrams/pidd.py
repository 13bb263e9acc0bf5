"""Permutation decision diagrams (Minato, "πDD: A New Decision Diagram for Efficient Problem
Solving in Permutation Space", 2011).

A permutation that moves x to a lower y, and fixes everything above x, is the swap (x y) after a
permutation that fixes x too. Repeating this writes it as one product of swaps. A node (x, y, low,
high) is the set `low`, joined with (x y) after each member of `high`. Nodes are ordered and shared,
and `high` is never empty, so equal sets are the same node.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence

from revexact.core.completion import Row

EMPTY, IDENTITY = 0, 1
_TERMINAL = (-1, -1)


class Diagrams:
    """All sets over the points 0 to size - 1. A set is the number of its root node."""

    def __init__(self, size: int, watch: Callable[[int], None] = lambda entries: None) -> None:
        """`watch` is told the number of stored entries now and then, and may raise to stop."""
        self.size, self._watch = size, watch
        self._nodes = [(_TERMINAL, EMPTY, EMPTY)] * 2
        self._numbers: dict[tuple[tuple[int, int], int, int], int] = {}
        self._unions: dict[tuple[int, int], int] = {}
        self._swaps: dict[tuple[int, tuple[int, int]], int] = {}
        self._counts = [0, 1]

    def _node(self, swap: tuple[int, int], low: int, high: int) -> int:
        if high == EMPTY:
            return low
        key = (swap, low, high)
        if (number := self._numbers.get(key)) is None:
            number = self._numbers[key] = len(self._nodes)
            self._nodes.append(key)
            self._counts.append(self._counts[low] + self._counts[high])
            if number % 4096 == 0:
                self._watch(2 * number + len(self._unions) + len(self._swaps))
        return number

    def count(self, members: int) -> int:
        return self._counts[members]

    def of(self, permutations: Iterable[Sequence[int]]) -> int:
        result = EMPTY
        for permutation in permutations:
            single = IDENTITY
            for swap in reversed(_swaps_of(permutation)):
                single = self._node(swap, EMPTY, single)
            result = self.union(result, single)
        return result

    def contains(self, members: int, permutation: Sequence[int]) -> bool:
        for swap in [*_swaps_of(permutation), _TERMINAL]:
            while self._nodes[members][0] > swap:
                members = self._nodes[members][1]
            if swap != _TERMINAL:
                if self._nodes[members][0] != swap:
                    return False
                members = self._nodes[members][2]
        return members == IDENTITY

    def union(self, first: int, second: int) -> int:
        if first in (EMPTY, second) or second == EMPTY:
            return first or second
        key = (first, second) if first < second else (second, first)
        if (result := self._unions.get(key)) is None:
            (swap, low, high), (other, other_low, other_high) = (
                self._nodes[first],
                self._nodes[second],
            )
            if swap > other:
                result = self._node(swap, self.union(low, second), high)
            elif swap < other:
                result = self._node(other, self.union(first, other_low), other_high)
            else:
                result = self._node(swap, self.union(low, other_low), self.union(high, other_high))
            self._unions[key] = result
        return result

    def product(self, first: int, second: int) -> int:
        """Each member of `first`, and then each member of `second`."""
        known = {EMPTY: EMPTY, IDENTITY: first}

        def after(members: int) -> int:
            if members not in known:
                swap, low, high = self._nodes[members]
                known[members] = self.union(after(low), self._then_swap(after(high), swap))
            return known[members]

        result = after(second)
        self._unions.clear()  # few entries outlive the product that made them
        self._swaps.clear()
        return result

    def _then_swap(self, members: int, swap: tuple[int, int]) -> int:
        (x, y), low, high = self._nodes[members]
        u, v = swap
        if u > x:
            return self._node(swap, EMPTY, members)
        if (result := self._swaps.get((members, swap))) is None:
            if swap == (x, y):
                moved = high
            elif u == x:  # (x v)(x y) = (x y)(y v)
                moved = self._node((x, y), EMPTY, self._then_swap(high, (max(y, v), min(y, v))))
            else:  # (u v)(x y) = (x y')(u v), where (u v) sends y to y'
                image = v if y == u else u if y == v else y
                moved = self._node((x, image), EMPTY, self._then_swap(high, swap))
            result = self._swaps[members, swap] = self.union(self._then_swap(low, swap), moved)
        return result

    def members_fitting(self, members: int, rows: Iterable[Row]) -> Iterator[list[int]]:
        """The members that send each row's start into the row's cube."""
        wanted = {row.start: row for row in rows}

        def search(node: int, point: int, images: list[int]) -> Iterator[list[int]]:
            """`images` is the product of the swaps taken so far, and is final above `point`."""
            if point < 0:
                yield images
                return
            self._watch(0)  # dead ends make no nodes, but take time
            _, value, care = wanted.get(point, (0, 0, 0))
            while (entry := self._nodes[node])[0][0] == point:
                (_, y), node, high = entry
                if images[y] & care == value:
                    swapped = images.copy()
                    swapped[point], swapped[y] = images[y], images[point]
                    yield from search(high, point - 1, swapped)
            if node != EMPTY and images[point] & care == value:
                yield from search(node, point - 1, images)

        return search(members, self.size - 1, list(range(self.size)))

    def smallest_member(self, members: int) -> tuple[int, list[int]]:
        """The member of a non-empty set whose own diagram has the fewest nodes, and that number."""
        fewest = {EMPTY: self.size, IDENTITY: 0}

        def nodes(node: int) -> int:
            if node not in fewest:
                _, low, high = self._nodes[node]
                fewest[node] = min(nodes(low), 1 + nodes(high))
            return fewest[node]

        size, images = nodes(members), list(range(self.size))
        while members != IDENTITY:
            (x, y), low, high = self._nodes[members]
            if nodes(low) == nodes(members):
                members = low
            else:
                images[x], images[y], members = images[y], images[x], high
        return size, images


def _swaps_of(permutation: Sequence[int]) -> list[tuple[int, int]]:
    rest, swaps = list(permutation), []
    for x in reversed(range(len(rest))):
        if (y := rest[x]) != x:
            swaps.append((x, y))
            rest[rest.index(x)], rest[x] = y, x
    return swaps
