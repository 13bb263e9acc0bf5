"""Circuits to and from Qiskit. Line i is qubit i, so Qiskit prints line 0 rightmost."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import nullcontext
from typing import Any

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.clifford_t import CliffordT
from revexact.core.gates import (
    FOUR_LEVEL_KINDS,
    Gate,
    Kind,
    controlled,
    make_gate,
    undone,
    without_peres,
)

_KINDS = {"x": Kind.TOFFOLI, "swap": Kind.FREDKIN, "sx": Kind.V, "sxdg": Kind.V_INVERSE}


def _empty(lines: int, bits: int = 0) -> tuple[Any, dict[str, Any]]:
    """A circuit without gates, and Qiskit's gates by name."""
    try:
        from qiskit import QuantumCircuit
        from qiskit.circuit.library import get_standard_gate_name_mapping
    except ImportError:
        raise InputError("Qiskit is not installed", "Install revexact's `qiskit` extra") from None
    return QuantumCircuit(lines, bits), get_standard_gate_name_mapping()


def clifford_t_to_qiskit(given: CliffordT) -> Any:
    bit_of = {line: bit for bit, line in enumerate(given.measured)}
    circuit, standard = _empty(given.lines, len(bit_of))
    for name, lines, condition in given.gates:
        with nullcontext() if condition is None else circuit.if_test((bit_of[condition], 1)):
            circuit.append(standard[name], lines, [bit_of[lines[0]]] if name == "measure" else [])
    return circuit


def to_qiskit(gates: Sequence[Gate], lines: int) -> Any:
    circuit, standard = _empty(lines)
    bases = {kind: standard[name] for name, kind in _KINDS.items()}
    for gate in without_peres(gates):
        if gate.kind in FOUR_LEVEL_KINDS:
            raise InputError("NCV-|v1> gates act on four-level lines, not qubits", "Map to ncv")
        operation = bases[gate.kind]
        if gate.controls:
            state = sum((line not in gate.negative) << i for i, line in enumerate(gate.controls))
            operation = operation.control(len(gate.controls), ctrl_state=state, annotated=False)
        circuit.append(operation, gate.lines)
    return circuit


def gates_from_qiskit(circuit: Any, line_for: Sequence[int], exact: bool = False) -> Iterator[Gate]:
    if exact and circuit.global_phase:
        raise InputError("a controlled gate has a phase", "Remove its global phase")
    for instruction in circuit.data:
        lines = [line_for[circuit.find_bit(qubit).index] for qubit in instruction.qubits]
        yield from gates_of(instruction.operation, lines, exact)


def gates_of(operation: Any, lines: Sequence[int], exact: bool = False) -> Iterator[Gate]:
    """One operation on these lines, up to a global phase unless `exact`."""
    base, states, power = unwrapped(operation)
    if base is not operation and len(lines) == len(states) + base.num_qubits:
        controls = [(line, not state) for line, state in zip(lines, states, strict=False)]
        # Under a control, a global phase becomes a relative one.
        gates = controlled(gates_of(base, lines[len(states) :], exact or bool(states)), controls)
        limits.GATES.check(len(gates) * abs(power))
        yield from gates * power if power >= 0 else undone(gates) * -power
    elif is_standard(operation) and operation.name in _KINDS:
        yield make_gate(_KINDS[operation.name], lines)
    elif is_composite(operation):
        yield from gates_from_qiskit(operation.definition, lines, exact)
    elif operation.name not in ("barrier", "id"):
        raise InputError(
            f"the operation {excerpt(operation.name)} is no reversible gate",
            "Use x, swap, sx and sxdg, with any controls",
        )


def unwrapped(operation: Any) -> tuple[Any, list[int], int]:
    """What a controlled or annotated operation wraps, its controls' states, and a whole power."""
    states: list[int] = []
    power, is_annotated = 1, hasattr(operation, "modifiers")
    for each in operation.modifiers if is_annotated else [operation]:
        if count := getattr(each, "num_ctrl_qubits", 0):
            states[:0] = [each.ctrl_state >> i & 1 for i in range(count)]
        elif is_annotated and not hasattr(each, "num_ctrl_qubits"):
            if (factor := getattr(each, "power", -1)) % 1:  # an inverse has no `power`
                return operation, [], 1
            power *= int(factor)
    base = operation.base_op if is_annotated else operation.base_gate if states else operation
    return base, states, power


def is_standard(operation: Any) -> bool:
    module: str = getattr(operation, "base_class", type(operation)).__module__
    return module.startswith("qiskit.circuit.library.standard")


def is_composite(operation: Any) -> bool:
    """Whether it is read through its definition."""
    if getattr(operation, "num_ctrl_qubits", 0):
        return False
    is_plain = is_standard(operation) and operation.name != "dcx"
    return not is_plain and getattr(operation, "definition", None) is not None
