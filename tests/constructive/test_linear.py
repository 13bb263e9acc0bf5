import random
import statistics

import numpy as np
import pytest

import revexact
from revexact import Circuit, Gate
from revexact.sweeps.random_specs import random_matrix
from tests.support import random_circuit


def array_of(matrix):
    return np.array([[row >> j & 1 for j in range(len(matrix.rows))] for row in matrix.rows])


@pytest.mark.parametrize("backend", ["pmh", "gauss"])
@pytest.mark.parametrize("lines", [1, 2, 3, 5, 8, 13, 33, 140])
def test_row_operations_give_the_matrix(backend, lines):
    wanted, built = array_of(random_matrix(lines, random.Random(lines))), np.eye(lines, dtype=int)
    for gate in revexact.solve(wanted, backend=backend).circuit.gates:
        built[gate.targets[0]] ^= built[gate.controls[0]]
    assert (built == wanted).all()


def test_pmh_on_64_lines():
    source = random.Random(0)
    sizes = [revexact.solve(random_matrix(64, source), backend="pmh").gates for _ in range(20)]
    assert statistics.mean(sizes) <= 1380


def test_affine_functions_are_recognised_in_tables_and_in_wide_circuits():
    assert revexact.solve([3, 2, 0, 1], backend="pmh").gates == 3
    narrow = random_circuit(30, 200, seed=0, library="nc")
    assert revexact.verify(revexact.solve(narrow, backend="pmh").circuit, narrow)
    assert revexact.solve("graycode6", library="cnot", backend="sat").encoding == "matrix"


def test_a_wide_sparse_matrix_is_proven_without_a_truth_table():
    circuit = Circuit.from_gates(40, [Gate.toffoli(i + 1, [i]) for i in (0, 1, 20)])
    result = revexact.solve(circuit, library="cnot")
    assert (result.status, result.cost) == ("optimal", 3)


def test_a_matrix_too_wide_for_a_proof_still_gets_a_circuit():
    result = revexact.solve(random_matrix(100, random.Random(0)), timeout=1)
    assert (result.backend, result.status) == ("beam", "feasible")


@pytest.mark.parametrize(
    ("coupling", "cost"), [("ring", 1), ("line", 8), ("grid:2x2", 4), ([(0, 3), (1, 3), (2, 3)], 1)]
)
def test_couplings(coupling, cost):
    far = Circuit.from_gates(4, [Gate.toffoli(3, [0])])
    assert revexact.solve(far, library="cnot", coupling=coupling).cost == cost
