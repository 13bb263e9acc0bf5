"""SAT solvers through PySAT."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from revexact.backends.base import Answer, Backend, SolverOptions, Verdict
from revexact.core.errors import InputError, excerpt
from revexact.model.cnf import Clausifier
from revexact.model.model import Model

_DEFAULT = "cadical195"
_CONFIGURABLE = ("cadical153", "cadical195", "cadical300")
# Kissat ignores assumptions, and aborts if a clause arrives after a solve.
_SINGLE_USE = "kissat"


class SatBackend(Backend):
    def __init__(self, model: Model, options: SolverOptions) -> None:
        super().__init__(model, options)
        self._name = _canonical(options.solver)
        self._clausifier = Clausifier(model, grows=True)
        self._solver = self._new_solver()

    @classmethod
    def describe(cls, solver: str | None) -> tuple[str, str]:
        import pysat

        return _canonical(solver), f"python-sat {pysat.__version__}"

    @classmethod
    def splits(cls, solver: str | None) -> bool:
        return not (solver or "").startswith(_SINGLE_USE)

    def _new_solver(self) -> Any:
        from pysat.solvers import Solver

        solver = Solver(name=self._name)
        if self._name in _CONFIGURABLE:
            tuning = {"stabilizeonly": 1} if self.options.tuned else {}
            solver.configure({"seed": self.options.seed, **tuning})
        return solver

    def solve(self, assumptions: Sequence[int]) -> Answer:
        if self._name.startswith(_SINGLE_USE):
            self._solver = self._new_solver()
            self._solver.append_formula(self.model.to_cnf() + [[a] for a in assumptions])
            verdict = self._solver.solve()
        else:
            self._solver.append_formula(self._clausifier.new_clauses())
            verdict = self._solver.solve(assumptions=list(assumptions))
        if verdict is None:
            return Answer(Verdict.UNKNOWN)
        if verdict:
            return Answer(Verdict.SATISFIABLE, self._solver.get_model())
        return Answer(Verdict.UNSATISFIABLE)


def _canonical(solver: str | None) -> str:
    from pysat.solvers import SolverNames

    aliases: dict[str, Any] = {
        name: v for name, v in vars(SolverNames).items() if isinstance(v, tuple)
    }
    wanted = (solver or _DEFAULT).lower()
    for name, others in aliases.items():
        if wanted == name or wanted in others:
            return name
    raise InputError(f"unknown SAT solver {excerpt(solver)}", f"Choose {', '.join(aliases)}")
