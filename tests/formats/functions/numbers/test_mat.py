"""Matrices in their spellings."""

import pytest

from revexact import InputError
from revexact.formats.functions.numbers import mat


@pytest.mark.parametrize(
    "text",
    [
        "11\n01",
        "1;1\n0;1",
        "[1 1; 0 1]",
        "A = [[1, 1], [0, 1]]",
        "array([[1., 1.],\n [0., 1.]])",
        "1.0e+00,1\n0,1",
    ],
)
def test_matrix_spellings(text):
    assert mat.read(text).tabulated().permutation() == [0, 3, 2, 1]


def test_a_singular_matrix_gets_its_rank():
    with pytest.raises(InputError, match="rank is 2, not 3"):
        mat.read("110\n011\n101")
