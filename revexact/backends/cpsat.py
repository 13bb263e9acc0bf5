"""OR-Tools' CP-SAT, with native XOR and linear constraints and an objective."""

from __future__ import annotations

import math
import time
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from revexact.backends.base import Answer, Backend, Verdict, only_solver
from revexact.model.cnf import refuse_words
from revexact.model.constraints import TRUE
from revexact.model.inequalities import linear_rows, objective_weights

# Networks are nearly pure SAT: linear relaxations and repeated presolving only cost time.
_TUNING = "linearization_level:0 cp_model_presolve:false cp_model_probing_level:0 symmetry_level:0"


class CpSatBackend(Backend):
    @classmethod
    def describe(cls, solver: str | None) -> tuple[str, str]:
        import ortools

        return only_solver("cp-sat", solver), f"ortools {ortools.__version__}"

    @classmethod
    def cases_a_core(cls, solver: str | None) -> int:
        return 2  # each case starts afresh, and yet that beats the solver's own parallel portfolio

    def solve(self, assumptions: Sequence[int]) -> Answer:
        # The modelling layer above this module imports pandas, which takes longer than most runs.
        from ortools.sat.python import cp_model_helper as cp

        proto, parameters, solver = cp.CpModelProto(), cp.SatParameters(), cp.SolveWrapper()
        if not proto.parse_text_format("\n".join(self._model_text(assumptions))):
            raise ValueError("CP-SAT cannot read the model")
        if not parameters.parse_text_format(self._parameter_text()):
            raise ValueError("CP-SAT cannot read its parameters")
        solver.set_parameters(parameters)
        backend = self

        class Reporter(cp.SolutionCallback):  # type: ignore[misc]
            def OnSolutionCallback(self) -> None:
                backend.report(_answer(self.Response(), optimal=False))

        reporter = Reporter()
        if self.model.objective:
            solver.add_solution_callback(reporter)
        response = solver.solve(proto)
        if response.status == cp.CpSolverStatus.INFEASIBLE:
            return Answer(Verdict.UNSATISFIABLE)
        if response.status in (cp.CpSolverStatus.OPTIMAL, cp.CpSolverStatus.FEASIBLE):
            # Without an objective, OPTIMAL only means that there is a solution.
            is_proven = response.status == cp.CpSolverStatus.OPTIMAL and bool(self.model.objective)
            return _answer(response, is_proven)
        return Answer(Verdict.UNKNOWN)

    def _parameter_text(self) -> str:
        options = self.options
        text = f"num_workers:{options.threads} random_seed:{options.seed} catch_sigint_signal:false"
        text += " absolute_gap_limit:0 relative_gap_limit:0"
        if options.deadline < math.inf:
            text += f" max_time_in_seconds:{max(options.deadline - time.monotonic(), 0.01)}"
        return f"{text} {_TUNING}" if options.tuned else text

    def _model_text(self, assumptions: Sequence[int]) -> Iterator[str]:
        model = self.model
        refuse_words(model)
        yield "variables{domain:[0,1]}" * model.variables
        for clause in [*model.clauses, *([literal] for literal in assumptions)]:
            yield f"constraints{{bool_or{{literals:{_references(clause)}}}}}"
        for variables, odd in model.xors:  # bool_xor always means odd
            members = variables if odd else (*variables, TRUE)
            yield f"constraints{{bool_xor{{literals:{_references(members)}}}}}"
        for weights, _, least in linear_rows(model):
            most = max(least, sum(map(abs, weights.values())))
            yield f"constraints{{linear{{{_sum(weights)} domain:[{least},{most}]}}}}"
        if model.objective:
            yield f"objective{{{_sum(objective_weights(model))}}}"


def _references(literals: Iterable[int]) -> list[int]:
    """CP-SAT counts variables from 0, and writes the complement of i as -i - 1."""
    return [literal - 1 if literal > 0 else literal for literal in literals]


def _sum(weights: dict[int, int]) -> str:
    return f"vars:{_references(weights)} coeffs:{list(weights.values())}"


def _answer(response: Any, optimal: bool) -> Answer:
    true = [variable for variable, value in enumerate(response.solution, 1) if value]
    return Answer(Verdict.SATISFIABLE, true, optimal)
