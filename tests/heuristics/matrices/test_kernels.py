"""Each move and score on matrices, against the same worked out from the matrix that is left."""

import random

import pytest

from revexact.beam.search import Path
from revexact.core import gf2
from revexact.core.bits import set_bits
from revexact.heuristics.matrices.landscapes import CoupledMatrices, Matrices
from revexact.heuristics.scoring import matrix_scoring
from revexact.sweeps.random_specs import random_specs
from tests.landscapes import after, scores_of_moves


def naive_score(rows, scoring, value_of):
    inverse, (own, other) = gf2.inverse(rows), scoring.shares(1)
    four = [
        (own, rows),
        (own, gf2.transposed(rows)),
        (other, inverse),
        (other, gf2.transposed(inverse)),
    ]
    return sum(share * value_of(k, row) for share, matrix in four for k, row in enumerate(matrix))


@pytest.mark.parametrize("in_place", [False, True])
@pytest.mark.parametrize("lines", [3, 17, 66])
def test_row_and_column_operations(lines, in_place):
    source = random.Random(lines)
    rows, scoring = next(random_specs("matrix", lines, 0)).rows, matrix_scoring(source)
    landscape, values = Matrices(rows, scoring, in_place), scoring.values(2 * lines + 1)

    def value_of(k, row):
        return values[(row ^ 1 << k).bit_count() if in_place else row.bit_count() - 1]

    scores = scores_of_moves(landscape, landscape.starts)
    assert len(scores) == 2 * lines * (lines - 1)
    for (_, move), score in source.sample(sorted(scores.items()), 12):
        rest = landscape.ends(Path(0, [move], score))[1]
        child = after(landscape, landscape.starts[0], move)
        assert child.tolist() == Matrices(rest, scoring, in_place).starts[0].tolist()
        assert score == pytest.approx(naive_score(rest, scoring, value_of), rel=1e-4)


def test_on_a_line_a_row_weighs_the_span_of_its_ones_and_the_gaps():
    lines, scoring = 10, matrix_scoring(random.Random(0))
    rows, values = next(random_specs("matrix", lines, 0)).rows, scoring.values(2 * lines + 1)
    neighbours = tuple(frozenset({i - 1, i + 1} & set(range(lines))) for i in range(lines))
    landscape = CoupledMatrices(rows, scoring, neighbours)

    def value_of(k, row):
        span = max(k, *set_bits(row)) - min(k, *set_bits(row))
        gaps = span + 1 - row.bit_count()
        return scoring.focus ** landscape.order.index(k) * values[span + gaps]

    scores = scores_of_moves(landscape, landscape.starts)
    assert len(scores) == 4 * (lines - 1)
    for (_, move), score in scores.items():
        rest = landscape.ends(Path(0, [move], score))[1]
        assert score == pytest.approx(naive_score(rest, scoring, value_of), rel=1e-4)
