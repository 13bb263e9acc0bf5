"""Run the chosen engine under a tracker, and report what is proven."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any

from revexact.base.errors import CheckError, UnsupportedError
from revexact.checking.advice import Adviser
from revexact.checking.cross_check import Checked, Witnessing, cross_checked
from revexact.core.checker import check, computes
from revexact.core.circuit import Circuit
from revexact.core.esop import Esop, EsopProblem
from revexact.core.network import Network
from revexact.core.problem import Oracle, Problem
from revexact.core.xag import XagProblem
from revexact.engines import registry
from revexact.engines.base import AnyProblem, Engine
from revexact.engines.beam import Beam
from revexact.engines.constructions import offer_first_circuits
from revexact.engines.race import Race
from revexact.proving.feasibility import group_obstacle, obstacle
from revexact.proving.invariants import least_cost
from revexact.proving.oracles import one_line_obstacle
from revexact.runtime.compiling import finish_compiling
from revexact.runtime.result import (
    Disagreement,
    EsopResult,
    Result,
    XagResult,
    scope_of,
    unless_interrupted,
)
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Clock, KeepAlive, Observer, Tracker, watched

OnCircuit = Callable[[Circuit], object]
_GROUP_TEST_SECONDS = 2.0
# After the search, an ESOP's gates have yet to be made and simulated. Time is kept back for that.
_PARTS_A_GATE, _ROWS_A_PART = 4, 8192
_GATES_AT_ONCE = 50_000  # priced between two looks at the clock


def run(
    problem: Problem,
    settings: Settings,
    progress: Observer | None = None,
    on_circuit: OnCircuit | None = None,
    advises: bool = False,
) -> Result:
    def judge(circuit: Circuit, keep_alive: KeepAlive) -> int | None:
        _check(circuit, problem, keep_alive)
        if settings.max_gates is not None and len(circuit.gates) > settings.max_gates:
            return None
        return problem.cost.total(watched(circuit.gates, keep_alive, _GATES_AT_ONCE), problem.lines)

    tracker = Tracker(judge, settings.timeout, progress, problem.cost.shown)
    tracker.size = lambda circuit: len(circuit.gates)
    tracker.on_best = on_circuit or tracker.on_best
    if settings.max_gates is not None:
        tracker.ceiling = settings.max_gates * problem.prices[-1]
    adviser = tracker.adviser = Adviser.of(problem) if advises else None
    _under(tracker, _synthesise, problem, settings)
    finish_compiling(tracker)
    built, stages = tracker.stages or (None, ())
    return Result(
        **tracker.outcome(has_more_to_do=bool(settings.all or settings.proof)),
        circuit=tracker.best,
        **scope_of(problem),
        max_gates=settings.max_gates,
        advice=adviser.advice(tracker.upper_bound) if adviser else None,
        stages=stages if built is tracker.best else (),
        circuits=None if tracker.all is None else tuple(tracker.all),
    )


def _check(circuit: Circuit, problem: Problem, keep_alive: KeepAlive) -> None:
    if not isinstance(problem.spec, Network):
        check(circuit, problem, keep_alive)
        return
    from revexact.checking.networks import check_circuit

    clock = Clock(None)
    clock.await_turn = lambda clock: keep_alive()
    check_circuit(circuit, problem, clock)


def run_esop(
    problem: EsopProblem,
    settings: Settings,
    progress: Observer | None = None,
    not_gates: bool = False,
) -> EsopResult:
    tracker = Tracker[Esop](lambda esop, _: problem.checked_cost(esop), settings.timeout, progress)
    tracker.size = lambda esop: esop.literals
    parts_a_gate = _PARTS_A_GATE + problem.spec.rows // _ROWS_A_PART
    tracker.parts = lambda esop: parts_a_gate * sum(c.outputs.bit_count() for c in esop.cubes)
    _under(tracker, lambda engine, *rest: engine.run(*rest), problem, settings)
    finish_compiling(tracker)
    circuit = tracker.best.cascade(not_gates) if tracker.best else None
    if circuit and not computes(circuit, problem.spec, lambda: None):
        raise CheckError("internal error: an ESOP's cascade fails simulation")
    return EsopResult(
        **tracker.outcome(has_more_to_do=bool(settings.proof)),
        esop=tracker.best,
        circuit=circuit,
        lines=problem.inputs + problem.outputs,
        library="esop",
        objective=problem.cost,
    )


def run_xag(problem: XagProblem, settings: Settings, progress: Observer | None = None) -> XagResult:
    from revexact.checking.networks import difference

    def judge(network: Network, keep_alive: KeepAlive) -> int:
        if network.cares is not None or difference(network, problem.function, tracker) is not None:
            raise CheckError("internal error: an engine returned a network that fails the check")
        return network.and_count

    tracker = Tracker(judge, settings.timeout, progress)
    tracker.size = lambda network: len(network.nodes)
    _under(tracker, lambda engine, *rest: engine.run(*rest), problem, settings)
    finish_compiling(tracker)
    return XagResult(
        **tracker.outcome(has_more_to_do=bool(settings.proof)),
        network=tracker.best,
        circuit=None,
        lines=problem.inputs + problem.outputs,
        library="xag",
        objective="ands",
    )


def runner_for(problem: AnyProblem) -> Callable[..., Result]:
    if isinstance(problem, Problem):
        return run
    return run_esop if isinstance(problem, EsopProblem) else run_xag


def _under(
    tracker: Tracker[Any], work: Callable[..., None], problem: AnyProblem, settings: Settings
) -> None:
    """Choose the engine, let `work` run it, and write any certificate."""
    tracker.facts["backend"] = settings.backend
    with tracker.until_stopped():
        engine = registry.chosen(problem, settings)
        tracker.engine = tracker.facts["backend"] = engine.name
        if settings.proof is None:
            work(engine, problem, settings, tracker)
            return
        from revexact.checking import certificates

        certificates.check_proof_options(problem, settings)
        work(engine, problem, settings, tracker)
        certificates.write_certificate(problem, settings, tracker)


def _synthesise(
    engine: Engine, problem: Problem, settings: Settings, tracker: Tracker[Circuit]
) -> None:
    if problem.is_wide:
        engine.run(problem, settings, tracker)
    elif reason := obstacle(problem) or (
        isinstance(problem, Oracle) and one_line_obstacle(problem, tracker)
    ):
        tracker.prove_impossible(reason)
    elif engine.proves:
        _prove(engine, problem, settings, tracker)
    else:
        engine.run(problem, settings, tracker)
        if tracker.best is None and not tracker.impossible:
            cause = (
                "found no circuit" if settings.max_gates is None else "needs more than --max-gates"
            )
            raise UnsupportedError(f"{engine.name} {cause}", "Use an exact backend")


def _prove(engine: Engine, problem: Problem, settings: Settings, tracker: Tracker[Circuit]) -> None:
    finder = registry.finder(problem) if settings.first_circuit == "best" else None
    is_ours = isinstance(finder, Beam)  # which sees to a first circuit itself
    if settings.first_circuit == "none" or not offer_first_circuits(problem, tracker, is_ours):
        with tracker.at_most(_GROUP_TEST_SECONDS):
            if reason := group_obstacle(problem, tracker):
                tracker.prove_impossible(reason)
                return
    if not settings.is_baseline:
        tracker.conclude(least_cost(problem))
    if finder:
        Race(problem, settings, tracker).run(engine, finder)
    else:
        engine.run(problem, settings, tracker)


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
