import random

import numpy as np
import pytest

import revexact
from revexact import Matrix
from revexact.commands.posing import problem
from revexact.core import gf2
from revexact.core.costs import DEPTH
from revexact.core.library import Library
from revexact.core.simulation import simulate
from revexact.proving.invariants import least_cost
from revexact.scheduling import scheduler
from tests import brute_force
from tests.support import random_circuit, spec_of, with_dont_cares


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


@pytest.mark.parametrize(
    ("lines", "options"),
    [
        (3, {"library": "ncts"}),
        (3, {"library": "ncs", "durations": {"swap": 1, "default": 2}}),
        (4, {"coupling": "line"}),
        (4, {"permute_outputs": True}),
        (4, {"coupling": "line", "library": "cs"}),
        (5, {}),
    ],
    ids=str,
)
def test_the_bound_on_a_matrixs_depth_never_passes_the_true_one(lines, options, monkeypatch):
    source, bounds = random.Random(lines), set()
    for gates in range(1, 13):
        matrix = problem(random_circuit(lines, gates, source.random(), "cnot")).matrix
        bound = least_cost(problem(matrix, cost="depth", **options))
        with monkeypatch.context() as patch:
            patch.setattr(scheduler, "least_cost", lambda posed: 0)
            depth = revexact.solve(matrix, cost="depth", upper_bound="none", **options).cost
        assert bound <= depth
        bounds.add(bound)
    assert len(bounds) > 1 or "t" in options.get("library", "")


def test_the_bound_on_depth_against_every_matrix_on_four_lines():
    layers = DEPTH.steps(list(Library.named("cnot", 4).gates()))
    depths, met = {gf2.identity(4): 0}, 0
    for rows in (waiting := [gf2.identity(4)]):
        for layer in layers:
            if (reached := tuple(simulate(layer, rows, 4))) not in depths:
                depths[reached] = depths[rows] + 1
                waiting.append(reached)
    assert np.bincount([*depths.values()]).tolist() == list(
        revexact.census(4, "cnot", cost="depth").histogram
    )
    for rows in waiting[::7]:
        bound = least_cost(problem(Matrix(rows), cost="depth"))
        assert bound <= depths[rows]
        met += bound == depths[rows] == 2
    assert met


def test_the_inverse_of_mixcolumns_needs_five_layers():
    assert least_cost(problem("mixcolumns", cost="depth", permute_outputs=True)) == 5
