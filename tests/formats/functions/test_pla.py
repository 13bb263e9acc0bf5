"""PLA files of every type."""

import pytest

from revexact import InputError, InputWarning
from revexact.core.bits import to_words
from revexact.formats.functions import pla


@pytest.mark.parametrize(
    ("kind", "words"),
    [
        ("f", "1000"),
        ("fd", "10-0"),
        ("fr", "10--"),
        ("fdr", "10--"),
        ("esop", "1000"),
        ("r", "1011"),
        ("dr", "10-1"),
    ],
)
def test_pla_types(kind, words):
    assert (
        "".join(pla.output_words(pla.read(f".i 2\n.o 1\n.type {kind}\n00 1\n01 0\n10 -\n")))
        == words
    )


def test_pla_overlaps():
    cubes = "1- 1\n-1 1\n"
    assert pla.output_words(pla.read(f".i 2\n.o 1\n{cubes}")) == list("0111")
    assert pla.output_words(pla.read(f".i 2\n.o 1\n.type esop\n{cubes}")) == list("0110")
    assert pla.output_words(pla.read(f".i 2\n.o 1\n{cubes}11 -\n")) == list("011-")


def test_pla_synonyms_and_wrapping():
    with pytest.warns(InputWarning, match="skipped"):
        spec = pla.read("title\n.i 2\n.o 3\n.p 9\n1 2|\n4~2 # note\n.e\nignored")
    assert pla.output_words(spec) == ["000", "000", "10-", "10-"]


def test_3_in_an_output_means_0():
    assert pla.output_words(pla.read(".i 1\n.o 2\n.type fr\n1 34\n")) == ["--", "01"]
    with pytest.raises(InputError, match="unexpected '3'"):
        pla.read(".i 1\n.o 1\n3 1\n")


def test_a_wide_pla_is_built_in_blocks():
    spec = pla.read(".i 15\n.o 1\n1-0--------1-10 1\n")
    rows = [row for row, word in enumerate(to_words(spec.values, spec.rows)) if word]
    assert rows == [row for row in range(1 << 15) if row & 0b101000000001011 == 0b100000000001010]
