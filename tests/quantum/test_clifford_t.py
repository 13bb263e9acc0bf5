import json
from contextlib import nullcontext
from dataclasses import replace
from itertools import product
from random import Random

import numpy as np
import pytest

import revexact
from revexact import Circuit, Gate
from revexact.base.errors import CheckError, InputError
from revexact.checking.clifford_t import confirm_clifford_t
from revexact.cli.main import run
from revexact.core.circuit import Embedding
from revexact.core.clifford_t import Piece
from revexact.formats.circuits import qasm
from revexact.quantum import clifford_t, recipes
from revexact.runtime.result import Interrupted
from revexact.runtime.tracker import Clock, LimitReached
from tests.classical import random_network, start_of, state_after
from tests.support import random_circuit

T = Gate.toffoli


@pytest.fixture(autouse=True)
def short_searches(monkeypatch):
    monkeypatch.setattr("revexact.quantum.runs._EFFORT", 300_000)


def with_constants(inputs, constants, gates):
    names = [f"x{line}" for line in range(inputs + len(constants))]
    embedding = Embedding.in_place(names[:inputs], names)
    return Circuit(replace(embedding, constants=(None,) * inputs + tuple(constants)), gates)


def t_counts(circuit, **options):
    results = [revexact.map(circuit, "clifford+t", measure=m, **options) for m in (False, True)]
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


def repetitive_circuit(source, inputs, constants, size):
    """Gates come again, so that there is much to merge."""
    gates, lines = [], inputs + len(constants)
    for _ in range(size):
        target, *controls = source.sample(range(lines), source.choice((1, 2, 3, 3, 3, 3, 4, 5)))
        new = T(target, controls, [line for line in controls if source.random() < 0.2])
        gates.append(source.choice(gates) if gates and source.random() < 0.3 else new)
    return with_constants(inputs, constants, gates)


@pytest.mark.parametrize("seed", range(40))
def test_qiskit_agrees_on_random_circuits(seed, monkeypatch):
    pytest.importorskip("qiskit")
    if seed % 3 == 0:
        monkeypatch.setattr("revexact.quantum.values._MOST_TABULATED", 0)
    if seed % 5 == 0:
        monkeypatch.setattr("revexact.quantum.clifford_t._LONG", 0)
    source, measure = Random(seed), seed % 4 == 1
    constants = source.choices((0, 1), k=source.randrange(3))
    circuit = repetitive_circuit(source, 5 - len(constants), constants, 3 if measure else 14)
    mapped = revexact.map(circuit, "clifford+t", measure=measure).circuit
    assert_keeps_a_superposition(circuit, mapped.to_qiskit())


@pytest.mark.parametrize("inputs", [4, 40])
def test_the_t_count_of_each_kind_of_gate(inputs):
    zero, one = inputs, inputs + 1
    both = T(zero, [0, 1])
    elsewhere = [T(2, [3]), T(3, [2]), T(2, [3])]
    cases = [
        ([both], (4, 4)),
        ([T(one, [0], [1])], (4, 4)),
        ([both, T(2, [zero]), both], (7, 4)),
        ([T(zero, [0, 2]), T(1, [zero]), *elsewhere, T(zero, [0, 3])], (7, 4)),
        ([both, T(2, [zero]), T(1, [0]), T(zero, [0], [1])], (7, 4)),  # ab = a(a + b + 1)
        ([both, T(0, [2]), both], (7, 7)),  # a control has changed, so the line is not 0
        ([both, T(3, [zero, 2]), both], (15, 8)),
        ([T(3, [0, 1, 2])], (15, 8)),
        ([T(zero, [0, 1, 2])], (12, 8)),
        ([T(zero, [0, 1, 2])] * 2, (0, 0)),
        ([Gate.fredkin(1, zero, [0]), T(2, [zero]), Gate.fredkin(1, zero, [0])], (7, 4)),
        ([Gate.peres(0, 1, zero), T(2, [zero]), Gate.peres(0, 1, zero).inverse()], (7, 4)),
        ([T(zero, [2]), both], (4, 4)),  # the target is a copy of another line
        ([both, T(2, [0, 1])], (4, 4)),  # the product is on another line
    ]
    for gates, counts in cases:
        assert t_counts(with_constants(inputs, (0, 1), gates)) == counts, gates
    assert t_counts(Circuit.from_gates(inputs, [T(2, [0, 1])])) == (7, 4)
    assert t_counts(Circuit.from_gates(inputs, [T(2, [0, 1])]), ancillas=0) == (7, 7)


@pytest.mark.parametrize("lines", [7, 40])
def test_phases_merge(lines):
    ladder = [T(4, [2, 3]), T(3, [0, 1])] * 2
    cases = [
        (ladder, 16),
        ([T(3, [0, 1]), T(4, [0, 2])], 11),  # one control in common
        ([T(4, [0, 1]), T(5, [2, 3])], 13),
        ([T(2, [0, 1]), T(5, [2, 3])], 13),  # by a shift, since this is no run
        ([T(2, [0, 1]), T(0, [1]), T(2, [0, 1])], 0),
        ([T(3, [0, 2]), T(2, [0, 1]), T(1, [0]), T(2, [0, 1]), T(3, [0, 2])], 0),
        # Line 3 holds the same non-linear function again, which no linear analysis sees.
        ([T(6, [5, 4]), *ladder[:3], T(6, [5, 4]), *ladder[:3]], 24),
    ]
    for gates, count in cases:
        assert t_counts(Circuit.from_gates(lines, gates))[0] == count, gates


def karatsuba(xs, ys, shifts):
    """Products for two polynomials: a sum of the lines of each, and the powers that it goes to."""
    if len(xs) == 1:
        return [(xs[0], ys[0], shifts)]
    half = len(xs) // 2
    sums = ([a ^ b for a, b in zip(side[:half], side[half:], strict=True)] for side in (xs, ys))
    middle = {power + half for power in shifts}
    return [
        *karatsuba(xs[:half], ys[:half], shifts ^ middle),
        *karatsuba(*sums, middle),
        *karatsuba(xs[half:], ys[half:], middle ^ {power + half for power in middle}),
    ]


def multiplier():
    """GF(16) in nine Toffoli gates, with CNOTs among the operands and among the targets."""
    gates, sides = [], ([{line} for line in range(start, start + 4)] for start in (0, 4))
    for xs, ys, powers in karatsuba(*sides, {0}):
        for power in (6, 5, 4):
            if power in powers:
                powers = powers ^ {power, power - 3, power - 4}
        (a, *more_a), (b, *more_b), (c, *more_c) = xs, ys, (8 + power for power in powers)
        cnots = [T(a, [i]) for i in more_a] + [T(b, [i]) for i in more_b]
        cnots += [T(i, [c]) for i in more_c]
        gates += [*cnots, T(c, [a, b]), *cnots]
    return Circuit.from_gates(12, gates)


def test_a_run_is_reduced_as_a_whole():
    pytest.importorskip("qiskit")
    result = revexact.map(circuit := multiplier(), "clifford+t")
    assert circuit.toffoli_count == 9
    assert result.t_count < 6 * 9 - 4
    assert result.t_depth <= 6
    assert_keeps_a_superposition(circuit, result.circuit.to_qiskit())


def test_a_wide_gate_keeps_to_the_lines_that_there_are():
    gate = T(7, range(7))
    for inputs, constants, counts, lines in (
        (8, (0,), (47, 39), (9, 10)),
        (8, (1,), (47, 39), (9, 10)),
        (8, (), (47, 43), (9, 9)),
        (13, (), (48, 43), (13, 14)),
    ):
        circuit = with_constants(inputs, constants, [gate])
        results = [revexact.map(circuit, "clifford+t", measure=m) for m in (False, True)]
        assert [(r.t_count, r.circuit.lines) for r in results] == [*zip(counts, lines, strict=True)]
    assert t_counts(Circuit.from_gates(8, [gate]), ancillas=6) == (47, 24)
    with pytest.raises(InputError, match="--ancillas 1"):
        revexact.map(Circuit.from_gates(8, [gate]), "clifford+t", ancillas=0)


def test_gates_are_ordered_for_a_low_t_depth():
    gates = [T(line + 2, [line, line + 4]) for line in range(0, 40, 4)]
    found = list(clifford_t.mappings(with_constants(41, (), gates), False, None, lambda: None))
    assert found[-1].t_depth < found[0].t_depth / 2
    assert found[-1].t_count <= found[0].t_count


@pytest.mark.parametrize("seed", range(5))
def test_a_wide_oracle_from_a_file_pays_four_t_gates_for_each_and(seed, tmp_path):
    network = random_network(Random(seed), 30, 5, 150, window=40)
    found = revexact.oracle(network, cost="toffoli", upper_bound="construction").circuit
    revexact.save(found, path := tmp_path / ("oracle.real", "oracle.qasm")[seed % 2])
    result = revexact.map(path, "clifford+t", measure=True)
    assert (result.verified, result.method) == (True, "SAT miter")
    assert 0 < result.t_count <= 4 * network.and_count


@pytest.mark.parametrize("inputs", [3, 40])
def test_the_check_rejects_any_changed_gate_or_claim(inputs):
    zero, gates = inputs + 9, multiplier().gates
    both = T(zero, [0, 1])
    gates += (both, T(0, [zero, 2], [2]), T(2, [0, 3]), T(3, [1, 2]), T(0, [zero, 2]), both)
    circuit, tried = with_constants(zero, (0,), gates), 0
    good = revexact.map(circuit, "clifford+t").circuit
    assert max(len(piece.recipe.products) for piece in good.pieces) > 1
    for place, piece in enumerate(good.pieces):
        for wrong in wrong_pieces(piece):
            pieces = (*good.pieces[:place], *wrong, *good.pieces[place + 1 :])
            with pytest.raises(CheckError):
                confirm_clifford_t(replace(good, pieces=pieces), circuit, Clock(None))
            tried += 1
    assert tried > 2 * good.t_count


def wrong_pieces(piece):
    recipe = piece.recipe
    for index, gate in enumerate(recipe.gates):
        inverses = {"t": "tdg", "tdg": "t", "s": "sdg", "sdg": "s"}
        others = [(gate._replace(name=inverses[gate.name]),)] if gate.name in inverses else []
        for new in [(), *others] if others or index % 4 == 1 else ():
            gates = (*recipe.gates[:index], *new, *recipe.gates[index + 1 :])
            yield [piece._replace(recipe=replace(recipe, gates=gates))]
    if any(piece.accounts):
        yield [piece._replace(accounts=tuple(-account for account in piece.accounts))]
    if recipe.products:
        yield [piece, Piece(recipes.global_phase(1), (0,))]


@pytest.mark.parametrize("inputs", [5, 40])
def test_the_check_rejects_phases_that_do_not_meet(inputs):
    """The gates put between leave the function right, and only the phases wrong."""
    first, second = T(2, [0, 1]), T(2, [0, 3])
    given = Circuit.from_gates(inputs, [first, second])
    good = next(clifford_t.mappings(given, False, None, lambda: None))
    reading = next(
        clifford_t.mappings(Circuit.from_gates(5, [T(4, [2, 3])]), False, 0, lambda: None)
    )
    for gate, between, is_right in (
        (T(4, [2]), None, False),  # y does not arrive
        (T(0, [4]), None, False),  # the control's value changes
        (T(4, [2, 3]), reading.pieces, False),  # y is read on the way
        (T(2, [4]), None, True),
    ):
        pieces = (good.pieces[0], *(between or [recipes.affine_piece(gate)]), *good.pieces[1:])
        original = Circuit.from_gates(inputs, [first, gate, second])
        with nullcontext() if is_right else pytest.raises(CheckError):
            assert confirm_clifford_t(replace(good, pieces=pieces), original, Clock(None))


@pytest.mark.parametrize("inputs", [3, 40])
@pytest.mark.parametrize("measure", [False, True])
def test_the_check_rejects_a_line_that_is_not_zero(inputs, measure):
    gates = [T(inputs, [0, 1]), T(2, [inputs]), T(inputs, [0, 1])][: 3 if measure else 2]
    good = revexact.map(with_constants(inputs, (0,), gates), "clifford+t", measure=measure).circuit
    original = with_constants(inputs + 1, (), gates)
    with pytest.raises(CheckError):
        confirm_clifford_t(replace(good, embedding=original.embedding), original, Clock(None))


@pytest.mark.parametrize("stop", [LimitReached("timeout"), KeyboardInterrupt()])
def test_a_stopped_run_gives_its_best_checked_circuit(stop, monkeypatch):
    def stopping(*arguments):
        raise stop

    monkeypatch.setattr("revexact.quantum.todd.fewer_points", stopping)
    try:
        result = revexact.map(multiplier(), "clifford+t")
    except Interrupted as interrupted:
        result = interrupted.result
    assert (result.verified, result.stopped) == (True, str(stop) or "interrupt")
    assert result.t_count < result.cost_before


def test_the_command(tmp_path, capsys):
    revexact.save(Circuit.from_gates(3, [T(2, [0, 1])]), given := tmp_path / "toffoli.real")
    arguments = ["map", str(given), "--to", "clifford+t", "-o"]
    assert run([*arguments, str(output := tmp_path / "t.qasm"), "--json"]) == 0
    fields = json.loads(capsys.readouterr().out)
    assert (fields["t_count"], fields["t_depth"], fields["qasm"]) == (7, 3, output.read_text())
    assert run([*arguments, str(tmp_path / "t.real")]) == 2
    assert run(["map", str(given), "--to", "ncv", "--measure"]) == 2
    assert run(["map", str(given), "--to", "ncv", "--ancillas", "1"]) == 2
    assert run([*arguments[:-1], "--ancillas", "-1"]) == 2
