"""Small circuits, and their CNOT counts with and without a plugin."""

from qiskit import QuantumCircuit, transpile
from qiskit.quantum_info import Operator

OPTIONS = {"basis_gates": ["cx", "u"], "optimization_level": 1, "seed_transpiler": 0}


def alone(operation, qubits=None, width=None):
    circuit = QuantumCircuit(width or operation.num_qubits)
    circuit.append(operation, qubits or range(operation.num_qubits))
    return circuit


def cnots(circuit):
    return circuit.count_ops().get("cx", 0)


def linear(width, pairs):
    gates = QuantumCircuit(width)
    for pair in pairs:
        gates.cx(*pair)
    return gates


def both(given, switch, **options):
    """The CNOT gates without a plugin and with it, which has to keep the operator."""
    options = OPTIONS | {"optimization_level": 2, "qubits_initially_zero": False} | options
    default, found = transpile(given, **options), transpile(given, **options, **switch)
    assert Operator.from_circuit(found) == Operator(given)
    return cnots(default), cnots(found)


def one_cnot_in_four_gates(phase=0):
    part = QuantumCircuit(3, global_phase=phase)
    for _ in range(2):
        part.ccx(0, 1, 2)
        part.cx(0, 1)
    return part
