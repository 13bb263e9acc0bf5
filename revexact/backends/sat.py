"""SAT solvers: those of PySAT, or an external program."""

from __future__ import annotations

import os
import random
from collections.abc import Sequence
from importlib.util import find_spec
from typing import Any

from revexact.backends.base import Answer, Backend, SolverOptions, Verdict
from revexact.base.errors import InputError, excerpt
from revexact.model.cnf import Clausifier
from revexact.model.model import Model

_DEFAULT = "cadical195"
_CONFIGURABLE = ("cadical153", "cadical195", "cadical300")
_WITH_A_BUDGET = (*_CONFIGURABLE, "glucose3", "glucose4", "glucose42", "minisat22")
_NATIVE_XOR = "cryptominisat5"
# No other option made a measurable difference on four-line permutations.
CADICAL_TUNING = {"stabilizeonly": 1}


class SatBackend(Backend):
    small_model_solver = "glucose4"  # its conflicts are cheaper, and inprocessing gains nothing

    def __init__(self, model: Model, options: SolverOptions) -> None:
        super().__init__(model, options)
        self._name = canonical_name(options.solver)
        self._clausifier = Clausifier(model, keep_xors=self._name == _NATIVE_XOR, grows=True)
        self._solver: Any = self._new_solver() if _is_incremental(self._name) else None
        self._xors = 0

    @classmethod
    def describe(cls, solver: str | None) -> tuple[str, str]:
        import pysat

        name = canonical_name(solver)
        return name, "external" if os.sep in name else f"python-sat {pysat.__version__}"

    @classmethod
    def cases_a_core(cls, solver: str | None) -> int:
        # The owner asks this too, and need not import PySAT for the usual solvers.
        is_usual = solver is None or solver in _WITH_A_BUDGET
        return 32 if is_usual or _is_incremental(canonical_name(solver)) else 2

    @classmethod
    def can_stop_early(cls, solver: str | None) -> bool:
        return canonical_name(solver) in _WITH_A_BUDGET

    def _new_solver(self) -> Any:
        from pysat.solvers import Solver

        solver = Solver(name=self._name)
        if self._name in _CONFIGURABLE:
            tuning = CADICAL_TUNING if self.options.tuned else {}
            solver.configure({"seed": self.options.seed, **tuning})
        return solver

    def solve(self, assumptions: Sequence[int]) -> Answer:
        if self._solver is None:
            return self._solve_afresh(self.model.to_cnf() + [[literal] for literal in assumptions])
        self._load_new_constraints()
        return _answer(self._solver, self._solver.solve(assumptions=list(assumptions)))

    def attempt(self, assumptions: Sequence[int], conflicts: int) -> Answer | None:
        self._load_new_constraints()
        self._solver.conf_budget(conflicts)
        verdict = self._solver.solve_limited(assumptions=list(assumptions))
        return None if verdict is None else _answer(self._solver, verdict)

    def _load_new_constraints(self) -> None:
        clauses = self._clausifier.new_clauses()
        if self.options.seed and self.options.tuned and self._name not in _CONFIGURABLE:
            # These solvers take no seed, so it changes the order of their input.
            random.Random(self.options.seed).shuffle(clauses)
        self._solver.append_formula(clauses)
        for variables, odd in self.model.xors[self._xors :] if self._name == _NATIVE_XOR else ():
            self._solver.add_xor_clause(list(variables), odd)
        self._xors = len(self.model.xors)

    def _solve_afresh(self, clauses: list[list[int]]) -> Answer:
        if os.sep in self._name:
            from revexact.backends.external import solve_externally

            return solve_externally(self._name, clauses)
        with self._new_solver() as solver:
            solver.append_formula(clauses)
            return _answer(solver, solver.solve())


def _answer(solver: Any, verdict: bool | None) -> Answer:
    if verdict is None:
        return Answer(Verdict.UNKNOWN)
    if verdict:
        return Answer(Verdict.SATISFIABLE, solver.get_model())
    return Answer(Verdict.UNSATISFIABLE)


def _is_incremental(name: str) -> bool:
    # Kissat ignores assumptions, and aborts if a clause arrives after a solve.
    return not name.startswith("kissat") and os.sep not in name


def canonical_name(solver: str | None) -> str:
    """PySAT's name for the solver, or the absolute path of a program."""
    from pysat.solvers import SolverNames

    if solver is None:
        return _DEFAULT
    aliases: dict[str, Any] = {n: v for n, v in vars(SolverNames).items() if isinstance(v, tuple)}
    for name, others in aliases.items():
        if solver.lower() in (name, *others):
            if _NATIVE_XOR in others and not find_spec("pycryptosat"):
                raise InputError("pycryptosat is not installed", "Install revexact's `xor` extra")
            return name if name in others else str(others[-1])
    from shutil import which

    if program := which(solver):
        return os.path.abspath(program)
    raise InputError(
        f"unknown SAT solver {excerpt(solver)}",
        f"Give the path of an executable DIMACS solver, or choose {', '.join(aliases)}",
    )
