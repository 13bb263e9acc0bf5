"""The SMT solver Z3. Models go in as SMT-LIB text, which is far faster than building terms."""

from __future__ import annotations

import re
from collections.abc import Sequence

from revexact.backends.base import Answer, Backend, SolverOptions, Verdict, only_solver
from revexact.model.constraints import TRUE
from revexact.model.model import Model
from revexact.model.smtlib import Script


class SmtBackend(Backend):
    def __init__(self, model: Model, options: SolverOptions) -> None:
        import z3

        super().__init__(model, options)
        self._script = Script(model, grows=True)
        self._solver = z3.SolverFor("QF_BV" if model.words else "QF_FD")
        self._solver.set("random_seed", options.seed)

    @classmethod
    def describe(cls, solver: str | None) -> tuple[str, str]:
        import z3

        return only_solver("z3", solver), z3.get_version_string()

    @classmethod
    def cases_a_core(cls, solver: str | None) -> int:
        return 32

    def solve(self, assumptions: Sequence[int]) -> Answer:
        import z3

        self._solver.from_string("\n".join(self._script.new_commands()))
        if -TRUE in assumptions:
            return Answer(Verdict.UNSATISFIABLE)
        atoms = [
            (z3.Bool(f"v{abs(literal)}"), literal) for literal in assumptions if literal != TRUE
        ]
        verdict = self._solver.check(*(atom if sign > 0 else z3.Not(atom) for atom, sign in atoms))
        # Every verdict is truthy in Python, so each is compared by name.
        if verdict == z3.unsat:
            return Answer(Verdict.UNSATISFIABLE)
        if verdict != z3.sat:
            return Answer(Verdict.UNKNOWN)
        true = re.findall(r"\(define-fun v(\d+) \(\) Bool\s+true\)", self._solver.model().sexpr())
        return Answer(Verdict.SATISFIABLE, [TRUE, *map(int, true)])
