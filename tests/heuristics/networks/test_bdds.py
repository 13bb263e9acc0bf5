from random import Random

import pytest

from revexact.heuristics.networks import tuning
from revexact.heuristics.networks.bdds import multiplexers, orders
from tests.heuristics.networks.samples import (
    adder_without_xors,
    agree,
    computes,
    go_on,
    random_network,
    tabulated,
)


@pytest.mark.parametrize("seed", range(15))
def test_every_order_gives_the_function(seed):
    given = random_network(Random(seed), 7, 4 + 5 * seed, 3)
    spec = tabulated(given)
    for order in orders(given):
        assert sorted(order) == list(range(7))
        assert computes(multiplexers(given, order, 10**5, go_on), spec)


def test_an_order_that_explodes_is_given_up():
    adder = adder_without_xors(32)
    interleaved = [index + side for index in reversed(range(32)) for side in (0, 32)]
    assert multiplexers(adder, range(64), 5000, go_on) is None
    assert multiplexers(adder, interleaved, 5000, go_on).and_count <= 3 * 32


def test_the_deepest_diagram_fits_on_the_stack():
    bits = tuning.MOST_BDD_INPUTS // 2
    adder = adder_without_xors(bits)
    order = [index + side for index in reversed(range(bits)) for side in (0, bits)]
    assert agree(multiplexers(adder, order, 10**6, go_on), adder, Random(0), 10)
