"""A wide network's binary decision diagram (Bryant, 1986): a start with none of its gates.

Each node is a multiplexer, which is one AND. An *edge* is twice a node's number, plus 1 if it is
inverted. Node 0 is the constant 0.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Sequence

from revexact.core.network import FALSE, TRUE, Builder, Network
from revexact.runtime.tracker import KeepAlive


class _TooLarge(Exception):
    pass


class _Diagram:
    def __init__(self, levels: int, most_steps: int) -> None:
        self.nodes = [
            (levels, FALSE, FALSE)
        ]  # a level, the edge for 0, never inverted, and that for 1
        self._edge_of: dict[tuple[int, int, int], int] = {}
        self._known: dict[tuple[bool, int, int], int] = {}
        self._most_steps = most_steps

    def node(self, level: int, low: int, high: int) -> int:
        if low == high:
            return low
        key = level, low & ~1, high ^ low & 1
        if key not in self._edge_of:
            self._edge_of[key] = 2 * len(self.nodes)
            self.nodes.append(key)
        return self._edge_of[key] ^ low & 1

    def gate(self, is_and: bool, first: int, second: int) -> int:
        if first > second:
            first, second = second, first
        if first <= TRUE or first ^ second <= TRUE:
            if is_and:
                return second if first in (TRUE, second) else FALSE
            return first ^ second
        if (edge := self._known.get((is_and, first, second))) is None:
            if len(self._known) > self._most_steps:
                raise _TooLarge
            level = min(self.nodes[first >> 1][0], self.nodes[second >> 1][0])
            (a0, a1), (b0, b1) = self._halves(first, level), self._halves(second, level)
            edge = self.node(level, self.gate(is_and, a0, b0), self.gate(is_and, a1, b1))
            self._known[is_and, first, second] = edge
        return edge

    def reached_from(self, edges: Sequence[int]) -> list[int]:
        """The nodes but the constant, each after those below it."""
        reached = {edge >> 1 for edge in edges}
        for node in reversed(range(len(self.nodes))):
            if node in reached:
                reached.update(edge >> 1 for edge in self.nodes[node][1:])
        return sorted(reached - {0})

    def _halves(self, edge: int, level: int) -> tuple[int, int]:
        own, low, high = self.nodes[edge >> 1]
        return (low ^ edge & 1, high ^ edge & 1) if own == level else (edge, edge)


def multiplexers(
    network: Network, order: Sequence[int], most_steps: int, keep_alive: KeepAlive
) -> Network | None:
    """The diagram with the inputs in this order from the top, if so many steps can make it."""
    diagram, builder = _Diagram(len(order), most_steps), Builder(network.inputs)
    edges = [FALSE] * (1 + len(order))
    for level, index in enumerate(order):
        edges[1 + index] = diagram.node(level, FALSE, TRUE)
    try:
        for is_and, first, second in network.nodes:
            keep_alive()
            operands = edges[first >> 1] ^ first & 1, edges[second >> 1] ^ second & 1
            edges.append(diagram.gate(is_and, *operands))
    except _TooLarge:
        return None
    outputs = [edges[signal >> 1] ^ signal & 1 for signal in network.signals]
    new = {0: FALSE}  # each node's signal
    for node in diagram.reached_from(outputs):
        level, low, high = diagram.nodes[node]
        choice, at_zero, at_one = (
            builder.inputs[order[level]],
            new[low >> 1],
            new[high >> 1] ^ high & 1,
        )
        if at_one <= TRUE:  # this spares an XOR
            choice, at_zero, at_one = choice ^ 1, at_one, at_zero
        new[node] = builder.xor(at_zero, builder.conjunction(choice, builder.xor(at_zero, at_one)))
    return builder.network(network.outputs, [new[edge >> 1] ^ edge & 1 for edge in outputs])


def orders(network: Network) -> Iterator[list[int]]:
    """As a search from the outputs meets the inputs, with the busiest first, or as they stand."""
    count, met, pending = len(network.inputs), dict[int, None](), list(network.signals)
    while pending:
        if (node := pending.pop() >> 1) not in met:
            met[node] = None
            pending += network.nodes[node - count - 1][1:] if node > count else ()
    as_met = [node - 1 for node in met | dict.fromkeys(range(count + 1)) if 0 < node <= count]
    readers = Counter(signal // 2 - 1 for node in network.nodes for signal in node[1:])
    by_readers = sorted(as_met, key=lambda index: -readers[index])
    for order in (by_readers, as_met, list(range(count))):
        yield order
        yield order[::-1]
