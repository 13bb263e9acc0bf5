import random

import numpy as np
import pytest

import revexact
from revexact import Circuit, Gate, Kind
from revexact.checking.equivalence import compare
from revexact.checking.pairs import Pair
from revexact.core.bits import input_columns
from revexact.core.four_valued import simulate
from revexact.core.gates import QUARTER_TURNS
from revexact.core.simulation import permutation_of
from revexact.quantum import lowering, products
from revexact.runtime.tracker import Clock

ROOT_OF_NOT = np.array([[1 + 1j, 1 - 1j], [1 - 1j, 1 + 1j]]) / 2


def applied(gates, state):
    """A state vector, with one axis for each qubit, after gates with at most one control."""
    state = state.astype(complex)
    for gate in gates:
        view = np.moveaxis(state, gate.lines, range(len(gate.lines)))[(1,) * len(gate.controls)]
        turn = np.linalg.matrix_power(ROOT_OF_NOT, QUARTER_TURNS[gate.kind])
        view[...] = np.tensordot(turn, view, 1)
    return state


def similar_gates(source, lines):
    """Gates that mostly agree on their controls and polarities, as synthesis leaves them."""
    share = source.choice([0, 0, 0.3, 0.9, 1])
    negative = [source.random() < share for _ in range(lines)]
    for _ in range(source.randint(1, 10)):
        order = sorted(range(lines), key=lambda line: source.gauss(line, 1.2))
        count = source.randint(0, max(2, lines - 2))
        low = [line for line in order[:count] if negative[line] ^ (source.random() < 0.04)]
        yield Gate.toffoli(source.choice(order[count:]), order[:count], low)


def mapped(gates, lines, moving_nots=False, entangling=False):
    options = {"moving_nots": moving_nots, "entangling": entangling}
    return lowering.mapped(gates, lines, lambda: None, reach=40, **options)


def test_every_line_ends_right_whatever_it_held():
    source = random.Random(0)
    for trial in range(800):
        lines = source.randint(3, 12)
        gates, columns = list(similar_gates(source, lines)), input_columns(lines)
        result = mapped(gates, lines, moving_nots=trial % 2)
        assert simulate(result, columns, 1 << lines) == simulate(gates, columns, 1 << lines)


@pytest.mark.parametrize("lines", [7, 8, 11])
def test_a_state_vector_is_only_permuted_with_a_borrowed_target(lines):
    source = random.Random(lines)
    for _ in range(4):
        wide = Gate.toffoli(0, range(2, lines), source.sample(range(2, lines), 2))
        gates = [wide, *similar_gates(source, lines)]
        state = np.random.default_rng(lines).random([2] * lines)
        end = applied(mapped(gates, lines, entangling=True), state)
        assert np.allclose(end.ravel()[permutation_of(gates, lines)], state.ravel())


def test_savings_are_judged_by_true_sizes():
    for count in range(1, 20):
        product = [(line, False) for line in range(count)]
        for free in range(1, 9):
            lines = range(count + 1, count + 1 + free)
            assert len(products.restoring(product, count, lines)) == products.restoring_size(
                count, free
            )
            littering = products.littering(product, count, products.Room(lines))
            assert len(littering) == products.littering_size(count, free, 0)


@pytest.mark.parametrize(
    ("gates", "size"),
    [
        ([Gate.peres(0, 1, 2)], 4),
        ([Gate.peres(1, 0, 2, kind=Kind.PERES_INVERSE)], 4),
        ([Gate.toffoli(4, [0, 1], [2, 3])], 20),
        ([Gate.toffoli(4, [0, 1, 2]), Gate.toffoli(5, [0, 1, 2])], 14 + 2),
        ([Gate.toffoli(4, [0, 1, 2]), Gate.toffoli(4, [0, 1, 3])], 14 + 2),
        ([Gate.toffoli(4, [0, 1, 2]), Gate.toffoli(4, [0, 1, 2, 3])], 20),
        ([Gate.toffoli(4, [0, 1, 2]), Gate.toffoli(5, [0, 1, 2, 3])], 14 + 6),
        ([Gate.toffoli(4, [0, 1, 2]), Gate.toffoli(3, [0, 1, 4])], 2 * (14 - 4)),
    ],
)
def test_neighbours_share_work(gates, size):
    assert len(mapped(gates, 7)) <= size


def test_simulation_follows_an_entangled_qubit_as_a_state_vector_does():
    source, followed = random.Random(0), 0
    kinds = [Kind.V, Kind.TOFFOLI, Kind.V_INVERSE]
    for _ in range(150):
        pairs = (source.sample(range(3), 2) for _ in range(4))
        gates = [Gate(source.choice(kinds), (a,), (b,)) for a, b in pairs]
        gates += [gate.inverse() for gate in gates[::-1] if source.random() < 0.8]
        for row in range(8):
            end = simulate(gates, [row >> 2, row >> 1 & 1, row & 1], 1)
            assert simulate(gates, input_columns(3), 8).entangled >> row & 1 == end.entangled
            if not end.entangled:
                claimed = np.ones(1)
                for high, low in zip(end.high, end.low, strict=True):
                    qubit = np.linalg.matrix_power(ROOT_OF_NOT, 2 * high + low)[:, 0]
                    claimed = np.kron(claimed, qubit)
                assert np.allclose(applied(gates, np.eye(8)[row].reshape(2, 2, 2)).ravel(), claimed)
                followed += 1
    assert followed > 600


def test_a_fault_beside_a_borrowed_target_fails_verification():
    circuit = Circuit.from_gates(7, [Gate.toffoli(5, range(5))])
    result = revexact.map(circuit, "ncv").circuit
    assert revexact.map(result, "ncv", nearest_neighbour=True).verified
    for index in range(len(result.gates)):
        broken = result.with_gates(result.gates[:index] + result.gates[index + 1 :])
        assert compare(Pair(broken, circuit), Clock(None)).equivalent is False


def test_a_very_wide_gate_with_one_free_line():
    assert len(mapped([Gate.toffoli(0, range(2, 3002))], 3002)) <= 16 * 3000
