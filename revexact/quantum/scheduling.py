"""Reorder commuting gates so that a circuit's depth falls."""

from __future__ import annotations

from bisect import insort
from collections.abc import Sequence

from revexact.core.costs import Cost
from revexact.core.gates import Gate, Kind


def scheduled(gates: Sequence[Gate], cost: Cost, lines: int) -> list[Gate]:
    """The same gates, each in the first gap on its lines after those that it cannot pass."""
    forwards = _earliest(gates, cost, lines)
    again = _earliest(_earliest(forwards[::-1], cost, lines)[::-1], cost, lines)
    return min(list(gates), forwards, again, key=lambda each: cost.total(each, lines))


def _earliest(gates: Sequence[Gate], cost: Cost, lines: int) -> list[Gate]:
    read_until, written_until = [0] * lines, [0] * lines
    busy: list[list[tuple[int, int]]] = [[] for _ in range(lines)]
    starts = []
    for gate in gates:
        reads = gate.controls if gate.kind is Kind.TOFFOLI else gate.lines
        start = max([*(written_until[i] for i in reads), *(read_until[i] for i in gate.targets)])
        duration = cost.price(gate, lines)
        for begin, end in sorted(span for line in gate.lines for span in _after(busy[line], start)):
            if begin < start + duration:
                start = max(start, end)
        for line in gate.lines:
            insort(busy[line], (start, start + duration))
        for until, touched in ((read_until, reads), (written_until, gate.targets)):
            for line in touched:
                until[line] = max(until[line], start + duration)
        starts.append(start)
    # The sort is stable, so a gate that takes no time stays before those that wait for it.
    return [gates[index] for index in sorted(range(len(gates)), key=starts.__getitem__)]


def _after(spans: list[tuple[int, int]], time: int) -> list[tuple[int, int]]:
    first = len(spans)
    while first and spans[first - 1][1] > time:
        first -= 1
    return spans[first:]
