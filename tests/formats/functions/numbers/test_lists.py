"""Permutations in their spellings."""

import pytest

import revexact
from revexact.formats.functions.numbers import lists


@pytest.mark.parametrize(
    "text",
    [
        "0 1 3 2 4 5 7 6",
        "[0,1,3,2;4,5,7,6]",
        "(2,3)(6 7)",
        "01324576",
        "S = {0x0, 1, 3, 2,\n4, 5, 7, 6}",
    ],
)
def test_perm_spellings(text):
    assert lists.read_permutation(text).permutation() == [0, 1, 3, 2, 4, 5, 7, 6]


def test_perm_in_hex():
    present = revexact.load("present")
    assert (
        lists.read_permutation("C56B90AD3EF84712")
        == lists.read_permutation("c 5 6 b 9 0 a d 3 e f 8 4 7 1 2")
        == present
    )
