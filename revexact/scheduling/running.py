"""Run the chosen engine under a tracker, and report what is proven."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any

from revexact.base.errors import CheckError
from revexact.checking import reach
from revexact.checking.advice import Adviser
from revexact.checking.cross_check import Checked, Witnessing, cross_checked
from revexact.core.checker import check, computes
from revexact.core.circuit import Circuit
from revexact.core.esop import Esop, EsopProblem
from revexact.core.network import Network
from revexact.core.problem import Problem
from revexact.core.xag import XagProblem
from revexact.engines import registry, xag
from revexact.engines.base import AnyProblem, Engine
from revexact.engines.finders import Rewriting
from revexact.runtime.compiling import finish_compiling, has_compiled_since
from revexact.runtime.result import (
    Certificate,
    Disagreement,
    EsopResult,
    Result,
    Status,
    XagResult,
    scope_of,
    unless_interrupted,
)
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import (
    Clock,
    Credit,
    KeepAlive,
    LimitReached,
    Observer,
    Tracker,
    watched,
)
from revexact.scheduling.goals import Goal, Role
from revexact.scheduling.plan import plan, plan_for_ands
from revexact.scheduling.scheduler import is_ruled_out, schedule

OnCircuit = Callable[[Circuit], object]
# After the search, an ESOP's gates have yet to be made and simulated. Time is kept back for that.
_PARTS_A_GATE, _ROWS_A_PART, _PARTS_A_SECOND, _ESOP_GRACE = 4, 32768, 250_000, 0.3
_GATES_AT_ONCE = 50_000  # priced between two looks at the clock


def run(
    problem: Problem,
    settings: Settings,
    progress: Observer | None = None,
    on_circuit: OnCircuit | None = None,
    advises: bool = False,
) -> Result:
    tracker = tracker_for(problem, settings, progress)
    tracker.on_best = on_circuit or tracker.on_best
    adviser = Adviser.of(problem) if advises else None

    def offer(goal: Goal, circuit: Circuit, credit: Credit, clock: Clock) -> None:
        if adviser and goal.role is Role.ADVICE:
            adviser.report(circuit)
        else:
            tracker.take(circuit, credit, clock)

    def work(engine: Engine) -> None:
        if not is_ruled_out(problem, tracker):
            chosen = plan([(problem, 1)], engine, settings, adviser.problem if adviser else None)
            schedule(chosen, problem, engine, settings, tracker, offer)

    _run(problem, settings, tracker, work)
    return result_of(problem, settings, tracker, adviser)


def tracker_for(
    problem: Problem, settings: Settings, progress: Observer | None
) -> Tracker[Circuit]:
    def judge(circuit: Circuit, keep_alive: KeepAlive) -> int | None:
        if problem.is_wide:
            from revexact.checking.networks import check_circuit

            check_circuit(circuit, problem, Clock.following(keep_alive))
        else:
            check(circuit, problem, keep_alive)
        if settings.max_gates is not None and len(circuit.gates) > settings.max_gates:
            return None
        return problem.cost.total(watched(circuit.gates, keep_alive, _GATES_AT_ONCE), problem.lines)

    tracker = Tracker(judge, settings.time_left, progress, problem.cost.shown)
    tracker.size, tracker.repeats = lambda circuit: len(circuit.gates), settings.effort is not None
    if settings.max_gates is not None:
        tracker.ceiling = settings.max_gates * problem.prices[-1]
    return tracker


def result_of(
    problem: Problem, settings: Settings, tracker: Tracker[Circuit], adviser: Adviser | None = None
) -> Result:
    fields = _outcome(tracker, settings, partial(reach.for_circuit, problem))
    built, stages = tracker.stages or (None, ())
    return Result(
        **fields,
        circuit=tracker.best,
        **scope_of(problem),
        max_gates=settings.max_gates,
        advice=adviser.advice(tracker.upper_bound) if adviser else None,
        stages=stages if built is tracker.best else (),
        circuits=None if tracker.all is None else tuple(tracker.all),
    )


def _outcome(
    tracker: Tracker[Any], settings: Settings, certificate_for: Callable[[Any], Certificate]
) -> dict[str, Any]:
    tracker.close()
    fields = tracker.outcome(has_more_to_do=bool(settings.all or settings.proof))
    if fields["status"] is Status.OPTIMAL:
        is_written = "proof" in fields
        fields["certificate"] = Certificate.WRITTEN if is_written else certificate_for(tracker.best)
    return fields | {"cut_by_compiling": is_cut_by_compiling(tracker)}


def is_cut_by_compiling(tracker: Tracker[Any]) -> bool:
    return not tracker.is_settled and tracker.remaining <= 0 and has_compiled_since(tracker.started)


def run_esop(
    problem: EsopProblem,
    settings: Settings,
    progress: Observer | None = None,
    not_gates: bool = False,
) -> EsopResult:
    def parts(esop: Esop) -> int:
        gates = sum(cube.outputs.bit_count() for cube in esop.cubes)
        return gates * (_PARTS_A_GATE + problem.spec.rows // _ROWS_A_PART)

    def judge(esop: Esop, keep_alive: KeepAlive) -> int | None:
        """A first ESOP counts only if its gates can still be handed over in time."""
        if not tracker.best and parts(esop) > _PARTS_A_SECOND * max(clock.remaining, _ESOP_GRACE):
            return None
        return problem.checked_cost(esop)

    clock = Clock(settings.time_left)
    tracker: Tracker[Esop] = Tracker(judge, settings.time_left, progress)
    tracker.size, tracker.parts = lambda esop: esop.literals, parts
    _run(problem, settings, tracker, lambda engine: engine.run(problem, settings, tracker))
    circuit = tracker.best.cascade(not_gates) if tracker.best else None
    if circuit and not computes(circuit, problem.spec, lambda: None):
        raise CheckError("internal error: an ESOP's cascade fails simulation")
    return EsopResult(
        **_outcome(tracker, settings, partial(reach.for_esop, problem)),
        esop=tracker.best,
        circuit=circuit,
        lines=problem.inputs + problem.outputs,
        library="esop",
        objective=problem.cost,
    )


def run_xag(
    problem: XagProblem,
    settings: Settings,
    progress: Observer | None = None,
    on_network: Callable[[Network], object] | None = None,
) -> XagResult:
    from revexact.checking.networks import difference

    def judge(network: Network, keep_alive: KeepAlive) -> int | None:
        if not problem.admits(network):
            return None
        wrong = difference(network, problem.function, Clock.following(keep_alive))
        if network.cares is not None or wrong is not None:
            raise CheckError("internal error: an engine returned a network that fails the check")
        return network.and_count

    def work(engine: Engine) -> None:
        if engine.proves or isinstance(engine, Rewriting):
            xag.start(problem, settings, tracker)
        if tracker.impossible:
            return
        schedule(plan_for_ands(problem, engine, settings), problem, engine, settings, tracker)
        if settings.is_automatic and not tracker.is_settled:
            raise LimitReached("effort")

    tracker = Tracker(judge, settings.time_left, progress)
    tracker.size, tracker.repeats = lambda network: len(network.nodes), settings.effort is not None
    tracker.on_best = on_network or tracker.on_best
    _run(problem, settings, tracker, work)
    return XagResult(
        **_outcome(tracker, settings, partial(reach.for_network, problem)),
        network=tracker.best,
        circuit=None,
        lines=problem.inputs + problem.outputs,
        library="xag",
        objective="ands",
        max_depth=problem.max_depth,
    )


def runner_for(problem: AnyProblem) -> Callable[..., Result]:
    if isinstance(problem, Problem):
        return run
    return run_esop if isinstance(problem, EsopProblem) else run_xag


def _run(
    problem: AnyProblem, settings: Settings, tracker: Tracker[Any], work: Callable[[Engine], None]
) -> None:
    """Choose the engine, and let `work` run it until any limit."""
    tracker.facts["backend"] = settings.backend
    with tracker.until_stopped():
        engine = registry.chosen(problem, settings)
        with proving_with(engine, problem, settings, tracker):
            work(engine)
    finish_compiling(tracker)


@contextmanager
def proving_with(
    engine: Engine, problem: AnyProblem, settings: Settings, tracker: Tracker[Any]
) -> Iterator[None]:
    """Name the engine that the block runs, and then write any certificate."""
    tracker.engine = tracker.facts["backend"] = engine.name
    if settings.proof is None:
        yield
        return
    from revexact.checking import certificates

    certificates.check_proof_options(problem, settings)
    yield
    if tracker.is_settled:
        certificates.write_certificate(problem, settings, tracker)


def delivered(
    result: Checked,
    problem: AnyProblem,
    settings: Settings,
    progress: Observer | None,
    cross_check: bool,
) -> Checked:
    """Run the other engines if asked, and raise what a caller must not overlook."""
    if cross_check:

        def witnessing(name: str) -> Witnessing:
            engine = registry.named(name, type(problem))
            return Witnessing(
                engine.slowness(problem, result.gates or 0),
                engine.cross_check_seconds,
                engine.proves,
            )

        again = partial(runner_for(problem), problem, progress=progress)
        result = cross_checked(result, settings, again, registry.names(type(problem)), witnessing)
    if result.disagreement:
        raise Disagreement(result)
    return unless_interrupted(result)
