"""A coupling file loses no edge and gains none."""

import pytest

import revexact
from revexact import InputError, InputWarning
from revexact.formats.options.coupling import read_coupling

pytestmark = pytest.mark.filterwarnings("error::revexact.InputWarning")
EDGES = {(0, 1), (1, 2), (2, 3), (0, 2)}


@pytest.fixture
def read(tmp_path):
    def edges(text):
        (tmp_path / "edges").write_text(text)
        return read_coupling(tmp_path / "edges", 4)

    return edges


@pytest.mark.parametrize(
    "text",
    [
        "0 1\n1 2\n2 3\n0 2\n",
        "0 1 {}\n1 2\n2 3\n0 2\n",
        "0 1 {}\n1 2 {}\n2 3 {}\n0 2 {}\n",
        "0-1, 1-2\n2 -> 3\n(0, 2)\n",
        "0,1;1,2\n2,3;0,2\n",
        "0 1 1 2 2 3 0 2",
        "edges = [(0, 1), (1, 2),\n (2, 3), (0, 2)]",
        "[\n [\n  0,\n  1\n ],\n [1, 2], [2, 3],\n [0.0, 2.0]\n]",
        "sep=;\nsource;target\n0;1\n1;2\n2;3\n0;2\n",
        ",source,target\n0,0,1\n1,1,2\n2,2,3\n3,0,2\n",
        "0 1 1 0\n1 0 1 0\n1 1 0 1\n0 0 1 0\n",
    ],
)
def test_edges(read, text):
    assert read(text) == EDGES


@pytest.mark.parametrize(
    ("text", "skipped"),
    [
        ("0 1 3\n1 2 0.5\n2 3 1\n0 2 2\n", "column 3"),
        ("0 1 {'weight': 3}\n1 2 {}\n2 3 {}\n0 2 {}\n", "attributes"),
        ("0 1 slow\n1 2\n2 3\n0 2\n", "column 3, with 'slow'"),
        ("weight,target,source\n3,1,0\n1,2,1\n0,3,2\n1,2,0\n", "column 'weight'"),
        ("u;v;error\n0;1;0,5\n1;2;0,1\n2;3;1\n0;2;0,2\n", "column 'error'"),
        ("A device of 4 qubits\n0 1\n1 2\n2 3\n0 2\n", "line 1"),
    ],
)
def test_what_is_skipped_is_named(read, text, skipped):
    with pytest.warns(InputWarning, match=skipped):
        assert read(text) == EDGES


@pytest.mark.parametrize(
    "first",
    [
        "NaN,1",
        "#N/A,1",
        ",1",
        "O 1",
        "edge 0 1",
        "0 1.5",
        "0 -1",
        "0-1-2",
        "0: 1 2 3",
        "0 1 2 3",
        "0 4",
    ],
)
def test_a_damaged_first_row_is_no_title(read, first):
    with pytest.raises(InputError) as caught:
        read(f"{first}\n1 2\n2 3\n0 2\n")
    assert caught.value.line == 1


def test_a_path_is_not_cut_into_pairs():
    with pytest.raises(InputError, match="do not pair up"):
        read_coupling("0-1-2-3", 4)


def test_an_annotated_first_edge_keeps_the_minimum(tmp_path):
    (path := tmp_path / "edges").write_text("0 1 {}\n1 2\n0 2\n")
    assert revexact.solve([[1, 0, 0], [1, 1, 0], [0, 0, 1]], coupling=path).cost == 1
