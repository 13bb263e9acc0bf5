"""Whole runs of the finders on irreversible functions, bounded by counted effort."""

from dataclasses import replace

import pytest

import revexact
from revexact import Circuit, Gate, Spec
from revexact.commands import posing
from tests.finding import cost_of, searched

WEIGHT_OF_SEVEN = Spec.from_table([row.bit_count() for row in range(128)], 3)
SQUARE = Spec.from_table([row * row >> 2 for row in range(32)], 8)


@pytest.mark.quick(1)
@pytest.mark.parametrize(("spec", "most"), [(WEIGHT_OF_SEVEN, 44), (SQUARE, 30)])
def test_the_fewest_lines_keep_the_functions_structure(spec, most):
    assert cost_of(spec, effort=500) <= most < revexact.solve(spec, backend="mmd").cost / 3


@pytest.mark.quick(2)
@pytest.mark.parametrize(
    "freedom",
    [{"lines": 30}, {"negative_controls": True}, {"library": "mct+mcf"}, {"constants": "free"}],
)
def test_more_freedom_keeps_it_too(freedom):
    assert cost_of(SQUARE, effort=300, **freedom) <= 30


@pytest.mark.slow
def test_a_weighted_run_is_no_dearer_than_the_shortest_circuit_found():
    shortest = searched(WEIGHT_OF_SEVEN, effort=100)[-1][1]
    assert cost_of(WEIGHT_OF_SEVEN, effort=1000, cost="quantum") <= shortest.quantum_cost


@pytest.mark.parametrize("constants", ["0", "1"])
def test_a_large_table_starts_from_a_cascade_where_it_has_the_lines(constants):
    spec = Spec.from_table([2 * (row & 7 == 5) + (row >> 9) % 2 for row in range(4096)], 2)
    result = revexact.solve(spec, lines=14, constants=constants, timeout=0, backend="sat")
    assert result.found_by == "cascade" and result.gates <= 7


def test_optimize_resynthesises_a_circuit_with_constants_on_many_lines():
    products = [Gate.toffoli(4 + i, range(4)[: 1 + i % 4]) for i in range(14)]
    sums = [Gate.toffoli(4 + i, pair) for i in range(14) for pair in ((0, 3), (1, 2), (1, 3))]
    embedding = posing.problem(Spec.from_table([0] * 16, 14), lines=18).embedding
    outputs = tuple(port._replace(line=port.line + 4) for port in embedding.outputs)
    given = Circuit(replace(embedding, outputs=outputs), (*products, *sums))
    result = revexact.optimize(given, effort=0.5, jobs=1)
    assert result.verified and result.gates <= 20 < len(given.gates)
