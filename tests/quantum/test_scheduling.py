import pytest

from revexact import Gate
from revexact.core.costs import DEPTH, Depth
from revexact.core.simulation import permutation_of
from revexact.quantum.scheduling import scheduled
from tests.support import random_circuit

FREE_NOTS = Depth("depth", lambda gate, lines: 3 * (len(gate.lines) - 1))


@pytest.mark.parametrize("cost", [DEPTH, FREE_NOTS])
def test_the_function_is_kept_and_the_depth_often_falls(cost):
    gains = []
    for seed in range(150):
        gates = random_circuit(5, 14, seed, "nctsp" if seed % 2 else "nc", seed % 3 == 0).gates
        reordered = scheduled(gates, cost, 5)
        assert permutation_of(reordered, 5) == permutation_of(gates, 5)
        gains.append(cost.total(gates, 5) - cost.total(reordered, 5))
    assert min(gains) >= 0 and sum(map(bool, gains)) > len(gains) // 3


def test_a_gate_passes_those_that_it_commutes_with():
    gates = [Gate.toffoli(1, [0]), Gate.toffoli(2, [0]), Gate.toffoli(2, [3]), Gate.toffoli(1, [3])]
    assert (DEPTH.total(gates, 4), DEPTH.total(scheduled(gates, DEPTH, 4), 4)) == (4, 2)
