import random

import pytest

import revexact
from revexact.core.library import Library
from revexact.core.simulation import permutation_of
from revexact.heuristics.opening import opening
from tests import brute_force
from tests.support import random_circuit


@pytest.mark.parametrize("lines", [4, 5])
@pytest.mark.parametrize(
    ("name", "negative"), [("mct", False), ("nct", True), ("mcf", False), ("np", True)]
)
def test_a_short_circuit_is_found_again(lines, name, negative):
    library = Library.named(name, lines, negative)
    images = permutation_of(random_circuit(lines, 3, 1, name, negative).gates, lines)
    gates = opening(images, library, 6, lambda: None)
    assert permutation_of(gates, lines) == images
    assert all(gate in library for gate in gates)


def test_three_line_minima():
    table, library = brute_force.costs("mct"), Library.named("mct", 3)
    for function in random.Random(0).sample(sorted(table), 10):
        assert len(opening(list(function), library, 9, lambda: None)) == table[function]


def test_it_gives_up_at_its_limit_and_where_the_library_ends():
    images = revexact.load("4_49").permutation()
    assert opening(images, Library.named("mct", 4), 11, lambda: None) is None
    assert opening(images, Library.named("n", 4), 99, lambda: None) is None


def test_the_solver_only_refutes_after_it():
    result = revexact.solve("mperk", backend="sat")
    assert (result.status, result.cost, result.found_by) == ("optimal", 9, "beam")
    assert {step.verdict for step in result.steps} == {"refuted"}


@pytest.mark.parametrize("options", [{"upper_bound": "construction"}, {"encoding": "plain"}])
def test_the_baselines_get_no_help(options):
    assert revexact.solve("imark", backend="sat", **options).found_by == "sat"
