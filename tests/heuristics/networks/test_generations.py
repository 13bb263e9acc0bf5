from dataclasses import replace
from random import Random

import pytest

from revexact.core.spec import Spec
from revexact.core.xag import XagProblem
from revexact.engines.finders import Rewriting
from revexact.heuristics.networks.starts import first_network
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import LimitReached, Tracker
from revexact.scheduling.finders import Finders
from revexact.scheduling.plan import plan_for_ands
from tests.heuristics.networks.samples import (
    adder_without_xors,
    agree,
    computes,
    random_network,
    random_spec,
    tabulated,
)


def improved(function, is_right, effort, given=None, floor=0, timeout=None, **options):
    def judge(network, keep_alive):
        assert is_right(network)
        return network.and_count

    settings = Settings(**{"jobs": 1, "effort": effort / 10**9} | options)
    tracker = Tracker(judge, timeout)
    tracker.size = lambda network: len(network.nodes)
    tracker.prove(floor)
    chosen = plan_for_ands(XagProblem(function, given), Rewriting(), settings)
    Finders(chosen, settings, tracker).run(lambda: tracker.is_settled)
    return tracker.best


@pytest.mark.parametrize("seed", range(6))
def test_rewriting_saves_ands_of_the_given_network(seed):
    given = random_network(Random(seed), 8, 60, 4)
    spec = tabulated(given)
    network = improved(spec, lambda each: computes(each, spec), 3 * 10**7, given)
    assert network.and_count < first_network(given, lambda: None).and_count


def test_a_wide_adder_ends_with_one_and_a_bit():
    adder, source = adder_without_xors(24), Random(0)
    network = improved(adder, lambda each: agree(each, adder, source, 50), 10**10, floor=24, jobs=2)
    assert network.and_count == 24 and len(network.nodes) <= 6 * 24


def test_the_adder_in_a_table_is_found():
    spec = Spec.from_table([(row >> 4) + (row & 15) for row in range(256)], 5)
    assert improved(spec, lambda each: computes(each, spec), 10**10, floor=4).and_count == 4


def test_a_networks_dont_cares_are_used():
    adder = adder_without_xors(3)
    lazy = replace(adder, cares=(adder.signals[-1] ^ 1,) * 4)  # overflows do not matter
    spec = lazy.tabulated()
    assert improved(lazy, lambda each: computes(each, spec), 10**10, floor=2).and_count == 2


@pytest.mark.parametrize(
    "function", [random_spec(Random(0), 7, 3), random_network(Random(0), 40, 400, 20)]
)
def test_a_seed_decides_the_result(function):
    first, again, other = (
        improved(function, lambda each: True, 10**8, seed=seed, jobs=2) for seed in (1, 1, 2)
    )
    assert first == again != other


def test_the_clock_ends_it():
    with pytest.raises(LimitReached):
        improved(random_network(Random(0), 40, 400, 20), lambda each: True, 10**18, timeout=0.3)
