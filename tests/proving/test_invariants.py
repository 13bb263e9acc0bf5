import random

import pytest

import revexact
from revexact import Matrix
from revexact.commands.posing import problem
from revexact.proving.invariants import least_cost
from tests import brute_force
from tests.support import spec_of, with_dont_cares


@pytest.mark.parametrize("library", ["mct", "cnot", "nc", "ncs", "nctpf", "mcf"])
def test_the_bound_never_passes_the_minimum_and_can_meet_it(library):
    table, source, met = brute_force.costs(library), random.Random(library), 0
    short = [function for function, cost in table.items() if cost <= 3]
    for function in source.choices(short, k=60):
        rows, is_free = (
            with_dont_cares(function, source, source.choice((0, 0.3))),
            source.random() < 0.5,
        )
        minimum = brute_force.minimum(table, rows, 3, None if is_free else (0, 1, 2))
        bound = least_cost(problem(spec_of(rows), library=library, permute_outputs=is_free))
        assert bound <= minimum
        met += 0 < bound == minimum
    assert met


def test_a_constant_line_may_already_hold_an_output():
    always = spec_of(["1", "1"])
    assert least_cost(problem(always)) == 1
    assert least_cost(problem(always, constants="free")) == 0


@pytest.mark.parametrize("is_chain", [False, True])
def test_prefix_sums_and_a_fan_in_are_proven_at_once(is_chain):
    rows = [(2 << i) - 1 for i in range(12)] if is_chain else [*(1 << i for i in range(11)), 4095]
    result = revexact.solve(Matrix(rows), upper_bound="construction")
    assert (result.status, result.cost, result.steps) == ("optimal", 11, ())
