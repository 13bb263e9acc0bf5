import random
from itertools import combinations

import pytest

import revexact
from revexact.backends.registry import BUILT_IN


@pytest.mark.parametrize("backend", BUILT_IN)
def test_xor_set_cover(backend):
    source = random.Random(5)
    subsets = [source.sample("abcdefg", 3) for _ in range(10)]
    weights = [source.randint(1, 40) for _ in subsets]
    choices = (part for size in range(11) for part in combinations(range(10), size))
    covers = [
        c
        for c in choices
        if all(sum(e in subsets[i] for i in c) % 2 == (e != "f") for e in "abcdef")
    ]
    result = revexact.xor_set_cover("abcde", subsets, weights, even="f", backend=backend)
    assert (result.status, result.cost) == (
        "optimal",
        min(sum(weights[i] for i in c) for c in covers),
    )
    assert result.chosen in covers
    assert (
        revexact.xor_set_cover([1, 2], [[1, 2]], even=[2], backend=backend).status == "infeasible"
    )
