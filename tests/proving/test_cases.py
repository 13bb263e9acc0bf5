"""The tree of cases covers every assignment, and splitting keeps the brute-force minimum."""

import random
from itertools import product

import pytest

import revexact
from revexact.proving.cases import WHOLE, Tree, assumptions
from tests import brute_force
from tests.support import spec_of, with_dont_cares

WIDTHS = (3, 1, 2, 4)
LEAVES = list(product(*map(range, WIDTHS)))


def leaves_of(cases):
    return sorted(leaf for case in cases for leaf in LEAVES if leaf[: len(case)] == case)


@pytest.mark.parametrize("seed", range(5))
def test_every_assignment_falls_in_a_case_whatever_the_groups(seed):
    source = random.Random(seed)
    groups = [source.choices([-5, -4, -3, -2, -1, 1, 2, 3, 4, 5], k=width) for width in WIDTHS]
    for signs in product((1, -1), repeat=5):
        true = {sign * variable for variable, sign in enumerate(signs, 1)}
        assert any(true.issuperset(assumptions(leaf, groups)) for leaf in LEAVES)


@pytest.mark.parametrize("seed", range(20))
def test_a_question_is_refuted_just_when_no_leaf_is_left(seed):
    source, tree, left = random.Random(seed), Tree(WIDTHS), set(LEAVES)
    while left:
        assert not tree.is_refuted
        assert leaves_of(tree.left()) == sorted(left)
        hands = tree.dealt(tree.left(), players := source.randint(1, 9))
        assert all(hands) and len(hands) <= players
        assert leaves_of([case for hand in hands for case in hand]) == sorted(left)
        tree.refute(case := source.choice(LEAVES)[: source.randint(2, 4)])
        left -= set(leaves_of([case]))
    assert tree.is_refuted and tree.left() == []


@pytest.mark.parametrize("case", [(3,), (-1,), (0, 1), (0, 0, 0, 0, 0)])
def test_a_case_outside_the_tree_counts_for_nothing(case):
    tree = Tree(WIDTHS)
    with pytest.raises(ValueError, match="no case"):
        tree.refute(case)
    assert tree.left() == [WHOLE]


@pytest.mark.quick(2)
@pytest.mark.parametrize(
    ("library", "encoding", "is_saved"),
    [("mct", "rows", False), ("mct", "columns", True), ("nctpf", "rows", True)],
)
def test_splitting_keeps_the_minimum(plugin, tmp_path, library, encoding, is_saved):
    plugin(impatient="tests.plugins:Impatient")
    source, table = random.Random(library + encoding), brute_force.costs(library)
    for index, function in enumerate(source.sample(sorted(table), 6)):
        rows = with_dont_cares(function, source, 0.2 * (index % 2))
        options = {"library": library, "encoding": encoding, "upper_bound": "none", "jobs": 2}
        checkpoint = tmp_path / f"{index}.json" if is_saved else None
        result = revexact.solve(
            spec_of(rows), backend="impatient", checkpoint=checkpoint, **options
        )
        expected = brute_force.minimum(table, rows, 3, (0, 1, 2))
        assert (result.status, result.cost) == ("optimal", expected)
