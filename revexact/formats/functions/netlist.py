"""Named signals that are defined from each other in any order: the one way from gates to a network.

A reader asks for wires by name, joins them with gates, and defines names by the results. The gates
are put in order only at the end, without recursion, so a chain may be as deep as it is long.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import reduce
from itertools import compress

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.network import FALSE, TRUE, Builder, Network, Node

# For each, whether it inverts.
GATES = {"and": 0, "or": 0, "xor": 0, "buf": 0, "nand": 1, "nor": 1, "xnor": 1, "not": 1}
_UNSEEN, _OPEN = -1, -2


class Netlist(Builder):
    def __init__(self) -> None:
        super().__init__(())
        self._nodes: list[Node | str] = [""]  # a gate or a wire's name, after the constant
        self._wires: dict[str, tuple[int, int | None]] = {}  # each one's signal, and first line
        self._drivers: dict[str, tuple[int, int | None]] = {}

    def _added(self, node: Node | str) -> int:
        self._nodes.append(node)
        limits.NETWORK_GATES.check(max(len(self._nodes) - len(self._wires), len(self._wires)) - 1)
        return 2 * len(self._nodes) - 2

    def wire(self, name: str, line: int | None = None) -> int:
        if name not in self._wires:
            self._wires[name] = self._added(name), line
        return self._wires[name][0]

    def define(self, name: str, signal: int, line: int | None) -> None:
        if name in self._drivers:
            raise InputError(f"{excerpt(name)} is defined twice", "Keep one of them", line=line)
        self._drivers[name] = signal, line
        self.wire(name, line)

    def defines(self, name: str) -> bool:
        return name in self._drivers

    def connected(
        self,
        inputs: Sequence[str],
        outputs: Sequence[str],
        line: int | None = None,
        cares: Sequence[int] | None = None,
    ) -> Network:
        """`line` is where the file lists the outputs."""
        check_ports(len(inputs), len(outputs))
        builder = Builder(inputs)
        given = [self.wire(name) for name in inputs]
        ends = [self.wire(name, line) for name in outputs]
        new = [FALSE] + [_UNSEEN] * (len(self._nodes) - 1)
        for name, old, signal in zip(inputs, given, builder.inputs, strict=True):
            if name in self._drivers:
                cause = f"{excerpt(name)} is an input, and has a definition"
                raise InputError(cause, "Rename the result", line=self._drivers[name][1])
            if new[old >> 1] != _UNSEEN:
                raise InputError(f"the input {excerpt(name)} is listed twice", "List each once")
            new[old >> 1] = signal
        roots = [*ends, *(cares or ())]
        for node in self._needed(roots):
            if new[node] == _UNSEEN:
                self._build(node, builder, new)
        moved = [new[signal >> 1] ^ signal & 1 for signal in roots]
        return builder.network(outputs, moved[: len(ends)], moved[len(ends) :] or None)

    def _needed(self, signals: Sequence[int]) -> Iterable[int]:
        """The nodes that these read, in order. Tools leave others behind with nothing to read."""
        is_needed, waiting = bytearray(len(self._nodes)), list(signals)
        while waiting:
            if not is_needed[index := waiting.pop() >> 1]:
                is_needed[index], node = True, self._nodes[index]
                if not isinstance(node, str):
                    waiting += node.first, node.second
                elif node in self._drivers:
                    waiting.append(self._drivers[node][0])
        return compress(range(len(is_needed)), is_needed)

    def _build(self, root: int, builder: Builder, new: list[int]) -> None:
        """Give this node, and all that it reads, their signals in the builder."""
        path = [root]
        while path:
            new[path[-1]], node = _OPEN, self._nodes[path[-1]]
            if not isinstance(node, str):
                is_and, first, second = node
            elif node in self._drivers:
                is_and, first, second = False, self._drivers[node][0], FALSE
            else:
                remedy = "Define it or list it among the inputs, and check that the file is whole"
                raise InputError(
                    f"nothing drives {excerpt(node)}", remedy, line=self._wires[node][1]
                )
            a, b = new[first >> 1], new[second >> 1]
            if a >= 0 and b >= 0:
                gate = builder.conjunction if is_and else builder.xor
                new[path.pop()] = gate(a ^ first & 1, b ^ second & 1)
            elif new[source := (first if a < 0 else second) >> 1] == _UNSEEN:
                path.append(source)
            else:
                loop = (self._nodes[each] for each in path[path.index(source) :])
                name = next(each for each in loop if isinstance(each, str))
                cause = f"{excerpt(name)} depends on itself"
                raise InputError(cause, "Break the loop", line=self._drivers[name][1])


def check_ports(inputs: int, outputs: int) -> None:
    limits.NETWORK_PORTS.check(max(inputs, outputs))
    if not inputs or not outputs:
        raise InputError(f"there is no {'output' if inputs else 'input'}", "List at least one")


def has_state(what: str) -> InputError:
    return InputError(f"{what} is not combinational", "Give a network without state")


def product(builder: Builder, cube: str, signals: Iterable[int]) -> int:
    """The cube has a 0, 1 or - for each signal."""
    pairs = zip(signals, cube, strict=True)
    literals = (signal ^ (symbol == "0") for signal, symbol in pairs if symbol != "-")
    return reduce(builder.conjunction, literals, TRUE)


def two_input_gate(builder: Builder, column: int, a: int, b: int) -> int:
    """Any function of two signals as one gate. Bit 2a + b of the column is its value."""
    constant = column & 1
    has_a, has_b = column >> 2 & 1 ^ constant, column >> 1 & 1 ^ constant
    if (column & 0b1111).bit_count() % 2:
        return builder.conjunction(a ^ has_b, b ^ has_a) ^ constant ^ has_a & has_b
    return builder.xor(a * has_a, b * has_b) ^ constant


def choice(builder: Builder, condition: int, then: int, otherwise: int) -> int:
    """With one AND."""
    return builder.xor(otherwise, builder.conjunction(condition, builder.xor(then, otherwise)))


def named_gate(builder: Builder, kind: str, signals: Iterable[int]) -> int:
    """One of `GATES`, on any number of signals."""
    join = builder.xor if "x" in kind else builder.disjunction
    return reduce(builder.conjunction if "and" in kind else join, signals) ^ GATES[kind]


class Wire:
    """A builder's signal, with the operators of a truth table's column."""

    def __init__(self, builder: Builder, signal: int) -> None:
        self.builder, self.signal = builder, signal

    def __invert__(self) -> Wire:
        return Wire(self.builder, self.signal ^ 1)

    def __and__(self, other: Wire) -> Wire:
        return Wire(self.builder, self.builder.conjunction(self.signal, other.signal))

    def __or__(self, other: Wire) -> Wire:
        return Wire(self.builder, self.builder.disjunction(self.signal, other.signal))

    def __xor__(self, other: Wire) -> Wire:
        return Wire(self.builder, self.builder.xor(self.signal, other.signal))
