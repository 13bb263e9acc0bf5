"""A negative verdict names its terms, and no limit is met that nobody asked for."""

import json
from pathlib import Path

import pytest

import revexact
from revexact.core.circuit import Circuit, Embedding, Port, numbered, ports
from revexact.core.gates import Gate
from revexact.formats.functions.structure import network_of


def test_no_repair_names_the_library_the_lines_and_the_matching(cli):
    header = ".numvars 3\n.variables a b c\n.inputs {}\n.outputs p q r\n.begin\n{}.end\n"
    Path("faulty.real").write_text(header.format("b a z", ""))
    Path("right.real").write_text(header.format("a b c", "t2 a b\nt2 b c\nt1 a\n"))
    with pytest.warns(match="is not matched with its namesake"):
        ran = cli("debug", "faulty.real", "right.real", "--library", "nct")
        fields = json.loads(cli("debug", "faulty.real", "right.real", "--json").out)
    terms = "library nct, 3 lines, inputs matched by position, outputs by name"
    assert (ran.code, ran.out) == (1, f"No single gate repairs the circuit ({terms}).\n")
    assert (fields["library"], fields["lines"], fields["inputs_by"]) == ("mct", 3, "position")


def test_no_cover_names_its_problem():
    result = revexact.xor_set_cover({1, 2}, [{1, 2, 3}], even=[3])
    assert result.status == "infeasible"
    assert "(subsets: 1, odd elements: 2, even elements: 1)" in result.reason


def many_outputs():
    outputs = tuple(Port(f"y{index}", 4 + index) for index in range(300))
    constants = (None,) * 4 + (0,) * 300
    embedding = Embedding(numbered("l", 304), ports(numbered("x", 4)), outputs, constants)
    products = ((0, 1, 2), (1, 2, 3), (0, 1, 2, 3), (0, 3))
    return Circuit(embedding, tuple(Gate.toffoli(4 + i, products[i % 4]) for i in range(300)))


@pytest.mark.parametrize("form", [lambda circuit: circuit, network_of], ids=["circuit", "network"])
@pytest.mark.parametrize("command", [revexact.xag, revexact.solve, revexact.oracle])
def test_few_inputs_with_many_outputs_need_no_table(command, form):
    result = command(form(many_outputs()), effort=0, jobs=1)
    assert result.cost and result.backend in ("heuristic", "network")


def test_optimize_takes_few_inputs_with_many_outputs():
    given = many_outputs()
    assert revexact.verify(revexact.optimize(given, effort=0, jobs=1).circuit, given).equivalent
