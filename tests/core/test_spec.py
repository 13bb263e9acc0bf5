import random

import pytest

from revexact import Matrix, Spec
from revexact.core.bits import to_columns, to_words

WORDS = [5, None, 0, 7, 2, 2, None, 1]
BATCHES = [range(8), range(4, 8), [6, 7], [3], [1, 2], [7, 0, 0, 4, 1], [*range(8)] * 2]


@pytest.mark.parametrize("rows", BATCHES)
def test_a_table_evaluates_any_batch(rows):
    found = Spec.from_table(WORDS, 3).evaluate(to_columns(rows, 3), len(rows))
    assert to_words(found.values, len(rows)) == [WORDS[row] or 0 for row in rows]
    assert to_words(found.cares, len(rows)) == [7 * (WORDS[row] is not None) for row in rows]


@pytest.mark.parametrize("rows", BATCHES)
def test_a_matrix_evaluates_as_its_table_does(rows):
    matrix = Matrix((0b001, 0b011, 0b110), offset=0b100)  # a Gray code, with its last bit inverted
    table = Spec.from_permutation([x ^ x >> 1 ^ 1 for x in range(8)])
    batch = to_columns(rows, 3), len(rows)
    assert matrix.evaluate(*batch) == table.evaluate(*batch)
    assert (matrix.tabulated(), matrix.matrix()) == (table.tabulated(), table.matrix())


def test_a_wide_matrix_needs_no_table():
    matrix = Matrix(tuple(3 << line >> 1 for line in range(100)))
    columns = [random.Random(line).getrandbits(64) for line in range(100)]
    assert matrix.evaluate(columns, 64).values[99] == columns[98] ^ columns[99]
    assert matrix.table(for_affine_gates=True).rows == 101
