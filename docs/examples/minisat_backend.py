"""A backend of your own. Your package's pyproject.toml makes it `--backend minisat`:

[project.entry-points."revexact.backends"]
minisat = "minisat_backend:MinisatBackend"
"""

from pysat.solvers import Minisat22

from revexact import Answer, Backend, Verdict


class MinisatBackend(Backend):
    def solve(self, assumptions):
        with Minisat22(bootstrap_with=self.model.to_cnf()) as solver:
            if solver.solve(assumptions):
                return Answer(Verdict.SATISFIABLE, solver.get_model())
            return Answer(Verdict.UNSATISFIABLE)
