import random

import pytest

from revexact.search import tuning
from revexact.search.methods import Method
from tests import brute_force
from tests.searching import searched
from tests.support import random_circuit


def near_the_identity(library, weights, up_to, count):
    table = brute_force.costs(library, 4, weights=weights, up_to=up_to)
    functions = sorted(f for f, cost in table.items() if up_to - 2 <= cost <= up_to)
    return [(list(f), table[f]) for f in random.Random(0).sample(functions, count)]


@pytest.mark.parametrize("library", ["mct", "nctpf"])
def test_one_price_against_brute_force(library):
    for function, least in near_the_identity(library, (), 3, 8):
        result = searched(function, Method.WORDS, library=library)
        assert (result.status, result.cost) == ("optimal", least)


@pytest.mark.quick(1)
@pytest.mark.parametrize("most_edges", [40, 1100])
def test_the_last_comparison_against_brute_force(monkeypatch, most_edges):
    monkeypatch.setattr(tuning, "NUMPY_EDGES", most_edges)
    reach = 2 if most_edges == 40 else 4
    for function, least in near_the_identity("mct", (), 4, 6) + near_the_identity("mct", (), 2, 6):
        result = searched(function, Method.WORDS)
        assert (result.status == "optimal") == (least <= reach)
        assert result.lower_bound == min(least, reach + 1)


def test_weights_against_brute_force():
    weights = (("t1", 2), ("t2", 3), ("t3", 6), ("t4", 7))
    # Four gates cost at least 8, so three reach every least cost up to that.
    table = brute_force.costs_within("mct", 3, weights, 4)
    for function in random.Random(0).sample([f for f, cost in table.items() if 6 <= cost <= 8], 8):
        result = searched(list(function), Method.GUIDED, cost=dict(weights))
        assert (result.status, result.cost) == ("optimal", table[function])


@pytest.mark.parametrize(
    ("options", "gates"),
    [
        ({"cost": "quantum", "library": "ncpf"}, 3),
        ({"cost": {"not": 2, "cnot": 3, "toffoli": 10, "t4": 9}}, 5),
        ({"cost": "depth", "durations": {"toffoli": 3, "t4": 4, "default": 1}}, 3),
        pytest.param({"cost": "quantum"}, 12, marks=pytest.mark.slow),
    ],
)
def test_the_guided_search_agrees_with_the_tables(options, gates):
    for seed in range(2):
        circuit = random_circuit(
            4, gates, seed, options.get("library", "nct" if gates > 9 else "mct")
        )
        runs = ((Method.GUIDED, "1G"), (Method.TABLES, "1G"), (Method.TABLES, "150k"))
        found = [
            searched(circuit, method, memory=size, **options)
            for method, size in runs[: 3 - (gates > 9)]
        ]
        assert {(each.status, each.cost) for each in found} == {("optimal", found[0].cost)}


@pytest.mark.parametrize(
    ("cost", "library"), [("gates", "mct"), ("gates", "nctp"), ("depth", "mct")]
)
def test_one_price_agrees_with_the_tables(cost, library):
    for gates in range(0, 12 if (cost, library) == ("gates", "mct") else 7):
        options = {"cost": cost, "library": library, "permute_outputs": gates == 3}
        circuit = random_circuit(4, gates, gates, library)
        found, least = (
            searched(circuit, each, **options) for each in (Method.WORDS, Method.TABLES)
        )
        assert found.lower_bound <= least.cost
        assert found.cost == least.cost or (found.cost is None and least.cost > 6)
