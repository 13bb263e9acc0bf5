import random
from dataclasses import replace

import numpy as np
import pytest
from qiskit.quantum_info import Operator, Statevector, partial_trace

import revexact
from revexact import Circuit, Gate, InputError, Kind
from revexact.core.decompose import narrowed
from revexact.core.gates import undone
from revexact.formats.circuits import real
from tests.support import SHARED, needs_shared, random_circuit, spec_of


def wide_circuit(lines, seed):
    source = random.Random(seed)
    picks = (source.sample(range(lines), source.randint(1, 5)) for _ in range(60))
    return Circuit.from_gates(lines, [Gate.toffoli(pick[0], pick[1:]) for pick in picks])


def test_permuted_outputs_are_matched_by_label():
    assert revexact.verify(revexact.solve("rd32", backend="sat").circuit, "rd32")


def test_a_counterexample_names_the_values():
    found = revexact.verify(
        Circuit.from_gates(2, [Gate.toffoli(1, [0])]), spec_of(["00", "01", "1-", "11"])
    )
    assert found.equivalent is False
    assert found.counterexample.inputs == {"x0": 1, "x1": 1}
    assert (found.counterexample.expected["y1"], found.counterexample.actual["y1"]) == ("1", "0")


def test_reversed_variable_names_do_not_reorder_an_unlabelled_table():
    circuit = real.read(".variables x1 x0\n.begin\nt2 x1 x0\n.end")
    assert revexact.verify(circuit, [0, 1, 3, 2])


def test_a_circuits_own_constants_count():
    circuit = revexact.solve("4gt5", backend="sat").circuit
    other = replace(circuit.embedding, constants=(1, None, None, None, None))
    assert revexact.verify(circuit, "4gt5")
    assert not revexact.verify(replace(circuit, embedding=other), "4gt5")


def test_a_half_turned_or_entangled_line_is_no_match():
    header = ".variables a b\n.begin\n"
    assert revexact.verify(real.read(header + "v a b\nv a b\n.end"), [0, 1, 3, 2])
    half = revexact.verify(real.read(header + "v a b\n.end"), [0, 1, 3, 2])
    assert half.counterexample.actual["y1"] == "v0"
    assert not revexact.verify(real.read(header + "v a b\nt2 b a\nv+ a b\n.end"), [0, 1, 2, 3])


def test_different_shapes_are_bad_input():
    with pytest.raises(InputError, match="3 inputs and the spec has 4"):
        revexact.verify(random_circuit(3, 2, seed=0), "hwb4")


@pytest.mark.parametrize(("lines", "method"), [(18, "simulation"), (80, "SAT miter")])
def test_wide_circuits(lines, method):
    circuit = wide_circuit(lines, seed=lines)
    parts = [
        p for g in circuit.gates for p in narrowed(g, sorted(set(range(lines)) - set(g.lines)))
    ]
    same = revexact.verify(circuit.with_gates(parts), circuit)
    assert (same.equivalent, same.method) == (True, method)
    rare = Gate.toffoli(0, range(1, lines, 2), negative=range(2, lines, 2))
    differs = revexact.verify(circuit.with_gates([rare, *parts]), circuit)
    assert list(differs.counterexample.inputs.values())[1:] == [i % 2 for i in range(1, lines)]


def test_an_unfinished_check_says_so():
    found = revexact.verify(wide_circuit(80, 1), wide_circuit(80, 1), timeout=0)
    assert (found.equivalent, found.stopped, bool(found)) == (None, "timeout", False)


@needs_shared
@pytest.mark.parametrize(
    ("circuit", "spec"),
    [
        ("real/hwb4_49.real", "real/hwb4_52.real"),
        ("real/hwb8_115.real", "real/hwb8_113.real"),
        ("real/fredkin_5.real", "real/fredkin_6.real"),
        ("real/add64_186.real", "real/add64_184.real"),
        ("tfc/rd32.tfc", "pla/maslov_rd32.pla"),
    ],
)
def test_published_circuits_agree(circuit, spec):
    assert revexact.verify(SHARED / "corpus" / circuit, SHARED / "corpus" / spec, timeout=100)


@pytest.mark.parametrize("labels", ["a b w", "y0 y1 y2", "p q r", "y0 y1 g"])
def test_a_further_line_has_to_come_back_whatever_its_labels(labels):
    def circuit(garbage, last):
        header = f".variables a b w\n.outputs {labels}\n.garbage {garbage}"
        return real.read(f"{header}\n.begin\nt2 a b\n{last}\n.end")

    assert not revexact.verify(circuit("---", "t3 a b w"), [0, 1, 3, 2])
    assert revexact.verify(circuit("---", ""), [0, 1, 3, 2])
    assert revexact.verify(circuit("--1", "t3 a b w"), [0, 1, 3, 2])


def test_an_input_or_ancilla_that_is_no_garbage_has_to_come_back():
    header = ".variables a b c y\n.inputs a b 0 0\n.outputs a b 0 y0\n.constants --00\n.begin\n"
    for last, verdict in (("", True), ("t1 a", False), ("t1 c", False)):
        circuit = real.read(f"{header}t3 a b y\n{last}\n.end")
        assert revexact.verify(circuit, spec_of("0001")).equivalent is verdict


@pytest.mark.parametrize("lines", [4, 24])
def test_a_difference_in_line_order_alone_is_named(lines):
    circuit = wide_circuit(24, 0) if lines > 4 else random_circuit(4, 12, seed=3)
    mirrored = circuit.with_gates(g.relabelled(range(lines)[::-1]) for g in circuit.gates)
    swapped = circuit.with_gates([*circuit.gates, Gate.fredkin(0, 2)])
    for other in (mirrored, swapped):
        found = revexact.verify(other, circuit)
        assert (found.equivalent, "only in the order of lines" in found.line_order) == (False, True)
    broken = circuit.with_gates([*circuit.gates, Gate.toffoli(0)])
    assert revexact.verify(broken, circuit).line_order is None
    assert revexact.verify(circuit, circuit).line_order is None


def test_a_match_by_label_in_another_order_is_named():
    circuit = real.read(".variables x0 x1\n.outputs y1 y0\n.begin\n.end")
    found = revexact.verify(circuit, [0, 2, 1, 3])
    assert (found.equivalent, "outputs y0 y1 on lines x1 x0" in found.line_order) == (True, True)


HALF = [Gate(Kind.V, (0,)), Gate(Kind.V, (1,), (0,)), Gate(Kind.TOFFOLI, (0,), (1,))]


def test_a_circuit_and_its_inverse_are_the_identity():
    circuit = Circuit.from_gates(2, HALF + undone(HALF))
    assert revexact.verify(circuit, circuit.with_gates([]))
    assert revexact.verify(circuit.with_gates([]), circuit)
    assert revexact.verify(circuit, [0, 1, 2, 3])


@pytest.mark.parametrize("lines", [18, 60])
def test_what_cannot_be_followed_is_undecided(cli, monkeypatch, lines):
    monkeypatch.setattr("revexact.checking.equivalence._MOST_AMPLITUDES", 10_000)
    revexact.save(Circuit.from_gates(lines, HALF + undone(HALF)), "both.real")
    revexact.save(Circuit.from_gates(lines, []), "none.real")
    ran = cli("verify", "both.real", "none.real", "--json")
    assert (ran.code, ran.json["equivalent"], ran.json["counterexample"]) == (3, None, None)
    assert cli("verify", "both.real", "none.real").out.startswith("Undecided")


def quantum_gates(source, count):
    for _ in range(count):
        a, b, c = source.sample(range(3), 3)
        kind = source.choice([Kind.V, Kind.TOFFOLI, Kind.V_INVERSE])
        others = [Gate(kind, (a,)), Gate.fredkin(a, b, [c]), Gate.toffoli(a, [b], [c])]
        yield Gate(kind, (a,), (b,)) if source.random() < 0.7 else source.choice(others)


def test_verdicts_agree_with_qiskits_state_vectors():
    source, verdicts = random.Random(0), []
    for _ in range(300):
        there, shared = (list(quantum_gates(source, source.randint(0, 5))) for _ in "ab")
        back = [gate for gate in undone(there) if source.random() < 0.85]
        pair = [Circuit.from_gates(3, gates) for gates in (there + back + shared, shared)]
        found = revexact.verify(*source.sample(pair, 2))
        one, other = (Operator(circuit.to_qiskit()).data for circuit in pair)
        assert (found.equivalent is True) == np.allclose(one, other)
        if found.equivalent is False:
            start = sum(bit << i for i, bit in enumerate(found.counterexample.inputs.values()))
            expected, actual = found.counterexample.expected, found.counterexample.actual
            for line in (i for i in range(3) if expected[f"y{i}"] != actual[f"y{i}"]):
                rest = [i for i in range(3) if i != line]
                ends = (partial_trace(Statevector(u[:, start]), rest).data for u in (one, other))
                assert not np.allclose(*ends)
            assert expected != actual
        verdicts.append(found.equivalent)
    assert min(verdicts.count(True), verdicts.count(False)) > 50 > verdicts.count(None)
