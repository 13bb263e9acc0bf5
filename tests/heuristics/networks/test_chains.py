from random import Random

import pytest

from revexact.core.circuit import numbered
from revexact.heuristics.networks import tuning
from revexact.heuristics.networks.chains import Chain
from tests.heuristics.networks.samples import computes, random_network, tabulated


@pytest.mark.parametrize("most_weight", [0, 10**6])
@pytest.mark.parametrize("seed", range(10))
def test_a_chain_gives_its_function_back(seed, most_weight, monkeypatch):
    monkeypatch.setattr(tuning, "MOST_WEIGHT_FOR_PAAR", most_weight)
    given = random_network(Random(seed), 6, 200, 12)
    network = Chain.of_network(given).network(given.inputs, given.outputs)
    assert computes(network, tabulated(given)) and network.and_count <= given.and_count


def test_sums_share_their_xors():
    nested = Chain(6, (), (0b0100100, 0b0101100, 0b0101110, 0b1101111))
    assert len(nested.network(numbered("x", 6), numbered("y", 4)).nodes) == 4
