"""Every engine by name, the rule behind `auto`, and the steps that all exact engines share."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from revexact.backends.registry import BUILT_IN, plugins, require_backend
from revexact.core import limits
from revexact.core.circuit import Circuit
from revexact.core.errors import UnsupportedError
from revexact.core.problem import Problem
from revexact.core.settings import Settings
from revexact.core.tracker import Tracker
from revexact.search import pidd_synthesis
from revexact.search.engine import search, table_goals
from revexact.search.graph import LINES
from revexact.synthesis.constructions import CONSTRUCTIONS, offer_first_bounds
from revexact.synthesis.feasibility import group_obstacle, obstacle

Engine = Callable[[Problem, Settings, Tracker[Circuit]], None]

SEARCHES: dict[str, tuple[Engine, limits.Limit]] = {
    "bfs": (search, LINES),
    "pidd": (pidd_synthesis.synthesise, pidd_synthesis.LINES),
}
_GROUP_TEST_SECONDS = 2.0


def automatic(problem: Problem, settings: Settings) -> str:
    """The fastest exact engine for the problem; docs/performance.md has the measurements."""
    if settings.encoding == "words":
        return "smt"
    size_limit_matters = settings.max_gates is not None and problem.is_weighted
    if settings.solver or settings.encoding or settings.all or settings.proof or size_limit_matters:
        return "sat"
    if problem.lines > limits.SYNTHESIS_LINES.most and problem.matrix:
        return "pmh"  # no exact engine takes it
    if problem.lines <= 3 or (problem.lines == 4 and problem.is_weighted):
        return "bfs"
    if problem.library.read_only and problem.lines <= LINES.most and problem.permutation:
        return "bfs"
    return "sat" if table_goals(problem) is None else "bfs"


def witnesses(problem: Problem, gates: int) -> dict[str, str]:
    """Every engine, with the reason to leave it out of a cross-check, if there is one."""
    engines = dict.fromkeys([*SEARCHES, *BUILT_IN, *plugins(), *CONSTRUCTIONS], "")
    for name, most_gates in (("pidd", 4), ("milp", 5)):
        if problem.lines > 3 and gates > most_gates:
            engines[name] = f"too slow beyond three lines and {most_gates} gates"
    return engines


def dispatch(
    problem: Problem, settings: Settings, tracker: Tracker[Circuit], given: Circuit | None = None
) -> None:
    name = automatic(problem, settings) if settings.backend == "auto" else settings.backend
    tracker.facts["backend"] = name
    engine = None if name in CONSTRUCTIONS else _exact_engine(name, problem, settings)
    if name in CONSTRUCTIONS or name in SEARCHES:
        _refuse_solver_options(name, problem, settings)
    if settings.proof is not None:
        from revexact.synthesis import certificates

        certificates.check_proof_options(name, settings)
    if reason := obstacle(problem):
        tracker.prove_impossible(reason)
    elif engine is None:
        if tracker.offer(CONSTRUCTIONS[name](problem, tracker)) is None:
            raise UnsupportedError(f"{name} needs more than --max-gates", "Use an exact backend")
    else:
        if not offer_first_bounds(problem, tracker, given):
            with tracker.at_most(_GROUP_TEST_SECONDS):
                if reason := group_obstacle(problem, tracker):
                    tracker.prove_impossible(reason)
                    return
        engine(problem, settings, tracker)
        if settings.proof is not None:
            certificates.write_certificate(problem, settings, tracker)


def _exact_engine(name: str, problem: Problem, settings: Settings) -> Engine:
    if name in SEARCHES:
        engine, limit = SEARCHES[name]
        limit.check(problem.lines)
        return engine
    backend = require_backend(name, ["auto", *SEARCHES, *CONSTRUCTIONS])
    limits.SYNTHESIS_LINES.check(problem.lines)
    from revexact.synthesis.deepening import deepen

    return partial(deepen, backend)


def _refuse_solver_options(name: str, problem: Problem, settings: Settings) -> None:
    bounds_length = settings.max_gates is not None and problem.is_weighted
    given = {
        "--solver": settings.solver,
        "--encoding": settings.encoding,
        "--all": settings.all,
        "--max-gates with a weighted cost": name in SEARCHES and bounds_length,
        "--coupling": name in CONSTRUCTIONS and problem.library.coupling is not None,
    }
    for flag in filter(given.get, given):
        raise UnsupportedError(
            f"{name} cannot respect {flag}", "Use --backend sat, or leave it out"
        )
