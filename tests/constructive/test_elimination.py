from itertools import islice

import pytest

import revexact
from revexact.sweeps.random_specs import random_specs


@pytest.mark.parametrize(
    ("lines", "coupling"),
    [(1, None), (7, None), (9, "grid:3x3"), (8, "line"), (5, "0-1,0-2,0-3,3-4")],
)
def test_random_matrices(lines, coupling):
    for matrix in islice(random_specs("matrix", lines, 0), 20):
        result = revexact.solve(matrix, backend="greedy", coupling=coupling)
        assert revexact.verify(result.circuit, matrix)
        assert result.cost <= 2 * lines**2


def test_it_beats_pmh_on_a_wide_matrix():
    matrix = next(random_specs("matrix", 96, 0))
    greedy, pmh = (revexact.solve(matrix, backend=name).cost for name in ("greedy", "pmh"))
    assert greedy < 0.95 * pmh
