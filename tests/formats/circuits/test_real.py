"""RevLib's .real circuits."""

import pytest

from revexact import Gate, InputWarning
from revexact.base.errors import TooLargeError
from revexact.formats.circuits import real

REAL = ".version 1.0\n.numvars 3\n.variables a b c\n"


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
