"""QCViewer's .qc circuits."""

import pytest

import revexact
from revexact import InputError
from revexact.formats.circuits import qc


def texts(circuit):
    return [gate.text("abcdef") for gate in circuit.gates]


QC = ".v a b c\n.i a b\n.o c\n"


@pytest.mark.parametrize(
    ("body", "gates"),
    [
        (
            "tof a b c\ntof a' b\nX a\ncnot b a\nswap a c",
            ["t3 a b c", "t2 -a b", "t1 a", "t2 b a", "f2 a c"],
        ),
        ("H c\nZ a b c\ntof a b\nZd c a b\nH c", ["t3 a b c", "t2 a b", "t3 a b c"]),
        ("H a\nH b\ntof a b\nH a\nH b", ["t2 b a"]),
        ("twice^2 c a", ["t2 c a", "t2 c a"]),
    ],
)
def test_qc(body, gates):
    circuit = revexact.load(f"{QC}BEGIN twice (x, y)\ntof x y\nEND twice\nBEGIN\n{body}\nEND\n")
    assert (texts(circuit), circuit.embedding.constants) == (gates, (None, None, 0))


@pytest.mark.parametrize(
    ("body", "line", "cause"),
    [
        ("X a\nT a", 6, "'T' is no classical"),
        ("Z a b c", 5, "H on 0 of its lines"),
        ("H c\ntof c a\nH c", 6, "H on 1 of its lines"),
        ("H c\nX c\nH c", 6, "H on 1 of its lines"),
        ("X a\nH c\nZ a b c", 6, "never undone"),
    ],
)
def test_a_qc_file_that_is_not_classical(body, line, cause):
    with pytest.raises(InputError, match=cause) as caught:
        qc.read(f"{QC}BEGIN\n{body}\nEND\n")
    assert caught.value.line == line
