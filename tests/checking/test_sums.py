from random import Random

import pytest

from revexact.checking.sums import Graph


@pytest.mark.parametrize(("few_terms", "bits"), [(2048, 2), (3, 60), (3, 2)])
def test_only_equal_sums_share_a_node(few_terms, bits, monkeypatch):
    monkeypatch.setattr("revexact.checking.sums._FEW_TERMS", few_terms)
    monkeypatch.setattr("revexact.checking.sums._RANDOM_BITS", bits)
    graph, source = Graph(8), Random(0)
    sums = {literal: 1 << index for index, literal in enumerate(graph.inputs)}
    for _ in range(2000):
        first, second = source.choices(list(sums), k=2)
        both = sums[first] ^ sums[second]
        assert sums.setdefault(graph.parity(first, second), both) == both
    hashes_collide = few_terms < 8 and bits < 8
    assert (len(sums) == 256) != hashes_collide
