"""Input is read as what it is, and a second likely reading is named."""

import warnings

import pytest

import revexact
from revexact import InputError, InputWarning, Matrix

CNOT = [[1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 0, 1], [0, 0, 1, 0]]


@pytest.fixture
def read(tmp_path):
    def load(name, text, **options):
        (tmp_path / name).write_text(text)
        with warnings.catch_warnings(action="error", category=InputWarning):
            return revexact.load(tmp_path / name, **options)

    return load


def test_a_dict_is_read_by_its_keys():
    assert revexact.solve({0: 1, 1: 2, 2: 3, 3: 0}).cost == 2
    assert revexact.load({3: 0, 0: 1, 2: 3, 1: 2}).permutation() == [1, 2, 3, 0]
    assert revexact.Spec.from_table({1: 0, 0: 1}, 1).permutation() == [1, 0]
    for unordered in ({0, 1, 2, 3}, {0: 1, 1: 0}.keys()):
        with pytest.raises(InputError):
            revexact.load(unordered)


@pytest.mark.parametrize(
    "text",
    [
        "f(1) = 2\nf(2) = 3\nf(3) = 0\nf(0) = 1\n",
        "S[0x3] = 0x0; S[2] = 3;\nS[1] = 2; S[0] = 1;\n",
        "y3 = 0\ny0 = 1\ny1 = 2\ny2 = 3\n",
        "box = {3: 0, 0: 1,\n 1: 2, 2: 3}\n",
        "11 -> 00\n00 -> 01\n01 -> 10\n10 -> 11\n",
        "00 01\n01 10\n10 11\n11 00\n",
        "a;b;c;d\n0;0;0;1\n0;1;1;0\n1;0;1;1\n1;1;0;0\n",
    ],
)
@pytest.mark.parametrize("name", ["f.perm", "f.txt"])
def test_a_table_is_read_by_its_index(read, name, text):
    assert read(name, text).permutation() == [1, 2, 3, 0]


@pytest.mark.parametrize("text", ["f(0) = 1\nf(0) = 0\n", "a = 1\nbb = 0 2 3\n"])
def test_a_broken_index_is_refused(read, text):
    with pytest.raises(InputError):
        read("f.perm", text)


def test_a_square_truth_table_is_no_matrix(read):
    rows = "0,0,1,1\n0,1,1,0\n1,0,1,0\n1,1,0,1\n"
    table = read("t.csv", f"A,B,NAND,XNOR\n{rows}")
    assert (table.inputs, table.outputs, table.values) == (("A", "B"), ("NAND", "XNOR"), (7, 9))
    with pytest.raises(InputWarning, match="--format table"):
        read("t.csv", rows)
    assert read("t.csv", rows, format="table").values == table.values
    assert isinstance(read("t.csv", rows, format="mat"), Matrix)


def test_a_permutation_matrix_may_be_a_unitary(read, cli):
    text = "".join(" ".join(map(str, row)) + "\n" for row in CNOT)
    with pytest.raises(InputWarning, match="--format unitary"):
        read("u.txt", text)
    assert cli("solve", "u.txt", "--format", "unitary", "--json").json["cost"] == 1
    with pytest.warns(InputWarning, match="--format unitary"):
        assert isinstance(revexact.load(CNOT), Matrix)
    increment = [[0, 0, 0, 1], [1, 0, 0, 0], [0, 1, 0, 0], [0, 0, 1, 0]]
    assert revexact.load(increment, format="unitary").permutation() == [1, 2, 3, 0]


def test_cycles_may_count_from_one(read):
    with pytest.raises(InputWarning, match=r"need only 2.*--format one-based"):
        read("c.perm", "(3,4)")
    assert read("c.perm", "(3,4)", format="one-based").permutation() == [0, 1, 3, 2]
    assert read("c.perm", "(3,4)", format="perm").permutation() == [0, 1, 2, 4, 3, 5, 6, 7]
    with pytest.raises(InputError, match="--format one-based"):
        read("c.perm", "[2, 3, 4, 1]")


def test_hex_in_one_cycle_makes_all_cycles_hex(read):
    assert read("c.perm", "(0,a)(10,11)").permutation()[16:18] == [17, 16]


@pytest.mark.parametrize("spelling", ["{}", "{:013b}"])
def test_a_list_may_be_longer_than_a_matrix_may_be(tmp_path, spelling):
    images = list(reversed(range(8192)))
    (path := tmp_path / "list.txt").write_text("\n".join(map(spelling.format, images)))
    assert revexact.load(path).permutation() == images


@pytest.mark.parametrize("name", ["in", "out"])
def test_a_header_of_one_side_leaves_a_matrix(name):
    with pytest.warns(InputWarning, match="title"):
        found = revexact.load(f"{name}0,{name}1,{name}2\n1,0,0\n1,1,0\n0,1,1\n")
    assert found == Matrix.from_rows([[1, 0, 0], [1, 1, 0], [0, 1, 1]])


@pytest.mark.parametrize("text", ["a < b", "y = a >= b", "(a % 3) << 1"])
def test_arithmetic_is_refused_as_such(text):
    with pytest.raises(InputError, match="works on numbers"):
        revexact.load(text)
