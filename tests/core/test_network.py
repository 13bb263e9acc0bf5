import operator
import random

import pytest

from revexact import InputError
from revexact.core.bits import input_columns
from revexact.core.network import FALSE, TRUE, Builder, Network


@pytest.mark.parametrize("seed", range(20))
def test_a_built_network_computes_what_the_same_steps_do_to_columns(seed):
    source, builder, everywhere = random.Random(seed), Builder("abcd"), 0xFFFF
    known = [(FALSE, 0), *zip(builder.inputs, input_columns(4), strict=True)]
    steps = [
        (builder.conjunction, operator.and_),
        (builder.disjunction, operator.or_),
        (builder.xor, operator.xor),
    ]
    for _ in range(30):
        (a, x), (b, y), (build, compute) = *source.choices(known, k=2), source.choice(steps)
        known += [(build(a, b), compute(x, y)), (build(a ^ 1, b), compute(x ^ everywhere, y))]
    signals, columns = zip(*source.sample(known, 3), strict=True)
    network = builder.network("xyz", signals)
    assert network.tabulated().values == columns
    again = Builder("abcd")
    assert again.network("xyz", again.copy(network, again.inputs)) == network


def test_gates_that_are_trivial_repeated_or_unused_are_left_out():
    builder = Builder("ab")
    a, b = builder.inputs
    assert (builder.conjunction(a, a ^ 1), builder.xor(a, a ^ 1)) == (FALSE, TRUE)
    assert builder.xor(a ^ 1, b) == builder.xor(b, a) ^ 1
    network = builder.network("y", [builder.conjunction(a, b)])
    assert (len(network.nodes), network.and_count) == (1, 1)


def test_an_output_is_0_where_it_does_not_matter():
    table = Network(("a", "b"), ("y",), (), (2,), cares=(4,)).tabulated()
    assert (table.values, table.cares) == ((0b1000,), (0b1010,))


@pytest.mark.parametrize("fields", [([(True, 2, 4)], [4]), ([], [4]), ([], [])])
def test_a_signal_has_to_be_an_earlier_nodes(fields):
    with pytest.raises(InputError):
        Network(("a",), ("y",), *fields)
