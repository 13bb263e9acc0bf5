import pytest

import revexact
from revexact import InputError

SOLVERS = """cadical103 cadical153 cadical195 cadical300 glucose3 glucose4 glucose42 gluecard4
kissat404 lingeling maplechrono maplecm maplesat mergesat3 minicard minisat22"""


@pytest.mark.parametrize("solver", SOLVERS.split())
def test_every_pysat_solver_proves_the_same_minimum(solver):
    result = revexact.solve("imark", backend="sat", solver=solver, jobs=2)
    assert (result.status, result.cost, result.solver) == ("optimal", 7, solver)


def test_an_unknown_solver_is_bad_input():
    with pytest.raises(InputError, match="cadical195"):
        revexact.solve("3_17", backend="sat", solver="nonesuch")
