import random

import pytest

import revexact
from revexact import InputError
from revexact.formats.circuits import real
from tests import brute_force
from tests.support import random_circuit, random_permutation, spec_of


@pytest.mark.parametrize("lines", range(1, 8))
def test_random_permutations(lines):
    images = random_permutation(lines, seed=lines)
    result = revexact.solve(images, backend="mmd")
    assert brute_force.function_of(real.write(result.circuit)) == images
    assert result.gates <= (lines - 1) * 2**lines + 1


@pytest.mark.parametrize("library", ["mcf", "nt", "ncf", "ncp", "nctpf"])
def test_other_libraries(library):
    circuit = random_circuit(5 if library == "mcf" else 3, 20, seed=3, library=library)
    result = revexact.solve(circuit, backend="mmd", library=library)
    assert (result.status, result.lower_bound) == ("feasible", 0)
    assert revexact.verify(result.circuit, circuit)


def test_many_constant_lines_cost_no_rows():
    source = random.Random(5)
    spec = spec_of(["".join(source.choices("01-", k=30)) for _ in range(16)])
    result = revexact.solve(spec, backend="mmd", constants="1")
    assert result.lines == 30
    assert revexact.verify(result.circuit, spec)


def test_a_library_out_of_reach_is_named():
    with pytest.raises(InputError, match="mmd cannot build"):
        revexact.solve([0, 1, 2, 3, 4, 5, 7, 6], backend="mmd", library="nf")


@pytest.mark.parametrize("outputs", [7, 3])
def test_the_kernel_gives_the_same_gates(monkeypatch, outputs):
    spec = revexact.Spec.from_table([y >> 7 - outputs for y in random_permutation(7, 0)], outputs)
    in_python = revexact.solve(spec, backend="mmd", lines=8).circuit
    monkeypatch.setattr("revexact.constructive.mmd._COMPILED_ROWS", 64)
    assert revexact.solve(spec, backend="mmd", lines=8).circuit == in_python
