import random

import pytest

import revexact
from revexact.beam.search import Path
from revexact.commands.posing import problem
from revexact.core.simulation import permutation_of
from revexact.heuristics.priced_library import PricedLibrary
from revexact.heuristics.scoring import table_scoring
from revexact.heuristics.tables.landscapes import Permutations
from revexact.heuristics.tables.layers import PermutationLayers
from tests.finding import cost_of
from tests.landscapes import after, scores_of_moves
from tests.support import random_circuit, slow_where


@pytest.mark.parametrize("lines", [5, 8])
@pytest.mark.parametrize(
    "durations", [None, {"toffoli": 7, "default": 1}, {"toffoli": 1, "default": 0}]
)
def test_a_move_takes_as_long_as_its_first_gate(lines, durations):
    images = permutation_of(random_circuit(lines, 14, lines, "nct").gates, lines)
    posed = problem(images, library="nct", cost="depth", durations=durations)
    gates = PricedLibrary(posed.library, posed.cost).whole(with_macros=False)
    scoring = table_scoring(random.Random(0), lines)
    landscape, sizes = PermutationLayers([images], gates, scoring, posed.cost), []
    for (_, move), score in scores_of_moves(landscape, landscape.starts).items():
        first, last = landscape.ends(Path(0, [move], score))
        sizes.append(len(first + last))
        assert posed.cost.total(first + last, lines) == posed.cost.price(
            gates.gates[move // 2], lines
        )
        before, undone = permutation_of(first[::-1], lines), permutation_of(last[::-1], lines)
        rest = Permutations([[undone[images[state]] for state in before]], gates, scoring)
        assert after(landscape, landscape.starts[0], move).tolist() == rest.starts[0].tolist()
    assert max(sizes) > 1


def test_two_toffoli_gates_side_by_side_have_a_toffoli_depth_of_one():
    gates = [revexact.Gate.toffoli(*each) for each in ((2, [0, 1]), (1, [3]), (5, [3, 4]))]
    images = permutation_of(gates, 6)
    assert cost_of(images, cost="toffoli-depth", enough=1) == 1


@pytest.mark.parametrize(
    "name", slow_where(lambda name: name == "ascon", ["3_17", "present", "ascon"])
)
def test_on_five_lines_the_toffoli_depth_is_the_count(name):
    result = revexact.solve(name, cost="toffoli-depth")
    assert (result.status, result.objective, result.library) == ("optimal", "toffoli-depth", "nct")
    assert result.cost == result.toffoli_count == {"3_17": 2, "present": 4, "ascon": 7}[name]


def test_a_solver_agrees_and_certifies_a_toffoli_depth(tmp_path):
    assert revexact.solve("3_17", cost="toffoli-depth", proof=tmp_path).cost == 2
    assert "the minimum is 2 (toffoli-depth" in revexact.verify_proof(tmp_path).claim
