"""The plugins for linear functions and oracles."""

import numpy as np
import pytest
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import (
    BitFlipOracleGate,
    LinearFunction,
    PhaseOracleGate,
)
from qiskit.quantum_info import Operator, Statevector
from qiskit.synthesis.linear import random_invertible_binary_matrix
from qiskit.transpiler import CouplingMap
from qiskit.transpiler.passes import HighLevelSynthesis, HLSConfig

import revexact
from tests.qiskit_plugins.transpiling import OPTIONS, alone, both, cnots, linear

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")
PATIENT = [("revexact", {"timeout": 60, "jobs": 1})]
HASTY = [("revexact", {"timeout": 0.5, "jobs": 1})]


@pytest.mark.parametrize("coupling", [None, "line"])
def test_linear_functions(coupling):
    matrix = random_invertible_binary_matrix(4, seed=3)
    given, config = alone(LinearFunction(matrix)), HLSConfig(linear_function=PATIENT)
    graph = coupling and CouplingMap.from_line(4)
    found = transpile(given, hls_config=config, coupling_map=graph, **OPTIONS)
    assert Operator.from_circuit(found).equiv(Operator(given))
    least = revexact.solve(matrix, coupling=coupling, backend="sat").cost
    default = cnots(transpile(given, coupling_map=graph, **OPTIONS))
    assert cnots(found) == least or (graph and cnots(found) <= default)


def test_physical_qubits_keep_to_their_edges():
    given = alone(LinearFunction([[1, 1, 0], [0, 1, 1], [1, 1, 1]]), [3, 1, 2], width=5)
    config, line = HLSConfig(linear_function=PATIENT), CouplingMap.from_line(5)
    found = HighLevelSynthesis(config, line, use_qubit_indices=True)(given)
    assert Operator(found) == Operator(given)
    pairs = {tuple(found.find_bit(qubit).index for qubit in each.qubits) for each in found.data}
    assert pairs <= set(line.get_edges())
    apart = alone(given.data[0].operation, [0, 2, 4], width=5)
    assert Operator(HighLevelSynthesis(config, line, use_qubit_indices=True)(apart)) == Operator(
        apart
    )


def test_no_time_still_gives_the_function():
    matrix = random_invertible_binary_matrix(12, seed=0)
    config = HLSConfig(linear_function=[("revexact", {"timeout": 0})])
    found = HighLevelSynthesis(config, basis_gates=["cx"])(alone(LinearFunction(matrix)))
    assert (LinearFunction(found).linear == matrix).all()
    assert cnots(found) <= cnots(LinearFunction(matrix).definition)


@pytest.mark.parametrize(
    "matrix",
    [
        LinearFunction(linear(6, [(0, 5)])).linear,
        LinearFunction(linear(6, [(0, 3), (1, 4), (2, 5)])).linear,
        np.eye(6, dtype=bool)[::-1],
    ],
    ids=["far", "three far", "reversal"],
)
def test_a_linear_function_that_the_layout_serves_better(matrix):
    switch = {"hls_config": HLSConfig(linear_function=HASTY)}
    given = alone(LinearFunction(matrix))
    default, found = both(given, switch, coupling_map=CouplingMap.from_line(6))
    assert found <= default


def test_a_dense_linear_function_gains_on_a_line():
    given = alone(LinearFunction(random_invertible_binary_matrix(8, seed=2)))
    switch = {"hls_config": HLSConfig(linear_function=[("revexact", {"timeout": 3, "jobs": 1})])}
    default, found = both(given, switch, coupling_map=CouplingMap.from_line(8))
    assert found < default


def test_bit_flip_oracles():
    given = alone(BitFlipOracleGate("(c & ~a) | (b & c) | (~a & b)"))
    config = HLSConfig(**{"Bit-flip Oracle": [("revexact", {"timeout": 1, "jobs": 1})]})
    found, default = (transpile(given, hls_config=each, **OPTIONS) for each in (config, None))
    assert Operator(found).equiv(Operator(given))
    assert Operator(default).equiv(Operator(given))
    assert cnots(found) < cnots(default)


@pytest.mark.parametrize("kind", [BitFlipOracleGate, PhaseOracleGate])
@pytest.mark.parametrize("ancillas", [0, 5])
def test_oracles_use_the_clean_ancillas_and_leave_no_phase(kind, ancillas):
    gate = kind("~((a | b) & (c | d) & (e | ~f))")
    given = QuantumCircuit(gate.num_qubits + ancillas)
    for qubit in range(gate.num_qubits):
        given.ry(1 + qubit / 7, qubit)
    given.append(gate, range(gate.num_qubits))
    config = HLSConfig(**{gate.name: [("revexact", {"timeout": 2, "jobs": 1})]})
    found, default = (transpile(given, hls_config=each, **OPTIONS) for each in (config, None))
    assert np.allclose(Statevector(found).data, Statevector(given).data)
    assert cnots(found) < cnots(default)
    if ancillas:
        plain = transpile(alone(gate), hls_config=config, qubits_initially_zero=False, **OPTIONS)
        assert cnots(found) < cnots(plain) / 2


def test_qiskit_keeps_a_phase_oracle_that_it_cannot_lose_on():
    given = alone(PhaseOracleGate("a & b"), range(2), 5)
    config = HLSConfig(**{"Phase Oracle": HASTY})
    assert transpile(given, hls_config=config, **OPTIONS) == transpile(given, **OPTIONS)
