"""BLIF and CNF, against ABC and PySAT."""

import random
import shutil
import subprocess
from itertools import product

import pytest
from pysat.formula import CNF

import revexact
from revexact import InputError, InputWarning
from revexact.formats.functions import blif, cnf, pla
from tests.support import spec_of, with_dont_cares

pytestmark = pytest.mark.filterwarnings("error::revexact.InputWarning")


def words(spec):
    return " ".join(pla.output_words(spec.tabulated()))


BLIF = ".model m\n.inputs a \\\n b\n.outputs y z one a\n"


def test_blif_in_any_order_with_off_sets_and_dont_cares():
    tables = ".names t y\n0 1\n.names a b t\n11 0\n.names z\n.names one\n1\n"
    with pytest.warns(InputWarning, match="no .end, so the file may be cut off"):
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
        ("p cnf 999999 1\n", 1, "limit of 100,000 inputs"),
    ],
)
def test_bad_networks_and_formulas(text, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        revexact.load(f"{text}\n# end")
    assert caught.value.line == line
