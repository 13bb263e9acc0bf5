"""A circuit: gates on named lines, and what those lines carry."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from typing import Any, NamedTuple

from revexact.base import limits
from revexact.base.arguments import listed, settle, whole
from revexact.base.converters import converter
from revexact.base.errors import InputError
from revexact.core.costs import DEPTH, QUANTUM, TOFFOLI, Cost
from revexact.core.gates import CLASSICAL_KINDS, FOUR_LEVEL_KINDS, Gate, Kind


class MadeUp(str):
    """A label for a port that its source left without a name. It prints and compares as any."""

    __slots__ = ()


class Port(NamedTuple):
    """An input or output of a function, and the line that carries it."""

    label: str
    line: int


class Measurement(NamedTuple):
    line: int
    register: str | None  # None if the result is not stored
    bit: int


class Readout(NamedTuple):
    """The classical registers of an OpenQASM file, with their sizes, and its final measurements."""

    registers: tuple[tuple[str, int], ...]
    measurements: tuple[Measurement, ...]


@dataclass(frozen=True)
class Embedding:
    """What each line carries. Lines without an output are garbage."""

    names: tuple[str, ...]
    inputs: tuple[Port, ...]
    outputs: tuple[Port, ...]
    constants: tuple[int | None, ...]  # for each line 0 or 1, or None for an input
    # What a file said about its garbage lines: their labels, and those that labels call outputs.
    garbage_labels: tuple[Port, ...] = field(default=(), compare=False)
    disputed: tuple[int, ...] = field(default=(), compare=False)

    def __post_init__(self) -> None:
        names = tuple(map(as_label, listed("the lines' names", self.names)))
        limits.CIRCUIT_LINES.check(whole("the number of lines", len(names), 1))
        inputs, outputs, garbage_labels = (
            _checked_ports(side, len(names))
            for side in (self.inputs, self.outputs, self.garbage_labels)
        )
        constants = tuple(
            None if value is None else whole("a constant", value, 0, 1)
            for value in listed("the constants", self.constants)
        )
        free = {line for line, value in enumerate(constants) if value is None}
        if len(constants) != len(names) or free != {port.line for port in inputs}:
            raise InputError(
                "the inputs and constants do not fill the lines",
                "Give each line either an input or a constant",
            )
        settle(self, names=names, inputs=inputs, outputs=outputs, constants=constants)
        settle(self, garbage_labels=garbage_labels, disputed=tuple(self.disputed))

    @staticmethod
    def in_place(inputs: Sequence[str], outputs: Sequence[str]) -> Embedding:
        """Input i and output i on line i. Lines that only an output needs start at 0."""
        constants = (None,) * len(inputs) + (0,) * (len(outputs) - len(inputs))
        added = added_names([*inputs, *outputs], len(constants) - len(inputs))
        return Embedding(line_names((*inputs, *added)), ports(inputs), ports(outputs), constants)

    @property
    def lines(self) -> int:
        return len(self.names)

    @property
    def garbage(self) -> tuple[bool, ...]:
        used = {port.line for port in self.outputs}
        return tuple(line not in used for line in range(self.lines))

    @property
    def is_in_line_order(self) -> bool:
        """Whether the inputs, and the outputs, come in the order of their lines."""
        sides = (self.inputs, self.outputs)
        return all(a.line < b.line for side in sides for a, b in pairwise(side))

    def in_line_order(self) -> Embedding:
        """The same lines with the same labels, as a reader that goes by position takes them."""
        sides = (sorted(side, key=lambda port: port.line) for side in (self.inputs, self.outputs))
        inputs, outputs = map(tuple, sides)
        return replace(self, inputs=inputs, outputs=outputs)

    def input_labels(self) -> list[str]:
        """For each line, its input's label or its constant."""
        labels = {port.line: port.label for port in self.inputs}
        return [labels.get(line, str(value)) for line, value in enumerate(self.constants)]

    def output_labels(self) -> list[str]:
        """For each line, its output's label or `g` for garbage."""
        labels = {port.line: port.label for port in self.garbage_labels + self.outputs}
        return [labels.get(line, "g") for line in range(self.lines)]


@dataclass(frozen=True)
class Circuit:
    """An immutable cascade of gates, applied from first to last."""

    embedding: Embedding
    gates: tuple[Gate, ...]
    readout: Readout | None = field(default=None, compare=False, repr=False)

    def __post_init__(self) -> None:
        settle(self, gates=listed("a circuit's gates", self.gates))
        limits.GATES.check(len(self.gates))
        if not isinstance(self.embedding, Embedding) or set(map(type, self.gates)) - {Gate}:
            raise InputError(
                "a circuit needs an embedding and Gate objects", "Use Circuit.from_gates"
            )
        used = {line for gate in self.gates for line in gate.controls + gate.targets}
        used.update(self.measured_lines)
        if max(used, default=0) >= self.lines:
            raise InputError(
                f"a gate lies outside the circuit's {self.lines} lines",
                f"Number the lines from 0 to {self.lines - 1}",
            )

    @staticmethod
    def from_gates(lines: int, gates: Iterable[Gate]) -> Circuit:
        """A circuit of these `gates` on so many `lines`, with no constants and no garbage."""
        limits.CIRCUIT_LINES.check(lines := whole("the number of lines", lines, 1))
        embedding = Embedding.in_place(numbered("x", lines), numbered("y", lines))
        return Circuit(embedding, listed("a circuit's gates", gates))

    @property
    def lines(self) -> int:
        """The number of lines."""
        return self.embedding.lines

    @property
    def measured_lines(self) -> set[int]:
        return {each.line for each in self.readout.measurements} if self.readout else set()

    @property
    def quantum_cost(self) -> int:
        """The cost as RevLib counts it."""
        return self._sum_by_size(QUANTUM)

    @property
    def toffoli_count(self) -> int:
        """The cost as `--cost toffoli` counts it."""
        return self._sum_by_size(TOFFOLI)

    def _sum_by_size(self, cost: Cost) -> int:
        """For a cost that only asks a gate's kind and size. A long circuit has few of those."""
        return sum(cost.price(gate, self.lines) * count for gate, count in self._by_size)

    @cached_property
    def _by_size(self) -> list[tuple[Gate, int]]:
        kinds = [gate.kind for gate in self.gates]
        sizes = [len(gate.controls) for gate in self.gates]
        examples = dict(zip(zip(kinds, sizes, strict=True), self.gates, strict=True))
        return [(examples[key], n) for key, n in Counter(zip(kinds, sizes, strict=True)).items()]

    @property
    def depth(self) -> int:
        """The number of layers when gates on disjoint lines run side by side."""
        return DEPTH.total(self.gates, self.lines)

    @property
    def is_classical(self) -> bool:
        return all(gate.kind in CLASSICAL_KINDS for gate in self.gates)

    @property
    def is_affine(self) -> bool:
        """Whether every gate is a NOT, a CNOT or a swap."""
        return all(
            gate.kind in (Kind.TOFFOLI, Kind.FREDKIN) and len(gate.controls + gate.targets) <= 2
            for gate in self.gates
        )

    @property
    def is_four_level(self) -> bool:
        return any(gate.kind in FOUR_LEVEL_KINDS for gate in self.gates)

    def to_qiskit(self) -> Any:
        """A Qiskit `QuantumCircuit`, in which line i is qubit i."""
        return converter("qiskit").to_qiskit(self.gates, self.lines)

    @staticmethod
    def from_qiskit(circuit: Any) -> Circuit:
        """From a Qiskit `circuit` of x, swap, sx and sxdg gates, with any controls."""
        lines = circuit.num_qubits
        return Circuit.from_gates(
            lines, converter("qiskit").gates_from_qiskit(circuit, range(lines))
        )

    def to_svg(self) -> str:
        """A drawing, as the text of an SVG file."""
        return str(converter("svg").write(self))

    def _repr_svg_(self) -> str | None:
        return self.to_svg() if len(self.gates) <= limits.DRAWN_GATES.most else None

    def with_gates(self, gates: Iterable[Gate]) -> Circuit:
        """The same lines and labels with other `gates`."""
        return replace(self, gates=tuple(gates))

    def measured_like(self, given: Circuit) -> Circuit:
        """With the measurements of `given`, a circuit for the same function, on their outputs."""
        if given.readout is None:
            return self
        ends = zip(given.embedding.outputs, self.embedding.outputs, strict=False)
        line_for = {old.line: new.line for old, new in ends}
        moved = (m._replace(line=line_for.get(m.line, m.line)) for m in given.readout.measurements)
        return replace(self, readout=given.readout._replace(measurements=tuple(moved)))

    def without_garbage_on(self, lines: Iterable[int]) -> Circuit:
        """The same circuit, in which these `lines` are outputs too."""
        embedding = self.embedding
        garbage = sorted(set(lines).difference(port.line for port in embedding.outputs))
        outputs = embedding.outputs + tuple(Port(embedding.names[line], line) for line in garbage)
        return replace(self, embedding=replace(embedding, outputs=outputs)) if garbage else self


def _checked_ports(side: Iterable[Port], lines: int) -> tuple[Port, ...]:
    try:
        found = tuple(Port(as_label(label), whole("a line", i, 0, lines - 1)) for label, i in side)
    except TypeError:
        raise InputError("a port is no pair", "Give a label and a line for each") from None
    if len({port.line for port in found}) < len(found):
        raise InputError("two inputs or two outputs share a line", "Give each its own line")
    return found


def constant_count(embedding: Embedding) -> int:
    """How many lines start at 0 or 1."""
    return sum(value is not None for value in embedding.constants)


def numbered(prefix: str, count: int) -> tuple[str, ...]:
    return tuple(MadeUp(f"{prefix}{index}") for index in range(count))


def as_label(given: object) -> str:
    return given if isinstance(given, MadeUp) else str(given)


def ports(labels: Iterable[str]) -> tuple[Port, ...]:
    return tuple(Port(label, line) for line, label in enumerate(labels))


def line_names(wanted: Sequence[str]) -> tuple[str, ...]:
    """The wanted names if every format can hold them as they are, or else x0, x1, ..."""
    plain = all(name.isascii() and name.replace("_", "x").isalnum() for name in wanted)
    usable = plain and len(set(wanted)) == len(wanted)
    return tuple(wanted) if usable else numbered("x", len(wanted))


def added_names(taken: Sequence[str], count: int) -> tuple[str, ...]:
    """The first of w0, w1, ... that are not taken."""
    used = set(taken)
    return tuple(name for name in numbered("w", count + len(used)) if name not in used)[:count]


def distinct(labels: Iterable[str]) -> tuple[str, ...]:
    """The labels, with a suffix on each repeat."""
    listed = list(labels)
    taken, repeats, result = set(listed), dict[str, int](), []
    for label in listed:
        chosen = label
        if label in repeats:
            while chosen in taken:
                repeats[label] += 1
                chosen = f"{label}_{repeats[label]}"
            taken.add(chosen)
        repeats.setdefault(label, 1)
        result.append(chosen)
    return tuple(result)
