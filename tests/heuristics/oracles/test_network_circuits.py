"""Every circuit that is built is judged here, not only the best, and not by the package's check."""

from dataclasses import replace
from functools import reduce
from random import Random

import pytest

from revexact.commands import posing
from revexact.commands.oracle import Oracles
from revexact.constructive.products import products_of
from revexact.core.costs import GATE_COUNT, TOFFOLI
from revexact.core.network import Builder
from revexact.heuristics.oracles.network_circuits import NetworkCircuits
from revexact.runtime.settings import Settings
from tests.classical import adder, assert_computes, assert_is_oracle, random_network


def builder(problem, network):
    return NetworkCircuits(problem, products_of(network, len(network.nodes) % 3 == 1), lambda: None)


def small_network(source):
    sizes = source.randint(2, 7), source.randint(1, 4), source.randint(3, 40)
    return random_network(source, *sizes, window=source.choice((None, 8)))


@pytest.mark.quick(25)
@pytest.mark.parametrize("seed", range(60))
def test_oracles_fit_the_ancillas_that_are_said_to_be_enough(seed):
    network, rules = small_network(source := Random(seed)), source.choice((0, 0, 0, 1, 2))
    library, negative = (
        source.choice(("nct", "mct", "nct" if rules else "ncp")),
        source.random() < 0.4,
    )
    cost = source.choice((GATE_COUNT, TOFFOLI))
    oracles = Oracles(network, {}, cost, library, negative, rules == 1, rules == 2, 1, 1)
    enough = min(builder(oracles.posed(0, Settings()), network).missing_lines())
    for ancillas in (enough, enough + 1, network.and_count + 2):
        problem = oracles.posed(ancillas, Settings())
        circuits = list(builder(problem, network).circuits(by_sat=seed % 10 == 0))
        assert circuits
        for circuit in circuits:
            assert all(gate in problem.library for gate in circuit.gates)
            assert_is_oracle(circuit, network, source)
    if library != "mct":
        assert circuits[0].toffoli_count <= 2 * network.and_count


@pytest.mark.quick(25)
@pytest.mark.parametrize("seed", range(60))
def test_circuits_with_garbage_keep_the_embedding(seed):
    network = small_network(source := Random(seed))
    options = {
        "library": source.choice(("nct", "mct")),
        "negative_controls": source.random() < 0.4,
        "constants": source.choice((None, "1", "free")),
        "ancillas": source.choice((0, 0, 3)),
    }
    narrow = posing.problem(network, **options)
    enough = narrow.size + min(builder(narrow, network).missing_lines())
    for lines in (enough, enough + 2, enough + network.and_count):
        problem = posing.problem(network, lines=lines, **options)
        if seed % 2:
            problem = replace(problem, permute_outputs=False)
        circuits = list(builder(problem, network).circuits())
        assert circuits or (seed % 2 and lines == enough)
        for circuit in circuits:
            assert problem.permute_outputs or circuit.embedding == problem.embedding
            assert_computes(circuit, network, source)


def test_a_chain_of_sums_does_not_make_the_circuit_quadratic():
    gates_a_bit = []
    for bits in (300, 1200):
        network = adder(bits)
        problem = posing.problem(network, lines=4 * bits, may_be_wide=True)
        circuit = next(builder(problem, network).circuits())
        assert circuit.toffoli_count == bits
        gates_a_bit.append(len(circuit.gates) / bits)
    assert gates_a_bit[1] < 1.1 * gates_a_bit[0] < 15


def test_dense_sums_are_undone_at_once():
    source, built = Random(0), Builder(f"x{i}" for i in range(40))
    terms = list(built.inputs)

    def some_sum():
        return reduce(built.xor, source.sample(terms, len(terms) // 2), source.getrandbits(1))

    for _ in range(40):
        terms.append(built.conjunction(some_sum(), some_sum()))
    network = built.network("ab", [some_sum(), terms[-1]])
    oracles = Oracles(network, {}, GATE_COUNT)
    assert_is_oracle(
        next(builder(oracles.posed(40, Settings()), network).circuits()), network, source
    )
    problem = posing.problem(network, lines=90, may_be_wide=True)
    assert_computes(next(builder(problem, network).circuits()), network, source)
