"""Expressions, BLIF and CNF, against Python, ABC and PySAT."""

import random
import shutil
import subprocess
from itertools import product

import pytest
from pysat.formula import CNF

import revexact
from revexact import InputError, InputWarning
from revexact.formats import blif, cnf, esop, pla
from tests.support import spec_of, with_dont_cares

pytestmark = pytest.mark.filterwarnings("error::revexact.InputWarning")


def words(spec):
    return " ".join(pla.output_words(spec))


def random_expression(source, depth):
    if not depth:
        return source.choice(["a", "b", "c", "d", "~a", "~d"])
    left, right = (random_expression(source, source.randrange(depth)) for _ in "lr")
    return source.choice(["{}", "{}", "({})", "~({})"]).format(
        f"{left} {source.choice('&|^')} {right}"
    )


def test_expressions_mean_what_they_do_in_python():
    source = random.Random(0)
    for _ in range(100):
        text = random_expression(source, 6)
        rows = (dict(zip("abcd", row, strict=True)) for row in product((0, 1), repeat=4))
        wanted = " ".join(str(eval(text, {}, row) & 1) for row in rows)
        assert words(revexact.load(f"f(a, b, c, d) = {text}")) == wanted


@pytest.mark.parametrize(
    "text",
    [
        "(a AND b) xor c",
        "y = a*b \N{CIRCLED PLUS} c  // a comment",
        "c ^ a b",
        "x0x1 ^ x2",
        "x10 ^ x2 & x9",
        "assign y = (x[0] && x[1]) != x[2];",
        "(a' | b')' c' | (a nand b) c",
        "!(a -> !b) <-> not c",
        "f(a, b, c) = ab ^ c",
        "My function\n(a &\n b)\n ^ c\n",
    ],
)
def test_notations(text):
    assert words(revexact.load(text)) == "0 1 0 1 0 1 1 0"


def test_several_outputs():
    spec = revexact.load("t = b ^ a; s = t ^ cin\ncout = a & b | t & cin")
    assert (spec.inputs, spec.outputs) == (("a", "b", "cin"), ("t", "s", "cout"))
    assert words(spec) == "000 010 110 101 110 101 001 011"
    assert revexact.load("a, a ^ b").permutation() == [0, 1, 3, 2]
    assert revexact.load("a = a; b = a ^ b").permutation() == [0, 1, 3, 2]
    found = revexact.esop("rd32").esop
    assert revexact.load(esop.expression(found)).values == revexact.load("rd32").values


@pytest.mark.parametrize(
    ("text", "table", "advice"),
    [
        ("a + b", "0 1 1 1", "--format anf"),
        ("ab ^ c", "0 1 1 0", "'ab' as one input"),
        ("a = b; b = a", "00 10 01 11", "both an input and an output"),
    ],
)
def test_a_second_reading_is_named(text, table, advice):
    with pytest.warns(InputWarning, match=advice):
        assert words(revexact.load(text)) == table


def test_algebraic_normal_form():
    assert revexact.load("ab + a + 1", format="anf") == revexact.load("a & b ^ a ^ 1")
    assert revexact.load("a b' + a' b") == revexact.load("a ^ b")


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("a & ", "ends where an operand"),
        ("(a & b", "never closed"),
        ("a & b)", "closes no bracket"),
        ("a & 2", "unexpected '2'"),
        ("a & b unless c", "no operator stands"),
        ("maj(a, b, c)", "no known function"),
        ("f(a) = a & b", "'b' is not among"),
        ("open('made', 'w') & a", "no known function"),
    ],
)
def test_bad_expressions(text, cause):
    with pytest.raises(InputError, match=cause):
        revexact.load(text)


BLIF = ".model m\n.inputs a \\\n b\n.outputs y z one a\n"


def test_blif_in_any_order_with_off_sets_and_dont_cares():
    tables = ".names t y\n0 1\n.names a b t\n11 0\n.names z\n.names one\n1\n"
    assert words(blif.read(BLIF + tables)) == "0010 0010 0011 1011"
    assert words(blif.read(f"{BLIF}{tables}.exdc\n.names a y\n0 1\n.end")) == "-010 -010 0011 1011"


@pytest.mark.skipif(not shutil.which("berkeley-abc"), reason="ABC is not installed")
def test_blif_and_hex_as_abc_writes_them(tmp_path):
    source = random.Random(0)
    spec = spec_of(with_dont_cares([source.randrange(32) for _ in range(32)], source, 0))
    revexact.save(spec, tmp_path / "f.pla")
    script = "read f.pla; strash; dc2; if -K 3; write f.blif; read_truth 1F8B; write h.blif"
    subprocess.run(["berkeley-abc", "-c", script], cwd=tmp_path, check=True, capture_output=True)
    assert revexact.load(tmp_path / "f.blif") == spec
    theirs = revexact.load(tmp_path / "h.blif")
    assert revexact.load("0x1F8B", bit_order="lsb").values == theirs.values


def test_cnf_as_pysat_writes_it():
    source = random.Random(0)
    clauses = [
        [v * source.choice([1, -1]) for v in source.sample(range(1, 6), 3)] for _ in "123456"
    ]
    holds = (
        all(any(row[abs(literal) - 1] == (literal > 0) for literal in each) for each in clauses)
        for row in product((False, True), repeat=5)
    )
    wanted = " ".join(str(int(value)) for value in holds)
    assert words(revexact.load(CNF(from_clauses=clauses).to_dimacs())) == wanted


def test_cnf_dialects():
    assert words(cnf.read("c two\np cnf 2 2\n1\n2 0 -1 -2 0\n%\n0\n")) == "0 1 1 0"
    assert words(cnf.read("p cnf 2 1\nx1 -2 0\n")) == "1 0 0 1"
    with pytest.warns(InputWarning, match="gives 2 clauses, and the file has 1"):
        cnf.read("p cnf 2 2\n1 2 0\n")


@pytest.mark.parametrize(
    ("text", "line", "cause"),
    [
        (BLIF + ".latch a y\n", 5, ".latch is not combinational"),
        (BLIF + ".subckt add a=a\n", 5, ".subckt is not supported"),
        (BLIF + ".names y y\n1 1\n", 5, "depends on itself"),
        (BLIF + ".names q y\n1 1\n", 5, "nothing drives 'q'"),
        (BLIF + ".names a y\n1 1\n0 0\n", 7, "both 1 and 0"),
        (BLIF + ".names a y\n11 1\n", 6, "not 1 inputs"),
        ("p cnf 2 1\n1 3 0\n", 2, "'3' is no literal"),
        ("p wcnf 2 1 9\n", 1, "p cnf VARIABLES"),
        ("p cnf 99 1\n", 1, "limit of 20 inputs"),
    ],
)
def test_bad_networks_and_formulas(text, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        revexact.load(f"{text}\n# end")
    assert caught.value.line == line
