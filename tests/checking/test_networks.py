"""The miter, against simulation, ABC's rewriting and planted faults."""

import random
from dataclasses import replace

import pytest

import revexact
from revexact import CheckError, Circuit, Gate, InputError
from revexact.checking.networks import check_circuit, difference
from revexact.core.circuit import Embedding, Port, numbered, ports
from revexact.core.costs import TOFFOLI
from revexact.core.library import Library
from revexact.core.network import Builder
from revexact.core.problem import Problem
from revexact.formats.functions.structure import network_of
from revexact.runtime.tracker import Clock, LimitReached
from tests.support import SHARED, abc, needs_shared, random_network, spec_of


def circuit_for(network):
    """Each AND on a line of its own, from sums on two spare lines. Then all is undone."""
    inputs, gates = len(network.inputs), []
    sums, lines = [set(), *({line} for line in range(inputs))], inputs + 2
    scratch = (inputs, inputs + 1)

    def added(signal, target):
        controls = [[line] for line in sorted(sums[signal >> 1])] + [[]] * (signal & 1)
        return [Gate.toffoli(target, each) for each in controls]

    for is_and, first, second in network.nodes:
        if is_and:
            operands = added(first, scratch[0]) + added(second, scratch[1])
            gates += [*operands, Gate.toffoli(lines, scratch), *operands]
        sums.append({lines} if is_and else sums[first >> 1] ^ sums[second >> 1])
        lines += is_and
    ends = tuple(Port(label, lines + i) for i, label in enumerate(network.outputs))
    copies = [g for s, end in zip(network.signals, ends, strict=True) for g in added(s, end.line)]
    constants = (None,) * inputs + (0,) * (lines + len(ends) - inputs)
    embedding = Embedding(numbered("x", len(constants)), ports(network.inputs), ends, constants)
    return Circuit(embedding, (*gates, *copies, *reversed(gates)))


def problem_for(network, circuit):
    return Problem(network, circuit.embedding, Library.named("nct", circuit.lines), TOFFOLI)


def test_a_circuit_that_follows_a_network_needs_no_solver(monkeypatch):
    monkeypatch.delattr("revexact.checking.miter.call")
    circuit = circuit_for(network := random_network(60, 120, seed=0))
    found = revexact.verify(circuit, network)
    assert (found.equivalent, found.method) == (True, "SAT miter")


@pytest.mark.parametrize("inputs", [12, 60])
def test_a_circuit_with_a_gate_removed_is_rejected(inputs):
    circuit = circuit_for(network := random_network(inputs, 20, seed=1))
    circuit = circuit.without_garbage_on(range(inputs, circuit.lines))  # these have to end at 0
    labels = [port.label for port in circuit.embedding.outputs]
    network = replace(network, outputs=labels, signals=network.signals + (0,) * (len(labels) - 4))
    problem, gates = problem_for(network, circuit), circuit.gates
    check_circuit(circuit, problem, Clock(None))
    for index in range(0, len(gates), 11):
        with pytest.raises(CheckError, match="fails the check"):
            broken = circuit.with_gates(gates[:index] + gates[index + 1 :])
            check_circuit(broken, problem, Clock(None))


def test_a_check_that_does_not_finish_is_no_pass():
    circuit = circuit_for(network := random_network(60, 20, seed=2))
    with pytest.raises(LimitReached):
        check_circuit(circuit, problem_for(network, circuit), Clock(0))
    with pytest.raises(LimitReached):
        difference(network, network, Clock(0))
    assert revexact.verify(network, network, timeout=0).equivalent is None


def test_the_miter_agrees_with_truth_tables(monkeypatch):
    monkeypatch.setattr("revexact.checking.equivalence._MOST_SIMULATED", 0)
    monkeypatch.setattr("revexact.checking.sums._FEW_TERMS", 2)
    monkeypatch.setattr("revexact.checking.sweeping._SAMPLES_A_BIAS", 1)  # so that SAT has to work
    monkeypatch.setattr("revexact.checking.sweeping._NEAREST_GATES", (3,))
    monkeypatch.setattr("revexact.checking.miter.call", lambda f, *given, clock: f(None, *given))
    source, verdicts = random.Random(0), []
    for seed in range(150):
        network = random_network(6, 12, seed)
        table = network.tabulated()
        if seed % 2:
            table = replace(table, values=(table.values[0] ^ 1 << seed % 64, *table.values[1:]))
        table = replace(table, cares=[source.getrandbits(64) | source.getrandbits(64)] * 4)
        found = difference(network, network_of(table), Clock(None))
        verdicts.append(found is None)
        assert verdicts[-1] == (seed % 2 == 0 or not table.cares[0] >> seed % 64 & 1)
        assert found is None or int("".join(map(str, found)), 2) == seed % 64
    assert 30 < verdicts.count(False) < 75


def test_one_wrong_row_of_many_is_found(cli):
    network = random_network(70, 50, seed=3, outputs=1)
    builder, rare = Builder(network.inputs), 1
    for index, signal in enumerate(builder.inputs):
        rare = builder.conjunction(rare, signal ^ index % 2)
    wrong = builder.xor(rare, *builder.copy(network, builder.inputs))
    revexact.save(builder.network(network.outputs, [wrong]), "wrong.v")
    revexact.save(network, "right.blif")
    ran = cli("verify", "wrong.v", "right.blif", "--json")
    assert (ran.code, [*ran.json["counterexample"]["inputs"].values()]) == (1, [1, 0] * 35)


def test_networks_are_matched_by_label_and_have_to_give_each_value():
    assert revexact.verify("y(p, q, r) = p & ~q; z = r", "z(q, r, p) = r; y = p & ~q")
    assert not revexact.verify("y(p, q) = p & ~q", "y(s, r) = r & ~s")
    assert revexact.verify("p | q", spec_of("01-1"))
    found = revexact.verify(network_of(spec_of("01-1")), spec_of("0101"))
    assert found.counterexample.actual == {"y0": "-"}
    with pytest.raises(InputError, match="has 2 inputs, and the other 3"):
        revexact.verify("p | q", "p | q | r")


def test_deep_xors_that_are_written_as_ands():
    network = random_network(64, 1000, seed=4)
    builder = Builder(network.inputs)
    builder.xor = lambda a, b: builder.disjunction(
        builder.conjunction(a, b ^ 1), builder.conjunction(a ^ 1, b)
    )
    of_ands = builder.network(network.outputs, builder.copy(network, builder.inputs))
    assert difference(of_ands, network, Clock(60)) is None


@needs_shared
@pytest.mark.parametrize("name", ["adder", "router"])
def test_a_network_that_abc_has_rewritten(tmp_path, name):
    original = SHARED / "benchmarks" / "networks" / f"{name}.aig"
    abc(f"read {original}; dc2; if -K 4; write f.blif", tmp_path)
    assert revexact.verify(tmp_path / "f.blif", original, timeout=100)
