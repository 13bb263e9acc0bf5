"""Standard and defined gates, and which reversible gates each stands for."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

from revexact.core.gates import Gate, Kind, make_gate
from revexact.formats.circuits.qasm.syntax import Head

# Each standard gate's number of controls, and the gate that they control.
STANDARD = {
    **{name: (0, name) for name in "id x y z h s sdg t tdg sx sxdg swap".split()},  # noqa: SIM905
    **{name: (0, name) for name in ("p", "rx", "ry", "rz", "u", "u2")},
    **{f"c{name}": (1, name) for name in "x y z h sx swap p rx ry rz u".split()},  # noqa: SIM905
    **{"ccx": (2, "x"), "c3x": (3, "x"), "c4x": (4, "x"), "c3sqrtx": (3, "sx")},
    **{"u1": (0, "p"), "u3": (0, "u"), "cu1": (1, "p"), "cu3": (1, "u")},
    **{"phase": (0, "p"), "cphase": (1, "p"), "i": (0, "id"), "cnot": (1, "x"), "ccnot": (2, "x")},
}
KINDS = {"x": Kind.TOFFOLI, "swap": Kind.FREDKIN, "sx": Kind.V, "sxdg": Kind.V_INVERSE}


class Call(NamedTuple):
    head: Head
    callee: Definition
    operands: tuple[int, ...]
    line: int


@dataclass(eq=False)
class Definition:
    """A gate. Once it is known to be reversible, it stands for `gates`, or else for its calls."""

    name: str
    qubits: int
    parameters: Sequence[str] = ()
    calls: Sequence[Call] = field(default=(), repr=False)
    base: str | None = None  # what a standard gate applies when its controls hold
    gates: tuple[Gate, ...] | None = None
    has_phase: bool = False  # whether it may differ from those gates by a global phase
    depth: int = 0
    standard_gates: int = 1  # once it is unfolded
    size: int = 1  # in reversible gates, where a call of nothing counts too
    operands: int = 0

    def __post_init__(self) -> None:
        if self.base is None:
            self.depth = 1 + max((call.callee.depth for call in self.calls), default=0)
        for head, callee, _, _ in self.calls:
            self.standard_gates += (abs(head.power) or 1) * callee.standard_gates

    @staticmethod
    def standard(name: str) -> Definition | None:
        if name.lower() not in STANDARD:
            return None
        controls, base = STANDARD[name.lower()]
        gate = Definition(name, controls + 1 + (base == "swap"), base=base)
        if base in KINDS:
            gate.stand_for([make_gate(KINDS[base], range(controls, gate.qubits), range(controls))])
        elif base == "id":
            gate.stand_for([])
        return gate

    def stand_for(self, gates: Sequence[Gate]) -> None:
        self.gates, self.size = tuple(gates), max(len(gates), 1)
        self.operands = sum(len(gate.lines) for gate in gates)


def unfolded(
    head: Head,
    callee: Definition,
    lines: Sequence[int],
    controls: Sequence[int] = (),
    negative: Sequence[int] = (),
    sign: int = 1,
) -> Iterator[Gate]:
    """The gates of one call, under further controls, and backwards if `sign` is -1."""
    if added := len(head.signs):
        negative = [*negative, *(line for line, low in zip(lines, head.signs, strict=False) if low)]
        controls, lines = [*controls, *lines[:added]], lines[added:]
    sign = -sign if head.power < 0 else sign
    for _ in range(abs(head.power)):
        if callee.gates is None:
            for call in callee.calls[::sign]:
                inner = [lines[operand] for operand in call.operands]
                yield from unfolded(call.head, call.callee, inner, controls, negative, sign)
        for gate in (callee.gates or ())[::sign]:
            yield make_gate(
                (gate if sign > 0 else gate.inverse()).kind,
                [lines[line] for line in gate.targets],
                [*controls, *(lines[line] for line in gate.controls)],
                [*negative, *(lines[line] for line in gate.negative)],
            )


def as_one_gate(gates: Sequence[Gate]) -> Gate | None:
    """The gate that these spell: a Fredkin gate's three parts, or controls between NOT gates."""
    middle, before, after = gates[(half := len(gates) // 2)], gates[:half], gates[half + 1 :]
    if len(before) != len(after) or set(before) != set(after) or len(set(before)) < half:
        return None
    if any(gate.kind is not Kind.TOFFOLI for gate in before):
        return None
    flipped = {gate.targets[0] for gate in before}
    if not any(gate.controls for gate in before) and flipped <= set(middle.controls):
        negative = flipped.symmetric_difference(middle.negative)
        return make_gate(middle.kind, middle.targets, middle.controls, negative)
    if half == 1 and middle.kind is Kind.TOFFOLI and flipped <= set(middle.controls):
        (first,), (second,) = flipped, middle.targets
        if before[0] == Gate.toffoli(first, [second]) and first not in middle.negative:
            return Gate.fredkin(first, second, set(middle.controls) - flipped, middle.negative)
    return None
