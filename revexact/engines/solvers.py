"""The solver backends as engines: an encoding of each size in turn, decided by a solver."""

from __future__ import annotations

from typing import Any

from revexact.backends.registry import require_backend
from revexact.base import limits
from revexact.core.esop import EsopProblem
from revexact.core.problem import Problem
from revexact.engines import esop
from revexact.engines.base import WEIGHTED_LIMIT, AnyProblem, Engine
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Tracker


class Solver(Engine):
    proves = True
    problems = (Problem, EsopProblem)
    most_lines = limits.SYNTHESIS_LINES
    respects: tuple[str, ...] = (
        "--solver",
        "--encoding",
        "--all",
        "--coupling",
        "--cost depth",
        WEIGHTED_LIMIT,
    )

    def run(self, problem: AnyProblem, settings: Settings, tracker: Tracker[Any]) -> None:
        backend = require_backend(self.name)
        if isinstance(problem, EsopProblem):
            from revexact.proving.esop_exact import chosen_encoding, minimise

            chosen_encoding(problem, settings.encoding)
            esop.prepare_for_a_solver(problem, settings, tracker)
            minimise(backend, problem, settings, tracker)
        else:
            from revexact.proving.deepening import deepen

            deepen(backend, problem, settings, tracker)


class Sat(Solver):
    name, help = "sat", "SAT solvers, through PySAT or as programs"
    respects = (*Solver.respects, "--proof")

    def preference(self, problem: AnyProblem, settings: Settings) -> int:
        return 2


class Smt(Solver):
    name, help = "smt", "The SMT solver Z3"

    def preference(self, problem: AnyProblem, settings: Settings) -> int:
        return 3 * (settings.encoding == "words")


class CpSat(Solver):
    name, help = "cpsat", "OR-Tools' CP-SAT"


class Milp(Solver):
    name, help = "milp", "MILP solvers, through PuLP"

    def slowness(self, problem: AnyProblem, gates: int) -> str | None:
        is_hard = isinstance(problem, Problem) and problem.lines > 3 and gates > 5
        return "too slow beyond three lines and 5 gates" if is_hard else None


class Plugged(Solver):
    """A backend that another package declares."""

    def __init__(self, name: str) -> None:
        self.name, self.help = name, "Another package's solver"
