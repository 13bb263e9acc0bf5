"""Windows: gates on a few lines that can be brought side by side and replaced together.

A window grows from one gate. A later gate joins if the window stays narrow and the gate commutes
with every gate that was passed over, so moving the members together keeps the function. Controls
that all members share only switch the whole window on, and do not count towards its width.
"""

from __future__ import annotations

from collections.abc import Container, Sequence
from typing import NamedTuple

from revexact.core.circuit import Circuit
from revexact.core.gates import CLASSICAL_KINDS, PERES_KINDS, Gate, Kind, controlled

_Control = tuple[int, bool]


class Window(NamedTuple):
    positions: tuple[int, ...]
    lines: tuple[int, ...]
    shared: frozenset[_Control]

    def inner(self, gates: Sequence[Gate]) -> Circuit:
        """The members on lines 0, 1, 2, ..., without their shared controls."""
        number, inner = {line: index for index, line in enumerate(self.lines)}, []
        for gate in (gates[position] for position in self.positions):
            controls = tuple(line for line in gate.controls if line in number)
            negative = tuple(line for line in gate.negative if line in number)
            inner.append(Gate(gate.kind, gate.targets, controls, negative).relabelled(number))
        return Circuit.from_gates(len(self.lines), inner)

    def outer(self, inner: Sequence[Gate]) -> list[Gate]:
        """Gates on lines 0, 1, 2, ... back on the window's lines, with the shared controls."""
        placed = [gate.relabelled(self.lines) for gate in inner]
        return controlled(placed, self.shared) if self.shared else placed

    def replaced(self, gates: Sequence[Gate], replacement: Sequence[Gate]) -> list[Gate]:
        first, last = self.positions[0], self.positions[-1]
        passed = [gates[i] for i in sorted(set(range(first, last)).difference(self.positions))]
        return [*gates[:first], *replacement, *passed, *gates[last + 1 :]]


def window_at(
    gates: Sequence[Gate], width: int, most: int, barred: Container[int] = ()
) -> Window | None:
    """The window that grows from the first gate, and passes over the `barred` positions."""
    positions, lines, shared = list[int](), set[int](), _controls(gates[0])
    passed_reads, passed_writes = set[int](), set[int]()
    for position, gate in enumerate(gates):
        reads = gate.controls if gate.kind is Kind.TOFFOLI else gate.lines
        is_free = passed_writes.isdisjoint(reads) and passed_reads.isdisjoint(gate.targets)
        if is_free and gate.kind in CLASSICAL_KINDS and position not in barred:
            wider, common = lines.union(gate.lines), shared & _controls(gate)
            if len(wider) - len(common) <= width:
                positions.append(position)
                lines, shared = wider, common
                if len(positions) == most:
                    break
                continue
        if not positions:
            return None
        passed_reads.update(reads)
        passed_writes.update(gate.targets)
    if len(positions) < 2:
        return None
    if len(lines) <= width:
        shared = frozenset()
    return Window(tuple(positions), tuple(sorted(lines - {line for line, _ in shared})), shared)


def _controls(gate: Gate) -> frozenset[_Control]:
    controls = () if gate.kind in PERES_KINDS else gate.controls
    return frozenset((line, line in gate.negative) for line in controls)


def without_dead_gates(circuit: Circuit) -> list[Gate]:
    """Drop gates that a constant keeps from firing, and gates that only change garbage."""
    known = {line: v for line, v in enumerate(circuit.embedding.constants) if v is not None}
    firing = []
    for gate in circuit.gates:
        is_blocked = any(known.get(c) == (c in gate.negative) for c in gate.controls)
        if not is_blocked or gate.kind not in (Kind.TOFFOLI, Kind.FREDKIN):
            firing.append(gate)
            for line in gate.targets:
                known.pop(line, None)
    needed, kept = {port.line for port in circuit.embedding.outputs}, []
    for gate in reversed(firing):
        if not needed.isdisjoint(gate.targets):
            needed.update(gate.lines)
            kept.append(gate)
    return kept[::-1]
