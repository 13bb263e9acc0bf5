import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from qiskit import qasm3
from qiskit.quantum_info import Operator

import revexact
from revexact import Circuit, Gate, InputError, Kind
from revexact.core.library import Library
from revexact.core.simulation import permutation_of
from revexact.formats.circuits import qasm
from revexact.quantum.ncv import ncv_cost
from revexact.quantum.reduction import reduced
from scripts.benchmarks.mapping import PUBLISHED, SINGLE_GATES
from tests import brute_force
from tests.support import SHARED, needs_shared, random_circuit


def single(controls, free=0, negative=()):
    return Circuit.from_gates(
        controls + 1 + free, [Gate.toffoli(controls, range(controls), negative)]
    )


@pytest.mark.parametrize("controls", range(9))
def test_ncv_v1_takes_2c_plus_1_gates_and_no_line(controls):
    result = revexact.map(single(controls, negative=range(0, controls, 2)), "ncv-v1")
    assert (result.gates, result.circuit.lines, result.verified) == (
        2 * controls + 1,
        controls + 1,
        True,
    )


@pytest.mark.parametrize("controls", SINGLE_GATES)
def test_sasanians_table_1(controls):
    for free, published in enumerate(SINGLE_GATES[controls], 1):
        result = revexact.map(single(controls, free), "ncv")
        assert (result.circuit.lines, result.verified) == (controls + 1 + free, True)
        assert result.gates <= published


@pytest.mark.parametrize(("controls", "gates", "lines"), [(2, 5, 3), (3, 14, 5), (4, 20, 6)])
def test_a_line_is_added_only_where_needed(controls, gates, lines):
    result = revexact.map(single(controls), "ncv")
    assert (result.gates, result.circuit.lines) == (gates, lines)


def test_the_prices_stay_those_of_stored_certificates():
    prices = [ncv_cost(Gate.toffoli(count, range(count)), count + 2) for count in range(10)]
    assert prices == [1, 1, 5, 14, 20, 40, 52, 72, 84, 108]


@pytest.mark.parametrize("nearest", [False, True])
@pytest.mark.parametrize(("lines", "seed"), [(3, 0), (3, 1), (4, 2), (5, 3)])
def test_ncv_circuits_have_the_right_unitary(lines, seed, nearest):
    circuit = random_circuit(lines, 4, seed, "mct+mcf+p", negative=True)
    mapped = revexact.map(circuit, "ncv", nearest_neighbour=nearest).circuit
    expected = Operator(Circuit.from_gates(mapped.lines, circuit.gates).to_qiskit()).data
    assert np.allclose(Operator(qasm3.loads(qasm.write(mapped))).data, expected)
    assert all(len(gate.lines) <= 2 and not gate.negative for gate in mapped.gates)


@pytest.mark.parametrize("target", ["ncv", "ncv-v1"])
def test_nearest_neighbour(target):
    result = revexact.map(random_circuit(6, 20, seed=1), target, nearest_neighbour=True)
    assert all(max(gate.lines) - min(gate.lines) <= 1 for gate in result.circuit.gates)
    assert result.swaps == sum(gate.kind is Kind.FREDKIN for gate in result.circuit.gates) > 0


@pytest.mark.parametrize("gate", [Gate.toffoli(3, [0, 1, 2]), Gate.toffoli(0, [1, 2, 3])])
def test_a_block_of_lines_needs_no_swap(gate):
    assert revexact.map(Circuit.from_gates(4, [gate]), "ncv-v1", nearest_neighbour=True).swaps == 0


@pytest.mark.parametrize("target", ["ncv", "ncv-v1"])
def test_one_flipped_gate_fails_verification(target):
    circuit = revexact.solve("3_17").circuit
    mapped = revexact.map(circuit, target).circuit
    for index, gate in enumerate(mapped.gates):
        flipped = mapped.with_gates(
            [*mapped.gates[:index], gate.inverse(), *mapped.gates[index + 1 :]]
        )
        assert revexact.verify(flipped, circuit).equivalent == (gate == gate.inverse())


@given(st.integers(), st.sampled_from(["nct", "mct+mcf+p"]))
def test_reduction_keeps_the_function_and_cancels_an_inverse(seed, library):
    circuit = random_circuit(3, 30, seed, library)
    assert revexact.verify(circuit.with_gates(reduced(circuit.gates)), circuit)
    assert reduced([*circuit.gates, *(gate.inverse() for gate in reversed(circuit.gates))]) == []


def test_labels_see_past_a_control_that_is_changed_and_restored():
    toffoli, change = Gate.toffoli(2, [0, 1]), Gate.toffoli(0, [3])
    reader = Gate.toffoli(4, [0])
    assert reduced([toffoli, change, reader, change, toffoli]) == [change, reader, change]


@pytest.mark.quick(1)
@pytest.mark.parametrize("library", ["mct", "nctpf"])
def test_ncv_cost_with_negative_controls(library):
    gates = Library.named(library, 3, negative_controls=True).gates()
    priced = [(bytes(permutation_of([g], 3)), ncv_cost(g, 3)) for g in gates]
    table = brute_force.dijkstra(priced, 3)
    for function in [f for f, cost in table.items() if cost == 6][::150]:
        result = revexact.solve(
            list(function), backend="sat", cost="ncv", library=library, negative_controls=True
        )
        assert result.cost == revexact.map(result.circuit, "ncv").stages[0].gates == 6


def test_four_level_gates_are_no_qasm(tmp_path):
    with pytest.raises(InputError, match="four-level"):
        revexact.save(revexact.map(single(2), "ncv-v1").circuit, tmp_path / "out.qasm")
    assert not list(tmp_path.iterdir())


def test_the_command(cli):
    revexact.save(single(3), "in.real")
    fields = cli("map", "in.real", "--to", "ncv-v1", "--json", "-o", "out.real").json
    assert (fields["gates"], fields["depth"], fields["verified"]) == (7, 7, True)
    assert cli("verify", "out.real", "in.real").code == 0
    assert "quantum-level reduction" in cli("map", "in.real", "--to", "ncv").out


@pytest.mark.quick(4)
@needs_shared
@pytest.mark.parametrize("name", PUBLISHED)
def test_sasanians_table_2(name):
    _, direct, optimised = PUBLISHED[name]
    result = revexact.map(SHARED / f"corpus/real/{name}.real", "ncv-v1")
    assert (result.stages[0].gates, result.verified) == (direct, True)
    assert result.gates <= optimised


@needs_shared
@pytest.mark.parametrize(
    "name",
    [
        pytest.param(name, marks=[pytest.mark.slow] * (counts[0] > 9000))
        for name, counts in PUBLISHED.items()
        if counts[0]
    ],
)
def test_a_tenth_below_the_ncv_column_of_table_2(name):
    result = revexact.map(SHARED / f"corpus/real/{name}.real", "ncv")
    assert result.verified
    assert result.gates <= 0.9 * PUBLISHED[name][0]
