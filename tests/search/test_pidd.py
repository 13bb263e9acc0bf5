import random
from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import revexact
from revexact import Gate
from revexact.core.library import Library
from revexact.core.simulation import permutation_of
from revexact.search.pidd import Diagrams
from tests.support import random_circuit, random_permutation

EVERY = list(permutations(range(5)))
sets = st.sets(st.sampled_from(EVERY), max_size=12)


@given(sets, sets)
def test_operations_agree_with_python_sets(first, second):
    diagrams = Diagrams(5)
    a, b = diagrams.of(first), diagrams.of(second)
    product = {tuple(q[x] for x in p) for p in first for q in second}
    for node, members in (
        (diagrams.union(a, b), first | second),
        (diagrams.product(a, b), product),
    ):
        assert node == diagrams.of(members)
        assert diagrams.count(node) == len(members)
        assert {p for p in EVERY if diagrams.contains(node, p)} == members


def test_the_one_function_of_twelve_fully_controlled_gates():
    result = revexact.solve(
        [7, 6, 5, 4, 3, 2, 1, 0], backend="pidd", library="full", negative_controls=True
    )
    assert (result.status, result.cost) == ("optimal", 12)


@pytest.mark.parametrize("lines", [2, 3, 4])
def test_the_heuristic(lines):
    images = random_permutation(lines, seed=1)
    assert (
        permutation_of(revexact.solve(images, backend="pidd-heuristic").circuit.gates, lines)
        == images
    )
    assert revexact.solve(random_circuit(lines, 1, seed=2), backend="pidd-heuristic").gates == 1


@pytest.mark.parametrize(("library", "negative"), [("mct", False), ("nctpf", True), ("mcf", False)])
@pytest.mark.parametrize("seed", range(4))
def test_debug_finds_every_position_that_trying_all_gates_finds(library, negative, seed):
    whole = random_circuit(4, 6, seed, library, negative)
    gates, wanted = list(whole.gates), permutation_of(whole.gates, 4)
    del gates[random.Random(seed).randrange(6)]
    expected = {
        (position, gate)
        for position in range(6)
        for gate in Library.named(library, 4, negative).gates()
        if permutation_of([*gates[:position], gate, *gates[position:]], 4) == wanted
    }
    found = revexact.debug(
        whole.with_gates(gates), wanted, library=library, negative_controls=negative
    )
    assert set(found.repairs) == expected
    assert revexact.verify(found.circuit, whole)


def test_debug_on_the_command_line(cli):
    whole = revexact.solve("4gt5").circuit
    revexact.save(whole.with_gates(whole.gates[1:]), "one.real")
    revexact.save(whole.with_gates([Gate.toffoli(0)]), "many.real")
    assert "Insert `" in cli("debug", "one.real", "4gt5", "-o", "fixed.real").out
    assert cli("debug", "fixed.real", "4gt5", "--json").json["is_correct"]
    assert cli("debug", "many.real", "4gt5").code == 1
