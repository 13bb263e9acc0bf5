import pytest

import revexact
from revexact.checking import reach
from revexact.commands.posing import problem
from revexact.core.gates import Gate


@pytest.mark.parametrize(
    ("command", "expected", "words"),
    [
        ("solve 3_17", "likely", "within reach"),
        ("esop rd32", "likely", "within reach"),
        ("xag rd32", "likely", "within reach"),
        ("solve peres --proof folder", "written", "is in folder"),
        ("oracle a&b", "none", "No certificate"),
    ],
)
def test_a_minimum_says_whether_it_can_be_certified(cli, command, expected, words):
    found = cli(*command.split(), "--json").json
    assert (found["status"], found["certificate"]) == ("optimal", expected)
    assert words in cli(*command.split()).out


def test_without_a_minimum_there_is_nothing_to_certify():
    assert revexact.solve("hwb4", backend="mmd").certificate == "none"
    assert revexact.solve("3_17", max_gates=2).certificate == "none"


@pytest.mark.parametrize(
    ("spec", "cost", "most"), [("hwb4", "gates", 11), ("hwb4", "toffoli", 5), ("chi", "toffoli", 4)]
)
def test_a_solvers_reach_ends(spec, cost, most):
    posed = problem(spec, cost=cost)
    circuits = (posed.circuit([Gate.toffoli(0, [1, 2])] * gates) for gates in (most, most + 1))
    assert [reach.for_circuit(posed, each) for each in circuits] == ["likely", "unlikely"]
