"""MILP solvers: SCIP, which is the default, and any other through PuLP 3 or 4."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Any

from revexact.backends import scip
from revexact.backends.base import Answer, Backend, SolverOptions, Verdict
from revexact.base.errors import InputError, UnsupportedError, excerpt
from revexact.model.constraints import TRUE
from revexact.model.inequalities import Program, integer_program

_DEFAULT = "scip"
_ALIASES = {"highs": ["HiGHS"], "cbc": ["PULP_CBC_CMD", "COIN_CMD"]}
# A solver's tolerance, about 1e-6, times a coefficient has to stay far below one unit.
_LARGEST_COEFFICIENT = 50_000
# Most models are infeasible, and there a search for good solutions is wasted.
_HIGHS_TUNING = {"mip_heuristic_effort": 0.0} | {
    f"mip_heuristic_run_{name}": False
    for name in ("rins", "rens", "root_reduced_cost", "feasibility_jump")
}


class MilpBackend(Backend):
    @classmethod
    def describe(cls, solver: str | None) -> tuple[str, str]:
        name = _name(solver)
        if name == "scip":
            return name, scip.version()
        from importlib.metadata import version

        _solver_class(name)
        packages = ["highspy", "pulp"] if name == "highs" else ["pulp"]
        return name, ", ".join(f"{package} {version(package)}" for package in packages)

    @classmethod
    def cases_a_core(cls, solver: str | None) -> int:
        return 2

    def solve(self, assumptions: Sequence[int]) -> Answer:
        model, options = self.model, self.options
        program = integer_program(model, assumptions)
        _require_small_coefficients(program)
        if not model.objective:  # there is no incumbent to save, so the driver's limit is enough
            options = replace(options, deadline=math.inf)
        if _name(options.solver) == "scip":
            if all(len(clause) == 1 for clause in model.clauses):
                options = replace(options, tuned=False)  # a set cover, whose relaxation does help
            answer = scip.solve(program, options, self.branch_first)
        else:
            answer = _through_pulp(program, options)
        # CBC can call a problem infeasible when its time runs out during preprocessing.
        in_time = time.monotonic() < options.deadline
        if answer.verdict is not Verdict.SATISFIABLE:
            return answer if in_time else Answer(Verdict.UNKNOWN)
        own = [number for number in answer.assignment if number <= model.variables]
        return Answer(answer.verdict, own, answer.optimal and in_time and bool(model.objective))


def _name(solver: str | None) -> str:
    return (solver or _DEFAULT).lower()


def _require_small_coefficients(program: Program) -> None:
    for weights in (program.objective, *(row.weights for row in program.rows)):
        if any(abs(w) > _LARGEST_COEFFICIENT for number, w in weights.items() if number != TRUE):
            raise UnsupportedError(
                "these weights are too far apart for a MILP solver's tolerances",
                "Round them, or use --backend sat or cpsat",
            )


def _through_pulp(program: Program, options: SolverOptions) -> Answer:
    import pulp

    problem = pulp.LpProblem("revexact", pulp.LpMinimize)
    variables = {
        number: problem.add_variable(f"x{number}", 0, most, pulp.LpInteger)
        for number, most in program.bounds.items()
    }

    def total(weights: dict[int, int]) -> Any:
        return pulp.lpDot(list(weights.values()), [variables[number] for number in weights])

    problem += total(program.objective)
    for weights, sense, bound in program.rows:
        problem += total(weights) == bound if sense == "=" else total(weights) >= bound
    solver, is_gapless = _configured(options)
    has_solution, is_optimal, is_infeasible = _reading(problem, problem.solve(solver))
    if not has_solution:
        return Answer(Verdict.UNSATISFIABLE if is_infeasible else Verdict.UNKNOWN)
    true = [number for number, variable in variables.items() if (variable.value() or 0) > 0.5]
    # With a gap of its own, a solver's "optimal" proves nothing, and the driver asks again.
    return Answer(Verdict.SATISFIABLE, true, is_optimal and is_gapless)


def _reading(problem: Any, outcome: Any) -> tuple[bool, bool, bool]:
    """Whether there is a solution, whether it is optimal, and whether there can be none."""
    import pulp

    if hasattr(outcome, "has_solution"):  # PuLP 4
        status = pulp.LpSolveStatus
        return (
            outcome.has_solution,
            outcome.status == status.Optimal,
            outcome.status == status.Infeasible,
        )
    # PuLP 3 says Optimal for any incumbent at a time limit; only sol_status tells them apart.
    is_optimal = problem.sol_status == pulp.LpSolutionOptimal
    has_solution = is_optimal or problem.sol_status == pulp.LpSolutionIntegerFeasible
    return has_solution, is_optimal, problem.status == pulp.LpStatusInfeasible


def _configured(options: SolverOptions) -> tuple[Any, bool]:
    """The solver, and whether it let both of its gaps be set to zero."""
    from inspect import signature

    solver_class = _solver_class(_name(options.solver))
    wanted: dict[str, Any] = {"msg": False, "gapRel": 0, "gapAbs": 0}
    if options.deadline < math.inf:
        left = max(options.deadline - time.monotonic(), 0.01)
        # GLPK takes only whole seconds, and 0 would mean no limit.
        wanted["timeLimit"] = max(int(left), 1) if "GLPK" in solver_class.__name__ else left
    known = signature(solver_class).parameters
    given = {name: value for name, value in wanted.items() if name in known}
    if solver_class.__name__ == "HiGHS":
        given |= {"random_seed": options.seed, **(_HIGHS_TUNING if options.tuned else {})}
    return solver_class(**given), {"gapRel", "gapAbs"} <= given.keys()


def _solver_class(name: str) -> Any:
    import pulp

    spellings = (name, f"{name}_cmd", f"{name}_py")
    for candidate in _ALIASES.get(name) or [
        n for n in pulp.listSolvers() if n.lower() in spellings
    ]:
        with suppress(AttributeError, pulp.PulpSolverError):
            if getattr(pulp, candidate)(msg=False).available():
                return getattr(pulp, candidate)
    installed = ", ".join(["scip", *pulp.listSolvers(onlyAvailable=True)])
    # PuLP 4 no longer ships CBC.
    install = 'Run `pip install "pulp[cbc]"`' if name == "cbc" else "Install it"
    raise InputError(
        f"the MILP solver {excerpt(name)} is not installed", f"{install}, or choose {installed}"
    )
