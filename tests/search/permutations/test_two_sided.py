import random
from itertools import product

import pytest

import revexact
from revexact.commands.posing import problem
from revexact.core.checker import check
from revexact.runtime.tracker import Tracker
from revexact.search.permutations.two_sided import TwoSidedSearch
from tests import brute_force
from tests.support import LIBRARIES, spec_of, with_dont_cares


def searched(posed, memory=2**30):
    """Without a first upper bound, which could hide a search that misses circuits."""

    def judge(circuit, keep_alive):
        check(circuit, posed, keep_alive)
        return posed.cost.total(circuit.gates, posed.lines)

    TwoSidedSearch(posed, tracker := Tracker(judge), memory).run()
    assert tracker.is_settled
    return tracker.upper_bound


@pytest.mark.quick(9)
@pytest.mark.parametrize(
    ("library", "weights"), list(product(LIBRARIES, [(), brute_force.QUANTUM]))
)
def test_against_brute_force(library, weights):
    source, negative = random.Random(library), len(library) % 2 == 0
    table = brute_force.costs(library, 3, negative, weights)
    options = {
        "library": library,
        "negative_controls": negative,
        "cost": "quantum" if weights else "gates",
    }
    for function in source.sample(sorted(table), 3):
        assert searched(problem(list(function), **options)) == table[function]
        for rows in (with_dont_cares(function, source), [f"{image:03b}"[1:] for image in function]):
            posed = problem(spec_of(rows), permute_outputs=True, **options)
            assert searched(posed) == brute_force.minimum(table, rows)
    for rows in ("0001", "1-01", ["00", "01", "01", "10"]):
        posed = problem(spec_of(rows), lines=3, constants="free", **options)
        assert searched(posed) == brute_force.minimum(table, rows, constants="01")


@pytest.mark.parametrize(
    ("weights", "memory"), [((), 20_000), ((), 1), (brute_force.QUANTUM, 60_000)]
)
def test_iterative_deepening_when_memory_runs_out(weights, memory):
    table = brute_force.costs("nctf", weights=weights)
    reachable = [f for f, cost in table.items() if cost <= (10 if weights else 4)]
    for function in random.Random(memory).sample(reachable, 6):
        posed = problem(list(function), library="nctf", cost="quantum" if weights else "gates")
        assert searched(posed, memory) == table[function]


def test_goals_too_many_to_list():
    rows = with_dont_cares(revexact.load("hwb4").permutation(), random.Random(2), 0.8)
    assert searched(problem(spec_of(rows))) == revexact.solve(spec_of(rows), backend="sat").cost


@pytest.mark.parametrize("name", ["rd32", "decod24", "4gt11", "4mod5-v0", "alu-v0_26"])
def test_wider_functions(name):
    known = {each.name: each.minimum for each in revexact.instances()}
    assert searched(problem(name)) == known[name]


@pytest.mark.quick(5)
@pytest.mark.parametrize("backend", ["bfs", "pidd", "sat"])
@pytest.mark.parametrize("library", ["mct", "cnot", "nctpf"])
def test_coupling(backend, library):
    gates = brute_force.library_gates(library, 3).items()
    table = brute_force.dijkstra([(gate, 1) for gate, (_, lines) in gates if lines != {0, 2}], 3)
    free = brute_force.costs(library)
    for function in random.Random(1).sample(
        [f for f, cost in table.items() if free[f] < cost <= 5], 2
    ):
        result = revexact.solve(list(function), backend=backend, library=library, coupling="line")
        assert (result.status, result.cost) == ("optimal", table[function])


@pytest.mark.parametrize("backend", ["bfs", "pidd"])
def test_max_gates(backend):
    assert revexact.solve("miller", backend=backend, max_gates=4).status == "infeasible"
    assert revexact.solve("miller", backend=backend, max_gates=5).cost == 5
