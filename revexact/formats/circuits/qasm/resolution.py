"""Decide, at a gate's first use, whether it is reversible and how large it is."""

from __future__ import annotations

import re
from collections.abc import Sequence

from revexact.base import limits
from revexact.base.errors import InputError, TooLargeError, excerpt
from revexact.core.gates import make_gate
from revexact.formats.circuits.qasm.definitions import Call, Definition, as_one_gate, unfolded
from revexact.formats.circuits.qasm.syntax import Head
from revexact.formats.circuits.qasm.version_2 import FAMILIES
from revexact.formats.text import warn

_SIMULATED_QUBITS = 16
_SIMULATED_GATES = 5000  # Qiskit needs 500 for those qubits
_LEAST_AMPLITUDES = 1 << 12  # on fewer, a gate's time is all overhead
_FAMILY = re.compile(r"([a-z]+)(_gray)?[_\d]*")
_KIND_OF_FAMILY = {name: kind for kind, name in FAMILIES.items() if name != "mcswap"}
_REMEDY = "Use x, cx, ccx, swap, cswap and sx, with modifiers, or gates defined from them"


class Resolver:
    def __init__(self) -> None:
        self._obstacles: dict[Definition, Call | None] = {}
        self._amplitudes = 0

    def is_reversible(self, call: Call) -> bool:
        return self._obstacle(call) is None

    def refusal(self, call: Call) -> InputError:
        obstacle = self._obstacle(call) or call
        cause = f"{excerpt(call.head.name)} is no classical reversible gate"
        if obstacle is not call:
            cause += f": it uses {excerpt(obstacle.head.name)} on line {obstacle.line}"
        elif call.callee.base == "unknown":
            cause += ", and has no definition"
        elif call.callee.has_phase and call.head.signs:
            cause += " under a control, because of its global phase"
        return InputError(cause, _REMEDY, line=call.line)

    def _obstacle(self, call: Call) -> Call | None:
        gate = call.callee
        if gate.base is not None:
            return call if gate.gates is None or call.head.angles else None
        if gate not in self._obstacles:
            self._obstacles[gate] = self._resolve(gate)
        return self._obstacles[gate] or (call if gate.has_phase and call.head.signs else None)

    def _resolve(self, gate: Definition) -> Call | None:
        if obstacle := next(filter(None, map(self._obstacle, gate.calls)), None):
            try:
                return None if not gate.parameters and self.recognise(gate) else obstacle
            except TooLargeError:
                raise
            except InputError as error:
                error.cause = f"in the definition of {excerpt(gate.name)}, {error.cause}"
                raise
        gate.size, gate.operands = sizes(gate.calls)
        gate.has_phase = any(call.callee.has_phase for call in gate.calls)
        is_flat = all(call.callee.gates is not None for call in gate.calls)
        if is_flat and gate.size <= min(2 * gate.qubits + 1, 2 * len(gate.calls)):
            parts = list(unfolded(Head(gate.name, "", (), 1), gate, range(gate.qubits)))
            if parts and (whole := as_one_gate(parts)):
                gate.stand_for([whole])
        return None

    def recognise(self, gate: Definition) -> bool:
        """Whether its calls together are one reversible gate or none. It then stands for that."""
        if gate.qubits > _SIMULATED_QUBITS:
            return _take_at_its_name(gate)
        if gate.standard_gates > _SIMULATED_GATES:
            return False
        self._amplitudes += (gate.standard_gates + 64) * max(1 << gate.qubits, _LEAST_AMPLITUDES)
        limits.QASM_AMPLITUDES.check(self._amplitudes)
        from revexact.formats.circuits.qasm.recognition import recognised

        if found := recognised(gate):
            gate.stand_for(found.gates)
            gate.has_phase = found.has_phase
        return found is not None


def _take_at_its_name(gate: Definition) -> bool:
    if not (match := _FAMILY.fullmatch(gate.name)) or match[1] not in _KIND_OF_FAMILY:
        return False
    kind, controls = _KIND_OF_FAMILY[match[1]], gate.qubits - 1
    warn(
        f"taking {excerpt(gate.name)} at its name, as one gate with {controls} controls: "
        f"a definition on more than {_SIMULATED_QUBITS} qubits is not checked."
    )
    gate.stand_for([make_gate(kind, [controls], range(controls))])
    return True


def sizes(calls: Sequence[Call]) -> tuple[int, int]:
    """How many gates and operands the calls unfold to."""
    gates = operands = 0
    for head, callee, _, _ in calls:
        gates += max(abs(head.power), 1) * callee.size
        operands += abs(head.power) * (callee.operands + len(head.signs) * callee.size)
    return max(gates, 1), operands
