import random

import pytest

import revexact
from revexact.commands.posing import problem
from revexact.core.checker import check
from revexact.core.simulation import permutation_of
from revexact.heuristics.tables.opening import opening
from tests import brute_force
from tests.support import random_circuit, spec_of


def gates_found(posed, most):
    if (circuit := opening(posed, most, lambda: None)) is None:
        return None
    check(circuit, posed, lambda: None)
    return len(circuit.gates)


@pytest.mark.parametrize("lines", [4, 5])
@pytest.mark.parametrize(
    ("name", "negative"), [("mct", False), ("nct", True), ("mcf", False), ("np", True)]
)
def test_a_short_circuit_is_found_again(lines, name, negative):
    images = permutation_of(random_circuit(lines, 3, 1, name, negative).gates, lines)
    assert gates_found(problem(images, library=name, negative_controls=negative), 6)


def test_three_line_minima_with_and_without_garbage():
    table = brute_force.costs("mct")
    for function in random.Random(0).sample(sorted(table), 6):
        assert gates_found(problem(list(function)), 9) == table[function]
        for outputs in (1, 2, 3):
            rows = [f"{image:03b}"[:outputs] for image in function]
            posed = problem(spec_of(rows), permute_outputs=True)
            assert gates_found(posed, 9) == brute_force.minimum(table, rows)


def test_a_borrowed_line_stays_in_its_place():
    assert gates_found(problem("3_17", borrowed=1, permute_outputs=True), 9)


def test_it_gives_up_at_its_limit_and_where_the_library_ends():
    assert gates_found(problem("4_49"), 11) is None
    assert gates_found(problem("4_49", library="n"), 99) is None


def test_the_solver_only_refutes_after_it():
    result = revexact.solve("mperk", backend="sat")
    assert (result.status, result.cost, result.found_by) == ("optimal", 9, "beam")
    assert {step.verdict for step in result.steps} == {"refuted"}


@pytest.mark.parametrize("options", [{"upper_bound": "construction"}, {"encoding": "plain"}])
def test_the_baselines_get_no_help(options):
    assert revexact.solve("imark", backend="sat", **options).found_by == "sat"
