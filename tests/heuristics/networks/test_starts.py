import subprocess
import sys
from random import Random

import pytest

from revexact.core.circuit import numbered
from revexact.core.spec import Matrix, Spec
from revexact.heuristics.networks import starts
from revexact.heuristics.networks.starts import diagram, first_network
from tests.heuristics.networks.samples import computes, go_on, random_network, random_spec


@pytest.mark.parametrize("seed", range(40))
def test_every_diagram_computes_its_table(seed):
    source = Random(seed)
    spec = random_spec(source, source.randint(1, 7), source.randint(1, 4), seed % 2)
    assert computes(first_network(spec, go_on), spec)
    assert computes(diagram(spec, spec.table(), True, source, 30, go_on), spec)


@pytest.mark.parametrize("seed", range(10))
def test_a_diagram_has_the_ands_that_were_counted(seed):
    spec = random_spec(Random(seed), 7, 3)
    assert first_network(spec, go_on).and_count == starts._and_count(spec.values, spec.rows)


@pytest.mark.parametrize("inputs", range(2, 12))
def test_a_weight_takes_boyar_and_peraltas_minimum(inputs):
    spec = Spec.from_table([row.bit_count() for row in range(2**inputs)], inputs.bit_length())
    network = first_network(spec, go_on)
    assert computes(network, spec)
    assert network.and_count == inputs - inputs.bit_count()


def test_adders_serve_several_groups_among_other_inputs():
    source, words = Random(1), {}
    keys = [((row & 0o525).bit_count(), (row & 0o52).bit_count(), row & 128) for row in range(512)]
    spec = Spec.from_table(
        [words.setdefault(key, source.choice([0, 1, 2, None])) for key in keys], 2
    )
    assert starts.symmetric_groups(spec.table(), go_on) == [[0, 2, 4, 6, 8], [3, 5, 7]]
    assert computes(diagram(spec, spec.table(), True, source, 20, go_on), spec)


def test_sums_of_inputs_reveal_a_single_product():
    spec = Spec.from_table(
        [(row & 21).bit_count() & (row & 42).bit_count() & 1 for row in range(64)], 1
    )
    found = (diagram(spec, spec.table(), False, Random(seed), 300, go_on) for seed in range(8))
    assert min(network.and_count for network in found) == 1


def test_a_matrix_needs_no_and():
    matrix = Matrix((0b011, 0b110, 0b100), offset=0b101)
    network = first_network(matrix, go_on)
    assert network.and_count == 0 and computes(network, matrix.tabulated())


def test_a_constant_needs_no_input():
    assert first_network(Spec((), numbered("y", 2), (1, 0), (1, 1)), go_on).signals == (1, 0)


def test_a_network_keeps_its_gates():
    given = random_network(Random(0), 6, 40, 3)
    assert first_network(given, go_on) == given


def test_a_first_network_needs_neither_numpy_nor_numba():
    script = (
        "import sys, revexact; from revexact.heuristics.networks.starts import first_network;"
        "first_network(revexact.load('rd53'), lambda: None);"
        "sys.exit('numpy' in sys.modules or 'numba' in sys.modules)"
    )
    assert subprocess.run([sys.executable, "-c", script], check=False).returncode == 0
