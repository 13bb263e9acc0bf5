import pytest

import revexact
from revexact import InputError
from tests.support import SHARED, needs_shared

REAL = ".version 1.0\n.numvars 3\n.variables a b c\n"


@pytest.mark.parametrize(
    ("name", "text", "line", "cause"),
    [
        ("a.pla", ".i 2\n.o 1\n0x 1\n", 3, "unexpected 'x'"),
        ("a.pla", ".i 2\n.o 1\n00 11\n", 3, "4 symbols"),
        ("a.pla", ".i 2\n.o 1\n00 1\n0\n", 4, "1 symbols"),
        ("a.pla", ".i 1\n.o 1\n.type fr\n- 1\n1 0\n", 5, "both 1 and 0"),
        ("a.pla", ".mv 3 2 4\n", 1, ".mv is not supported"),
        ("a.pla", ".i 999999\n.o 1\n", 1, "limit of 100,000 inputs"),
        ("a.pla", "00 1\n", 1, ".i or .o is missing"),
        ("a.real", REAL + ".begin\nt2 a z\n.end\n", 5, "unknown line 'z'"),
        ("a.real", REAL + ".begin\nt3 a b\n.end\n", 5, "2 operands, not 3"),
        ("a.real", REAL + ".begin\nt2 a a\n.end\n", 5, "one line twice"),
        ("a.real", REAL + ".begin\nt2 a -b\n.end\n", 5, "target is marked negative"),
        ("a.real", REAL + ".begin\nt1 a\n", 5, "without .end"),
        ("a.real", REAL + ".constants 0-\n", 4, "gives 2 lines"),
        ("a.real", ".numvars 99999999999\n", 1, "limit of 131,072 lines"),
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
@pytest.mark.filterwarnings("ignore::revexact.InputWarning")
def test_the_whole_corpus_loads():
    paths = sorted(SHARED.glob("corpus/*/*"))
    wide = [path.name for path in paths if isinstance(revexact.load(path), revexact.Network)]
    assert wide == ["mcnc_misg.pla"]
