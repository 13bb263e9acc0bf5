"""SCIP, as OR-Tools ships it, set up to learn from conflicts.

The linear relaxation of our models says nearly nothing, since half a gate fits almost any function.
So SCIP solves none, and searches depth first with propagation and conflict analysis (Achterberg,
"Conflict Analysis in Mixed Integer Programming", 2007). The settings only steer that search. A
verdict counts only if the search ended, and an optimum only if SCIP's own bound has met it.
"""

from __future__ import annotations

import math
import time
from collections.abc import Iterable, Mapping
from typing import Any

from revexact.backends.base import Answer, SolverOptions, Verdict
from revexact.base.errors import SolverError
from revexact.model.inequalities import Program

_ALWAYS = {"limits/gap": 0, "limits/absgap": 0, "misc/catchctrlc": False}
# Other settings for conflicts, presolving and the order of a node's children changed little.
_TUNING = {
    "lp/solvefreq": -1,
    "constraints/disableenfops": True,
    "nodeselection/dfs/stdpriority": 1_000_000,
    "nodeselection/childsel": "d",
    "conflict/fuiplevels": 1,
    "conflict/reconvlevels": 0,
    "conflict/minmaxvars": 100,
    "conflict/conflictweight": 1,
    "presolving/maxrounds": 1,
    "presolving/maxrestarts": 0,
    "propagating/probing/maxprerounds": 0,
    "timing/statistictiming": False,
}


def version() -> str:
    import ortools

    return f"{_new_solver().SolverVersion().split(' [')[0]}, ortools {ortools.__version__}"


def solve(program: Program, options: SolverOptions, branch_first: Iterable[int]) -> Answer:
    solver = _new_solver()
    variables = _load(program, solver)
    settings: dict[str, object] = {**_ALWAYS, "randomization/randomseedshift": options.seed}
    if options.tuned:
        settings |= _TUNING
        for literal in branch_first:  # the gates' targets: this halves the time
            variables[abs(literal)].SetBranchingPriority(1)
    if options.deadline < math.inf:
        settings["limits/time"] = max(options.deadline - time.monotonic(), 0.01)
    if not solver.SetSolverSpecificParametersAsString(_text(settings)):
        raise SolverError("this version of SCIP refuses our settings. Try --solver highs.")
    status = solver.Solve()
    if status == solver.INFEASIBLE:
        return Answer(Verdict.UNSATISFIABLE)
    if status not in (solver.OPTIMAL, solver.FEASIBLE):
        return Answer(Verdict.UNKNOWN)
    true = [number for number, variable in variables.items() if variable.solution_value() > 0.5]
    # OR-Tools also says OPTIMAL for a solution within a gap. Costs are whole numbers.
    gap = solver.Objective().Value() - solver.Objective().BestBound()
    return Answer(Verdict.SATISFIABLE, true, status == solver.OPTIMAL and gap < 0.5)


def _new_solver() -> Any:
    from ortools.linear_solver import pywraplp

    if (solver := pywraplp.Solver.CreateSolver("SCIP")) is None:
        raise SolverError("this build of OR-Tools has no SCIP. Try --solver highs.")
    return solver


def _load(program: Program, solver: Any) -> dict[int, Any]:
    variables = {number: solver.IntVar(0, most, "") for number, most in program.bounds.items()}
    for weights, sense, bound in program.rows:
        row = solver.Constraint(bound, bound if sense == "=" else math.inf)
        for number, weight in weights.items():
            row.SetCoefficient(variables[number], weight)
    for number, weight in program.objective.items():
        solver.Objective().SetCoefficient(variables[number], weight)
    return variables


def _text(settings: Mapping[str, object]) -> str:
    return "\n".join(f"{name} = {value}" for name, value in settings.items())
