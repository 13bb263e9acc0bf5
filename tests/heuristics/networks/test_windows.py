from random import Random

import pytest

from revexact.heuristics.networks import rewriting
from revexact.heuristics.networks.starts import first_network
from revexact.heuristics.networks.windows import Pass
from tests.heuristics.networks.samples import (
    computes,
    go_on,
    random_network,
    tabulated,
)


@pytest.mark.quick(6)
@pytest.mark.parametrize("seed", range(20))
def test_passes_keep_the_function_and_save_ands(seed):
    source = Random(seed)
    network = random_network(source, 8, 250, 8)
    spec, at_first = tabulated(network), first_network(network, go_on).and_count
    for leaves in (3, 5, 6, 9):
        one_pass = Pass(network, source, go_on)
        windows = list(one_pass.windows(leaves))
        gates = [gate for window in windows for gate in window.gates]
        assert len(gates) == len(set(gates)) and all(w.table.rows <= 2**leaves for w in windows)
        before = network.and_count
        network = one_pass.replaced([rewriting._better_chain(w, 50_000, seed) for w in windows])
        assert computes(network, spec) and network.and_count <= before
    assert network.and_count < at_first
