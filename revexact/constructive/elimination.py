"""CNOT circuits by elimination with a choice of rows: for wide matrices, and for coupled lines.

`greedy_gates` clears a column by adding to each row the one that agrees with it on the most columns
that follow (De Brugière et al., "Gaussian Elimination versus Greedy Methods", 2021).

`coupled_gates` takes the lines from the outside in, so that the rest stay connected. It clears a
line's column by row operations along a tree, and its row by column operations (after Wu et al.,
"Optimization of CNOT Circuits on Limited Connectivity Architecture", 2023).
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence

from revexact.constructive.linear import Operation, cnots, in_two_passes
from revexact.core import gf2
from revexact.core.bits import lowest_bit
from revexact.core.gates import Gate

Neighbours = tuple[frozenset[int], ...]


def greedy_gates(rows: Sequence[int], keep_alive: Callable[[], None]) -> list[Gate]:
    return cnots(in_two_passes(rows, lambda part: _triangulating(part, keep_alive)))


def _triangulating(rows: list[int], keep_alive: Callable[[], None]) -> Iterator[Operation]:
    """Only a missing pivot comes from a later row, so a lower triangle stays one."""
    for column in range(len(rows)):
        keep_alive()
        holding = [row for row in range(column, len(rows)) if rows[row] >> column & 1]
        if holding[0] != column:
            rows[column] ^= rows[holding[0]]
            yield holding[0], column
            holding.insert(0, column)
        for source, row in _merges(rows, holding):
            rows[row] ^= rows[source]
            yield source, row


def _merges(rows: Sequence[int], group: list[int]) -> list[Operation]:
    """Split the rows where they first differ, and join each part's first row to the other's."""
    merges, waiting = [], [group]
    while waiting:
        if len(group := waiting.pop()) > 1:
            first, differing = rows[group[0]], 0
            for row in group:
                differing |= rows[row] ^ first
            bit = lowest_bit(differing)
            other = [row for row in group if (rows[row] ^ first) >> bit & 1]
            merges.append((group[0], other[0]))
            waiting += [other, [row for row in group if not (rows[row] ^ first) >> bit & 1]]
    return merges[::-1]


def parents(neighbours: Neighbours, root: int, within: Iterable[int]) -> dict[int, int]:
    """A tree of shortest paths, with the lines in order of their distance from the root."""
    found, queue, allowed = {root: root}, [root], set(within)
    for line in queue:
        for near in sorted(neighbours[line] & allowed - found.keys()):
            found[near] = line
            queue.append(near)
    return found


def finish_line(rows: list[int], tree: dict[int, int]) -> tuple[list[Gate], list[Gate]]:
    """Make the root's row and column the identity's, by first gates and by last gates."""
    last = list(_clearing(rows, tree))
    columns = list(gf2.transposed(rows))
    first = [(target, control) for control, target in _clearing(columns, tree)]
    rows[:] = gf2.transposed(columns)
    return cnots(first), cnots(last[::-1])


def _clearing(rows: list[int], tree: dict[int, int]) -> Iterator[Operation]:
    root, *others = tree
    for is_filling in (True, False):  # 1s go up to the root, and then each is cleared from above
        for line in reversed(others):
            if rows[line] >> root & 1 and not (is_filling and rows[tree[line]] >> root & 1):
                source, row = (line, tree[line]) if is_filling else (tree[line], line)
                rows[row] ^= rows[source]
                yield source, row


def coupled_gates(
    rows: Sequence[int], neighbours: Neighbours, keep_alive: Callable[[], None]
) -> list[Gate]:
    rest, order = list(rows), list(parents(neighbours, 0, range(len(rows))))
    firsts, lasts = list[Gate](), list[Gate]()
    while order:
        keep_alive()
        first, last = finish_line(rest, parents(neighbours, order.pop(), order))
        firsts += first
        lasts += last[::-1]
    return firsts + lasts[::-1]
