"""Circuits to and from Qiskit. Line i is qubit i, so Qiskit prints line 0 rightmost."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

from revexact.base.errors import InputError, excerpt
from revexact.core.gates import FOUR_LEVEL_KINDS, Gate, Kind, make_gate, without_peres

_KINDS = {"x": Kind.TOFFOLI, "swap": Kind.FREDKIN, "sx": Kind.V, "sxdg": Kind.V_INVERSE}


def to_qiskit(gates: Sequence[Gate], lines: int) -> Any:
    try:
        from qiskit import QuantumCircuit
        from qiskit.circuit.library import get_standard_gate_name_mapping
    except ImportError:
        raise InputError("Qiskit is not installed", "Install revexact's `qiskit` extra") from None
    standard = get_standard_gate_name_mapping()
    bases, circuit = {kind: standard[name] for name, kind in _KINDS.items()}, QuantumCircuit(lines)
    for gate in without_peres(gates):
        if gate.kind in FOUR_LEVEL_KINDS:
            raise InputError("NCV-|v1> gates act on four-level lines, not qubits", "Map to ncv")
        operation = bases[gate.kind]
        if gate.controls:
            state = sum((line not in gate.negative) << i for i, line in enumerate(gate.controls))
            operation = operation.control(len(gate.controls), ctrl_state=state, annotated=False)
        circuit.append(operation, gate.lines)
    return circuit


def gates_from_qiskit(circuit: Any, line_for: Sequence[int]) -> Iterator[Gate]:
    for instruction in circuit.data:
        lines = [line_for[circuit.find_bit(qubit).index] for qubit in instruction.qubits]
        yield from gates_of(instruction.operation, lines)


def gates_of(operation: Any, lines: Sequence[int]) -> Iterator[Gate]:
    """One operation on these lines, up to a global phase."""
    controls = getattr(operation, "num_ctrl_qubits", 0)
    base = operation.base_gate if controls else operation
    if is_standard(base) and base.name in _KINDS and len(lines) == controls + base.num_qubits:
        negative = [lines[i] for i in range(controls) if not operation.ctrl_state >> i & 1]
        yield make_gate(_KINDS[base.name], lines[controls:], lines[:controls], negative)
    elif is_composite(operation):
        yield from gates_from_qiskit(operation.definition, lines)
    elif operation.name not in ("barrier", "id"):
        raise InputError(
            f"the operation {excerpt(operation.name)} is no reversible gate",
            "Use x, swap, sx and sxdg, with any controls",
        )


def is_standard(operation: Any) -> bool:
    module: str = getattr(operation, "base_class", type(operation)).__module__
    return module.startswith("qiskit.circuit.library.standard")


def is_composite(operation: Any) -> bool:
    """Whether it is read through its definition."""
    if getattr(operation, "num_ctrl_qubits", 0):
        return False
    is_plain = is_standard(operation) and operation.name != "dcx"
    return not is_plain and getattr(operation, "definition", None) is not None
