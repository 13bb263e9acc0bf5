"""The plugins under the real transpiler, installed through the entry points of pyproject.toml."""

import subprocess
import sys
import tomllib

import pytest
import stevedore
from qiskit import QuantumCircuit, transpile
from qiskit.circuit.library import BitFlipOracleGate, LinearFunction
from qiskit.quantum_info import Operator
from qiskit.synthesis.linear import random_invertible_binary_matrix
from qiskit.transpiler import CouplingMap
from qiskit.transpiler.passes import HighLevelSynthesis, HLSConfig

import revexact
from revexact.qiskit_plugins import ResynthesizeClassicalBlocks
from tests.support import ROOT

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning")
OPTIONS = {"basis_gates": ["cx", "u"], "optimization_level": 1, "seed_transpiler": 0}
PATIENT = [("revexact", {"timeout": 60, "jobs": 1})]


@pytest.fixture(autouse=True)
def site(tmp_path, monkeypatch):
    """It has the project's name, so it hides an installed copy."""
    groups = tomllib.loads((ROOT / "pyproject.toml").read_text())["project"]["entry-points"]
    (folder := tmp_path / "site" / "revexact-1.dist-info").mkdir(parents=True)
    (folder / "METADATA").write_text("Name: revexact\nVersion: 1\n")
    (folder / "entry_points.txt").write_text(
        "".join(
            f"[{group}]\n" + "".join(f"{name} = {target}\n" for name, target in points.items())
            for group, points in groups.items()
        )
    )
    monkeypatch.syspath_prepend(folder.parent)
    monkeypatch.setattr(stevedore.ExtensionManager, "ENTRY_POINT_CACHE", {})
    return folder.parent


def alone(operation, qubits=None, width=None):
    circuit = QuantumCircuit(width or operation.num_qubits)
    circuit.append(operation, qubits or range(operation.num_qubits))
    return circuit


def cnots(circuit):
    return circuit.count_ops().get("cx", 0)


@pytest.mark.parametrize("coupling", [None, "line"])
def test_linear_functions(coupling):
    matrix = random_invertible_binary_matrix(4, seed=3)
    given, config = alone(LinearFunction(matrix)), HLSConfig(linear_function=PATIENT)
    graph = coupling and CouplingMap.from_line(4)
    found = transpile(given, hls_config=config, coupling_map=graph, **OPTIONS)
    assert Operator.from_circuit(found).equiv(Operator(given))
    assert cnots(found) == revexact.solve(matrix, coupling=coupling, backend="sat").cost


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


def test_bit_flip_oracles():
    given = alone(BitFlipOracleGate("(c & ~a) | (b & c) | (~a & b)"))
    config = HLSConfig(**{"Bit-flip Oracle": [("revexact", {"timeout": 1, "jobs": 1})]})
    found, default = (transpile(given, hls_config=each, **OPTIONS) for each in (config, None))
    assert Operator(found).equiv(Operator(given))
    assert Operator(default).equiv(Operator(given))
    assert cnots(found) < cnots(default)


def mixed_circuit():
    circuit, phased = QuantumCircuit(4, 1), QuantumCircuit(1, global_phase=1)
    phased.x(0)
    circuit.h(0)
    for _ in range(2):
        circuit.ccx(3, 0, 1)
        circuit.cx(3, 0)
    circuit.append(phased.to_gate(), [1])
    circuit.t(1)
    for _ in range(2):
        circuit.cx(2, 1)
        circuit.cx(1, 2)
    return circuit


def test_classical_blocks():
    given = mixed_circuit()
    found = ResynthesizeClassicalBlocks(timeout=60, jobs=1)(given)
    assert Operator(found) == Operator(given)
    assert (cnots(found), "ccx" in found.count_ops()) == (3, False)
    whole = transpile(given, init_method="revexact", **OPTIONS)
    assert Operator(whole).equiv(Operator(given))
    assert cnots(whole) < cnots(transpile(given, **OPTIONS))


def test_the_pass_leaves_linear_functions_to_their_plugin():
    given = alone(LinearFunction([[1, 1], [0, 1]]))
    given.cx(1, 0)
    assert ResynthesizeClassicalBlocks()(given) == given


def test_blocks_end_at_barriers_and_measurements_and_reach_into_branches():
    given = QuantumCircuit(2, 1)
    given.cx(0, 1)
    given.barrier()
    given.cx(0, 1)
    given.measure(1, 0)
    given.cx(0, 1)
    with given.if_test((0, 1)):
        for _ in range(3):
            given.cx(0, 1)
    found = ResynthesizeClassicalBlocks(timeout=60)(given)
    assert (cnots(found), cnots(found.data[-1].operation.blocks[0])) == (3, 1)


def test_unused_plugins_import_nothing_that_solves(site):
    code = (
        f"import sys; sys.path[:0] = {[str(site), str(ROOT)]}\n"
        "import qiskit; qiskit.transpile(qiskit.QuantumCircuit(2), basis_gates=['cx', 'u'])\n"
        "print(*(name for name in sys.modules if name.startswith(('revexact', 'numba'))))"
    )
    names = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert "revexact.qiskit_plugins.synthesis" in names
    assert not [name for name in names if name.startswith(("revexact.core", "numba"))]
