import random

import pytest

import revexact
from revexact.core.bits import inverted
from revexact.proving.searched_floors import TOFFOLIS
from revexact.search.toffoli_count.steps import (
    UNPRUNED,
    children,
    image,
    packed,
    rank_from,
    steps_on,
)
from tests.searching import searched
from tests.support import spec_of, toffolis_between_affine_maps

SC2000 = "141A071F130C0A0F161E0D0E041809121B0B01150610021C1705080300111D19"


def counted(images, **options):
    return searched(revexact.Spec.from_permutation(images), cost="toffoli", **options)


def exchanging(*pairs):
    images = list(range(32))
    for a, b in pairs:
        images[a], images[b] = images[b], images[a]
    return images


@pytest.mark.quick(1)
@pytest.mark.parametrize("name", ["chi", "ascon"])
def test_chi_and_ascon_need_seven_and_auto_finds_a_short_circuit(name):
    result = revexact.solve(name, cost="toffoli")
    assert (result.status, result.cost, result.backend) == ("optimal", 7, "bfs")
    assert result.gates <= 25


@pytest.mark.quick(5)
@pytest.mark.parametrize("gates", range(9))
def test_so_many_gates_never_get_a_higher_bound(gates):
    source = random.Random(gates)
    for _ in range(4 if gates < 8 else 2):
        result = counted(toffolis_between_affine_maps(gates, source))
        assert result.status == "optimal" and result.cost <= gates


@pytest.mark.slow
def test_nine_gates_are_found_and_ten_are_proven():
    assert counted(toffolis_between_affine_maps(9, random.Random(1))).cost == 9
    result = revexact.solve(list(bytes.fromhex(SC2000)), cost="toffoli")
    assert (result.status, result.cost) == ("optimal", 10)


@pytest.mark.parametrize("gates", range(4))
def test_sat_agrees(gates):
    source = random.Random(gates)
    for _ in range(3 if gates < 2 else 1):
        images = toffolis_between_affine_maps(gates, source)
        assert revexact.solve(images, cost="toffoli", backend="sat").cost == counted(images).cost


def test_pruning_drops_just_the_children_whose_ranks_are_too_high():
    source, steps = random.Random(1), steps_on(5)
    for most in range(6):
        parent = packed([toffolis_between_affine_maps(most + 1, source)])
        expected = []
        for step, child in enumerate(children(parent, UNPRUNED, steps)[0]):
            images = [image(child, state) for state in range(32)]
            sides = (images, inverted(images))
            if all(rank_from(f, d) <= max(most - d + 2, 0) for d in (2, 3, 4) for f in sides):
                expected.append(step)
        assert children(parent, most, steps)[1].tolist() == expected != []


@pytest.mark.parametrize(
    "options",
    [
        {"permute_outputs": True},
        {"coupling": "line"},
        {"library": "ncf"},
        {"library": "ncp", "negative_controls": True},
        {"memory": "200k"},
    ],
    ids=str,
)
def test_other_terms_give_the_same_count(options):
    assert searched("chi", cost="toffoli", **options).cost == 7


def test_dont_cares_and_a_borrowed_line():
    rows = [f"{value:05b}" for value in exchanging((0, 1), (2, 3))]
    rows[:4] = ["000--"] * 4
    assert searched(spec_of(rows), cost="toffoli").cost == 0
    assert searched([*range(14), 15, 14], cost="toffoli", borrowed=1).cost == 4


def test_an_odd_permutation_names_the_option_that_adds_a_line():
    assert "--lines 6" in counted(exchanging((0, 1))).reason


def test_a_time_limit_leaves_the_bound():
    counted(exchanging((0, 1), (2, 4)))  # compiles, and opens the tables
    result = counted(toffolis_between_affine_maps(40, random.Random(0)), timeout=3)
    assert result.stopped == "timeout" and 8 <= result.lower_bound <= 10


def test_what_wider_gates_are_worth_in_a_floor():
    """Up to affine maps, two exchanges move a flat, four other states, or three."""
    assert counted(exchanging((0, 1), (2, 3))).cost == TOFFOLIS[3]
    assert counted(exchanging((0, 1), (2, 4))).cost == 6 <= 2 * TOFFOLIS[4]


@pytest.mark.slow
def test_what_two_exchanges_of_three_states_are_worth():
    assert counted(exchanging((0, 1), (1, 2))).cost == 8 == 2 * TOFFOLIS[4]
