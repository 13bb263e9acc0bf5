import math
from itertools import permutations, product

import numpy as np
import pytest

from revexact.core.costs import GATE_COUNT
from revexact.core.library import Library
from revexact.search.four_lines.space import FourLineSpace
from revexact.search.steps import steps_of
from tests.support import (
    random_permutation,
)

SPACE = FourLineSpace(MCT := Library.named("mct", 4), steps_of(MCT, GATE_COUNT))
FUNCTIONS = [random_permutation(4, seed) for seed in range(6)] + [[*range(14), 15, 14]]
WORDS = np.array([SPACE.pack(function) for function in FUNCTIONS], np.uint64)


def variants(function):
    for order in permutations(range(4)):
        renamed = [sum((x >> old & 1) << new for new, old in enumerate(order)) for x in range(16)]
        images = [renamed[function[renamed.index(x)]] for x in range(16)]
        yield from (SPACE.pack(images), SPACE.pack([images.index(x) for x in range(16)]))


def test_products():
    expected = [SPACE.pack([f[x] for x in g]) for f, g in product(FUNCTIONS, FUNCTIONS[:3])]
    assert SPACE.products(WORDS, WORDS[:3]).tolist() == expected


def test_members():
    for function, members in zip(FUNCTIONS, SPACE.members(WORDS).T.tolist(), strict=True):
        assert sorted(members) == sorted(variants(function))


def test_the_canonical_member_is_the_least_as_a_signed_number():
    expected = [min(variants(f), key=lambda word: word ^ 1 << 63) for f in FUNCTIONS]
    assert SPACE.canonical(np.tile(WORDS, 100)).tolist() == expected * 100


def test_roughness():
    def terms(f, bit):
        return sum(
            sum((f[x] ^ x) >> bit for x in range(16) if x & term == x) & 1 for term in range(16)
        )

    expected = [sum(math.sqrt(terms(f, bit)) for bit in range(4)) for f in FUNCTIONS]
    assert SPACE.roughness(WORDS).tolist() == pytest.approx(expected)
