"""Every encoding and symmetry break against a brute-force search."""

import random
from itertools import combinations, permutations, product

import pytest
from pysat.solvers import Solver

import revexact
from revexact.commands.posing import problem
from revexact.core.checker import check
from revexact.encoders import symmetry
from revexact.encoders.automorphisms import relabellings, reversals
from revexact.encoders.columns import ColumnEncoding
from revexact.encoders.matrix import MatrixEncoding
from revexact.encoders.rows import RowEncoding
from tests import brute_force
from tests.support import LIBRARIES, random_circuit, slow_where, spec_of, with_dont_cares

SUBSETS = [part for size in range(6) for part in combinations(symmetry.ALL, size)]
ALONE_AND_TOGETHER = [part for part in SUBSETS if len(part) in (0, 1, 5)]


def solution(encoding):
    with Solver(name="cadical195", bootstrap_with=encoding.model.to_cnf()) as solver:
        while solver.solve():
            assignment, known = solver.get_model(), len(encoding.model.clauses)
            if not encoding.refine(assignment):
                return encoding.decode(assignment)
            solver.append_formula(encoding.model.clauses[known:])
    return None


def assert_minimum(posed, gates, subsets=ALONE_AND_TOGETHER):
    for encoder in (
        RowEncoding,
        ColumnEncoding,
        *[MatrixEncoding] * bool(posed.library.is_cnot and posed.matrix),
    ):
        assert not gates or solution(encoder(posed, gates - 1)) is None
        for breaks in subsets:
            circuit = solution(encoder(posed, gates, exact=True, breaks=breaks))
            assert circuit is not None, (encoder, breaks)
            check(circuit, posed, lambda: None)
        check(solution(encoder(posed, gates + 1, breaks=symmetry.ALL)), posed, lambda: None)


def symmetric_functions(table, most):
    """Functions that a renaming of lines sends to themselves or to their inverse."""
    renamings = [
        bytes(sum((x >> i & 1) << order[i] for i in range(3)) for x in range(8))
        for order in permutations(range(3))
    ]
    for function, cost in table.items():
        inverse = bytes(map(function.index, range(8)))
        for r in renamings if cost <= most else ():
            left = brute_force.then(function, r)
            keeps = r != renamings[0] and left == brute_force.then(r, function)
            if keeps or left == brute_force.then(r, inverse):
                yield function
                break


@pytest.mark.quick(5)
@pytest.mark.parametrize(
    ("library", "negative"),
    slow_where(
        lambda library, negative: negative != LIBRARIES.index(library) % 2 or library == "ncf",
        product(LIBRARIES, [False, True]),
    ),
)
def test_breaks_keep_the_minimum(library, negative):
    source, table = random.Random(library), brute_force.costs(library, 3, negative)
    options = {"library": library, "negative_controls": negative}
    plain = source.choice([function for function, cost in table.items() if cost <= 6])
    for function in (plain, *source.sample(list(symmetric_functions(table, 5)), 2)):
        assert_minimum(problem(list(function), **options), table[function])
    rows = with_dont_cares(plain, source)
    assert_minimum(
        problem(spec_of(rows), **options), brute_force.minimum(table, rows, 3, (0, 1, 2))
    )
    anywhere = problem(spec_of(rows), permute_outputs=True, **options)
    assert_minimum(anywhere, brute_force.minimum(table, rows))
    one_output = [f"{image & 1}" for image in plain]
    assert_minimum(problem(spec_of(one_output), **options), brute_force.minimum(table, one_output))


@pytest.mark.quick(2)
@pytest.mark.parametrize("name", ["ham3", "miller", "fredkin", "3_17"])
def test_every_combination_of_breaks(name):
    function = bytes(revexact.load(name).permutation())
    assert_minimum(problem(name), brute_force.costs("mct")[function], SUBSETS)


@pytest.mark.quick(8)
@pytest.mark.parametrize("library", ["mct", "nctpf", "ct"])
@pytest.mark.parametrize("rows", ["0001", "0110", "1000", "0111", "1-01"])
def test_breaks_with_free_constants_and_garbage(library, rows):
    posed = problem(spec_of(rows), library=library, lines=3, constants="free")
    gates = brute_force.minimum(brute_force.costs(library), rows, constants="01")
    assert_minimum(posed, gates, SUBSETS)


@pytest.mark.quick(2)
@pytest.mark.parametrize("library", ["mct", "mct+mcf", "nctpf"])
def test_breaks_on_four_lines(library):
    table = brute_force.costs(library, 4, up_to=3)
    for function in random.Random(4).sample(sorted(table), 3):
        assert_minimum(problem(list(function), library=library), table[function], [symmetry.ALL])


@pytest.mark.slow
@pytest.mark.parametrize(("library", "negative"), list(product(LIBRARIES, [False, True])))
def test_all_breaks_keep_every_symmetric_function(library, negative):
    table = brute_force.costs(library, 3, negative)
    functions = list(symmetric_functions(table, 8))
    for function in functions[:: 1 + len(functions) // 300]:
        posed = problem(list(function), library=library, negative_controls=negative)
        assert solution(RowEncoding(posed, table[function], exact=True, breaks=symmetry.ALL))


def test_symmetries_of_the_hidden_weighted_bit_function():
    assert relabellings(problem("hwb4")) == [(1, 2, 3, 0), (2, 3, 0, 1), (3, 0, 1, 2)]
    assert len(reversals(problem("hwb4"))) == 4
    assert relabellings(problem("4_49")) == []


def test_a_long_table_gains_only_the_rows_that_it_needs():
    posed = problem(random_circuit(9, 3, seed=1))
    encoding = RowEncoding(posed, 3, lazy=True)
    check(solution(encoding), posed, lambda: None)
    assert 4 * encoding.model.constraints < RowEncoding(posed, 3).model.constraints


def test_a_literal_for_one_gate_in_one_place():
    encoding, gate = revexact.encode("peres", 4), revexact.Gate.toffoli(2)
    encoding.model.add_clause(encoding.holds_gate(3, gate))
    assert solution(encoding).gates[3] == gate
    encoding.forbid(gate)
    assert solution(encoding) is None
