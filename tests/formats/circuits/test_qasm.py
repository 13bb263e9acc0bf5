"""OpenQASM in both directions, against Qiskit, and .qc files."""

import random
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import pytest
from qiskit import ClassicalRegister, QuantumCircuit, QuantumRegister, qasm2, qasm3, transpile
from qiskit.circuit import library
from qiskit.quantum_info import Operator, Statevector

import revexact
from revexact import Circuit, Gate, InputError, InputWarning, Kind
from revexact.core.circuit import Port
from revexact.core.gates import make_gate, without_peres
from revexact.formats.circuits import qasm
from tests.support import random_circuit

pytestmark = [
    pytest.mark.filterwarnings("ignore::DeprecationWarning"),
    pytest.mark.filterwarnings("error::revexact.InputWarning"),
]
HEAD = 'OPENQASM 3.0;\ninclude "stdgates.inc";\nqubit[3] q;\n'
ROOTS = [
    make_gate(kind, [5], range(controls), range(0, controls, 2))
    for kind in (Kind.V, Kind.V_INVERSE, Kind.TOFFOLI)
    for controls in (0, 1, 3, 5)
]


def texts(circuit):
    return [gate.text("abcdef") for gate in circuit.gates]


@pytest.mark.parametrize("exporter", [qasm2, qasm3])
def test_what_qiskit_exports(exporter):
    theirs = QuantumCircuit(QuantumRegister(2, "input"), QuantumRegister(4), ClassicalRegister(1))
    theirs.x(0)
    theirs.ccx(0, 3, 2, ctrl_state=1)
    theirs.cswap(4, 1, 2, ctrl_state=0)
    theirs.barrier()
    theirs.mcx([5, 1, 2], 3)
    theirs.mcx([0, 1, 2, 3], 4, ctrl_state=5)
    theirs.mcx([0, 5, 2, 3, 4], 1)
    theirs.sxdg(0)
    theirs.csx(0, 1)
    theirs.dcx(2, 1)
    theirs.append(library.C4XGate(), [4, 3, 2, 1, 0])
    theirs.append(library.SwapGate().control(2, annotated=False), [0, 1, 5, 3])
    theirs.append(library.SXdgGate().control(2, annotated=False), [0, 4, 1])
    theirs.append(library.PermutationGate([1, 2, 0]), [0, 1, 2])
    ours = qasm.read(exporter.dumps(theirs))
    assert Operator(ours.to_qiskit()).equiv(Operator(theirs))
    assert texts(ours)[:5] == ["t1 a", "t3 a -d c", "f3 -e b c", "t4 b c f d", "t5 a -b c -d e"]


@pytest.mark.parametrize("exporter", [qasm2, qasm3])
def test_toffoli_gates_that_are_spelt_out(exporter):
    theirs = QuantumCircuit(4)
    for lines in ([0, 1, 2], [3, 2, 0], [0, 1, 2]):
        theirs.compose(library.CCXGate().definition, lines, inplace=True)
        theirs.cx(1, 3)
    ours = qasm.read(exporter.dumps(theirs))
    assert texts(ours) == ["t3 a b c", "t2 b d", "t3 c d a", "t2 b d", "t3 a b c", "t2 b d"]
    assert Operator(ours.to_qiskit()).equiv(Operator(theirs))


def test_what_is_read_among_h_and_t_gates_has_their_operator():
    source, read = random.Random(0), 0
    for _ in range(150):
        theirs = QuantumCircuit(3)
        for name in source.choices(["h", "h", "z", "cx", "cz", "x"], k=3):
            getattr(theirs, name)(*source.sample(range(3), len(name)))
        theirs.compose(theirs.inverse(), inplace=True)
        del theirs.data[source.randrange(6)]
        with suppress(InputError):
            assert Operator(qasm.read(qasm2.dumps(theirs)).to_qiskit()).equiv(Operator(theirs))
            read += 1
    assert read > 15


def test_physical_qubits():
    theirs = QuantumCircuit(2)
    theirs.cx(0, 1)
    placed = transpile(theirs, coupling_map=[[0, 1], [2, 1]], initial_layout=[2, 1])
    assert texts(qasm.read(qasm3.dumps(placed))) == ["t2 c b"]


@pytest.mark.parametrize("version", [2, 3])
def test_what_we_write(version):
    gates = [*without_peres(random_circuit(6, 8, 0, "mct+mcf+p", negative=True).gates), *ROOTS]
    circuit = Circuit.from_gates(6, gates)
    text = qasm.write(circuit, version)
    theirs = qasm2.loads(text, strict=True) if version == 2 else qasm3.loads(text)
    assert Operator(theirs) == Operator(circuit.to_qiskit())
    assert qasm.read(text) == circuit


def test_a_definition_is_checked_unless_it_is_too_wide():
    text = qasm.write(Circuit.from_gates(4, [Gate.toffoli(3, range(3))]), 2)
    with pytest.raises(InputError, match="'mcx3' is no classical reversible gate: it uses 'h'"):
        qasm.read(text.replace("pi/4", "pi/4.001", 1))
    wide = Circuit.from_gates(41, [Gate.toffoli(0, range(1, 41))])
    text = qasm.write(wide, 2)
    assert qasm2.loads(text, strict=True).num_qubits == 41
    with pytest.warns(InputWarning, match="at its name"):
        assert qasm.read(text) == wide


@pytest.mark.parametrize("label", ["0", "garbage", "a -> b", " ", "x // y", "/*"])
def test_a_label_is_not_taken_for_a_role(label):
    circuit, ports = random_circuit(2, 2, seed=0), (Port(label, 1), Port("b", 0))
    embedding = replace(circuit.embedding, inputs=ports, outputs=ports)
    back = qasm.read(qasm.write(replace(circuit, embedding=embedding))).embedding
    assert (back.inputs, back.outputs) == (ports, ports)


@pytest.mark.parametrize(
    ("body", "gates"),
    [
        ("qubit r; CX r, q; /* x r; */ x q[-1];", ["t2 d a", "t2 d b", "t2 d c", "t1 c"]),
        ("x q[0:1]; barrier q; x q[2:-2:0];", ["t1 a", "t1 b", "t1 c", "t1 a"]),
        ("ctrl @ negctrl @ x q[2], q[0], q[1];", ["t3 -a c b"]),
        ("gate g a, b { sx a; cx a, b; } inv @ ctrl @ g q[2], q[0], q[1];", ["t3 a c b", "v+ c a"]),
        ("gate unused a { rz(0.1) a; } pow(2) @ sx q[0]; id q[1];", ["v a", "v a"]),
        ("gate x a { } x q[0];", []),
        ("gate Barrier a { x a; } gate g a { Barrier a; } Barrier q[0]; g q[1];", ["t1 a", "t1 b"]),
        ("gate Measure a { x a; } gate Qreg a { } Measure q[2]; Qreg q[1];", ["t1 c"]),
        ("bit Bit; x q[0]; Bit = measure q[0];", ["t1 a"]),
        ("h q[0]; x q[1]; h q[0]; h q; h q;", ["t1 b"]),
        ("h q[0:1]; cx q[0], q[1]; h q[0]; x q[2]; h q[1];", ["t1 c", "t2 b a"]),
        ("h q[0]; negctrl @ z q[2], q[0]; h q[0]; rx(pi) q[1];", ["t2 -c a", "t1 b"]),
        ("x q[(3/2)*2]; x q[7 % 3]; x q[3 ^ 1]; x q[2**3 >> 3];", ["t1 c", "t1 b", "t1 c", "t1 b"]),
        ("x q[{0,2}]; cx q[{ -1, 0 }], q[{0, 1}];", ["t1 a", "t1 c", "t2 c a", "t2 a b"]),
        ("const int n = 5/2; qubit[n] r; ctrl(n) @ x r[n-1], r[0], q[n];", ["t3 d e c"]),
        ("const int[8] k = -1; const uint j = 0-k; x q[k]; pow(4/2*j) @ id q[j];", ["t1 c"]),
        ("const float w = 1; gate g a { h a; p(w/2*pi*2) a; h a; } g q[0];", ["t1 a"]),
        ("const int a = 1; gate g a { x a; } g q[a];", ["t1 b"]),
        ("gate g a { h a; p(3/2*pi) a; h a; } g q[0];", ["t1 a"]),
        ("gate g a, b { h b; cz a, b; h b; } g q[1], q[0];", ["t2 b a"]),
    ],
)
def test_statements(body, gates):
    assert texts(qasm.read(HEAD + body)) == gates


@pytest.mark.parametrize(
    ("body", "line", "cause"),
    [
        ("x q[0];\n\nh q[0];", 6, "'h' is no classical"),
        ("h q[0]; h q[0];\nh q[0];\ncx q[1], q[0];\nh q[0];", 5, "'h' is no classical"),
        ("qubit[9] r;\nh q[0];\ncx q[0], r;", 5, "'h' is no classical"),
        ("x q[0];\nrz(w) q[0];", 5, "no constant value"),
        ("rz(pi/2) q[0];", 4, "'rz' is no classical"),
        ("gphase(pi);", 4, "'gphase' is no classical"),
        ("gate g a {\n t a;\n}\ng q[0];", 7, "it uses 't' on line 5"),
        ("gate g a { g a; }\ng q[0];", 5, "it uses 'g' on line 4"),
        ("gate g a { y a; z a; }\nctrl @ g q[0], q[1];", 5, "global phase"),
        ("bit[3] c;\nx q[0];\nc = measure q;\nx q[0];", 7, "has been measured"),
        ("bit[2] c;\nc = measure q;", 5, "3 qubits and 2 bits"),
        ("measure q[0] -> c[0];", 4, "unknown bit"),
        ("bit c;\nif (c == 1) c = measure q[0];", 5, "'if'"),
        ("pow(1/2) @ x q[0];", 4, "cannot take a fraction"),
        ("x q[-3/2];", 4, "no constant value"),
        ("x q[9**9**9**9];", 4, "no constant value"),
        ("x q[{0, 3}];", 4, "outside a register of 3"),
        ("const uint[2] n = 4;", 4, "cannot hold 4"),
        ("const int n = 1.5;", 4, "cannot hold 1.5"),
        ("const bool b = true;", 4, "not supported"),
        ("let r = q[0:1];", 4, "'let' is not supported"),
        ("reset q;", 4, "'reset'"),
        ("if (c == 1) { x q[0]; }", 4, "'if'"),
        ("for int i in [0:2] { x q[i]; }", 4, "'for'"),
        ('include "mine.inc";', 4, "cannot include 'mine.inc'"),
        ("pow(0.3) @ x q[0];", 4, "cannot take 0.3"),
        ("x q[3];", 4, "outside a register of 3"),
        ("x q[2:0];", 4, "holds no qubit"),
        ("cx q[0], q[0];", 4, "one qubit twice"),
        ("ccx q[0], q[1];", 4, "2 operands, not 3"),
        ("barrier q\nx q[0];", 4, "missing , or ;"),
        ("x q[0]", 4, "does not end in ;"),
        ("qubit[99999999] r;", 4, "limit of 131,072 lines"),
    ],
)
def test_anything_else_is_refused_by_name_and_line(capsys, body, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        qasm.read(HEAD + body)
    assert (caught.value.line, capsys.readouterr().err) == (line, "")


def test_in_version_2_every_number_is_real():
    body = "qreg q[1]; gate g a { h a; u1(3/2*pi + 1e-1 - 10^-1) a; h a; } g q[0];"
    assert texts(qasm.read(f"OPENQASM 2.0;\n{body}")) == ["v+ a"]


def measured_bits(circuit, start):
    """Each register's bits after Qiskit has run the circuit on a basis state."""
    state = Statevector.from_int(start, 2**circuit.num_qubits)
    bits = {register.name: [0] * register.size for register in circuit.cregs}
    for each in circuit.data:
        qubits = [circuit.find_bit(qubit).index for qubit in each.qubits]
        if each.operation.name == "measure":
            ((register, index),) = circuit.find_bit(each.clbits[0]).registers
            bits[register.name][index] = round(state.probabilities(qubits)[1], 6)
        else:
            state = state.evolve(each.operation, qubits)
    return bits


@pytest.mark.parametrize("version", [2, 3])
@pytest.mark.parametrize(
    "command",
    [
        "convert",
        "convert --expand",
        "show",
        "optimize --timeout 2",
        "map --to ncv",
        "map --to ncv --nearest-neighbour",
        "solve --permute-outputs",
        "solve --backend tctn",
        "solve --backend mmd --ancillas 1",
    ],
)
def test_final_measurements_are_kept(cli, command, version):
    first, second = ClassicalRegister(2, "m"), ClassicalRegister(2, "low")
    theirs = QuantumCircuit(QuantumRegister(1, "a"), QuantumRegister(2, "b"), first, second)
    theirs.swap(0, 2)
    theirs.ccx(0, 1, 2)
    theirs.measure(2, second[1])
    theirs.cx(0, 1)
    theirs.measure([1, 0], first)
    module = {2: qasm2, 3: qasm3}[version]
    Path("in.qasm").write_text(module.dumps(theirs))
    assert cli(*command.split(), "in.qasm", "-o", "out.qasm", "--qasm", version).code == 0
    ours = module.loads(Path("out.qasm").read_text())
    assert all(measured_bits(ours, start) == measured_bits(theirs, start) for start in range(8))


def test_measurements_in_other_spellings():
    circuit = qasm.read(HEAD + "bit[2] X = measure q[{2, 0}]; bit t; measure q[1] -> t;")
    assert qasm.write(circuit, 2).endswith(
        "creg c_X[2];\ncreg c_t[1];\n"
        "measure q[2] -> c_X[0];\nmeasure q[0] -> c_X[1];\nmeasure q[1] -> c_t[0];\n"
    )
    assert qasm.write(qasm.read(HEAD + "measure q[1];")).endswith("q;\nmeasure q[1];\n")


def test_a_format_without_measurements_says_so(tmp_path):
    with pytest.warns(InputWarning, match="has no measurements"):
        revexact.save(qasm.read(HEAD + "measure q;"), tmp_path / "out.real")


def test_measured_garbage_keeps_its_gates():
    roles = "// q[0]: a -> a\n// q[1]: b -> b\n// q[2]: 0 -> garbage\n"
    circuit = qasm.read(f"{HEAD}{roles}ccx q[0], q[1], q[2]; bit c = measure q[2];")
    assert revexact.optimize(circuit).gates == revexact.solve(circuit).cost == 1
