import random
from itertools import permutations

import pytest
from hypothesis import given
from hypothesis import strategies as st

import revexact
from revexact import Gate, InputError
from revexact.core.costs import TOFFOLI
from revexact.core.library import Library
from revexact.core.simulation import permutation_of
from revexact.runtime.tracker import Clock
from revexact.search.diagrams.pidd import Diagrams
from revexact.search.diagrams.synthesis import Reach
from tests.support import random_circuit, random_permutation, spec_of, with_dont_cares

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
@pytest.mark.parametrize("backend", ["rows", "pidd"])
@pytest.mark.parametrize("seed", range(3))
def test_debug_finds_every_position_that_trying_all_gates_finds(library, negative, backend, seed):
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
        whole.with_gates(gates),
        wanted,
        library=library,
        negative_controls=negative,
        backend=backend,
    )
    assert set(found.repairs) == expected
    assert revexact.verify(found.circuit, whole)


@pytest.mark.parametrize(("library", "negative"), [("mct", True), ("nctpf", False), ("nct", False)])
def test_both_debuggers_agree_with_dont_cares(library, negative):
    repaired = 0
    for seed in range(12):
        source, whole = random.Random(seed), random_circuit(3, 5, seed, library, negative)
        spec = spec_of(with_dont_cares(permutation_of(whole.gates, 3), source, share=0.5))
        faulty = whole.with_gates(source.sample(whole.gates, 2) if seed < 3 else whole.gates[1:])
        rows, diagrams = (
            revexact.debug(faulty, spec, library=library, negative_controls=negative, backend=name)
            for name in ("rows", "pidd")
        )
        assert sorted(rows.repairs, key=str) == sorted(diagrams.repairs, key=str)
        repaired += bool(rows.repairs)
    assert repaired >= 5


def test_debug_refuses_what_it_cannot_do():
    wide = random_circuit(7, 2, seed=0)
    with pytest.raises(InputError, match="limit of 6 lines"):
        revexact.debug(wide.with_gates([]), wide, backend="pidd")
    with pytest.raises(InputError, match="no backend 'sat'"):
        revexact.debug(wide, wide, backend="sat")


@pytest.mark.parametrize(
    ("spec", "options"),
    [
        ("fredkin", {}),
        ([0, 1, 2, 3], {}),
        ([0, 1, 2, 3, 4, 6, 7, 5], {"library": "nctpf", "cost": "quantum"}),
        ([1, 0, 2, 3, 4, 6, 7, 5], {"permute_outputs": True}),
        (spec_of(["0-1", "1--", "--0", "11-", "-0-", "0--", "-1-", "---"]), {}),
        (spec_of("0001"), {"lines": 3, "constants": "free", "negative_controls": True}),
        ([0, 2, 1, 3], {"library": "ncts", "cost": {"swap": 4, "default": 1}, "max_gates": 2}),
    ],
)
def test_all_lists_the_circuits_that_sat_lists(spec, options):
    ours, theirs = (revexact.solve(spec, backend=b, all=True, **options) for b in ("pidd", "sat"))
    assert (ours.status, ours.stopped) == ("optimal", None)
    assert len(ours.circuits) == len(theirs.circuits) > 0
    assert set(ours.circuits) == set(theirs.circuits)


def test_max_gates_with_weights_agrees_with_sat():
    options = {"library": "nctpf", "cost": {"toffoli": 3, "peres": 6, "fredkin": 7, "default": 1}}
    bound = set()
    for seed in range(3):
        function = permutation_of(random_circuit(3, 2, seed, "nctpf").gates, 3)
        for most in range(5):
            ours, theirs = (
                revexact.solve(
                    function, backend=name, max_gates=most, upper_bound="none", **options
                )
                for name in ("pidd", "sat")
            )
            assert (ours.status, ours.cost) == (theirs.status, theirs.cost)
            bound.add((seed, ours.cost))
    assert len(bound) > 6  # for some function the limit changed the cost, not just the status


def test_free_gates_are_refused_by_the_prover_and_ignored_by_the_heuristic():
    with pytest.raises(InputError, match="weight of 0"):
        revexact.solve("fredkin", backend="pidd", cost="toffoli")
    with pytest.raises(InputError, match="positive weights"):
        Reach(Library.named("nct", 3), TOFFOLI, 1 << 20, Clock(None))
    assert revexact.verify(
        revexact.solve("3_17", backend="pidd-heuristic", cost="toffoli").circuit, "3_17"
    )


def test_debug_on_the_command_line(cli):
    whole = revexact.solve("4gt5").circuit
    revexact.save(whole.with_gates(whole.gates[1:]), "one.real")
    revexact.save(whole.with_gates([Gate.toffoli(0)]), "many.real")
    assert "Insert `" in cli("debug", "one.real", "4gt5", "-o", "fixed.real").out
    rows, diagrams = (cli("debug", "one.real", "4gt5", "--backend", b) for b in ("rows", "pidd"))
    assert rows.out == diagrams.out
    assert cli("debug", "fixed.real", "4gt5", "--json").json["is_correct"]
    assert cli("debug", "many.real", "4gt5").code == 1
