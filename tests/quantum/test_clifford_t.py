import json
from dataclasses import replace
from itertools import product
from random import Random

import numpy as np
import pytest

import revexact
from revexact import Circuit, Gate
from revexact.base.errors import CheckError
from revexact.checking.clifford_t import confirm_clifford_t
from revexact.cli.main import run
from revexact.core.circuit import Embedding
from revexact.formats.circuits import qasm
from revexact.quantum import clifford_t
from revexact.runtime.tracker import Clock
from tests.classical import random_network, start_of, state_after
from tests.support import random_circuit

T = Gate.toffoli


def with_constants(inputs, constants, gates):
    names = [f"x{line}" for line in range(inputs + len(constants))]
    embedding = Embedding.in_place(names[:inputs], names)
    return Circuit(replace(embedding, constants=(None,) * inputs + tuple(constants)), gates)


def t_counts(circuit):
    results = [revexact.map(circuit, "clifford+t", measure=each) for each in (False, True)]
    assert all(result.verified for result in results)
    return tuple(result.t_count for result in results)


def branches(loaded, state):
    """The state after each series of outcomes, by Qiskit's own simulation."""
    from qiskit.quantum_info import Operator

    projections, found = [Operator(np.diag(side)) for side in ([1, 0], [0, 1])], [(state, {})]
    for each in loaded.data:
        qubits = [loaded.find_bit(qubit).index for qubit in each.qubits]
        if each.name == "measure":
            found = [
                (state.evolve(projections[value], qubits), {**bits, each.clbits[0]: value})
                for (state, bits), value in product(found, (0, 1))
            ]
        elif each.name == "if_else":
            body = each.operation.blocks[0]
            found = [(s.evolve(body, qubits) if b[each.clbits[0]] else s, b) for s, b in found]
        else:
            assert each.name in ("h", "s", "sdg", "t", "tdg", "x", "cx")
            found = [(state.evolve(each.operation, qubits), bits) for state, bits in found]
    return [state.data for state, _ in found]


def assert_keeps_a_superposition(circuit, loaded):
    from qiskit.quantum_info import Statevector

    source = np.random.default_rng(0)
    start, wanted = np.zeros((2, 2**loaded.num_qubits), complex)
    for row in product((0, 1), repeat=len(circuit.embedding.inputs)):
        before = start_of(circuit, row)
        sides = (before, state_after(circuit, before))
        first, last = (sum(bit << line for line, bit in enumerate(side)) for side in sides)
        start[first] = wanted[last] = complex(*source.normal(size=2))
    ends = branches(loaded, Statevector(start))
    for end in ends:
        assert np.allclose(end * len(ends) ** 0.5, wanted)


@pytest.mark.parametrize("seed", range(12))
@pytest.mark.parametrize("measure", [False, True])
def test_qiskit_sees_the_right_state_for_every_outcome(seed, measure):
    qiskit = pytest.importorskip("qiskit")
    library = ("mct", "nct+mcf", "ncp")[seed % 3]
    outer = list(random_circuit(5, 2, seed, library, negative=True).gates)
    middle = random_circuit(5, 1, seed + 100, "t", negative=True).gates
    compute = [T(3, [0], [1]), *outer[: seed % 2], T(4, [2, 3])]
    gates = [*compute, *middle[: seed % 4 > 1], T(0, [4]), T(0, [4]), *compute[::-1], outer[1]]
    circuit = with_constants(3, (0, seed // 4 % 2), gates)
    mapped = revexact.map(circuit, "clifford+t", measure=measure).circuit
    if seed % 4 == 3:
        loaded = mapped.to_qiskit()
    elif seed % 4 == 2:
        loaded = qiskit.qasm2.loads(qasm.write(mapped, 2))
    else:
        pytest.importorskip("qiskit_qasm3_import")
        loaded = qiskit.qasm3.loads(qasm.write(mapped, 3))
    assert_keeps_a_superposition(circuit, loaded)
    assert loaded.count_ops().get("t", 0) + loaded.count_ops().get("tdg", 0) == mapped.t_count
    if not measure:
        assert loaded.depth(lambda each: each.name in ("t", "tdg")) == mapped.t_depth


@pytest.mark.parametrize("inputs", [4, 40])
def test_the_t_count_of_each_kind_of_gate(inputs):
    zero, one = inputs, inputs + 1
    both = T(zero, [0, 1])
    elsewhere = [T(2, [3]), T(3, [2]), T(2, [3])]
    cases = [
        ([both], (4, 4)),
        ([T(one, [0], [1])], (4, 4)),
        ([both, T(2, [zero]), both], (8, 4)),
        ([T(zero, [0, 2]), *elsewhere, T(zero, [0, 3])], (8, 4)),
        ([both, T(1, [0]), T(zero, [0], [1])], (8, 4)),  # ab = a(a + b + 1)
        ([both, T(0, [2]), both], (11, 11)),  # a control has changed, so the line is not 0
        ([both, T(3, [zero, 2]), both], (15, 8)),
        ([T(3, [0, 1, 2])], (15, 8)),
        ([T(zero, [0, 1, 2])] * 2, (24, 12)),
        ([Gate.fredkin(1, zero, [0])] * 2, (8, 4)),
        ([Gate.peres(0, 1, zero), Gate.peres(0, 1, zero).inverse()], (8, 4)),
    ]
    for gates, counts in cases:
        assert t_counts(with_constants(inputs, (0, 1), gates)) == counts, gates
    assert t_counts(Circuit.from_gates(inputs, [T(2, [0, 1])] * 2)) == (14, 14)


@pytest.mark.parametrize("seed", range(5))
def test_a_wide_oracle_from_a_file_pays_four_t_gates_for_each_and(seed, tmp_path):
    network = random_network(Random(seed), 30, 5, 150, window=40)
    found = revexact.oracle(network, cost="toffoli", upper_bound="construction").circuit
    revexact.save(found, path := tmp_path / ("oracle.real", "oracle.qasm")[seed % 2])
    result = revexact.map(path, "clifford+t", measure=True)
    assert (result.verified, result.method) == (True, "SAT miter")
    assert 0 < result.t_count <= 4 * network.and_count


@pytest.mark.parametrize("inputs", [3, 40])
def test_the_check_rejects_a_phase_and_a_line_that_is_not_zero(inputs):
    circuit = with_constants(inputs, (0,), [T(inputs, [0, 1]), T(inputs, [0, 2])])
    good = revexact.map(circuit, "clifford+t").circuit
    first, second = good.blocks
    for recipe in (
        clifford_t.AND,
        clifford_t.UNDO_BY_MEASURING,
        clifford_t.TOFFOLI[:2] + clifford_t.TOFFOLI[3:],
    ):
        wrong = replace(good, blocks=(first, second._replace(recipe=recipe)))
        with pytest.raises(CheckError):
            confirm_clifford_t(wrong, circuit, Clock(None))
    without_s = replace(good, blocks=(first._replace(recipe=first.recipe[:-1]), second))
    with pytest.raises(CheckError):
        confirm_clifford_t(without_s, circuit, Clock(None))


def test_the_command(tmp_path, capsys):
    revexact.save(Circuit.from_gates(3, [T(2, [0, 1])]), given := tmp_path / "toffoli.real")
    arguments = ["map", str(given), "--to", "clifford+t", "-o"]
    assert run([*arguments, str(output := tmp_path / "t.qasm"), "--json"]) == 0
    fields = json.loads(capsys.readouterr().out)
    assert (fields["t_count"], fields["t_depth"], fields["qasm"]) == (7, 3, output.read_text())
    assert run([*arguments, str(tmp_path / "t.real")]) == 2
    assert run(["map", str(given), "--to", "ncv", "--measure"]) == 2
