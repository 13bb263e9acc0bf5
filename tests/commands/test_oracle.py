import pytest

import revexact
from revexact.core.simulation import permutation_of
from tests.support import spec_of

AND3, MAJORITY = spec_of("00000001"), spec_of("00010111")


def test_an_odd_oracle_borrows_a_line_and_gives_it_back():
    result = revexact.oracle(AND3)
    assert (result.status, result.lines, result.cost) == ("optimal", 5, 4)
    assert permutation_of(result.circuit.gates, 5) == [*range(28), 30, 31, 28, 29]
    assert revexact.oracle(AND3, library="mct").lines == 4
    assert revexact.oracle(spec_of("0-000001")).lines == 4


@pytest.mark.parametrize("options", [{}, {"read_only": True}])
def test_one_writable_line_can_be_too_few(options):
    result = revexact.oracle(AND3, writable=1, **options)
    assert (result.status, "--writable 2" in result.reason) == ("infeasible", True)


@pytest.mark.parametrize("backend", ["bfs", "sat", "cpsat"])
def test_read_only_inputs(backend):
    free = revexact.oracle(MAJORITY, read_only=True, backend=backend)
    assert (free.lines, free.cost, {gate.targets for gate in free.circuit.gates}) == (4, 3, {(3,)})
    strict = revexact.oracle(spec_of("0001"), one_read_only_control=True, backend=backend)
    assert (strict.lines, strict.cost) == (4, 4)
    assert all(len({0, 1}.intersection(gate.controls)) <= 1 for gate in strict.circuit.gates)


def test_the_xor_construction_has_the_size_of_lemma_38():
    assert revexact.oracle(AND3, backend="xor", read_only=True).gates == 3 * 2**2 - 2


@pytest.mark.parametrize(("read_only", "gates"), [(True, 4), (False, 4)])
def test_an_oracle_takes_the_lines_that_its_library_needs(read_only, gates):
    result = revexact.oracle(spec_of("0011"), library="nt", read_only=read_only)
    assert (result.status, result.cost) == ("optimal", gates)
    assert result.lines == 3 + read_only


def test_each_output_has_a_target_after_the_inputs():
    less_and_more = revexact.Spec.from_table([0, 2, 1, 0], 2)
    result = revexact.oracle(less_and_more)
    assert (result.status, result.lines) == ("optimal", 4)
    images = [row ^ (0, 2, 1, 0)[row >> 2] for row in range(16)]
    for circuit in (result.circuit, revexact.oracle(less_and_more, backend="xor").circuit):
        assert permutation_of(circuit.gates, 4) == images


def test_auto_takes_the_ancillas_that_lower_the_cost():
    result = revexact.oracle(AND3, ancillas="auto", cost="toffoli", effort=0.2, jobs=1)
    assert (result.cost, result.ancillas, result.lines) == (3, 1, 5)
