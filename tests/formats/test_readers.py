import warnings

import pytest

import revexact
from revexact import Gate, InputError, InputWarning
from revexact.base.errors import TooLargeError
from revexact.core.bits import to_words
from revexact.formats import lists, mat, pla, real, revlib_spec, tfc
from revexact.formats.sources import as_table
from tests.support import SHARED, needs_shared

REAL = ".version 1.0\n.numvars 3\n.variables a b c\n"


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


def test_real_gates():
    circuit = real.read(REAL + ".begin\nt3 -a b c\nf3 -c b a\np a b c\np+ a b c\n.end\n")
    peres = Gate.peres(0, 1, 2)
    assert circuit.gates == (
        Gate.toffoli(2, [1], [0]),
        Gate.fredkin(0, 1, [], [2]),
        peres,
        peres.inverse(),
    )
    assert [str(part) for part in peres.expanded()] == ["t3 x0 x1 x2", "t2 x0 x1"]


def test_nested_modules_take_leading_controls():
    inner = ".module inner\n.variables x\n.begin\nt1 x\n.end\n"
    outer = f".module outer\n.variables y z\n{inner}.begin\ninner y z\n.end\n"
    circuit = real.read(f"{REAL}{outer}.begin\nouter -c b a\n.end\n")
    assert circuit.gates == (Gate.toffoli(0, [1], [2]),)


def test_a_module_bomb_is_refused_before_it_unfolds():
    text = REAL + ".module m0\n.variables x\n.begin\nt1 x\n.end\n"
    for level in range(30):
        text += f".module m{level + 1}\n.variables x\n.begin\n" + f"m{level} x\n" * 4 + ".end\n"
    with pytest.raises(TooLargeError, match="gates in a circuit"):
        real.read(text + ".begin\nm30 a\n.end\n")


def test_contradicting_garbage_names_both_readings():
    with pytest.warns(InputWarning, match=r"outputs on a, but .* put them on c"):
        circuit = real.read(REAL + ".outputs g g f\n.garbage -11\n.begin\n.end\n")
    assert circuit.embedding.garbage == (False, True, True)


def test_spec_rows_over_all_lines_or_the_inputs_alone():
    header = ".variables a b\n.constants 1-\n.garbage 1-\n.begin\n"
    assert revlib_spec.read(header + "--\n--\n-1\n00\n.end") == revlib_spec.read(
        header + "-1\n-0\n.end"
    )


def test_tfc_constants_output_order_and_case():
    circuit = tfc.read(".V e,E,c\n.i e,E\n.o c,e\n.c 1\nbegin\nT3 e',E,c\nEnd # done\n")
    assert pla.output_words(as_table(circuit)) == ["10", "00", "11", "11"]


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


@pytest.mark.parametrize(
    ("name", "text", "line", "cause"),
    [
        ("a.pla", ".i 2\n.o 1\n0x 1\n", 3, "unexpected 'x'"),
        ("a.pla", ".i 2\n.o 1\n00 11\n", 3, "4 symbols"),
        ("a.pla", ".i 2\n.o 1\n00 1\n0\n", 4, "1 symbols"),
        ("a.pla", ".i 1\n.o 1\n.type fr\n- 1\n1 0\n", 5, "both 1 and 0"),
        ("a.pla", ".mv 3 2 4\n", 1, ".mv is not supported"),
        ("a.pla", ".i 99\n.o 1\n", 1, "limit of 20 inputs"),
        ("a.pla", "00 1\n", 1, ".i or .o is missing"),
        ("a.real", REAL + ".begin\nt2 a z\n.end\n", 5, "unknown line 'z'"),
        ("a.real", REAL + ".begin\nt3 a b\n.end\n", 5, "2 operands, not 3"),
        ("a.real", REAL + ".begin\nt2 a a\n.end\n", 5, "one line twice"),
        ("a.real", REAL + ".begin\nt2 a -b\n.end\n", 5, "target is marked negative"),
        ("a.real", REAL + ".begin\nt1 a\n", 5, "without .end"),
        ("a.real", REAL + ".constants 0-\n", 4, "gives 2 lines"),
        ("a.real", ".numvars 99999999999\n", 1, "limit of 4,096 lines"),
        ("a.spec", REAL + ".begin\n000\n.end\n", 6, "1 rows"),
        ("a.tfc", ".v a,b\n.i a\nBEGIN\nEND\n", 3, ".c does not give"),
        ("a.mat", "10\n12\n", 2, "unexpected '2'"),
        ("a.mat", "10\n011\n", 2, "3 entries"),
        ("a.perm", "0 1 2\n", 1, "3 entries"),
        ("a.perm", "(0,1,3,2)\n", 1, "list of images or a cycle"),
        ("a.perm", "(1 99999999999)\n", 1, "limit of 20 inputs"),
    ],
)
def test_bad_input_names_file_line_cause_and_remedy(tmp_path, name, text, line, cause):
    (path := tmp_path / name).write_text(text)
    with pytest.raises(InputError) as caught:
        revexact.load(path)
    assert str(caught.value).startswith(f"{path}:{line}: ")
    assert cause in caught.value.cause
    assert caught.value.remedy


@needs_shared
def test_the_whole_corpus_loads_or_meets_a_stated_limit():
    refused = []
    for path in sorted(SHARED.glob("corpus/*/*")):
        try:
            with warnings.catch_warnings(action="ignore", category=InputWarning):
                revexact.load(path)
        except TooLargeError:
            refused.append(path.name)
    assert refused == ["mcnc_misg.pla"]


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


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("cnot = -1", "weight of cnot cannot be '-1'"),
        ("cnot = nan", "cannot be"),
        ("cnt = 1", "no gate"),
        ("cnot 1\n", "bad TOML"),
        ("version = 2", "unknown version"),
        ("not = 1", "no weight for the gate t2"),
    ],
)
def test_bad_weights(tmp_path, text, cause):
    (path := tmp_path / "weights.toml").write_text(text)
    with pytest.raises(InputError, match=cause) as caught:
        revexact.solve("3_17", cost=path)
    assert caught.value.file == str(path)
