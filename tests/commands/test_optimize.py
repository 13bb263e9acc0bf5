import pytest

import revexact
from revexact import Circuit, Gate
from revexact.core.simulation import permutation_of
from revexact.formats.circuits import real
from tests.support import SHARED, needs_shared, random_circuit


@pytest.mark.parametrize(
    ("library", "negative", "cost"),
    [("nct", False, "gates"), ("nctpf", True, "gates"), ("nct", False, "quantum")],
)
def test_the_function_is_kept_and_the_cost_falls(library, negative, cost):
    circuit = random_circuit(5, 60, 1, library, negative)
    result = revexact.optimize(circuit, cost=cost, effort=1.5 if negative else 0.5, jobs=1)
    assert permutation_of(result.circuit.gates, 5) == permutation_of(circuit.gates, 5)
    assert result.cost < result.cost_before


@pytest.mark.quick(1)
@pytest.mark.parametrize("shared", [[], [20, 21]])
def test_a_window_spread_over_a_wide_circuit_reaches_its_minimum(shared):
    long = revexact.solve("3_17", backend="tctn").circuit.gates
    inside = [
        Gate.toffoli(9 * gate.targets[0], [9 * line for line in gate.controls] + shared)
        for gate in long
    ]
    outside = [Gate.toffoli(30 + i, [29 + i, 1]) for i in range(len(long))]
    mixed = [gate for pair in zip(inside, outside, strict=True) for gate in pair]
    result = revexact.optimize(Circuit.from_gates(64, mixed), effort=0.5, jobs=1)
    assert (result.gates, result.verified, result.stopped) == (6 + len(outside), True, None)


def test_a_time_limit_still_gives_a_checked_circuit(cli):
    revexact.save(random_circuit(7, 3000, seed=0), "in.real")
    ran = cli("optimize", "in.real", "--timeout", 0.3, "--json", "-o", "out.real")
    assert (ran.code, ran.json["gates"] <= 3000) == (3, True)
    assert cli("verify", "out.real", "in.real").code == 0


@pytest.mark.quick(1)
@needs_shared
@pytest.mark.parametrize(("name", "gates"), [("4gt11_82", 3), ("4gt12-v0_86", 5), ("4gt13_90", 3)])
def test_small_circuits_reach_their_minima(name, gates):
    assert revexact.optimize(SHARED / f"corpus/real/{name}.real").gates == gates


def test_outputs_that_only_the_labels_name_are_kept():
    text = ".variables f a b\n.inputs 0 a b\n.outputs f a b\n.constants 0--\n.garbage 11-\n"
    with pytest.warns(revexact.InputWarning):
        circuit = real.read(f"{text}.begin\nt3 a b f\nt1 a\n.end")
    result = revexact.optimize(circuit)
    assert result.circuit.gates == (Gate.toffoli(0, [1, 2]),)
    assert ".outputs f a b\n.constants 0--\n.garbage 11-\n" in real.write(result.circuit)


def test_a_faulty_reduction_is_never_passed_on(monkeypatch):
    monkeypatch.setattr("revexact.commands.optimize.reduced", lambda gates, alive: gates[1:])
    seen = []
    with pytest.raises(revexact.CheckError):
        revexact.optimize(random_circuit(3, 8, seed=0), on_circuit=seen.append)
    assert seen == []


THREE_TOFFOLIS = [Gate.toffoli(3, [0, 1]), Gate.toffoli(4, [2, 3]), Gate.toffoli(3, [0, 1])]


@pytest.mark.parametrize(
    "gates",
    [
        THREE_TOFFOLIS,
        [Gate.toffoli(3, [0, 1, 5]), Gate.toffoli(4, [2, 3]), Gate.toffoli(3, [0, 1, 5])],
        [Gate.toffoli(1, [0]), Gate.fredkin(0, 2), Gate.toffoli(1, [2]), Gate.fredkin(3, 4)],
        [Gate.fredkin(0, 1, [2]), Gate.fredkin(3, 4, [0]), Gate.fredkin(0, 1, [2])],
    ],
)
def test_no_gate_is_of_another_kind_or_wider_than_those_given(gates):
    for gate in revexact.optimize(Circuit.from_gates(6, gates), effort=0.1, jobs=1).circuit.gates:
        assert any(g.kind is gate.kind and len(g.controls) >= len(gate.controls) for g in gates)


def test_every_measure_that_rose_is_printed(cli):
    revexact.save(Circuit.from_gates(5, THREE_TOFFOLIS), "in.qasm")
    wider = ("--library", "mct", "--effort", 0.1)
    assert revexact.optimize("in.qasm", effort=0.1).rose == {}
    assert cli("optimize", "in.qasm", *wider, "--json").json["rose"] == {
        "quantum cost": [15, 18],
        "Toffoli count": [3, 4],
    }
    printed = cli("optimize", "in.qasm", *wider).out
    assert "quantum cost from 15 to 18, Toffoli count from 3 to 4" in printed


def test_windows_shrink_a_circuit_with_a_wide_table():
    blocks = [(Gate.toffoli(i + 1, [i]), Gate.toffoli(i + 2, [i, i + 1])) for i in range(0, 14, 2)]
    circuit = Circuit.from_gates(15, [gate for cnot, ccx in blocks for gate in (cnot, ccx, cnot)])
    assert revexact.optimize(circuit, jobs=1, effort=1).gates <= 14


def test_the_functions_network_serves_too():
    """The product of two polynomials of degree 1 takes four Toffoli gates, or Karatsuba's three."""
    gates = "".join(f"t3 a{i} b{j} c{i + j}\n" for i in range(2) for j in range(2))
    header = ".variables a0 a1 b0 b1 c0 c1 c2\n.constants ----000\n"
    result = revexact.optimize(f"{header}.begin\n{gates}.end\n", cost="toffoli", effort=0.3, jobs=1)
    assert (result.cost_before, result.cost) == (4, 3)
    assert [tactic.best for tactic in result.tactics if tactic.name == "rewrite"] != []


def test_the_librarys_floor_does_not_bind_gates_from_outside_it():
    swaps = [Gate.fredkin(0, 1), Gate.fredkin(2, 3), Gate.fredkin(4, 5)]
    waste = [Gate.toffoli(7, [6]), Gate.toffoli(6), Gate.toffoli(7, [6]), Gate.toffoli(6)]
    given = Circuit.from_gates(8, [*swaps, *waste])
    assert revexact.optimize(given, library="nct", effort=0.1, jobs=1).gates < len(given.gates)
