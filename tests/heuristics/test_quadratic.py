"""Products of polynomials, field elements and matrices, against their published ranks."""

from random import Random

import pytest

import revexact
from revexact import Circuit, Gate
from revexact.checking.polynomials import polynomials
from revexact.core.circuit import Embedding
from revexact.core.network import Builder
from revexact.heuristics.quadratic.flip_kernels import walk
from revexact.heuristics.quadratic.flips import FlipWalk
from revexact.heuristics.quadratic.forms import Quadratic, merged
from revexact.heuristics.quadratic.interpolation import interpolated
from revexact.scheduling.plan import quadratic_network
from revexact.sweeps.random_specs import random_matrix
from tests.classical import network_outputs, random_rows

# Irreducible polynomials, and the fewest products that are known for their fields.
FIELDS = {
    0x13: 9,
    0x1F: 9,
    0x43: 15,
    0x83: 22,
    0x11B: 24,
    0x11D: 24,
    0x211: 30,
    0x409: 33,
    0x1002B: 60,
}


def go_on():
    pass


def bilinear(left, right, outputs, users):
    """`users(i, j)` has a bit for each output that has a_i b_j."""
    builder = Builder([*(f"a{i}" for i in range(left)), *(f"b{j}" for j in range(right))])
    signals = [0] * outputs
    for i in range(left):
        for j in range(right):
            product = builder.conjunction(builder.inputs[i], builder.inputs[left + j])
            for k in range(outputs):
                if users(i, j) >> k & 1:
                    signals[k] = builder.xor(signals[k], product)
    return builder.network([f"c{k}" for k in range(outputs)], signals)


def power_of_x(exponent, modulus):
    power = 1
    for _ in range(exponent):
        power = min(power << 1, power << 1 ^ modulus)
    return power


def field(modulus):
    size = modulus.bit_length() - 1
    return bilinear(size, size, size, lambda i, j: power_of_x(i + j, modulus))


def matrices(size):
    def users(i, j):
        return 1 << i // size * size + j % size if i % size == j // size else 0

    return bilinear(*[size * size] * 3, users)


def in_other_bases(network, source):
    builder, size = Builder(network.inputs), len(network.outputs)

    def mixed(signals):
        sums = [0] * size
        for place, row in enumerate(random_matrix(size, source).rows):
            for index, signal in enumerate(signals):
                sums[place] = builder.xor(sums[place], signal if row >> index & 1 else 0)
        return sums

    inputs = mixed(builder.inputs[:size]) + mixed(builder.inputs[size:])
    return builder.network(network.outputs, mixed(builder.copy(network, inputs)))


def random_quadratic(source):
    builder, signals = Builder(f"x{i}" for i in range(source.randint(3, 7))), [0, 1, 0]
    for _ in range(25):
        product = builder.conjunction(*(source.choice([1, *builder.inputs]) for _ in range(2)))
        output = source.randrange(3)
        signals[output] = builder.xor(signals[output], product)
    return builder.network("xyz", signals)


def assert_equal(found, network):
    for row in random_rows(Random(0), len(network.inputs)):
        assert network_outputs(found, row) == network_outputs(network, row)


def by_interpolation(network):
    quadratic = Quadratic(network)
    assert_equal(found := quadratic.network(interpolated(quadratic, go_on)), network)
    return found.and_count


@pytest.mark.parametrize(("modulus", "rank"), FIELDS.items())
def test_a_field_takes_its_best_known_rank_in_any_basis(modulus, rank):
    assert by_interpolation(field(modulus)) == rank
    assert by_interpolation(in_other_bases(field(modulus), Random(modulus))) == rank


def test_polynomials_and_rings_that_are_no_fields():
    assert by_interpolation(bilinear(7, 7, 13, lambda i, j: 1 << i + j)) == 22
    assert by_interpolation(bilinear(7, 7, 13, lambda i, j: 1 << i - j + 6)) == 22
    assert by_interpolation(bilinear(3, 2, 4, lambda i, j: 1 << i + j)) == 5
    assert by_interpolation(field(0b10000001)) <= 22


@pytest.mark.parametrize("seed", range(12))
def test_every_start_and_walk_keeps_the_function(seed):
    source = Random(seed)
    network = random_quadratic(source) if seed % 2 else bilinear(3, 3, 3, _drawn(source))
    quadratic = Quadratic(network)
    monomials = quadratic.monomial_terms()
    for start in (monomials, merged(monomials), quadratic.terms_of(network)):
        assert_equal(quadratic.network(start), network)
        scheme = (flips := FlipWalk(start)).begun()
        walk(scheme, 20, 2_000_000, seed)
        assert_equal(quadratic.network(flips.best_of(scheme)), network)
    assert by_interpolation(network) <= len(monomials)


def _drawn(source):
    table = [[source.getrandbits(3) for _ in range(3)] for _ in range(3)]
    return lambda i, j: table[i][j]


@pytest.mark.parametrize(("network", "rank"), [(matrices(3), 23), (field(0x25), 13)])
def test_flips_reach_the_published_rank(network, rank):
    result = revexact.xag(network, backend="heuristic", effort=0.6, jobs=1)
    assert result.cost == rank and "flips" in result.made_by


def test_a_multiplier_needs_no_ancilla_in_any_command():
    network, options = field(0x1002B), {"cost": "toffoli", "effort": 0.3, "jobs": 1}
    assert revexact.oracle(network, ancillas=0, **options).cost == 60
    assert revexact.solve(network, lines=48, **options).cost == 60


def test_optimize_shrinks_a_multiplier_that_adds_onto_its_inputs():
    names = [f"x{i}" for i in range(12)]
    gates = [
        Gate.toffoli(8 + k, [i, 4 + j])
        for i in range(4)
        for j in range(4)
        for k in range(4)
        if power_of_x(i + j, 0x13) >> k & 1
    ]
    circuit = Circuit(Embedding.in_place(names, names), tuple(gates))
    assert revexact.optimize(circuit, cost="toffoli", effort=0.5, jobs=1).cost == 9


def test_one_long_product_is_not_taken_for_quadratic():
    builder, rare = Builder((network := matrices(4)).inputs), 1
    signals = builder.copy(network, builder.inputs)
    for signal in builder.inputs:
        rare = builder.conjunction(rare, signal)
    signals[0] = builder.xor(signals[0], rare)
    assert quadratic_network(network) and not quadratic_network(
        builder.network(network.outputs, signals)
    )


def test_the_miter_tells_two_multipliers_apart_or_proves_them_equal():
    network = field(0x1002B)
    quadratic = Quadratic(network)
    terms = interpolated(quadratic, go_on)
    assert revexact.verify(quadratic.network(terms), network)
    assert revexact.verify(quadratic.network(terms[1:]), network).equivalent is False


def test_polynomials_see_an_xor_that_is_spelt_in_ands():
    builder = Builder("abcd")
    a, b, c, d = builder.inputs
    p, q = builder.conjunction(a, b ^ 1), builder.conjunction(c, d)
    spelt = builder.disjunction(builder.conjunction(p, q ^ 1), builder.conjunction(p ^ 1, q))
    network = builder.network("xy", [spelt, builder.xor(p, q)])
    first, second = polynomials(4, [*[None] * 5, *network.nodes], network.signals, go_on)
    assert first == second == (0, 0b0001, 1 << 1 | 1 << 4 | 1 << 11 | 1 << 14)
