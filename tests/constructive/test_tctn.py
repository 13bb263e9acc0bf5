from itertools import islice, permutations

import pytest

import revexact
from revexact import Spec
from revexact.constructive.tctn import nots_last, tctn_stages
from revexact.core.bits import is_odd
from revexact.core.simulation import permutation_of
from revexact.formats.circuits import real
from tests import brute_force
from tests.support import random_circuit, random_permutation


def assert_theorem_33(stages, lines):
    for stage, controls in zip(stages, (2, 1, 2, 0), strict=True):
        assert all(len(gate.controls) == controls and not gate.negative for gate in stage)
    assert len(stages[1]) <= lines**2
    assert len(stages[3]) <= lines
    assert len(stages[0] + stages[2]) <= max(0, 3 * (2**lines + lines + 1) * (3 * lines - 7))


@pytest.mark.parametrize("step", [37, pytest.param(1, marks=pytest.mark.slow)])
def test_three_line_functions(step):
    for images in islice(permutations(range(8)), 0, None, step):
        stages = tctn_stages(images, lambda: None)
        assert permutation_of([gate for stage in stages for gate in stage], 3) == list(images)
        assert_theorem_33(stages, 3)


@pytest.mark.parametrize("odd", [False, True])
@pytest.mark.parametrize("lines", range(1, 11))
def test_random_permutations(lines, odd):
    for seed in range(30 if lines < 6 else 1):
        images = random_permutation(lines, seed)
        if is_odd(images) != odd:
            images[0], images[1] = images[1], images[0]
        result = revexact.solve(images, backend="tctn", library="nct")
        borrowed = odd and lines > 3
        wanted = [2 * image + low for image in images for low in (0, 1)] if borrowed else images
        assert permutation_of(result.circuit.gates, lines + borrowed) == wanted
        gates = iter(result.circuit.gates)
        assert_theorem_33(
            [list(islice(gates, stage.gates)) for stage in result.stages], result.lines
        )


def test_a_borrowed_line_verifies_and_is_checked():
    circuit = revexact.solve("decode42", backend="tctn").circuit
    assert revexact.verify(circuit, "decode42")
    assert not revexact.verify(
        circuit.with_gates([*circuit.gates, revexact.Gate.toffoli(4)]), "decode42"
    )


def test_dont_cares_fix_the_parity():
    spec = Spec.from_table([1, 0, *range(2, 14), None, None], 4)
    assert revexact.solve(spec, backend="tctn", library="nct").lines == 4


@pytest.mark.parametrize("seed", range(5))
def test_not_gates_move_to_the_end(seed):
    circuit = random_circuit(4, 20, seed, "nct")
    moved = nots_last(circuit.gates)
    is_not = [not gate.controls for gate in moved]
    assert is_not == sorted(is_not)
    assert len(moved) <= 4 * 20
    assert brute_force.function_of(real.write(circuit.with_gates(moved))) == permutation_of(
        circuit.gates, 4
    )


def test_not_gates_move_on_the_command_line(cli):
    revexact.save(random_circuit(4, 9, 0, "nctpf", negative=True), "in.real")
    assert cli("convert", "in.real", "--nots-last", "-o", "out.real").code == 0
    assert not any(gate.negative for gate in revexact.load("out.real").gates)
    assert cli("verify", "out.real", "in.real").code == 0
