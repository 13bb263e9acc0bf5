import random

import pytest

import revexact
from revexact.search import methods
from tests import brute_force
from tests.searching import searched
from tests.support import random_circuit, random_permutation, spec_of, with_dont_cares


def constrained(spec, **options):
    """The least cost, or None, with no shortest path first."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(methods, "path_methods", lambda *arguments: ())
        result = searched(spec, **options)
    assert result.status in ("optimal", "infeasible")
    return result.cost


@pytest.mark.quick(6)
@pytest.mark.parametrize("most", range(7))
@pytest.mark.parametrize(
    "weights", [(("t1", 1), ("t2", 2), ("t3", 9)), (("t1", 7), ("t2", 0), ("t3", 1))]
)
def test_a_limit_on_the_gates_against_brute_force(weights, most):
    table, source = brute_force.costs_within("nct", most, weights), random.Random(most)
    options = {"cost": dict(weights), "library": "nct", "max_gates": most}
    for function in [*source.choices(sorted(table), k=4), bytes(random_permutation(3, most))]:
        assert constrained(list(function), **options) == table.get(function)
        for share in (0.2, 0.8):
            rows = with_dont_cares(function, source, share)
            found = constrained(spec_of(rows), permute_outputs=True, **options)
            assert found == brute_force.minimum(table, rows)


@pytest.mark.quick(1)
@pytest.mark.parametrize(
    "durations", [(("t1", 2), ("t2", 3), ("t3", 4)), (("t1", 1), ("t2", 4), ("t3", 3))]
)
def test_depth_against_brute_force(durations):
    table, source = brute_force.depths("nct", 12, durations=durations), random.Random(0)
    options = {"cost": "depth", "durations": dict(durations), "library": "nct"}
    for function in source.sample(sorted(table), 8):
        assert constrained(list(function), **options) == table[function]
        rows = with_dont_cares(function, source)
        assert constrained(spec_of(rows), permute_outputs=True, **options) == brute_force.minimum(
            table, rows
        )


@pytest.mark.quick(2)
@pytest.mark.parametrize("most", [3, 4, 5])
def test_depth_within_a_limit_agrees_with_a_solver(most):
    options = {"cost": "depth", "durations": {"not": 5, "cnot": 2, "toffoli": 3}, "max_gates": most}
    for circuit in (random_circuit(3, 6, seed) for seed in range(3)):
        by_solver = revexact.solve(circuit, backend="sat", upper_bound="none", **options)
        assert constrained(circuit, **options) == by_solver.cost


def test_goals_too_many_to_list():
    rows = with_dont_cares(revexact.load("hwb4").permutation(), random.Random(2), 0.8)
    options = {"cost": "quantum", "max_gates": 4}
    by_solver = revexact.solve(spec_of(rows), backend="sat", upper_bound="none", **options)
    assert constrained(spec_of(rows), **options) == by_solver.cost
