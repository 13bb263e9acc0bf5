import math
import random
from collections import Counter
from itertools import product

import numpy as np
import pytest

import revexact
from revexact.commands.posing import problem
from revexact.core import gf2
from revexact.core.bits import cycles
from revexact.core.checker import check
from revexact.core.costs import GATE_COUNT
from revexact.core.library import Library
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Clock, Tracker
from revexact.search import methods
from revexact.search.classes import screen
from revexact.search.four_lines import affine_classes
from revexact.search.four_lines.short_circuits import try_short_circuits
from tests import brute_force
from tests.support import random_circuit, random_permutation

slow = pytest.mark.slow
DORCIS_DURATIONS = {"not": 1, "cnot": 1, "toffoli": 7}
QUANTUM_CLASSES = (1, 2, 9, 40, 176, 622, 1643, 2729, 2787, 6516, 31402, 113207, 255418, 270506)


def searched(spec, **options):
    result = revexact.solve(spec, backend="bfs", upper_bound="none", **options)
    assert result.status == "optimal"
    return result


def test_burnsides_lemma_counts_302_affine_classes():
    """A pair of affine maps fixes a permutation only if they have the same cycles."""
    bases = (rows for rows in product(range(1, 16), repeat=4) if gf2.rank(rows) == 4)
    linear = np.array([[gf2.combination(rows, x) for x in range(16)] for rows in bases], np.uint8)
    maps = np.concatenate([linear ^ offset for offset in range(16)])
    power, fixed = maps, np.zeros(len(maps), np.int64)
    for _ in range(15):  # the fixed points of its powers tell a map's cycles
        fixed = fixed * 17 + (power == np.arange(16)).sum(axis=1)
        power = np.take_along_axis(maps, power, axis=1)
    total = 0
    for index, alike in zip(
        *np.unique(fixed, return_index=True, return_counts=True)[1:], strict=True
    ):
        lengths = Counter(len(cycle) for cycle in cycles(maps[index].tolist()) if len(cycle) > 1)
        lengths[1] = 16 - sum(length * times for length, times in lengths.items())
        commuting = math.prod(n**times * math.factorial(times) for n, times in lengths.items())
        total += int(alike) ** 2 * commuting
    assert total == affine_classes.CLASSES * len(maps) ** 2


def test_the_affine_classes_hold_every_function():
    every, even = (revexact.census(4, name, cost="toffoli") for name in ("mct", "nct"))
    assert (sum(every.classes), sum(every.histogram)) == (302, math.factorial(16))
    assert sum(even.histogram) == math.factorial(16) // 2
    assert even.histogram[:2] == (322_560, 105 * 322_560)


@pytest.mark.parametrize(
    ("lines", "library", "cost", "most", "field", "expected"),
    [
        (4, "mct", "quantum", 10, "classes", QUANTUM_CLASSES[:11]),
        (4, "mct", "depth", 3, "classes", (1, 11, 159, 5072)),
        (5, "cnot", "depth", 3, "histogram", (1, 80, 4130, 119570)),
        pytest.param(
            *(4, "mct", "quantum", 18, "classes"),
            (*QUANTUM_CLASSES, 175685, 785632, 3604213, 10749222, 17089233),
            marks=slow,
        ),
        pytest.param(
            4, "mct", "depth", 5, "classes", (1, 11, 159, 5072, 162755, 4673695), marks=slow
        ),
        pytest.param(
            *(5, "cnot", "depth", None, "histogram"),
            (1, 80, 4130, 119570, 1797615, 7227140, 850824),
            marks=slow,
        ),
    ],
)
def test_known_counts(lines, library, cost, most, field, expected):
    assert getattr(revexact.census(lines, library, cost=cost, max_cost=most), field) == expected


def test_a_census_with_zero_weights_agrees_with_brute_force():
    costs = Counter(brute_force.costs("nct", weights=(("t1", 0), ("t2", 0))).values())
    assert revexact.census(3, cost="toffoli").histogram == tuple(
        costs[c] for c in range(len(costs))
    )


@pytest.mark.parametrize(
    ("name", "options", "least"),
    [
        ("imark", {"cost": "quantum"}, 19),
        ("gift", {"cost": "quantum"}, 26),
        ("imark", {"cost": "depth"}, 5),
        ("mperk", {"cost": "depth"}, 7),
        ("prince", {"cost": "toffoli"}, 5),
        ("gift", {"cost": "quantum", "library": "nct", "permute_outputs": True}, 24),
        (
            "skinny",
            {
                "cost": "depth",
                "library": "nct",
                "permute_outputs": True,
                "durations": DORCIS_DURATIONS,
            },
            30,
        ),
    ],
)
def test_known_minima(name, options, least):
    assert searched(name, **options).cost == least


def test_a_least_toffoli_count_comes_with_a_short_circuit():
    assert searched("gift", cost="toffoli").gates <= 12  # no circuit has fewer than 10


@pytest.mark.parametrize(
    ("options", "gates"),
    [
        ({"cost": "quantum", "library": "ncpf"}, 3),
        ({"cost": {"not": 2, "cnot": 3, "toffoli": 10, "t4": 9}}, 5),
        ({"cost": "depth", "durations": {"toffoli": 3, "t4": 4, "default": 1}}, 3),
    ],
)
def test_tables_and_guided_search_agree(options, gates, monkeypatch):
    for seed in range(2):
        circuit, found = random_circuit(4, gates, seed, options.get("library", "mct")), {}
        for dear, memory in ((0, "1G"), (99, "1G"), (99, "150k")):
            monkeypatch.setattr(methods, "_DEAR", dear)
            result = searched(circuit, memory=memory, **options)
            found[result.solver, memory] = result.cost
        assert {solver for solver, _ in found} == {"guided search", "class tables"}
        assert len(set(found.values())) == 1


@pytest.mark.parametrize(
    "options",
    [
        {"cost": "toffoli", "library": "mct"},
        {"cost": "toffoli", "library": "ncp", "coupling": "line"},
        {"cost": {"not": 0, "cnot": 1, "toffoli": 2}, "library": "nct"},
        {"cost": "quantum", "library": "nct", "coupling": "ring"},
        {"cost": "quantum", "library": "nctp"},
        {"cost": "depth", "library": "nct", "durations": {"toffoli": 3, "default": 1}},
    ],
)
def test_search_agrees_with_a_solver(options):
    circuit = random_circuit(4, 3, 5, options["library"])
    assert (
        searched(circuit, **options).cost
        == revexact.solve(circuit, backend="sat", upper_bound="construction", **options).cost
    )


def test_a_screen_changes_no_answer(monkeypatch):
    monkeypatch.setattr(screen, "_SMALLEST", 0)
    with methods.class_tables(
        Library.named("mct", 4), GATE_COUNT, Settings(), Clock(None)
    ) as opened:
        tables = opened[0]
        assert all(tables.extend() for _ in range(4))
        table, other = tables.layers[4].slots, tables.layers[3].slots
        for words, expected in ((table[table != 0], True), (other[other != 0], False)):
            assert set(screen.Screen().holds(tables.space, table, np.tile(words, 9))) == {expected}


@slow
@pytest.mark.parametrize("seed", range(3))
def test_tables_and_guided_search_agree_on_long_circuits(seed, monkeypatch):
    circuit = random_circuit(4, 12, seed, "nct")
    guided = searched(circuit, cost="quantum")
    monkeypatch.setattr(methods, "_DEAR", 99)
    assert searched(circuit, cost="quantum").cost == guided.cost


@slow
def test_toffoli_counts_of_random_functions_agree_with_a_solver():
    for seed in random.Random(0).sample(range(1000), 6):
        spec = revexact.Spec.from_permutation(random_permutation(4, seed))
        least = searched(spec, cost="toffoli", library="mct").cost
        solved = revexact.solve(spec, cost="toffoli", library="mct", backend="sat", timeout=20)
        assert solved.lower_bound <= least <= solved.cost


@pytest.mark.parametrize(("cost", "library"), [("gates", "nctp"), ("depth", "mct")])
def test_short_circuits_agree_with_the_tables(cost, library):
    for gates in range(7):
        options = {"cost": cost, "library": library, "permute_outputs": gates == 3}
        posed = problem(circuit := random_circuit(4, gates, gates, library), **options)

        def judge(found, keep_alive, posed=posed):
            check(found, posed, keep_alive)
            return posed.cost.total(found.gates, 4)

        is_done = try_short_circuits(posed, methods.whole_goals(posed), tracker := Tracker(judge))
        least = searched(circuit, **options).cost
        assert tracker.lower_bound <= least
        assert (tracker.upper_bound, tracker.is_settled) == (
            (least, True) if is_done else (None, False)
        )
        assert is_done or gates > 4
