"""Circuits to and from Qiskit. Line i is qubit i, so Qiskit prints line 0 rightmost.

An operation means what Qiskit simulates: its matrix, or else its definition. A name, a class or a
`base_gate` can say otherwise, as after `reverse_ops`, so none is taken on trust.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from contextlib import nullcontext, suppress
from copy import copy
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
_CLASSES = {"XGate": "x", "SwapGate": "swap", "SXGate": "sx", "SXdgGate": "sxdg", "IGate": "id"}
_MOST_SIMULATED = 16  # qubits of one operation
_TOLERANCE = 1e-7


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
        if _is_annotated(operation) or _obeys_its_base(operation, gates, lines):
            yield from gates * power if power >= 0 else undone(gates) * -power
        else:
            yield from _by_definition(operation, lines, exact)
    elif (name := plain_name(operation)) in _KINDS and _has_one_meaning(operation):
        yield make_gate(_KINDS[name], lines)
    elif is_composite(operation):
        yield from gates_from_qiskit(operation.definition, lines, exact)
    elif name != "id" and not _is_barrier(operation):
        raise InputError(
            f"the operation {excerpt(operation.name)} is no reversible gate",
            "Use x, swap, sx and sxdg, with any controls",
        )


def _obeys_its_base(operation: Any, gates: Sequence[Gate], lines: Sequence[int]) -> bool:
    """Whether a controlled gate does what these gates do, which are its base's with controls."""
    if is_as_built(operation):
        return True
    base, width = operation.base_gate, operation.num_qubits
    # Qiskit adds controls to a composite gate by its parts' names, so that is better simulated.
    if plain_name(base) or width > _MOST_SIMULATED:
        count, state = operation.num_ctrl_qubits, operation.ctrl_state
        again = base.control(count, ctrl_state=state, annotated=False)
        if operation.definition == again.definition and _has_one_meaning(operation):
            return True
    if width > _MOST_SIMULATED:
        return False
    qubit_of = {line: qubit for qubit, line in enumerate(lines)}
    ours = to_qiskit([gate.relabelled(qubit_of) for gate in gates], width)
    return act_alike(operation.definition, ours) and _has_one_meaning(operation)


def _by_definition(operation: Any, lines: Sequence[int], exact: bool) -> list[Gate]:
    with suppress(InputError):
        if operation.definition is not None and _has_one_meaning(operation):
            return list(gates_from_qiskit(operation.definition, lines, exact))
    raise InputError(
        f"the definition of {excerpt(operation.name)} is not that of its base gate with controls",
        "Build it again with `control`, after any `reverse_ops`",
    )


def is_as_built(operation: Any) -> bool:
    """Whether it is of one of Qiskit's classes, and has the definition that the class gives it."""
    if not _class_of(operation).__module__.startswith("qiskit."):
        return False
    # Qiskit defines a gate when first asked, which can take long. Until then nothing is changed.
    if not operation.mutable or getattr(operation, "_definition", True) is None:
        return True
    fresh = copy(operation)
    fresh.definition = None
    return bool(fresh.definition == operation.definition)


def _has_one_meaning(operation: Any) -> bool:
    """False if it has a matrix that its definition contradicts."""
    if not hasattr(operation, "__array__") or is_as_built(operation):
        return True
    return operation.num_qubits <= _MOST_SIMULATED and act_alike(operation, operation.definition)


def act_alike(first: Any, second: Any) -> bool:
    """Whether Qiskit takes one random state to the same state by both, with its phase."""
    from qiskit.exceptions import QiskitError
    from qiskit.quantum_info import random_statevector

    start = random_statevector(2**first.num_qubits, seed=0)
    try:
        difference = start.evolve(first).data - start.evolve(second).data
    except (QiskitError, TypeError):  # an opaque gate, or an unbound parameter
        return False
    return bool(abs(difference).max() < _TOLERANCE)


def unwrapped(operation: Any) -> tuple[Any, list[int], int]:
    """What a controlled or annotated operation wraps, its controls' states, and a whole power."""
    states: list[int] = []
    power, is_annotated = 1, _is_annotated(operation)
    for each in operation.modifiers if is_annotated else [operation]:
        if count := getattr(each, "num_ctrl_qubits", 0):
            states[:0] = [each.ctrl_state >> i & 1 for i in range(count)]
        elif is_annotated and not hasattr(each, "num_ctrl_qubits"):
            if (factor := getattr(each, "power", -1)) % 1:  # an inverse has no `power`
                return operation, [], 1
            power *= int(factor)
    base = operation.base_op if is_annotated else operation.base_gate if states else operation
    return base, states, power


def plain_name(operation: Any) -> str:
    """x, swap, sx, sxdg or id if it is that gate of Qiskit's, whatever it is called. Else empty."""
    return _CLASSES.get(_class_of(operation).__name__, "") if _is_standard(operation) else ""


def is_composite(operation: Any) -> bool:
    """Whether it is read through its definition."""
    if getattr(operation, "num_ctrl_qubits", 0):
        return False
    if _is_standard(operation) and _class_of(operation).__name__ != "DCXGate":
        return False
    if not hasattr(type(operation), "definition") or not _has_one_meaning(operation):
        return False
    return operation.definition is not None


def _class_of(operation: Any) -> type:
    return getattr(operation, "base_class", type(operation))


def _is_standard(operation: Any) -> bool:
    return _class_of(operation).__module__.startswith("qiskit.circuit.library.standard")


def _is_annotated(operation: Any) -> bool:
    from qiskit.circuit import AnnotatedOperation

    return isinstance(operation, AnnotatedOperation)


def _is_barrier(operation: Any) -> bool:
    from qiskit.circuit import Barrier

    return isinstance(operation, Barrier)
