from itertools import permutations, product

import numpy as np
import pytest

from revexact.core import gf2
from revexact.core.costs import GATE_COUNT
from revexact.core.library import Library
from revexact.search.matrices import MatrixSpace
from revexact.search.steps import steps_of
from tests.support import random_circuit


def space_with_samples(lines):
    """Short circuits leave many lines alike, which is the hard case for a canonical member."""
    space = MatrixSpace(library := Library.named("cnot", lines), steps_of(library, GATE_COUNT))
    circuits = (random_circuit(lines, gates, gates, "cnot").gates for gates in range(2, 22))
    matrices = [space.function_of(gates) for gates in circuits]
    return space, matrices, np.array([space.pack(rows) for rows in matrices], np.uint64)


def test_products():
    space, matrices, words = space_with_samples(8)
    expected = [
        space.pack([gf2.combination(inner, row) for row in outer])
        for outer, inner in product(matrices, matrices[-3:])
    ]
    assert space.products(words, words[-3:]).tolist() == expected


def test_members():
    space, matrices, words = space_with_samples(5)
    for rows, members in zip(matrices, space.members(words).T.tolist(), strict=True):
        renamed = (
            [sum((rows[i] >> j & 1) << new for new, j in enumerate(order)) for i in order]
            for order in permutations(range(5))
        )
        assert sorted(members) == sorted(map(space.pack, renamed))


@pytest.mark.parametrize("lines", [5, 7, 8])
def test_a_class_has_one_canonical_member(lines):
    space, _, words = space_with_samples(lines)
    members, canonical = space.members(words), space.canonical(words)
    assert (members == canonical).any(axis=0).all()
    for row in members[:: 1 + len(members) // 500]:
        assert (space.canonical(row) == canonical).all()
