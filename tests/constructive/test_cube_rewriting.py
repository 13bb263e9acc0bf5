"""The walk's moves against truth tables."""

import random

import numpy as np
import pytest

from revexact.constructive import cube_rewriting
from revexact.constructive.reed_muller import positive_polarity
from revexact.core.esop import EsopProblem
from tests.support import spec_of

INPUTS = 4


def table_of(cubes):
    """An input's field has a bit for each value that the cube covers."""
    table = [0] * (1 << INPUTS)
    for fields, outputs in cubes.T.tolist():
        for row in range(1 << INPUTS):
            if all(fields >> 2 * i + (row >> i & 1) & 1 for i in range(INPUTS)):
                table[row] ^= outputs
    return table


@pytest.mark.parametrize("seed", range(20))
def test_a_link_equals_its_two_cubes(seed):
    source = random.Random(seed)
    symbols = [[source.randint(1, 3) for _ in range(INPUTS + 1)] for _ in range(2)]
    fields = [sum(symbol << 2 * i for i, symbol in enumerate(cube[1:])) for cube in symbols]
    cubes, new = np.array([fields, [cube[0] for cube in symbols]]), np.zeros((2, 5), np.int64)
    cube_rewriting._link(cubes, np.full(7, 12345 + seed), 0, 1, new)
    assert np.count_nonzero(new[1]) == sum(a != b for a, b in zip(*symbols, strict=True))
    assert table_of(new) == table_of(cubes)


@pytest.mark.parametrize("cost", ["cubes", "literals", "quantum"])
@pytest.mark.parametrize("symbols", ["01", "01-"])
def test_a_walk_keeps_the_function_and_knows_its_cost(cost, symbols):
    source = random.Random(0)
    posed = EsopProblem(spec_of(["".join(source.choices(symbols, k=3)) for _ in range(32)]), cost)
    first = posed.esop(positive_polarity(posed.spec))
    walk = cube_rewriting.Walk(posed, first.cubes, seed=1)
    walk.advance(200_000)
    assert posed.checked_cost(posed.esop(walk.best())) == walk.best_cost < posed.checked_cost(first)
