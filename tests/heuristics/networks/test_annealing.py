from random import Random

import numpy as np
import pytest

from revexact.core.gf2 import Span, combination
from revexact.heuristics.networks import chain_kernels
from revexact.heuristics.networks.annealing import Prices, Walk
from revexact.heuristics.networks.chains import Chain
from revexact.heuristics.networks.starts import first_network
from revexact.heuristics.networks.system_kernels import eliminate
from revexact.runtime.compiled import packed
from tests.heuristics.networks.samples import computes, go_on, random_spec
from tests.searching import minimal_network

HOT, COLD = Prices(0.5, 0.1, 0), Prices(6, 1, 1)


def number(words):
    return sum(int(word) << 64 * index for index, word in enumerate(words))


def naive_outputs(walk, rows, inverted=None):
    state, values = walk._state, [number(table) for table in walk._tables.values]
    forms = [number(form) for form in state.forms]
    for gate in state.order[: state.tally[chain_kernels.ANDS]]:
        first, second = (combination(values, form) for form in forms[2 * gate : 2 * gate + 2])
        values[gate] = first & second ^ (2**rows - 1) * bool(gate == inverted)
    return [combination(values, form) for form in forms[2 * len(values) :]]


@pytest.mark.parametrize("columns", [1, 40, 64, 65, 150])
def test_elimination_finds_each_dependent_column_and_its_sum(columns):
    source = Random(columns)
    basis = [source.getrandbits(128) for _ in range(columns // 2)]
    vectors = [combination(basis, source.getrandbits(len(basis))) for _ in range(columns)]
    system, nulls = np.zeros((5, columns), np.uint64), np.zeros(columns, np.int64)
    system[:2] = packed(vectors, 128).T
    count, span = eliminate(system, 2, columns, np.zeros(columns, np.uint64), nulls), Span()
    assert nulls[:count].tolist() == [k for k, vector in enumerate(vectors) if not span.add(vector)]
    for column in nulls[:count]:
        tag = number(system[2:, column])
        assert tag.bit_length() == column + 1 and combination(vectors, tag) == 0


@pytest.mark.parametrize("seed", range(4))
def test_cares_and_uses_are_those_of_a_naive_count(seed):
    spec = random_spec(Random(seed), 8, 5, has_dont_cares=True)
    walk = Walk(Chain.of_network(first_network(spec, go_on)), spec.table())
    state, tables, work = walk._state, walk._tables, walk._work
    for place in range(0, 30, 6):
        walk.advance(HOT, 10**6, seed)
        gate, forms = int(state.order[place]), [number(form) for form in state.forms]
        chain_kernels.find_care(state, tables, work, chain_kernels.postpone(state, work, place))
        seen = 0
        for found, value, care in zip(
            naive_outputs(walk, 256, gate), spec.values, spec.cares, strict=True
        ):
            seen |= (found ^ value) & care
        assert number(work.care) == seen
        chain_kernels.survey(state.forms, work, gate)
        others = forms[: 2 * gate] + forms[2 * gate + 2 :]
        for item in range(len(tables.values)):
            assert work.uses[0, item] == sum(form >> item & 1 for form in others)
            assert work.uses[1, item] == sum((form >> item ^ form >> gate) & 1 for form in others)


@pytest.mark.quick(10)
@pytest.mark.parametrize("seed", range(30))
def test_a_walk_keeps_its_function_at_any_temperature(seed):
    source = Random(seed)
    spec = random_spec(source, 2 + seed % 9, source.randint(1, 4), seed % 2)
    start = first_network(spec, go_on)
    walk = Walk(Chain.of_network(start), spec.table())
    for prices in (HOT, COLD):
        walk.advance(prices, 5 * 10**6, seed)
        found = zip(naive_outputs(walk, spec.rows), spec.cares, strict=True)
        assert tuple(value & care for value, care in found) == spec.values
    network = walk.best().network(spec.inputs, spec.outputs)
    assert computes(network, spec) and network.and_count <= start.and_count
    assert walk.best().rank == walk.rank[1:]


@pytest.mark.parametrize("seed", range(8))
def test_a_walk_reaches_the_minimum_of_the_exact_search(seed):
    spec = random_spec(Random(seed), 4, 2, seed % 2)
    walk = Walk(Chain.of_network(first_network(spec, go_on)), spec.table())
    walk.advance(Prices(4, 0.5, 1), 5 * 10**7, seed)
    assert walk.rank[1] == minimal_network(spec).and_count
