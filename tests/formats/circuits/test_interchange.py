"""Other tools read what we write, and find the same function."""

import mqt.core
import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm3
from qiskit.quantum_info import Operator, Statevector

import revexact
from revexact import Circuit, Gate, InputError
from revexact.core.gates import without_peres
from revexact.core.simulation import permutation_of
from revexact.formats.circuits import qasm
from tests.support import random_circuit

pytestmark = pytest.mark.filterwarnings("ignore::DeprecationWarning:qiskit")
CIRCUITS = [random_circuit(4, 12, seed, "mct+mcf+p", negative=seed % 2 == 1) for seed in range(4)]


def images_of(unitary):
    """Qubit 0 is the least significant bit there, and line 0 the most significant here."""
    mirrored = [int(f"{x:04b}"[::-1], 2) for x in range(16)]
    return [mirrored[np.abs(unitary[:, mirrored[x]]).argmax()] for x in range(16)]


def test_line_0_is_qubit_0():
    state = Statevector(Circuit.from_gates(3, [Gate.toffoli(0), Gate.toffoli(1, [0])]).to_qiskit())
    assert state.probabilities_dict() == {"011": 1}


@pytest.mark.parametrize("circuit", CIRCUITS)
def test_qiskit_and_qasm(circuit):
    for theirs in (circuit.to_qiskit(), qasm3.loads(qasm.write(circuit))):
        assert images_of(Operator(theirs).data) == permutation_of(circuit.gates, 4)
    assert list(Circuit.from_qiskit(circuit.to_qiskit()).gates) == without_peres(circuit.gates)


def test_from_qiskit_opens_composite_gates_and_refuses_others():
    inner, outer = QuantumCircuit(2, name="x"), QuantumCircuit(4)
    inner.cx(0, 1, ctrl_state=0)
    outer.append(inner.to_gate(), [3, 1])
    outer.barrier()
    outer.mcx([2, 0, 1], 3, ctrl_state="011")
    assert permutation_of(Circuit.from_qiskit(outer).gates, 4) == images_of(Operator(outer).data)
    outer.h(0)
    with pytest.raises(InputError, match="'h'"):
        Circuit.from_qiskit(outer)


def unitary_by_mqt(path):
    return Operator(qasm3.loads(mqt.core.load(str(path)).qasm3_str())).data


@pytest.mark.parametrize(
    ("library", "expand"), [("mct", False), ("ncts", False), ("mct+mcf+p", True)]
)
@pytest.mark.parametrize("negative", [False, True])
def test_mqt_core_reads_our_real_files(tmp_path, library, negative, expand):
    """It misreads controlled swaps and Peres gates, in RevLib's own files too."""
    circuit = random_circuit(4, 30, 1, library, negative)
    revexact.convert(circuit, tmp_path / "ours.real", expand=expand)
    assert images_of(unitary_by_mqt(tmp_path / "ours.real")) == permutation_of(circuit.gates, 4)


def test_mqt_core_reads_v_gates_and_embeddings(tmp_path):
    circuit = revexact.solve("rd32").circuit
    revexact.save(revexact.map(circuit, "ncv").circuit, tmp_path / "ours.real")
    assert images_of(unitary_by_mqt(tmp_path / "ours.real")) == permutation_of(circuit.gates, 4)
