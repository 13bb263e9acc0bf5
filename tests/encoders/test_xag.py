"""The encodings of networks admit just the numbers of ANDs that are enough."""

import hashlib
from itertools import product

import pytest
from pysat.solvers import Solver

import revexact
from revexact.core.xag import XagProblem
from revexact.encoders.xag import PlainXagEncoding, PlaneEncoding
from revexact.model.export import model_text
from tests.fewest_ands import minimum, planted_rows, random_rows
from tests.searching import minimal_network
from tests.support import spec_of


def solution(encoding):
    with Solver("cadical195", encoding.model.to_cnf()) as solver:
        return encoding.decode(solver.get_model()) if solver.solve() else None


def assert_minimum(rows, least):
    problem = XagProblem(spec_of(rows))
    assert problem.checked_cost(solution(PlaneEncoding(problem, least, exact=True))) == least
    assert not least or solution(PlaneEncoding(problem, least - 1)) is None
    assert problem.checked_cost(solution(PlaneEncoding(problem, least + 1))) <= least + 1


def test_every_function_of_up_to_three_inputs():
    for size in (2, 4, 8):
        for rows in product("01", repeat=size):
            assert_minimum(rows, minimum(rows))


@pytest.mark.parametrize("outputs", [2, 3])
def test_several_outputs_and_dont_cares(outputs):
    for seed, share in product(range(15), (0, 0.2, 0.5)):
        rows = random_rows(3, outputs, seed, share)
        assert_minimum(rows, least := minimum(rows))
        problem = XagProblem(spec_of(rows))
        assert problem.checked_cost(solution(PlainXagEncoding(problem, least))) == least


@pytest.mark.quick(2)
@pytest.mark.parametrize(("width", "outputs"), [(4, 2), (4, 3), (5, 1), (5, 2)])
def test_the_search_agrees_beyond_brute_force(width, outputs):
    for seed, share in product(range(4), (0, 0.1)):
        rows = planted_rows(width, outputs, 3, seed, share)
        assert_minimum(rows, minimal_network(spec_of(rows)).and_count)


def test_a_model_is_written_solved_and_read_back(cli):
    assert cli("encode", "rd32", "--ands", 1, "-o", "model.smt2").code == 0
    assert cli("encode", "rd32", "--ands", 1, "--lines", 5, "-o", "model.cnf").code == 2
    encoding = revexact.encode_xag("rd32", 1)
    network = encoding.decode(revexact.solve_model(encoding.model).assignment)
    assert network.tabulated().values == revexact.load("rd32").values


def test_the_clauses_of_certificates_never_change():
    problem = XagProblem(spec_of(random_rows(4, 2, 0, 0.1)))
    models = PlainXagEncoding(problem, 3).model, PlaneEncoding(problem, 3, exact=True).model
    text = "".join(model_text(model, ".cnf") for model in models)
    assert hashlib.sha256(text.encode()).hexdigest()[:24] == "ec84bc34c1f1322d10e7d14e"
