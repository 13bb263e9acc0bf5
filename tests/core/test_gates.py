import pytest

import revexact
from revexact import Circuit, Gate, InputError
from revexact.core.costs import quantum_cost
from revexact.core.decompose import narrowed
from revexact.core.library import Library
from revexact.core.simulation import permutation_of
from tests import brute_force
from tests.support import LIBRARIES, SHARED, needs_shared


@pytest.mark.parametrize("negative", [False, True])
@pytest.mark.parametrize("lines", [2, 3, 4])
@pytest.mark.parametrize("name", [*LIBRARIES, "full"])
def test_a_library_lists_each_gate_once(name, lines, negative):
    gates = list(Library.named(name, lines, negative).gates())
    functions = sorted(bytes(permutation_of([gate], lines)) for gate in gates)
    assert functions == sorted(brute_force.library_gates(name, lines, negative))


def test_inverse_and_expansion_keep_their_meaning():
    for gate in Library.named("mct+mcf+p", 4, negative_controls=True).gates():
        assert permutation_of([gate, gate.inverse()], 4) == list(range(16))
        assert permutation_of(gate.expanded(), 4) == permutation_of([gate], 4)


@pytest.mark.parametrize(("controls", "free"), [(3, 1), (4, 1), (4, 2), (5, 1), (6, 2), (5, 3)])
def test_narrowed_gates_give_borrowed_lines_back(controls, free):
    lines, gate = controls + free + 1, Gate.toffoli(controls, range(controls), negative=[1])
    parts = narrowed(gate, range(controls + 1, lines))
    assert {len(part.controls) for part in parts} == {2}
    assert permutation_of(parts, lines) == permutation_of([gate], lines)


@pytest.mark.parametrize(
    ("controls", "free", "cost"),
    [(1, 0, 1), (3, 5, 13), (4, 1, 29), (4, 2, 26), (5, 1, 52), (9, 0, 1021), (11, 2, 200)],
)
def test_quantum_cost_follows_revlib(controls, free, cost):
    assert quantum_cost(Gate.toffoli(controls, range(controls)), controls + 1 + free) == cost


@needs_shared
@pytest.mark.parametrize(("name", "cost"), [("hwb9_119", 44714), ("cycle10_2_110", 1202)])
def test_quantum_cost_of_published_circuits(name, cost):
    assert revexact.load(SHARED / f"corpus/real/{name}.real").quantum_cost == cost


def test_malformed_gates_and_circuits_are_refused():
    with pytest.raises(InputError, match="one line twice"):
        Gate.toffoli(1, [1])
    with pytest.raises(InputError, match="outside"):
        Circuit.from_gates(2, [Gate.toffoli(2)])
