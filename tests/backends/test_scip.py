import random
import time
from itertools import product

import pytest
from ortools.linear_solver import pywraplp

import revexact
from revexact import Model, SolverError, SolverOptions
from revexact.backends import scip
from revexact.backends.milp import MilpBackend
from revexact.core.simulation import permutation_of
from tests.support import random_circuit, slow_where, spec_of, with_dont_cares

COSTS = {
    "gates": {},
    "quantum": {"cost": "quantum"},
    "ncv-v1": {"cost": "ncv-v1"},
    "weights": {"cost": {"not": 2, "cnot": 3, "toffoli": 4, "default": 7}},
    "toffoli": {"cost": "toffoli"},
    "depth": {"cost": "depth"},
    "toffoli-depth": {"cost": "toffoli-depth"},
    "durations": {"cost": "depth", "durations": {"toffoli": 2, "default": 1}},
}


@pytest.mark.parametrize(
    ("cost", "seed"), slow_where(lambda cost, seed: seed > 0, list(product(COSTS, range(12))))
)
def test_it_agrees_with_bfs(cost, seed):
    lines = 3 if cost == "toffoli-depth" else 3 + seed % 2  # on four, that can take minutes
    source = random.Random(seed)
    library, negative = ("mct", "nct")[seed // 2 % 2], seed % 6 == 2
    circuit = random_circuit(lines, 4 if lines == 3 else 2, f"{cost} {seed}", library, negative)
    rows = with_dont_cares(permutation_of(circuit.gates, lines), source, 0.1)
    posed = {"library": library, "negative_controls": negative, **COSTS[cost]}
    searched = revexact.solve(spec_of(rows), backend="bfs", **posed)
    solved = revexact.solve(spec_of(rows), backend="milp", upper_bound="construction", **posed)
    assert (solved.solver, solved.status, solved.cost) == ("scip", "optimal", searched.cost)


def knapsack(source):
    """Weights that differ by far less than a solver's usual gap."""
    model = Model()
    items = [model.new_variable() for _ in range(10)]
    sizes = [source.randint(49_990, 50_000) for _ in items]
    prices = [source.randint(49_990, 50_000) for _ in items]
    least = sum(source.sample(sizes, 5))
    model.add_linear(zip(sizes, items, strict=True), at_least=least)
    model.add_clause(*items)  # a model without clauses keeps SCIP's defaults
    model.objective = list(zip(prices, items, strict=True))

    def total(weights, chosen):
        return sum(weight for weight, is_in in zip(weights, chosen, strict=True) if is_in)

    fits = (each for each in product((0, 1), repeat=10) if total(sizes, each) >= least)
    return model, min(total(prices, each) for each in fits)


def price_of(answer, model):
    return sum(price for price, item in model.objective if item in answer.assignment)


@pytest.mark.parametrize("tuned", [True, False])
def test_an_optimum_is_exact_at_the_largest_weights(tuned):
    source = random.Random(0)
    for _ in range(20):
        model, least = knapsack(source)
        answer = MilpBackend(model, SolverOptions(tuned=tuned)).solve([])
        assert model.is_satisfied_by(frozenset(answer.assignment))
        assert (answer.optimal, price_of(answer, model)) == (True, least)


@pytest.mark.parametrize("limit", [{"limits/gap": 9}, {"limits/solutions": 1}])
def test_a_solution_at_a_limit_is_no_optimum(monkeypatch, limit):
    monkeypatch.setattr(scip, "_ALWAYS", scip._ALWAYS | limit)
    source, unproven = random.Random(1), 0
    for _ in range(10):
        model, least = knapsack(source)
        answer = MilpBackend(model, SolverOptions()).solve([])
        assert price_of(answer, model) == least or not answer.optimal
        unproven += not answer.optimal
    assert unproven


def test_a_search_that_was_cut_short_refutes_nothing(monkeypatch):
    model = revexact.encode("3_17", 5).model
    assert MilpBackend(model, SolverOptions()).solve([]).verdict == "unsatisfiable"
    late = SolverOptions(deadline=time.monotonic() - 1)
    assert MilpBackend(model, late).solve([]).verdict == "unknown"
    monkeypatch.setattr(scip, "_ALWAYS", scip._ALWAYS | {"limits/nodes": 2})
    assert MilpBackend(model, SolverOptions()).solve([]).verdict == "unknown"


def test_an_unknown_setting_or_a_missing_scip_has_a_remedy(monkeypatch):
    monkeypatch.setattr(scip, "_TUNING", {"lp/no_such_setting": 1})
    with pytest.raises(SolverError, match="--solver highs"):
        MilpBackend(knapsack(random.Random(0))[0], SolverOptions()).solve([])
    monkeypatch.setattr(pywraplp.Solver, "CreateSolver", lambda name: None)
    with pytest.raises(SolverError, match="--solver highs"):
        MilpBackend.describe(None)
