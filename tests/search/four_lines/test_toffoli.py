import random

import pytest

import revexact
from tests.searching import searched
from tests.support import random_permutation


def test_a_least_toffoli_count_comes_with_a_short_circuit():
    assert searched("gift", cost="toffoli").gates <= 12  # no circuit has fewer than 10


@pytest.mark.slow
def test_toffoli_counts_of_random_functions_agree_with_a_solver():
    for seed in random.Random(0).sample(range(1000), 6):
        spec = revexact.Spec.from_permutation(random_permutation(4, seed))
        least = searched(spec, cost="toffoli", library="mct").cost
        solved = revexact.solve(spec, cost="toffoli", library="mct", backend="sat", timeout=20)
        assert solved.lower_bound <= least <= solved.cost
