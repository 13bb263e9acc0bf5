"""Reorder commuting gates so that a circuit's depth falls."""

from __future__ import annotations

from bisect import insort
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple, TypeVar

from revexact.core.costs import Cost
from revexact.core.gates import Gate, Kind

Item = TypeVar("Item")


class Demand(NamedTuple):
    """Two items commute unless one reads a line that the other writes."""

    reads: Sequence[int]
    writes: Sequence[int]
    duration: int


def scheduled(gates: Sequence[Gate], cost: Cost, lines: int) -> list[Gate]:
    """The same gates, each in the first gap on its lines after those that it cannot pass."""

    def demand(gate: Gate) -> Demand:
        reads = gate.controls if gate.kind is Kind.TOFFOLI else gate.lines
        return Demand(reads, gate.targets, cost.price(gate, lines))

    return min(orders(gates, demand, lines), key=lambda each: cost.total(each, lines))


def orders(
    items: Sequence[Item], demand: Callable[[Item], Demand], lines: int
) -> Iterator[list[Item]]:
    """The given order, and ever tighter ones."""
    yield list(items)
    yield (forwards := _earliest(items, demand, lines))
    yield _earliest(_earliest(forwards[::-1], demand, lines)[::-1], demand, lines)


def _earliest(items: Sequence[Item], demand: Callable[[Item], Demand], lines: int) -> list[Item]:
    read_until, written_until = [0] * lines, [0] * lines
    busy: list[list[tuple[int, int]]] = [[] for _ in range(lines)]
    starts = []
    for reads, writes, duration in map(demand, items):
        start = max([*(written_until[i] for i in reads), *(read_until[i] for i in writes)])
        used = {*reads, *writes}
        for begin, end in sorted(span for line in used for span in _after(busy[line], start)):
            if begin < start + duration:
                start = max(start, end)
        for line in used:
            insort(busy[line], (start, start + duration))
        for until, touched in ((read_until, reads), (written_until, writes)):
            for line in touched:
                until[line] = max(until[line], start + duration)
        starts.append(start)
    # The sort is stable, so a gate that takes no time stays before those that wait for it.
    return [items[index] for index in sorted(range(len(items)), key=starts.__getitem__)]


def _after(spans: list[tuple[int, int]], time: int) -> list[tuple[int, int]]:
    first = len(spans)
    while first and spans[first - 1][1] > time:
        first -= 1
    return spans[first:]
