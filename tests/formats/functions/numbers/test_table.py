"""Tables and matrices as people have them. Each case is read as a file and as an argument."""

import numpy as np
import pytest

import revexact
from revexact import InputError, InputWarning, Matrix
from revexact.formats.functions import pla
from revexact.formats.sources import load_function
from tests.support import random_permutation

pytestmark = pytest.mark.filterwarnings("error::revexact.InputWarning")
CYCLE, HALF_ADDER = "01 10 11 00", "00 10 10 01"
SWAPS = " ".join(f"{x ^ 1:04b}" for x in range(16))


def words(spec):
    return " ".join(pla.output_words(spec))


@pytest.fixture(params=["argument", "f.txt"])
def load(request, tmp_path):
    def read(text, **options):
        if request.param == "argument":
            return revexact.load(text, **options)
        (tmp_path / request.param).write_text(text)
        return revexact.load(tmp_path / request.param, **options)

    return read


TABLES = {
    "a,b,sum,carry\n0,0,0,0\n0,1,1,0\n1,0,1,0\n1,1,0,1\n": HALF_ADDER,
    '"a";"b";"sum";"carry"\n"0";"0";"0";"0"\n0;1;1;0\n1;0;1;0\n1;1;0;1\n;;;\n': HALF_ADDER,
    "sep=;\na;b;s;c\n0;0;0;0\n0;1;1;0\n1;0;1;0\n1;1;0;1": HALF_ADDER,
    "a\tb\t\ts\tc\n0\t0\t\t0\t0\n0\t1\t\t1\t0\n1\t0\t\t1\t0\n1\t1\t\t0\t1\n": HALF_ADDER,
    ",a,b,s,c\n0,0,0,0,0\n1,0,1,1,0\n2,1,0,1,0\n3,1,1,0,1\n": HALF_ADDER,
    "a b | s c\n----+----\n0 0 | 0 0\n0 1 | 1 0\n1 0 | 1 0\n1 1 | 0 1\n": HALF_ADDER,
    "(0,0) -> (0,0)\n(0,1) -> (1,0)\n(1,0) -> (1,0)\n(1,1) -> (0,1)\n": HALF_ADDER,
    "| a | b | a&b |\n|---|---|---|\n| 0 | 0 | 0 |\n| 0 | 1 | 0 |\n| 1 | 0 | 0 |\n| 1 | 1 | 1 |": (
        "0 0 0 1"
    ),
    "p,q,p or q\nTRUE,TRUE,TRUE\nTRUE,FALSE,TRUE\nFALSE,TRUE,TRUE\nFALSE,FALSE,FALSE": "0 1 1 1",
    "```csv\na,b,y\n-,-,-\n0E+00,0,0\n0,1,1\n1E+00,0,1\n1,1,1\n```\n": "0 1 1 1",
    "p q r\nT T T\nT F F\nF T T\nF F T\n": "1 1 0 1",
    "a,b,y\n0.0,0.0,1.0\n0.0,1.0,\n1.0,0.0,0.0\n1.0,1.0,x\n": "1 - 0 -",
    "a b | y\n0 - | 1\n1 0 | 0\n1 1 | -\n": "1 1 0 -",
    "00 -> 1-\n01 -> --\n10 -> 00\n11 -> 01": "1- -- 00 01",
    "0 -> 1, 1 -> -, 2 -> 3, 3 -> 3": "01 -- 11 11",
    "00 \N{RIGHTWARDS ARROW} 01\n01 => 10\n10 -> 11\n11 -> 00": CYCLE,
    "x,S(x)\n0,1\n1,2\n2,3\n3,0\n": CYCLE,
    "2 3\n0 1\n1 2\n3 0\n": CYCLE,
    "x    | 0 1 2 3\nS(x) | 1 2 3 0\n": CYCLE,
    "x,1,2,3,4\nS[x],2,3,4,1\n": CYCLE,
    "01 10 11 00": CYCLE,
    "A = 1,\n2,\n3,\n0": CYCLE,
    "[0b01, 0b10, 0b11, 0b00]": CYCLE,
    "const int box[4] = {\n  1, 2, // low half\n  3, 0\n};\n": CYCLE,
    "#include <x.h>\n/* 0 1\n 2 3 */\nstatic uint8_t s[] =\n{0x1u, 0x2u, /* 7 */ 0x3u, 0u};": CYCLE,
    "std::array<int, 4> s = {1, 2, 3, 0};": CYCLE,
    "S = np.array([1, 2,  # 3\n 3, 0], dtype=np.uint8)": CYCLE,
    "S: list[int] = (\n1, 2,\n3, 0,\n)": CYCLE,
    "1.000e+00\n2.000e+00\n3.000e+00\n0.000e+00\n": CYCLE,
    "1032 5476 98ba dcfe": SWAPS,
    "10 32 54 76\n98 BA DC FE": SWAPS,
    "  0 1 2 3\n0 1 0 3 2\n1 5 4 7 6\n2 9 8 b a\n3 d c f e\n": SWAPS,
    "0 1 2 3\n4 5 7 6": "000 001 010 011 100 101 111 110",
    "0 2 1 -": "00 10 01 --",
    "[0, None, 1, 2]": "00 -- 01 10",
    "0 1 1 2 1 2 2 3": "00 01 01 10 01 10 10 11",
    "00\n11\n11\n01\n": "00 11 11 01",
    "00010111": "0 0 0 1 0 1 1 1",
    "0001-11-": "0 0 0 1 - 1 1 -",
    "0\n0\n0\n1\n0\n1\n1\n1\n": "0 0 0 1 0 1 1 1",
    "int f[8] = {0, 0, 0, 1,\n 0, 1, 1, 1};": "0 0 0 1 0 1 1 1",
    "0xE8": "0 0 0 1 0 1 1 1",
    "0b11101000": "0 0 0 1 0 1 1 1",
    "0x0002": "0 1" + " 0" * 14,
}


@pytest.mark.parametrize("text", TABLES)
def test_a_table(load, text):
    assert words(load(text)) == TABLES[text]


@pytest.mark.parametrize("text", [text for text in TABLES if not text.startswith("0x")])
def test_a_table_that_is_called_one(text):
    assert words(revexact.load(text, format="table")) == TABLES[text]


def test_a_header_labels_the_columns(load):
    for text in list(TABLES)[:2]:
        assert (load(text).inputs, load(text).outputs) == (("a", "b"), ("sum", "carry"))
    assert load(list(TABLES)[4]).inputs == ("a", "b")


@pytest.mark.parametrize(
    "text",
    [
        "1.000000000000000000e+00 1.000000000000000000e+00\n0.000000000000000000e+00 1.0e+00\n",
        "[[ True  True]\n [False  True]]\n",
        "[[1.+0.j 1.+0.j]\n [0.+0.j 1.+0.j]]",
        " (1.0e+00+0.0e+00j) (1.0e+00+0.0e+00j)\n (0.0e+00+0.0e+00j) (1.0e+00+0.0e+00j)",
        "1\n2 2\n1 1\n0 1\n",
        "2\n11\n01\n",
        "2 2\n1 1\n0 1\n",
        "2x2\n1 1 0 1\n",
        ",0,1\n0,1,1\n1,0,1\n",
        "int m[2][2] = {{1, 1}, // row 0\n {0, 1}};",
        "np.array([[1, 1], [0, 1]], dtype=bool)",
        "[1 1; 0 1]",
        "A=1,1\n0,1",
        "[1 1]\n[0 1]",
        "{1,1\n0,1}",
    ],
)
def test_a_matrix(load, text):
    assert load(text) == Matrix.from_rows([[1, 1], [0, 1]])


def test_flattened_matrices_and_headers_of_0_and_1(load):
    gray = Matrix.from_rows([[1, 0, 0], [1, 1, 0], [0, 1, 1]])
    assert load("100110011") == load("[1, 0, 0, 1, 1, 0, 0, 1, 1]") == gray
    assert load("\n".join("100110011")) == revexact.load([1, 0, 0, 1, 1, 0, 0, 1, 1]) == gray
    assert load("1101", format="mat") == Matrix.from_rows([[1, 1], [0, 1]])
    rows = "\n".join(" ".join("1" * (i + 1) + "0" * (9 - i)) for i in range(10))
    assert load(f"1\n10 10\n{rows}") == load(f"10\n{rows}") == load(rows)


@pytest.mark.parametrize(
    ("text", "table", "advice"),
    [
        ("00112233", "00 00 01 01 10 10 11 11", "--format hex"),
        ("0 1 1 2", "00 01 01 10", "3 is missing"),
        ("0 1 2 7", "000 001 010 111", "3 is missing"),
        ("0 1 2 3\n1 2 3 0", CYCLE, "first row as the inputs"),
        ("0 1 2 3 / 1 2 3 0", CYCLE, "first row as the inputs"),
        ("0 1 2 3\n0 0 1 1", "0 0 1 1", "first row as the inputs"),
        ("0110", "0 1 1 0", "--format mat"),
        ("0001 0111", "0 0 0 1 0 1 1 1", "--format table"),
        ("6996", "0 1 1 0 1 0 0 1 1 0 0 1 0 1 1 0", "--format table"),
        ("0x10", "1 0", "--format hex"),
        ("a,b,y,z\n0,0,1,1\n0,1,0,1\n1,0,0,0\n", "11 01 00 --", "lacks 1 of"),
        ("00 -> 1\n11 -> 0", "1 - - 0", "lacks 2 of"),
        ("3 0\n0 1\n1 2\n2 3\n", CYCLE, "the right side that counts up"),
    ],
)
def test_a_second_reading_is_named(load, text, table, advice):
    with pytest.warns(InputWarning, match=advice):
        assert words(load(text)) == table


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        ("a,b,y\n0,0,0\n0,1,2\n1,0,1\n1,1,0\n", 3, "a truth table, '2' is no bit"),
        ("a,b,y\n0,0,0\n0,1\n1,0,1\n1,1,0\n", 3, "a truth table, the row '01' is not 3 bits"),
        ("0,0,0\n0,1,1\n0,1,1\n1,1,0\n", None, "a truth table, two rows have the inputs 01"),
        ("1 0 0 0\n0 1 0 0\n0 2 1 0\n0 0 0 1\n", 3, "a matrix, unexpected '2'"),
        ("a,b,y\nn/a,0,0\n0,1,1\n1,0,1\n1,1,0\n", 2, "a truth table, 'n/a' is no bit"),
        ("y,z,a,b\n0,0,0,0\n0,1,1,0\n0,1,0,1\n1,0,1,1", None, "two rows have the inputs 01"),
        ("110\n011\n101\n", None, "a matrix, the matrix is singular"),
        ("3 3\n1 0 0\n0 1 0\n", 3, "a matrix, the header gives 3 rows"),
        ("0 1 2 3 4 5 7", 1, "a list of outputs, the table has 7 entries"),
        ("int s[8] = {0, 1, 3, 2};", 1, "the array of 8 has 4 entries"),
        ("[0, 1,\n 2, -3]", 2, "'-3' is not a number"),
        ("[0, 1,\n 2, 3.5]", 2, "'3.5' is not a number"),
        ("0x123", None, "is not 1, 2, 4, 8, ... hex digits"),
        ("0 1 /* 2 3\n", 1, "never closed"),
    ],
)
def test_the_likeliest_format_and_its_fault(load, text, line, cause):
    with pytest.raises(InputError) as caught:
        load(text)
    assert (cause in caught.value.cause, caught.value.line) == (True, line), caught.value


def test_format_perm_takes_only_a_permutation():
    for given in ("0 1 1 2", "0112", [0, 1, 1, 2], "0 1 - 2"):
        with pytest.raises(InputError, match="--format table"):
            revexact.load(given, format="perm")


def test_python_objects():
    assert words(load_function([0, 1, 1, 0])) == words(load_function(np.array([0, 1, 1, 0]) > 0))
    assert revexact.oracle([0, 1, 1, 0]).cost == 2
    assert revexact.esop([0, 1, 1, 1]).cost == 2
    assert words(revexact.load([0, None, 1, 2])) == words(revexact.load([0, np.nan, 1.0, 2.0]))
    for given in (
        {"00": "01", "01": "10", "11": "00", "10": "11"},
        {(0, 0): (0, 1), (0, 1): (1, 0), (1, 0): (1, 1), (1, 1): (0, 0)},
        CYCLE.split(),
    ):
        assert words(revexact.load(given)) == CYCLE
    assert words(revexact.load([[0, 0, 0], [0, 1, 1], [1, 1, 0], [1, 0, 1]])) == "0 1 1 0"


def test_numpy_files(tmp_path):
    matrix = np.asfortranarray([[True, True], [False, True]])
    np.save(path := tmp_path / "m.npy", matrix)
    assert revexact.load(path) == Matrix.from_rows(matrix)
    path.write_bytes(path.read_bytes()[:-1])
    with pytest.raises(InputError, match="damaged"):
        revexact.load(path)
    np.save(path, np.array([1, 0], object))
    with pytest.raises(InputError, match="no list or matrix of numbers"):
        revexact.load(path)


@pytest.mark.parametrize("lines", [2, 3, 4, 5])
def test_bit_order(lines):
    images = random_permutation(lines, seed=1)
    mirror = [int(f"{x:0{lines}b}"[::-1], 2) for x in range(1 << lines)]
    wanted = revexact.load([mirror[images[x]] for x in mirror])
    assert revexact.load(images, bit_order="lsb") == wanted
    assert revexact.load(str(images), bit_order="LSB") == wanted
    unitary = np.eye(1 << lines)[:, images]
    assert revexact.load(unitary, format="unitary", bit_order="lsb") == wanted


def test_bit_order_says_where_it_has_no_effect():
    with pytest.warns(InputWarning, match="no effect"):
        assert revexact.load("a & ~b", bit_order="lsb") == revexact.load("a & ~b")
    with pytest.raises(InputError, match="msb or lsb"):
        revexact.load("0 1 3 2", bit_order="little")
