"""What the plugins ask of revexact. A circuit often repeats an operation, so answers are kept."""

from __future__ import annotations

from collections.abc import Sequence
from functools import lru_cache
from itertools import product
from typing import Any

from qiskit.synthesis import synth_cnot_count_full_pmh

from revexact.base import limits
from revexact.base.arguments import seconds
from revexact.base.errors import InputError
from revexact.commands.esop import esop
from revexact.commands.optimize import optimize
from revexact.commands.solve import solve
from revexact.core import qiskit_bridge
from revexact.core.circuit import Circuit
from revexact.core.gates import CLASSICAL_KINDS, Gate
from revexact.core.simulation import matrix_of
from revexact.core.spec import Matrix, Spec

_SYNTHESISED = ("linear_function", "Bit-flip Oracle", "permutation")  # by plugins, later
Edges = tuple[tuple[int, int], ...]


def edges_among(coupling_map: Any, qubits: Sequence[int]) -> Edges | None:
    """The map between these qubits, unless it leaves them apart or joins every pair."""
    if max(qubits) >= coupling_map.size():
        return None
    among = coupling_map.reduce(list(qubits), check_if_connected=False)
    edges = tuple(sorted({(min(edge), max(edge)) for edge in among.get_edges()}))
    is_complete = 2 * len(edges) == len(qubits) * (len(qubits) - 1)
    return edges if among.is_connected() and not is_complete else None


def linear_circuit(array: Any, edges: Edges | None, timeout: float | None, jobs: int | None) -> Any:
    circuit = _cnots(Matrix.from_rows(array.tolist()), edges, seconds("timeout", timeout), jobs)
    if circuit is None:
        return None
    # A time limit may end the search early, and Qiskit's own method is quick.
    default = [] if edges else [synth_cnot_count_full_pmh(array)]
    return min([circuit.to_qiskit(), *default], key=len)


@lru_cache(maxsize=256)
def _cnots(
    matrix: Matrix, edges: Edges | None, timeout: float | None, jobs: int | None
) -> Circuit | None:
    if len(matrix.rows) == 1:
        return Circuit.from_gates(1, [])
    return solve(matrix, library="cnot", coupling=edges, timeout=timeout, jobs=jobs).circuit


def oracle_circuit(expression: Any, timeout: float | None, jobs: int | None) -> Any:
    """None past the width of a truth table, which leaves the operation to Qiskit."""
    if not 0 < expression.num_bits <= limits.ESOP_INPUTS.most:
        return None
    rows = product((False, True), repeat=expression.num_bits)
    function = Spec.from_table([int(bool(expression.simulate(row))) for row in rows], 1)
    circuit = _oracle(function, seconds("timeout", timeout), jobs)
    return circuit and circuit.to_qiskit()


@lru_cache(maxsize=256)
def _oracle(function: Spec, timeout: float | None, jobs: int | None) -> Circuit | None:
    half = timeout and timeout / 2
    if (cascade := esop(function, cost="quantum", timeout=half, jobs=jobs).circuit) is None:
        return None
    # Without the cascade's constant and garbage, since the target may hold anything.
    return cheaper(Circuit.from_gates(cascade.lines, cascade.gates), "quantum", half, jobs)


def cheaper(circuit: Circuit, cost: Any, timeout: float | None, jobs: int | None) -> Circuit:
    """The same permutation, at no greater cost."""
    matrix = matrix_of(circuit)
    if matrix and all(len(gate.controls) == 1 and not gate.negative for gate in circuit.gates):
        found = _cnots(matrix, None, timeout, jobs)
        return found if found and len(found.gates) < len(circuit.gates) else circuit
    return optimize(circuit, cost=cost, timeout=timeout, jobs=jobs).circuit


def classical_gates(operation: Any, lines: Sequence[int]) -> list[Gate] | None:
    """The operation as NOT and swap gates with controls, if it is exactly that."""
    if operation.name in _SYNTHESISED:
        return None
    try:
        gates = list(qiskit_bridge.gates_of(operation, lines))
    except InputError:
        return None
    is_classical = all(gate.kind in CLASSICAL_KINDS for gate in gates)
    return gates if gates and is_classical and _is_bare(operation) else None


def _is_bare(operation: Any) -> bool:
    """Whether no phase, barrier or condition would be lost with it."""
    if operation.name == "barrier" or getattr(operation, "_condition", None) is not None:
        return False
    if not qiskit_bridge.is_composite(operation):
        return True
    inner = operation.definition
    return not inner.global_phase and all(_is_bare(each.operation) for each in inner.data)
