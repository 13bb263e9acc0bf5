"""Every circuit that a builder makes is judged here, by a simulator of the tests' own."""

from dataclasses import replace
from itertools import islice
from random import Random

import pytest

import revexact
from revexact import Spec
from revexact.commands import posing
from revexact.commands.oracle import Oracles
from revexact.constructive.lookup import lookup_gates, partitions
from revexact.core.costs import GATE_COUNT, TOFFOLI, TOFFOLI_DEPTH
from revexact.core.network import Builder
from revexact.formats.functions.structure import network_of
from revexact.heuristics.oracles.builders import BUILDERS, looked_up
from revexact.heuristics.oracles.in_place import with_parts_in_place
from revexact.heuristics.oracles.layout import Layout
from revexact.runtime.settings import Settings
from tests.classical import (
    adder,
    assert_computes,
    assert_is_oracle,
    inverse_in_a_tower,
    random_network,
)

ANCILLAS = {"split": (1, 2), "on-targets": (2, 30)}


def go_on():
    pass


def posed(function, ancillas, cost=TOFFOLI, **options):
    return Oracles(function, {}, cost, **options).posed(ancillas, Settings())


def checked(name, problem, network, source):
    steps = (
        looked_up(problem, go_on) if name == "lookup" else BUILDERS[name](problem, network, go_on)
    )
    circuits = list(islice((circuit for _, circuit in steps if circuit), 8))
    for circuit in circuits:
        assert all(gate in problem.library for gate in circuit.gates)
        is_oracle = hasattr(problem, "targets")
        (assert_is_oracle if is_oracle else assert_computes)(circuit, network, source)
    return circuits


def with_inner_outputs(network, source):
    inner = source.sample(range(2 * len(network.inputs) + 2, max(network.signals) + 1), 4)
    labels = (*network.outputs, "p", "q", "r", "s")
    return replace(network, outputs=labels, signals=(*network.signals, *inner))


def random_table(inputs, outputs, source):
    return Spec.from_table([source.getrandbits(outputs) for _ in range(2**inputs)], outputs)


@pytest.mark.parametrize("name", ["lookup", "split", "on-targets", "levels"])
def test_oracles_of_random_networks_under_every_rule(name):
    built = 0
    for seed in range(40):
        source = Random(seed)
        sizes = source.randint(2, 6), source.randint(1, 4), source.randint(8, 30)
        network = random_network(source, *sizes, window=source.choice((None, 8)))
        if name == "on-targets":
            network = with_inner_outputs(network, source)
        problem = posed(
            network,
            source.choice(ANCILLAS.get(name, (0, 1, 2, 4, 30))),
            source.choice((GATE_COUNT, TOFFOLI, TOFFOLI_DEPTH)),
            library=source.choice(("nct", "mct")),
            negative_controls=source.random() < 0.4,
            read_only=source.random() < 0.2,
            borrowed=source.choice((0, 0, 1)),
            clean_targets=name == "on-targets" or source.random() < 0.3,
        )
        built += bool(checked(name, problem, network, source))
    assert built >= 10


@pytest.mark.parametrize("name", ["lookup", "split", "levels"])
def test_circuits_with_constants_and_garbage(name):
    built = 0
    for seed in range(15):
        source = Random(seed)
        network = random_network(source, 5, 3, 30, window=8)
        options = {"constants": source.choice((None, "1")), "ancillas": source.choice((0, 2))}
        problem = posing.problem(network, lines=source.choice((9, 10, 20)), **options)
        built += bool(checked(name, problem, network, source))
    assert built >= 3


@pytest.mark.quick(4)
@pytest.mark.parametrize("ancillas", range(7))
def test_every_way_to_deal_out_a_tables_inputs(ancillas):
    table = random_table(6, 3, source := Random(ancillas))
    layout = Layout(posed(table, ancillas), 6, 3, go_on)
    words = [sum((v >> row & 1) << j for j, v in enumerate(table.values)) for row in range(64)]
    for partition in partitions(layout.room):
        circuit = layout.from_zeros(lookup_gates(words, layout.room, partition, go_on))
        assert_is_oracle(circuit, network_of(table), source)


@pytest.mark.parametrize(("ancillas", "a_word"), [(0, 3.5), (1, 3), (2, 1.75), (6, 1.25)])
def test_a_table_takes_few_toffoli_gates_a_word(ancillas, a_word):
    table = random_table(7, 8, Random(0))
    _, circuit = next(looked_up(posed(table, ancillas), go_on))
    assert circuit.toffoli_count <= a_word * 128


@pytest.mark.parametrize("inputs", [4, 7, 20])
def test_an_and_takes_2n_minus_3_toffoli_gates_on_one_ancilla(inputs):
    product = "y = " + " & ".join(f"x{i}" for i in range(inputs))
    options = {"ancillas": 1, "cost": "toffoli", "backend": "network", "effort": 0.01}
    assert revexact.oracle(product, **options).cost == 2 * inputs - 3


def test_an_and_of_many_clauses_is_split_at_its_inputs():
    source, builder, total = Random(0), Builder(f"x{i}" for i in range(14)), 1
    for _ in range(12):
        a, b, c = (signal ^ source.getrandbits(1) for signal in source.sample(builder.inputs, 3))
        total = builder.conjunction(total, builder.disjunction(builder.disjunction(a, b), c))
    network = builder.network(["y"], [total])
    assert checked("split", posed(network, 1), network, source)


@pytest.mark.parametrize("ancillas", [4, 5])
def test_the_inverse_in_a_tower_of_fields_works_in_place(ancillas):
    network = inverse_in_a_tower()
    circuits = checked("in-place", posed(network, ancillas), network, Random(0))
    # Nine ANDs for the norm and at most nine for its inverse, both undone, and 18 for the products.
    assert min(circuit.toffoli_count for circuit in circuits) <= 2 * (9 + 9) + 18


def cipher(rounds, source):
    """Two S-boxes a round, each as its network with the fewest ANDs, and a linear layer."""
    builder = Builder(f"x{i}" for i in range(8))
    state, box = list(builder.inputs), revexact.xag("gift").network
    for _ in range(rounds):
        state = builder.copy(box, state[:4]) + builder.copy(box, state[4:])
        for _ in range(6):
            one, other = source.sample(range(8), 2)
            state[one] = builder.xor(state[one], state[other])
    return builder.network([f"y{i}" for i in range(8)], state)


@pytest.mark.parametrize("seed", range(3))
def test_parts_in_place_keep_the_function(seed):
    network = cipher(3, Random(seed))
    assert with_parts_in_place(network, go_on).table() == network.table()


def test_an_adder_onto_clean_targets_undoes_nothing():
    problem = posed(adder(12), 0, clean_targets=True)
    (circuit,) = checked("on-targets", problem, adder(12), Random(0))
    assert circuit.toffoli_count == 12


def test_copies_of_the_factors_buy_depth():
    network = revexact.xag("chi", max_depth=1).network
    depths = []
    for ancillas in (0, 2, 5):
        circuits = checked("levels", posed(network, ancillas, TOFFOLI_DEPTH), network, Random(0))
        depths.append(min(TOFFOLI_DEPTH.total(each.gates, each.lines) for each in circuits))
    assert depths == [3, 2, 1]


def test_clean_targets_change_the_problem_and_its_claim():
    chain = "x = a & b; y = a & b & c"
    dirty, clean = (revexact.oracle(chain, clean_targets=each) for each in (False, True))
    assert (dirty.status, dirty.cost, dirty.clean_targets) == ("optimal", 3, False)
    assert (clean.status, clean.cost, clean.clean_targets) == ("optimal", 2, True)
    assert clean.circuit.embedding.constants == (None, None, None, 0, 0)
