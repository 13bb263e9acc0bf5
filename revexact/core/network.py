"""A function of any width, as a graph of two-input AND and XOR gates.

Node 0 is the constant 0, the inputs follow, and then the gates. A *signal* is twice a node's
number, plus 1 if it is inverted.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from functools import cached_property
from typing import NamedTuple

from revexact.base import limits
from revexact.base.arguments import listed, settle
from revexact.base.errors import InputError
from revexact.core.bits import ones
from revexact.core.circuit import as_label, distinct
from revexact.core.spec import Function, Table

FALSE, TRUE = 0, 1
_BITS_AT_ONCE = 2**31  # over all gates, when rows are evaluated


class Node(NamedTuple):
    is_and: bool  # or else an XOR
    first: int
    second: int


@dataclass(frozen=True)
class Network(Function):
    """An XOR-AND graph. Each gate reads only signals of earlier nodes.

    `signals` has each output's. If `cares` is given, an output matters only where its signal there
    is 1.
    """

    inputs: tuple[str, ...]
    outputs: tuple[str, ...]
    nodes: tuple[Node, ...] = field(repr=False)
    signals: tuple[int, ...] = field(repr=False)
    cares: tuple[int, ...] | None = field(default=None, repr=False)
    embedding: None = field(default=None, init=False, repr=False)

    def __post_init__(self) -> None:
        for name in ("inputs", "outputs"):
            labels = map(as_label, listed("the labels", getattr(self, name)))
            settle(self, **{name: distinct(labels)})
        limits.NETWORK_GATES.check(len(nodes := listed("the gates", self.nodes)))
        settle(self, nodes=tuple(each if type(each) is Node else Node(*each) for each in nodes))
        settle(self, signals=listed("the signals", self.signals))
        settle(self, cares=None if self.cares is None else listed("the cares", self.cares))
        for own, (_, first, second) in enumerate(self.nodes, len(self.inputs) + 1):
            if not (0 <= first < 2 * own and 0 <= second < 2 * own):
                raise InputError(f"node {own} reads no earlier node", "List the gates in order")
        end = 2 * (1 + len(self.inputs) + len(self.nodes))
        for side in (self.signals, self.signals if self.cares is None else self.cares):
            if len(side) != len(self.outputs) or not all(0 <= signal < end for signal in side):
                raise InputError("an output has no signal", "Give one of a node for each output")

    @cached_property
    def and_count(self) -> int:
        """The number of its ANDs."""
        return sum(node.is_and for node in self.nodes)

    @cached_property
    def and_depth(self) -> int:
        """The most ANDs on any path from an input to an output."""
        levels = and_levels(self)
        return max((levels[signal >> 1] for signal in self.signals), default=0)

    def evaluate(self, columns: Sequence[int], rows: int) -> Table:
        if rows > 1 and rows * len(self.nodes) > _BITS_AT_ONCE:
            return self._in_halves(columns, rows)
        everywhere, values = ones(rows), [0, *columns]

        def value(signal: int) -> int:
            return values[signal >> 1] ^ everywhere if signal & 1 else values[signal >> 1]

        for is_and, first, second in self.nodes:
            values.append(value(first) & value(second) if is_and else value(first) ^ value(second))
        cares = tuple(map(value, self.cares or [TRUE] * len(self.signals)))
        outputs = (value(signal) & care for signal, care in zip(self.signals, cares, strict=True))
        return Table(rows, tuple(columns), tuple(outputs), cares)

    def _in_halves(self, columns: Sequence[int], rows: int) -> Table:
        half = rows // 2
        low = self.evaluate([column & ones(half) for column in columns], half)
        high = self.evaluate([column >> half for column in columns], rows - half)
        sides = zip(low[1:], high[1:], strict=True)
        return Table(rows, *(tuple(a | b << half for a, b in zip(*s, strict=True)) for s in sides))


def and_levels(network: Network) -> list[int]:
    """For each node, the most ANDs on a path that ends there."""
    levels = [0] * (1 + len(network.inputs))
    for is_and, first, second in network.nodes:
        level = max(levels[first >> 1], levels[second >> 1])
        levels.append(level + 1 if is_and else level)
    return levels


class Builder:
    """Makes a network gate by gate. A gate that is trivial, or there already, is not added."""

    def __init__(self, inputs: Iterable[str]) -> None:
        self.labels = tuple(inputs)
        self.inputs = tuple(range(2, 2 * len(self.labels) + 2, 2))  # their signals
        self._signal_of: dict[Node, int] = {}

    def _added(self, node: Node) -> int:
        if (signal := self._signal_of.get(node)) is None:
            limits.NETWORK_GATES.check(len(self._signal_of) + 1)
            signal = self._signal_of[node] = 2 * (1 + len(self.inputs) + len(self._signal_of))
        return signal

    def conjunction(self, first: int, second: int) -> int:
        low, high = sorted((first, second))
        if low in (FALSE, high ^ 1):
            return FALSE
        return high if low in (TRUE, high) else self._added(Node(True, low, high))

    def disjunction(self, first: int, second: int) -> int:
        return self.conjunction(first ^ 1, second ^ 1) ^ 1

    def xor(self, first: int, second: int) -> int:
        low, high = sorted((first & ~1, second & ~1))
        if low in (FALSE, high):
            return first ^ second
        return self._added(Node(False, low, high)) ^ (first ^ second) & 1

    def copy(self, network: Network, inputs: Sequence[int]) -> list[int]:
        """Add another network's gates on these signals, and give those of its outputs."""
        new = [FALSE, *inputs]
        for is_and, first, second in network.nodes:
            operands = new[first >> 1] ^ first & 1, new[second >> 1] ^ second & 1
            new.append(self.conjunction(*operands) if is_and else self.xor(*operands))
        return [new[signal >> 1] ^ signal & 1 for signal in network.signals]

    def network(
        self, outputs: Iterable[str], signals: Sequence[int], cares: Sequence[int] | None = None
    ) -> Network:
        """With only the gates that these signals need."""
        first_gate, gates = 1 + len(self.inputs), list(self._signal_of)
        needed = {signal >> 1 for signal in (*signals, *(cares or ()))}
        for own in reversed(range(first_gate, first_gate + len(gates))):
            if own in needed:
                needed.update(signal >> 1 for signal in gates[own - first_gate][1:])
        kept = sorted(needed.union(range(first_gate)))
        number = {old: new for new, old in enumerate(kept)}

        def moved(signal: int) -> int:
            return 2 * number[signal >> 1] | signal & 1

        chosen = (gates[own - first_gate] for own in kept[first_gate:])
        nodes = tuple(Node(is_and, moved(a), moved(b)) for is_and, a, b in chosen)
        is_complete = cares is None or set(cares) <= {TRUE}
        care_signals = None if is_complete else tuple(map(moved, cares or ()))
        return Network(self.labels, tuple(outputs), nodes, tuple(map(moved, signals)), care_signals)
