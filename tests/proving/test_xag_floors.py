"""Floors on the ANDs are true, and see what they should."""

import random
from functools import reduce

import pytest

from revexact import Spec
from revexact.core.degrees import products_of_complete_outputs, rank_and_products
from revexact.core.network import Builder
from revexact.proving.xag_floors import floors
from tests.fewest_ands import planted_rows
from tests.support import spec_of


def floor(function):
    return max(floors(function, lambda: None))


def builder_of(inputs):
    return Builder(f"x{i}" for i in range(inputs))


@pytest.mark.parametrize("width", [4, 7, 11])
def test_no_floor_is_above_a_network_that_exists(width):
    for seed in range(6):
        ands = 1 + seed
        assert floor(spec_of(planted_rows(width, 3, ands, seed, 0.3 * (seed % 2)))) <= ands


def test_polynomials_and_elimination_give_the_same_floor():
    for seed in range(30):
        table = spec_of(planted_rows(6, 3, 1 + seed % 6, seed)).table()
        assert products_of_complete_outputs(table, bool) == rank_and_products(table, bool)[1]


def test_a_long_table_gets_its_whole_degree():
    assert floor(Spec.from_table([0] * (2**13 - 1) + [1], 1)) == 12


def test_a_wide_adder_gets_its_rank():
    builder, carry, sums = builder_of(80), 0, []
    for a, b in zip(builder.inputs[:40], builder.inputs[40:], strict=True):
        sums.append(builder.xor(builder.xor(a, b), carry))
        both = builder.conjunction(builder.xor(a, carry), builder.xor(b, carry))
        carry = builder.xor(both, carry)
    assert floor(builder.network(map(str, range(41)), [*sums, carry])) == 40


def test_a_wide_product_shows_its_degree_on_a_subcube():
    builder = builder_of(50)
    assert floor(builder.network("y", [reduce(builder.conjunction, builder.inputs)])) == 9


def test_what_does_not_matter_raises_no_floor():
    source, builder = random.Random(0), builder_of(30)
    noise = [reduce(builder.conjunction, source.sample(builder.inputs, 3)) for _ in range(8)]
    values = [builder.xor(term, builder.inputs[0]) for term in noise]
    labels = list("abcdefgh")
    assert floor(builder.network(labels, values)) >= 8
    assert floor(builder.network(labels, values, [term ^ 1 for term in noise])) == 0
