"""`solve`: pose the problem, run one engine under a tracker, and report what is proven."""

from __future__ import annotations

from functools import partial
from typing import Any, Unpack

from revexact.core.bits import is_odd
from revexact.core.checker import check
from revexact.core.circuit import Circuit
from revexact.core.embed import with_borrowed_line
from revexact.core.problem import Problem
from revexact.core.result import Disagreement, Result, Status, unless_interrupted
from revexact.core.settings import Settings, memory_bytes
from revexact.core.tracker import Observer, Tracker
from revexact.formats.sources import Source, as_table, load, take_reading
from revexact.formats.text import PathLike
from revexact.synthesis import posing
from revexact.synthesis.cross_check import Checked, cross_checked
from revexact.synthesis.engines import Engine, dispatch, witnesses


def solve(
    spec: Source,
    *,
    backend: str = "auto",
    solver: str | None = None,
    encoding: str | None = None,
    max_gates: int | None = None,
    timeout: float | None = None,
    memory: int | str | None = None,
    jobs: int | None = None,
    seed: int = 0,
    all: bool = False,
    cross_check: bool = False,
    proof: PathLike | None = None,
    progress: Observer | None = None,
    **options: Unpack[posing.ProblemOptions],
) -> Result:
    """Find a minimal circuit for `spec`, which is anything that `load` takes or returns.

    The options are those of `revexact solve`, including `library`, `negative_controls`, `cost`,
    `lines`, `constants`, `permute_outputs` and `coupling`. At a limit the result holds the best
    circuit and the proven lower bound. Ctrl-C raises `Interrupted`, which holds the same.
    """
    settings = Settings(
        backend, solver, encoding, max_gates, timeout, jobs, seed, memory_bytes(memory), all, proof
    )
    loaded = load(spec, **take_reading(options))
    problem = posing.problem(loaded, source=spec, **options)
    if (
        backend == "tctn"
        and not options.get("lines")
        and problem.lines > 3
        and is_odd(problem.permutation or ())
    ):
        problem = posing.problem(with_borrowed_line(as_table(loaded), problem.embedding), **options)
    engine = partial(dispatch, given=loaded if isinstance(loaded, Circuit) else None)
    return finish(problem, settings, progress, engine, cross_check)


def finish(
    problem: Problem,
    settings: Settings,
    progress: Observer | None,
    engine: Engine,
    cross_check: bool,
) -> Result:
    """Run the engine, and then the others if asked."""
    result = run(problem, settings, progress, engine)
    if cross_check:
        again = partial(run, problem, progress=progress, engine=engine)
        result = cross_checked(result, settings, again, witnesses(problem, result.gates or 0))
    return delivered(result)


def delivered(result: Checked) -> Checked:
    """Raise what a caller must not overlook."""
    if result.disagreement:
        raise Disagreement(result)
    return unless_interrupted(result)


def run(
    problem: Problem,
    settings: Settings,
    progress: Observer | None = None,
    engine: Engine = dispatch,
) -> Result:
    def judge(circuit: Circuit) -> int | None:
        check(circuit, problem, tracker.keep_alive)
        if settings.max_gates is not None and len(circuit.gates) > settings.max_gates:
            return None
        return problem.cost.total(circuit.gates, problem.lines)

    tracker = Tracker(judge, settings.timeout, progress, problem.cost.shown)
    tracker.facts["backend"] = settings.backend
    if settings.max_gates is not None:
        tracker.ceiling = settings.max_gates * problem.prices[-1]
    with tracker.until_stopped():
        engine(problem, settings, tracker)
    built, stages = tracker.stages or (None, ())
    return Result(
        **outcome(tracker, has_more_to_do=bool(settings.all or settings.proof)),
        circuit=tracker.best,
        lines=problem.lines,
        library=str(problem.library),
        objective=problem.cost.name,
        outputs_free=problem.permute_outputs,
        constants_free=bool(problem.free_constants),
        max_gates=settings.max_gates,
        stages=stages if built is tracker.best else (),
        circuits=None if tracker.all is None else tuple(tracker.all),
    )


def outcome(tracker: Tracker[Any], has_more_to_do: bool = False) -> dict[str, Any]:
    """The fields of a result that say what is proven, and by what."""
    if tracker.impossible:
        status = Status.INFEASIBLE
    elif tracker.upper_bound is None:
        status = Status.UNKNOWN
    else:
        status = Status.OPTIMAL if tracker.is_settled else Status.FEASIBLE
    is_finished = tracker.is_settled and not has_more_to_do and tracker.stopped != "interrupt"
    return {
        "status": status,
        "cost": None if tracker.upper_bound is None else tracker.shown(tracker.upper_bound),
        "lower_bound": tracker.shown(tracker.lower_bound),
        "seconds": tracker.seconds,
        "stopped": None if is_finished else tracker.stopped,
        "reason": tracker.impossible,
        "steps": tuple(tracker.steps.values()),
        **tracker.facts,
    }
