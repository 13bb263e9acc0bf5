import pytest

import revexact
from revexact import Gate
from revexact.commands.posing import problem
from revexact.core.checker import check
from revexact.core.problem import Placement
from revexact.core.resizing import holds_circuits_of, narrower, refitted

AND = revexact.Spec.from_table([0, 0, 0, 1], 1)


@pytest.mark.parametrize("options", [{}, {"ancillas": 1}, {"borrowed": 1}, {"constants": "free"}])
def test_idle_lines_come_and_go(options):
    wide = problem(AND, lines=6, **options)
    gates = [Gate.toffoli(5, [0, 1]), Gate.toffoli(3, [5])] + [Gate.toffoli(wide.lines - 1)] * 2
    circuit = wide.circuit(gates, Placement((3, *wide.restored), wide.embedding.constants))
    assert refitted(circuit, problem(AND, lines=3, **options)) is None
    for lines in (4, 5, 6, 8):
        other = problem(AND, lines=lines, **options)
        check(refitted(circuit, other), other, int)


def test_a_circuit_does_not_fit_other_constants():
    circuit = revexact.solve(AND).circuit
    assert refitted(circuit, problem(AND, constants="1")) is None
    assert refitted(circuit, problem(AND, constants="free", lines=4)).gates == circuit.gates


def test_a_bound_does_not_carry_where_the_gates_depend_on_the_lines():
    def carries(**options):
        return holds_circuits_of(problem("rd53", lines=9, **options), problem("rd53", **options))

    assert carries() and carries(cost="quantum") and carries(library="nct")
    assert not carries(library="full")


def test_narrower_problems_drop_each_freedom():
    wide = problem("rd53", lines=9, cost="quantum", library="mct+mcf", negative_controls=True)
    counted, narrowest = narrower(wide)
    assert (counted.cost.name, counted.lines, counted.library) == ("gates", 9, wide.library)
    assert set(narrowest.library.gates()) == set(problem("rd53").library.gates())
    assert list(narrower(problem("rd53"))) == list(narrower(problem("hwb5"))) == []
