"""MILP solvers through PuLP 3 or 4. HiGHS is the default."""

from __future__ import annotations

import math
import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

from revexact.backends.base import Answer, Backend, SolverOptions, Verdict
from revexact.base.errors import InputError, UnsupportedError, excerpt
from revexact.model import inequalities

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
        from importlib.metadata import version

        name = (solver or "highs").lower()
        _solver_class(name)
        highs = f"highspy {version('highspy')}, " * (name == "highs")
        return name, f"{highs}pulp {version('pulp')}"

    @classmethod
    def cases_a_core(cls, solver: str | None) -> int:
        return 2

    def solve(self, assumptions: Sequence[int]) -> Answer:
        problem, variables = self._problem(assumptions)
        # Without an objective there is no incumbent to save, so the driver's own limit is enough.
        deadline = self.options.deadline if self.model.objective else math.inf
        solver, is_gapless = _configured(self.options, deadline)
        outcome = problem.solve(solver)
        has_solution, is_optimal, is_infeasible = _reading(problem, outcome)
        # CBC can call a problem infeasible when its time runs out during preprocessing.
        in_time = time.monotonic() < deadline
        if not has_solution:
            return Answer(Verdict.UNSATISFIABLE if is_infeasible and in_time else Verdict.UNKNOWN)
        own = range(1, self.model.variables + 1)
        true = [number for number in own if (variables[number].value() or 0) > 0.5]
        # With a gap of its own, a solver's "optimal" proves nothing, and the driver asks again.
        is_proven = is_optimal and is_gapless and in_time and bool(self.model.objective)
        return Answer(Verdict.SATISFIABLE, true, is_proven)

    def _problem(self, assumptions: Sequence[int]) -> tuple[Any, dict[int, Any]]:
        import pulp

        model, problem = self.model, pulp.LpProblem("revexact", pulp.LpMinimize)
        bounds = dict.fromkeys(range(1, model.variables + 1), 1) | inequalities.helper_bounds(model)
        variables = {
            number: problem.add_variable(f"x{number}", 0, most, pulp.LpInteger)
            for number, most in bounds.items()
        }

        def total(weights: dict[int, int]) -> Any:
            if any(abs(w) > _LARGEST_COEFFICIENT for number, w in weights.items() if number > 1):
                raise UnsupportedError(
                    "these weights are too far apart for a MILP solver's tolerances",
                    "Round them, or use --backend sat or cpsat",
                )
            return pulp.lpDot(list(weights.values()), [variables[number] for number in weights])

        problem += total(inequalities.objective_weights(model))
        fixed = inequalities.clause_rows([literal] for literal in assumptions)
        for weights, sense, bound in (*inequalities.inequalities(model), *fixed):
            problem += total(weights) == bound if sense == "=" else total(weights) >= bound
        return problem, variables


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


def _configured(options: SolverOptions, deadline: float) -> tuple[Any, bool]:
    """The solver, and whether it let both of its gaps be set to zero."""
    from inspect import signature

    solver_class = _solver_class((options.solver or "highs").lower())
    wanted: dict[str, Any] = {"msg": False, "gapRel": 0, "gapAbs": 0}
    if deadline < math.inf:
        left = max(deadline - time.monotonic(), 0.01)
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
    installed = ", ".join(pulp.listSolvers(onlyAvailable=True))
    # PuLP 4 no longer ships CBC.
    install = 'Run `pip install "pulp[cbc]"`' if name == "cbc" else "Install it"
    raise InputError(
        f"the MILP solver {excerpt(name)} is not installed", f"{install}, or choose {installed}"
    )
