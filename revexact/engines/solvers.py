"""The solver backends as engines: an encoding of each size in turn, decided by a solver."""

from __future__ import annotations

from collections.abc import Callable
from contextlib import AbstractContextManager, nullcontext
from importlib import import_module
from typing import TYPE_CHECKING, Any

from revexact.backends.registry import BUILT_IN, require_backend
from revexact.base import limits
from revexact.core.bits import ones
from revexact.core.circuit import Circuit
from revexact.core.esop import EsopProblem
from revexact.core.problem import Problem
from revexact.core.xag import XagProblem
from revexact.engines import esop, xag
from revexact.engines.base import WEIGHTED_LIMIT, AnyProblem, Engine
from revexact.proving.feasibility import listing_obstacle
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Credit, Tracker

if TYPE_CHECKING:
    from revexact.proving.checkpoint import Checkpoint

_WORTH_OPENING_GATES, _PROVABLE_GATES = 7, 15
_PROOF_SECONDS = {4: 60.0, 5: 10.0}  # by lines: for a circuit that the opening beam has found


class Solver(Engine):
    proves = True
    problems = (Problem, EsopProblem, XagProblem)
    most_lines = limits.SYNTHESIS_LINES
    respects: tuple[str, ...] = (
        "--solver",
        "--encoding",
        "--all",
        "--checkpoint",
        "--scheduler",
        "--coupling",
        "--cost depth",
        WEIGHTED_LIMIT,
    )

    def refusal(self, problem: AnyProblem, settings: Settings) -> str | None:
        if isinstance(problem, Problem) and (reason := listing_obstacle(problem, settings)):
            return reason
        if isinstance(problem, XagProblem) and (reason := xag.solver_obstacle(problem)):
            return reason
        if not (settings.checkpoint or settings.scheduler):
            return None
        option = "--checkpoint" if settings.checkpoint else "--scheduler"
        if settings.checkpoint and isinstance(problem, EsopProblem):
            return "--checkpoint saves no proofs about ESOPs. Leave it out."
        if settings.all:
            return f"{option} serves a proof, and not the listing of --all. Leave one of them out."
        if settings.encoding == "plain":
            return f"{option} splits a proof, and plain is one solver alone. Leave --encoding out."
        if not require_backend(self.name).cases_a_core(settings.solver):
            return f"{option} splits a proof, which {self.name} cannot do. Use --backend sat."
        return None

    def require(self, problem: AnyProblem, settings: Settings) -> None:
        super().require(problem, settings)
        if not isinstance(problem, EsopProblem):
            _checkpoint(problem, settings)  # a wrong file is refused before any work

    def run(self, problem: AnyProblem, settings: Settings, tracker: Tracker[Any]) -> None:
        backend = require_backend(self.name)
        if isinstance(problem, EsopProblem):
            from revexact.proving.esop_exact import chosen_encoding, minimise

            chosen_encoding(problem, settings.encoding)
            esop.prepare_for_a_solver(problem, settings, tracker)
            minimise(backend, problem, settings, tracker)
        elif isinstance(problem, XagProblem):
            xag.run_solver(backend, problem, settings, tracker, _checkpoint(problem, settings))
        else:
            from revexact.proving.deepening import deepen

            checkpoint = _checkpoint(problem, settings)
            meanwhile = _opening(problem, settings, tracker)
            deepen(backend, problem, settings, tracker, checkpoint, meanwhile)


def spare_workers(backend: str, jobs: int | None) -> AbstractContextManager[None]:
    """For a process that is all ours, and is about to run this backend."""
    if backend not in BUILT_IN:
        return nullcontext()
    from revexact.runtime.worker import forked_spares

    import_module("revexact.proving.crew")  # once, and not in each copy
    cores = Settings().cores
    return forked_spares(min(jobs or cores, cores))


def _checkpoint(problem: Problem | XagProblem, settings: Settings) -> Checkpoint | None:
    if settings.checkpoint is None:
        return None
    from revexact.proving.checkpoint import Checkpoint

    return Checkpoint(settings.checkpoint, problem, settings.max_gates)


def _opening(
    problem: Problem, settings: Settings, tracker: Tracker[Circuit]
) -> Callable[[], None] | None:
    """A quick search for a first circuit, where the solver would take longer to find one."""
    if settings.first_circuit != "best" or problem.lines not in _PROOF_SECONDS:
        return None
    most = min(len(tracker.best.gates) - 1, _PROVABLE_GATES) if tracker.best else _PROVABLE_GATES
    is_total = set(problem.full_table.cares) == {ones(1 << problem.lines)}
    if most < _WORTH_OPENING_GATES or not is_total:
        return None

    def search() -> None:
        from revexact.heuristics.tables.opening import opening

        if circuit := opening(problem, most, tracker.keep_alive):
            tracker.take(circuit, Credit("beam", ("opening",)), tracker)
            if problem.charges_every_gate and not problem.is_weighted:  # it is most likely minimal
                tracker.expect(_PROOF_SECONDS[problem.lines])

    return search


class Sat(Solver):
    name, help = "sat", "SAT solvers, through PySAT or as programs"
    respects = (*Solver.respects, "--proof")

    def preference(self, problem: AnyProblem, settings: Settings) -> int:
        return 2


class Smt(Solver):
    name, help = "smt", "The SMT solver Z3"

    def preference(self, problem: AnyProblem, settings: Settings) -> int:
        return 3 if settings.encoding == "words" else 0


class CpSat(Solver):
    name, help = "cpsat", "OR-Tools' CP-SAT"


class Milp(Solver):
    name, help = "milp", "MILP solvers: SCIP, and others through PuLP"

    def slowness(self, problem: AnyProblem, gates: int) -> str | None:
        is_hard = isinstance(problem, Problem) and problem.lines > 3 and gates > 7
        return "too slow beyond three lines and 7 gates" if is_hard else None


class Plugged(Solver):
    """A backend that another package declares."""

    def __init__(self, name: str) -> None:
        self.name, self.help = name, "Another package's solver"
