"""Other tools read what we write, and find the same function."""

import re
from dataclasses import replace
from xml.etree import ElementTree

import mqt.core
import numpy as np
import pytest
from qiskit import QuantumCircuit, qasm3
from qiskit.quantum_info import Operator, Statevector

import revexact
from revexact import Circuit, Gate, InputError
from revexact.core.circuit import Port
from revexact.core.gates import without_peres
from revexact.core.simulation import permutation_of
from revexact.formats import latex, qasm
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


def test_labels_stay_text_in_drawings():
    circuit, label = CIRCUITS[1], r"<script>&\input{x}_$"
    inputs = (Port(label, 0), *circuit.embedding.inputs[1:])
    labelled = replace(circuit, embedding=replace(circuit.embedding, inputs=inputs))
    texts = [
        node.text
        for node in ElementTree.fromstring(labelled._repr_svg_()).iter()
        if node.tag.endswith("text")
    ]
    assert texts[0] == label
    assert (
        r"\lstick{\textless{}script\textgreater{}\&\textbackslash{}input\{x\}\_\$}"
        in latex.write(labelled)
    )


def test_a_long_quantikz_picture_wraps():
    gates = [Gate.toffoli(index % 2) for index in range(30)]
    pictures = latex.write(Circuit.from_gates(2, gates)).split(r"\begin{quantikz}")[1:]
    assert [picture.count(r"\targ{}") for picture in pictures] == [12, 12, 6]
    assert [("x0" in each, "y0" in each) for each in pictures] == [(1, 0), (0, 0), (0, 1)]


def test_no_wire_crosses_an_open_dot():
    gates = [Gate.toffoli(4, [0], [2]), Gate.toffoli(0, [4], [3]), Gate.fredkin(0, 4, [], [1])]
    circuit = Circuit.from_gates(5, gates)
    rows = [row.split(" & ")[1:-1] for row in latex.write(circuit).splitlines()[2:-1]]
    assert [" ".join(column).replace("\\", "") for column in zip(*rows, strict=True)] == [
        "ctrl{2} qw octrl{2} qw targ{}",
        "targ{} qw qw octrl{-3} ctrl{-1}",
        "swap{1} octrl{3} qw qw targX{}",
    ]
    # In SVG, a later shape covers an earlier one.
    shapes = list(ElementTree.fromstring(circuit.to_svg()))
    dots = [i for i, s in enumerate(shapes) if (s.get("r"), s.get("fill")) == ("4", "white")]
    assert len(dots) == 3
    for index in dots:
        x, y = shapes[index].get("cx"), shapes[index].get("cy")
        assert not any(re.match(rf"M{x} \d+V|M\d+ {y}H", s.get("d", "")) for s in shapes[index:])


def test_quantikz():
    text = latex.write(Circuit.from_gates(3, [Gate.toffoli(1, [0], [2]), Gate.fredkin(0, 2)]))
    assert r"\lstick{x0} & \ctrl{1} & \swap{2} & \qw \rstick{y0} \\" in text
    assert r"\lstick{x2} & \octrl{-1} & \targX{} & \qw \rstick{y2}" in text
