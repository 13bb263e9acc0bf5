"""`solve`: pose the problem, run one engine under a tracker, and report what is proven."""

from __future__ import annotations

from typing import Any, Unpack

from revexact.backends.registry import require_backend
from revexact.core import limits
from revexact.core.checker import check
from revexact.core.circuit import Circuit
from revexact.core.problem import Problem
from revexact.core.result import Interrupted, Result, Stage, Status
from revexact.core.settings import Settings
from revexact.core.tracker import Observer, Tracker
from revexact.formats.files import Source, load
from revexact.synthesis import posing
from revexact.synthesis.constructions import CONSTRUCTIONS, offer_first_bounds
from revexact.synthesis.deepening import deepen
from revexact.synthesis.feasibility import group_obstacle, obstacle

_GROUP_TEST_SECONDS = 2.0


def solve(
    spec: Source,
    *,
    backend: str = "auto",
    solver: str | None = None,
    encoding: str | None = None,
    max_gates: int | None = None,
    timeout: float | None = None,
    jobs: int | None = None,
    seed: int = 0,
    all: bool = False,
    progress: Observer | None = None,
    **options: Unpack[posing.ProblemOptions],
) -> Result:
    """Find a minimal circuit for `spec`, which is anything that `load` takes or returns.

    The options are those of `revexact solve`. At the time limit the result holds the best circuit
    and the proven lower bound. Ctrl-C raises `Interrupted`, which holds the same.
    """
    settings = Settings(backend, solver, encoding, max_gates, timeout, jobs, seed, all=all)
    loaded = load(spec)
    problem = posing.problem(loaded, source=spec, **options)
    result = run(problem, settings, progress, loaded if isinstance(loaded, Circuit) else None)
    if result.stopped == "interrupt":
        raise Interrupted(result)
    return result


def run(
    problem: Problem,
    settings: Settings,
    progress: Observer | None = None,
    given: Circuit | None = None,
) -> Result:
    """Run one engine. `given` is a circuit for the spec, if one is known."""

    def judge(circuit: Circuit) -> int | None:
        check(circuit, problem, tracker.keep_alive)
        if settings.max_gates is not None and len(circuit.gates) > settings.max_gates:
            return None
        return problem.cost.total(circuit.gates, problem.lines)

    tracker = Tracker(judge, settings.timeout, progress, problem.cost.shown)
    with tracker.until_stopped():
        _dispatch(problem, settings, tracker, given)
    return _result(problem, settings, tracker)


def _dispatch(
    problem: Problem, settings: Settings, tracker: Tracker[Circuit], given: Circuit | None
) -> None:
    name = tracker.facts["backend"] = "sat" if settings.backend == "auto" else settings.backend
    backend = None if name in CONSTRUCTIONS else require_backend(name, ["auto", *CONSTRUCTIONS])
    if reason := obstacle(problem):
        tracker.prove_impossible(reason)
    elif backend is None:
        tracker.offer(CONSTRUCTIONS[name](problem, tracker))
    else:
        limits.SYNTHESIS_LINES.check(problem.lines)
        if not offer_first_bounds(problem, tracker, given):
            with tracker.at_most(_GROUP_TEST_SECONDS):
                if reason := group_obstacle(problem, tracker):
                    tracker.prove_impossible(reason)
                    return
        deepen(backend, problem, settings, tracker)


def status_of(tracker: Tracker[Any]) -> Status:
    if tracker.impossible:
        return Status.INFEASIBLE
    if tracker.upper_bound is None:
        return Status.UNKNOWN
    return Status.OPTIMAL if tracker.is_settled else Status.FEASIBLE


def _result(problem: Problem, settings: Settings, tracker: Tracker[Circuit]) -> Result:
    shown, facts = problem.cost.shown, tracker.facts
    is_finished = tracker.is_settled and not settings.all and tracker.stopped != "interrupt"
    return Result(
        status=status_of(tracker),
        cost=None if tracker.upper_bound is None else shown(tracker.upper_bound),
        lower_bound=shown(tracker.lower_bound),
        circuit=tracker.best,
        lines=problem.lines,
        library=str(problem.library),
        objective=problem.cost.name,
        outputs_free=problem.permute_outputs,
        constants_free=bool(problem.free_constants),
        max_gates=settings.max_gates,
        backend=facts.get("backend", settings.backend),
        solver=facts.get("solver"),
        solver_version=facts.get("solver_version"),
        encoding=facts.get("encoding"),
        seconds=tracker.seconds,
        stopped=None if is_finished else tracker.stopped,
        reason=tracker.impossible,
        steps=tuple(tracker.steps.values()),
        stages=tuple(Stage(*stage) for stage in tracker.stages.items()),
        circuits=None if tracker.all is None else tuple(tracker.all),
    )
