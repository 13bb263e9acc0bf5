"""The beam search. Runs are bounded by counted effort, so no result depends on the machine."""

import random
from itertools import islice

import pytest

import revexact
from revexact import Matrix
from revexact.beam.search import finished
from revexact.commands import posing
from revexact.core.bits import inverted
from revexact.core.checker import check
from revexact.formats.circuits import real
from revexact.heuristics.matrices import attempts as linear
from revexact.heuristics.priced_library import PricedLibrary
from revexact.heuristics.scoring import Scoring
from revexact.heuristics.searcher import Searcher
from revexact.heuristics.tables import pieces
from revexact.runtime.settings import Settings
from revexact.sweeps.random_specs import random_specs
from tests import brute_force
from tests.finding import cost_of, searched
from tests.processes import started, wait_for
from tests.support import LIBRARIES, random_circuit, random_permutation, spec_of, with_dont_cares


@pytest.mark.quick(9)
@pytest.mark.parametrize("weights", [(), brute_force.QUANTUM])
@pytest.mark.parametrize("library", LIBRARIES)
def test_three_line_minima_for_every_library(library, weights):
    source, negative = random.Random(library), len(library) % 2 == 0
    table = brute_force.costs(library, 3, negative, weights)
    options = {"library": library, "negative_controls": negative, "effort": 2000}
    for share in (0, 0.3):
        rows = with_dont_cares(source.choice(sorted(table)), source, share)
        minimum = brute_force.minimum(table, rows, 3, (0, 1, 2))
        cost = "quantum" if weights else "gates"
        assert cost_of(spec_of(rows), enough=minimum, cost=cost, **options) == minimum


@pytest.mark.parametrize(
    ("name", "options"),
    [
        ("rd32", {"constants": "free"}),
        ("4mod7-v1", {}),
        ("alu", {}),
        ("ham3", {"permute_outputs": True}),
        ("ham3", {"permute_outputs": True, "ancillas": 1, "library": "nct"}),
        ("peres", {"coupling": "0-1,0-2"}),
        ("3_17", {"cost": "toffoli"}),
        ("3_17", {"cost": {"not": 0, "cnot": 2.5, "toffoli": 1}}),
        ("graycode6", {"library": "cnot", "coupling": "ring"}),
    ],
)
def test_it_meets_a_solvers_minimum(name, options):
    exact = revexact.solve(name, upper_bound="construction", **options)
    units = posing.problem(name, **options).cost.units_per_one * exact.cost
    assert cost_of(name, enough=units, effort=3000, **options) == units


@pytest.mark.slow
def test_hwb5_passes_the_published_circuit_however_it_is_written():
    hwb = [(x << x.bit_count() % 5 | x >> 5 - x.bit_count() % 5) & 31 for x in range(32)]
    order = [sum((x >> i & 1) << j for i, j in enumerate((2, 0, 4, 1, 3))) for x in range(32)]
    for function in (hwb, inverted(hwb), [order[hwb[x]] for x in inverted(order)]):
        cost, circuit = searched(function, effort=400)[-1]
        assert cost <= 26
        assert brute_force.function_of(real.write(circuit)) == function


def test_a_seed_repeats_the_series_and_more_effort_extends_it():
    function = random_permutation(6, seed=1)
    short, again, long = (searched(function, effort, jobs=2) for effort in (40, 40, 300))
    assert short == again == long[: len(short)]
    assert long[-1][0] < short[0][0]
    assert short != searched(function, 40, jobs=2, seed=1)


@pytest.mark.parametrize("lines", [7, 8])
def test_pieces_take_half_the_gates_of_the_construction(lines):
    function = random_permutation(lines, seed=0)
    problem = posing.problem(function)
    searcher = Searcher(
        PricedLibrary(problem.library, problem.cost), Settings(), random.Random(0), problem
    )
    work = pieces.piece_by_piece(problem, searcher, 32)
    circuit = problem.circuit(finished(work, lambda: None)[0])
    assert brute_force.function_of(real.write(circuit)) == function
    assert len(circuit.gates) < 0.55 * revexact.solve(function, backend="mmd").gates


@pytest.mark.parametrize(
    ("lines", "options", "most"),
    [
        (16, {"permute_outputs": True}, 56),
        (16, {}, 68),
        (9, {"coupling": "grid:3x3"}, 52),
        (8, {"library": "ncs"}, 24),
    ],
)
def test_matrices(lines, options, most):
    matrix = next(random_specs("matrix", lines, 0))
    assert cost_of(Matrix(matrix.rows, 5 * ("library" in options)), **options) <= most


def test_a_matrix_wider_than_a_word():
    problem = posing.problem(next(random_specs("matrix", 66, 0)), permute_outputs=True)
    searcher = Searcher(
        PricedLibrary(problem.library, problem.cost), Settings(), random.Random(0), problem
    )
    gates, placement, _ = finished(linear.by_weights(problem, searcher, Scoring(-6, 20), 1), int)
    check(problem.circuit(gates, placement), problem, int)
    assert len(gates) <= 1150


def test_swaps_are_merged_into_the_gates():
    problem = posing.problem(next(random_specs("matrix", 6, 0)))
    searcher = Searcher(
        PricedLibrary(problem.library, problem.cost), Settings(), random.Random(0), problem
    )
    for seed in range(30):
        circuit, lines = (
            random_circuit(6, 12, seed, "cnot"),
            random.Random(seed).sample(range(6), 6),
        )
        placed = circuit.with_gates(linear.in_place(circuit.gates, lines, searcher))
        before, after = (brute_force.function_of(real.write(each)) for each in (circuit, placed))
        assert after == [
            sum((y >> 5 - j & 1) << 5 - i for i, j in enumerate(lines)) for y in before
        ]


def test_depth_falls_below_the_constructions():
    for matrix in islice(random_specs("matrix", 8, 0), 2):
        found = searched(matrix, start=True, cost="depth")
        assert found[-1][1].depth == found[-1][0] < 0.75 * found[0][0]


def test_the_beam_alone_ends_well_at_its_time_limit(cli):
    ran = cli("solve", "4b15g_1", "--backend", "beam", "--timeout", 0.5, "--json")
    assert (ran.code, ran.json["status"], ran.json["stopped"]) == (0, "feasible", None)
    assert ran.json["lower_bound"] == 4
    assert ran.json["cost"] <= revexact.solve("4b15g_1", backend="mmd").cost


def test_a_long_run_keeps_its_output_file_current(tmp_path):
    function, output = random_permutation(6, seed=0), tmp_path / "best.real"
    (tmp_path / "f.perm").write_text(" ".join(map(str, function)))
    with started("solve", tmp_path / "f.perm", "-o", output):
        assert wait_for(lambda: output.exists() and len(revexact.load(output).gates) < 90, 150)
    assert brute_force.function_of(output.read_text()) == function
