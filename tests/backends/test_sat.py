import sys

import pytest

import revexact
from revexact import InputError

SOLVERS = """cadical103 cadical153 cadical195 cadical300 glucose3 glucose4 glucose42 gluecard4
kissat404 lingeling maplechrono maplecm maplesat mergesat3 minicard minisat22"""


@pytest.mark.parametrize("solver", SOLVERS.split())
def test_every_pysat_solver_proves_the_same_minimum(solver):
    result = revexact.solve("imark", backend="sat", solver=solver, jobs=2, upper_bound="none")
    assert (result.status, result.cost, result.solver) == ("optimal", 7, solver)


def test_small_networks_have_their_own_default_solver_but_the_baseline_keeps_its_own():
    assert revexact.solve("ham3", backend="sat").solver == "glucose4"
    assert revexact.solve("ham3", encoding="plain").solver == "cadical195"
    assert revexact.solve("ham3", backend="sat", library="mct+mcf").solver == "cadical195"


def test_on_one_core_the_seed_alone_decides_the_circuit():
    options = {"backend": "sat", "jobs": 1, "upper_bound": "none"}
    first, again = (
        [revexact.solve("3_17", seed=s, **options).circuit for s in range(6)] for _ in "12"
    )
    assert first == again
    assert len(set(first)) > 1


def test_an_unknown_solver_is_bad_input():
    with pytest.raises(InputError, match="cadical195"):
        revexact.solve("3_17", backend="sat", solver="nonesuch")


def program(tmp_path, body):
    (path := tmp_path / "solver").write_text(f"#!{sys.executable}\nimport sys\n{body}")
    path.chmod(0o755)
    return str(path)


def test_an_external_solver(tmp_path):
    body = (
        "from pysat.formula import CNF\nfrom pysat.solvers import Solver\n"
        "solver = Solver(bootstrap_with=CNF(from_file=sys.argv[1]))\n"
        "if solver.solve(): print('s SATISFIABLE\\nv', *solver.get_model(), 0); sys.exit(10)\n"
        "print('s UNSATISFIABLE'); sys.exit(20)"
    )
    result = revexact.solve("fredkin", solver=program(tmp_path, body), jobs=1, upper_bound="none")
    assert (result.status, result.cost) == ("optimal", 3)


@pytest.mark.parametrize(
    "body",
    [
        "",
        "print('s UNKNOWN')",
        "print('s UNSATISFIABLE'); sys.exit(1)",
        "print('s SATISFIABLE\\nv 1 0')",
    ],
)
def test_an_external_solver_without_a_sound_answer(tmp_path, body):
    with pytest.raises(revexact.SolverError):
        revexact.solve("fredkin", solver=program(tmp_path, body))
