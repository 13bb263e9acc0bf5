"""The steps of the finders, each against a plain version of what it should do."""

import random
from itertools import combinations

import numpy as np
import pytest

from revexact.beam.search import finished
from revexact.core.costs import GATE_COUNT, QUANTUM
from revexact.core.library import Library
from revexact.heuristics.irreversible import sums
from revexact.heuristics.irreversible.annealing import annealed
from revexact.heuristics.irreversible.cascade import (
    Prices,
    Toffoli,
    after,
    columns_of,
    mask_of,
    with_late_nots,
    words_of,
)
from revexact.heuristics.irreversible.collisions import Collisions, collisions
from revexact.heuristics.irreversible.factors import factored
from revexact.heuristics.irreversible.pursuit import pursued
from revexact.heuristics.irreversible.sharing import shared_cascade
from revexact.heuristics.priced_library import PricedLibrary
from tests import landscapes


def prices_of(cost, lines, is_signed=False):
    return Prices.of(PricedLibrary(Library.named("mct", lines, is_signed), cost))


def random_cascade(source, targets, controls, count, share=0.5):
    gates = []
    for target in source.choices(targets, k=count):
        read = mask_of(line for line in controls if line != target and source.random() < share)
        gates.append(Toffoli(target, read, read & source.getrandbits(62) & source.getrandbits(62)))
    return gates


def sum_of(products, states):
    return sum((states & read == read ^ low for read, low in products), states & 0) % 2 == 1


@pytest.mark.parametrize("seed", range(6))
def test_each_move_scores_the_collisions_that_it_leaves(seed):
    source = random.Random(seed)
    states = np.array(source.sample(range(64), 45))
    values = np.array([source.random() < 0.5 for _ in states])

    def by_hand(moved):
        pairs = combinations(zip(moved.tolist(), values.tolist(), strict=True), 2)
        return sum(a ^ b == 4 and x == y for (a, x), (b, y) in pairs)

    landscape = Collisions(
        states, values, 2, [0, 4], [0, 4, 5, 1], np.array([1, 1, 2, 3, 3, 3]), seed % 2 << 3
    )
    scores, before = landscapes.scores_of_moves(landscape, landscape.starts), by_hand(states)
    assert len(collisions(states, values, 2)) == before
    for move, gate in enumerate(landscape.cascade(range(len(landscape.prices)))):
        if not gate.controls >> gate.target & 1:
            moved = after(states, [gate])
            child = landscapes.after(landscape, landscape.starts[0], move)
            assert child.tolist() == (moved << 1 | values).tolist()
            is_offered = by_hand(moved) < before or not gate.controls & 4
            assert round(scores.get((0, move), -1)) == (by_hand(moved) if is_offered else -1)


@pytest.mark.parametrize("seed", range(6))
def test_a_planted_sum_is_decoded(seed):
    source = random.Random(seed)
    states, lines = np.array(source.sample(range(1 << 10), 200)), list(range(10))
    planted = [(mask_of(source.sample(lines, 3)), 0) for _ in range(6)]
    values = sum_of(planted, states)
    first = finished(sums.expansion(states, values, lines), int)
    found = [finished(sums.decoded(states, values, lines, first, 0, source), int) for _ in range(4)]
    assert all((sum_of(each, states) == values).all() for each in [first, *found])
    assert min(map(len, found)) <= 6


@pytest.mark.parametrize("seed", range(12))
def test_annealing_keeps_what_matters_and_never_costs_more(seed):
    source, lines = random.Random(seed), 7
    prices = prices_of([GATE_COUNT, QUANTUM][seed % 2], lines, is_signed=seed % 3 == 0)
    states = np.array(source.sample(range(128), 70))
    given = random_cascade(source, range(lines), range(lines), 500 if seed == 0 else 30, 0.3)
    cares = np.array([[i < 3 and source.random() < 0.8 for _ in states] for i in range(lines)])
    work = annealed(given, columns_of(states, lines), words_of(cares), prices, 1e7, source)
    found = finished(work, int)
    differs = columns_of(after(states, given) ^ after(states, found), lines)
    assert not (differs & words_of(cares)).any()
    assert prices.total(found) < prices.total(with_late_nots(given, 7, prices.is_signed))
    assert prices.is_signed or not any(gate.negative for gate in found)


def test_annealing_finds_a_factor_among_the_finished_outputs():
    first = [Toffoli(5, 0b0011), Toffoli(5, 0b0110), Toffoli(5, 0b1100)]
    second = [Toffoli(6, gate.controls | 0b10000) for gate in first]
    cares = words_of(np.array([[line >= 5] * 32 for line in range(7)]))
    starts, prices = columns_of(np.arange(32), 7), prices_of(GATE_COUNT, 7)
    found = finished(annealed(first + second, starts, cares, prices, 1e7, random.Random(0)), int)
    assert len(found) <= 4


@pytest.mark.parametrize("seed", range(8))
def test_each_shared_cube_takes_one_gate(seed):
    source, states = random.Random(seed), np.arange(32)
    gates = random_cascade(source, [5], range(5), 20)
    cubes = [(gate[1:], source.randrange(1, 16) << 5) for gate in gates]
    plain = [Toffoli(t, *cube) for cube, lines in cubes for t in range(9) if lines >> t & 1]
    shared = shared_cascade(cubes, source)
    assert (after(states, shared) == after(states, plain)).all()
    assert sum(gate.controls < 32 for gate in shared) == 20
    assert len(shared) <= len(plain)


@pytest.mark.parametrize("is_signed", [False, True])
@pytest.mark.parametrize("seed", range(4))
def test_pursuit_gives_a_random_column_in_under_a_gate_for_four_rows(seed, is_signed):
    source, prices = random.Random(seed), prices_of(GATE_COUNT, 31, is_signed)
    states = np.array(source.sample(range(2**30), 200))
    values = np.array([source.random() < 0.5 for _ in states])
    products = finished(pursued(states, values, range(30), prices, 999, source), int)
    gates = with_late_nots((Toffoli(30, *each) for each in products), 1 << 30, is_signed)
    assert (after(states, gates) >> 30 == values).all() and len(gates) < 50
    assert finished(pursued(states, values, range(30), prices, 5, source), int) is None


@pytest.mark.parametrize("seed", range(12))
def test_factors_lower_the_cost_and_leave_an_ancilla_at_0(seed):
    source, states, prices = random.Random(seed), np.arange(64), prices_of(QUANTUM, 10)
    given = random_cascade(source, [6] * 8 + [7] * 8 + [0, 1], range(7), 40, share=0.7)
    found = finished(factored(given, 0b1111 << 6, 0b111 << 6, prices, source), int)
    assert not ((after(states, given) ^ after(states, found)) & 0b111 << 6).any()
    assert prices.total(found) < 0.8 * prices.total(given)
