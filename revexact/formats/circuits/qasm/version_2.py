"""Gates for OpenQASM 2, which has no control modifiers.

Each is defined from x, cx, ccx, h and cu1, which every qelib1.inc has, and uses no further qubit.
A NOT or V gate with controls is a phase gate between two H gates. A phase with c controls is built
from one with c - 1 controls and half the angle: Lemma 7.5 of Barenco et al., "Elementary gates for
quantum computation" (1995), whose Toffoli gates borrow the target.
"""

from __future__ import annotations

import math
from collections.abc import Iterable

from revexact.base import limits
from revexact.core.decompose import narrowed
from revexact.core.gates import Gate, Kind, make_gate

FAMILIES = {Kind.TOFFOLI: "mcx", Kind.FREDKIN: "mcswap", Kind.V: "mcv", Kind.V_INVERSE: "mcvdg"}
_BUILT_IN = ("x", "cx", "ccx")


class Definitions:
    """Names gates, and gathers the definitions that those names need."""

    def __init__(self) -> None:
        self.texts: dict[str, str] = {}

    def name(self, gate: Gate) -> str:
        """The gate's name, for operands in the order: negative, positive, targets."""
        controls, negative = len(gate.controls), len(gate.negative)
        if gate.kind is Kind.TOFFOLI and controls <= 2 and not negative:
            return _BUILT_IN[controls]
        name = f"{FAMILIES[gate.kind]}{controls}"
        if negative:
            name += f"_neg{negative}"
        if name not in self.texts:
            limits.QASM_2_CONTROLS.check(controls)
            targets = range(controls, controls + len(gate.targets))
            plain = make_gate(gate.kind, targets, range(controls))
            flips = [Gate.toffoli(line) for line in range(negative)]
            if negative or gate.kind is Kind.FREDKIN:
                body = self._calls([*flips, plain, *flips] if negative else plain.expanded())
            else:
                body = [f"h q{controls};", *self._phase(gate.kind, controls), f"h q{controls};"]
            self._define(name, targets.stop, body)
        return name

    def _define(self, name: str, qubits: int, body: list[str]) -> None:
        self.texts[name] = f"gate {name} {_operands(range(qubits))} {{ {' '.join(body)} }}"

    def _calls(self, gates: Iterable[Gate]) -> list[str]:
        return [f"{self.name(gate)} {_operands(gate.lines)};" for gate in gates]

    def _phase(self, kind: Kind, target: int) -> list[str]:
        """The phase between the H gates, on the state in which every qubit is 1."""
        halvings, sign = int(kind is not Kind.TOFFOLI), -1 if kind is Kind.V_INVERSE else 1
        if target == 0:
            return [f"u1({_angle(sign, halvings)}) q0;"]
        body = []
        for last in range(target - 1, 0, -1):
            halvings += 1
            flip, pair = self._flip(last, target), _operands((last, target))
            body += [f"cu1({_angle(sign, halvings)}) {pair};", flip]
            body += [f"cu1({_angle(-sign, halvings)}) {pair};", flip]
        return [*body, f"cu1({_angle(sign, halvings)}) q0, q{target};"]

    def _flip(self, line: int, borrowed: int) -> str:
        """Invert a line when all lines before it are 1."""
        gate = Gate.toffoli(line, range(line))
        if line <= 2:
            return self._calls([gate])[0]
        if (name := f"mcx{line}_borrowing") not in self.texts:
            self._define(name, line + 2, self._calls(narrowed(gate, [line + 1])))
        return f"{name} {_operands([*gate.lines, borrowed])};"


def _angle(sign: int, halvings: int) -> str:
    if halvings > 30:  # not every reader takes a longer whole number
        return f"{math.ldexp(sign * math.pi, -halvings):.17e}"
    return f"-pi/{1 << halvings}" if sign < 0 else f"pi/{1 << halvings}"


def _operands(lines: Iterable[int]) -> str:
    return ", ".join(f"q{line}" for line in lines)
