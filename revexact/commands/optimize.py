"""`optimize`: shrink a circuit of any size, by gate reduction and the tactics of a plan.

Every step keeps the function and is taken only if it lowers the cost, so stopping at any moment
leaves a correct circuit that is no dearer than the one given.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import replace
from typing import Unpack

from revexact.base import limits
from revexact.base.errors import CheckError, UnsupportedError
from revexact.base.explanations import explained
from revexact.checking.equivalence import confirm
from revexact.commands.posing import cost_named
from revexact.core.checker import computes
from revexact.core.circuit import Circuit, constant_count
from revexact.core.costs import Cost
from revexact.core.four_valued import matrix_of, tabulate
from revexact.core.gates import PERES_KINDS, Gate, Kind
from revexact.core.library import Library
from revexact.core.problem import Polishing, Problem
from revexact.core.spec import Function
from revexact.engines import registry
from revexact.engines.base import Engine
from revexact.engines.finders import Beam, Networks
from revexact.formats.functions.structure import network_of
from revexact.formats.sources import Reading, Source, load_circuit
from revexact.formats.text import WeightSource
from revexact.quantum.factoring import factored
from revexact.quantum.reduction import reduced
from revexact.quantum.windows import without_dead_gates
from revexact.runtime.compiling import finish_compiling
from revexact.runtime.result import Stage, unless_interrupted
from revexact.runtime.rewritten import Optimized
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Clock, Credit, KeepAlive, LimitReached, Observer, Tracker
from revexact.scheduling import running
from revexact.scheduling.plan import plan_to_optimize, quadratic_network
from revexact.scheduling.scheduler import schedule

_EXACT_LINES = 4
_MOST_GATES_FOR_A_NETWORK = 20_000
_LAST_REDUCTION_SECONDS = 0.1  # beyond the time limit
_CHECK_SECONDS = 0.8  # what the final check may take beyond the time limit


@explained
def optimize(
    circuit: Source,
    *,
    library: str | None = None,
    negative_controls: bool = False,
    cost: WeightSource = "gates",
    durations: WeightSource | None = None,
    timeout: float | None = None,
    effort: float | None = None,
    explain: bool = False,
    jobs: int | None = None,
    seed: int = 0,
    progress: Observer | None = None,
    on_circuit: running.OnCircuit | None = None,
    **reading: Unpack[Reading],
) -> Optimized:
    """Find an equivalent circuit that costs no more.

    Arguments:
        library: The gates that may be used. By default the kinds that the circuit has.
    """
    settings = Settings(timeout=timeout, jobs=jobs, seed=seed, effort=effort, explain=explain)
    given, price = load_circuit(circuit, **reading), cost_named(cost, durations)
    is_signed = negative_controls or any(gate.negative for gate in given.gates)
    gates = Library.named(library, given.lines, is_signed) if library else _own(given, is_signed)
    # If a file's labels and .garbage disagree, the gates of both readings have to stay.
    guarded = given.without_garbage_on([*given.embedding.disputed, *given.measured_lines])
    work = _Optimizer(guarded, gates, price, settings, progress)
    clock = work.tracker
    with clock.until_stopped():
        work.run(on_circuit and (lambda found: on_circuit(given.with_gates(found.gates))))
    clock.close()
    finish_compiling(clock)
    is_cut_short = clock.stopped == "interrupt"
    left = 0 if is_cut_short else math.inf if timeout is None else timeout - clock.seconds
    best = given.with_gates(work.best.gates)
    check = confirm(
        guarded.with_gates(best.gates), guarded, Clock(max(left, 0) + _CHECK_SECONDS, progress)
    )
    if not check:  # what could not be checked is not handed out
        best, work.stages = given, work.stages[:1]
    elif clock.stopped:
        work.stages.append(Stage("when stopped", len(best.gates)))
    result = Optimized(
        circuit=best,
        stages=tuple(work.stages),
        objective=price.name,
        cost=price.shown(price.total(best.gates, best.lines)),
        cost_before=price.shown(price.total(given.gates, given.lines)),
        rose=_risen(given, best),
        verified=bool(check),
        method=check.method,
        seconds=clock.seconds,
        stopped=check.stopped or clock.stopped,
        made_by=clock.credit.made_by if check else (),
        effort=clock.credit.effort if check and work.is_repeatable else None,
        cut_by_compiling=running.is_cut_by_compiling(clock),
        tactics=clock.tactics,
    )
    return unless_interrupted(result)


def _own(circuit: Circuit, is_signed: bool) -> Library:
    """The circuit's kinds of gate, each with at most as many controls as it has there."""
    shapes = {(gate.kind, len(gate.controls)) for gate in circuit.gates} or {(Kind.TOFFOLI, 0)}
    toffoli = 1 + max((count for kind, count in shapes if kind is not Kind.FREDKIN), default=-1)
    fredkin = 1 + max((count for kind, count in shapes if kind is Kind.FREDKIN), default=-1)
    parts = (
        "nct"[:toffoli] if toffoli <= 3 else "mct",
        "sf"[:fredkin] if fredkin <= 2 else "mcf",
        "p" if any(kind in PERES_KINDS for kind, _ in shapes) else "",
    )
    named = Library.named("+".join(filter(None, parts)), circuit.lines, is_signed)
    return replace(named, toffoli=frozenset(range(toffoli)), fredkin=frozenset(range(fredkin)))


def _risen(given: Circuit, best: Circuit) -> dict[str, tuple[int, int]]:
    def measures(circuit: Circuit) -> tuple[int, ...]:
        return len(circuit.gates), circuit.quantum_cost, circuit.toffoli_count, circuit.depth

    names = ("gates", "quantum cost", "Toffoli count", "depth")
    figures = zip(names, measures(given), measures(best), strict=True)
    return {name: (before, after) for name, before, after in figures if after > before}


class _Optimizer:
    def __init__(
        self,
        given: Circuit,
        library: Library,
        cost: Cost,
        settings: Settings,
        progress: Observer | None,
    ) -> None:
        self._given, self._library, self._cost, self._settings = given, library, cost, settings
        self._problem: Problem | None = None
        self.stages = [Stage("given", len(given.gates))]
        timeout = settings.timeout and 0.95 * settings.timeout
        self.tracker = Tracker(self._judge, timeout, progress, cost.shown)
        self.tracker.size = lambda circuit: len(circuit.gates)
        self.tracker.repeats, self.is_repeatable = settings.effort is not None, False
        self.tracker.take(given, Credit("given", effort=0), self.tracker)

    @property
    def best(self) -> Circuit:
        return self.tracker.best or self._given

    def _judge(self, circuit: Circuit, keep_alive: KeepAlive) -> int:
        """A circuit that is too wide for a table is checked once, at the end."""
        if self._problem and not computes(circuit, self._problem.spec, keep_alive):
            raise CheckError("internal error: a rewritten circuit differs from the original")
        return self._cost.total(circuit.gates, circuit.lines)

    def _take(self, gates: Sequence[Gate]) -> None:
        self.tracker.take(self._given.with_gates(gates), self.tracker.credit, self.tracker)

    def run(self, on_circuit: running.OnCircuit | None) -> None:
        tracker, cost, lines = self.tracker, self._cost, self._given.lines
        self._reduce()
        gates = self.best.gates
        rebased = factored(gates, lambda gate: cost.price(gate, lines), tracker.keep_alive)
        if all(gate in self._library for gate in set(rebased).difference(gates)):
            self._take(rebased)
            self._reduce()
        self.stages.append(Stage("gate reduction", len(self.best.gates)))
        goal = self._goal()
        if isinstance(goal, Problem) and not goal.is_wide:
            self._problem, tracker.on_best = goal, on_circuit or tracker.on_best
            self._take(self.best.gates)
            tracker.on_best(self.best)
        self._search(goal)

    def _search(self, goal: Problem | Polishing) -> None:
        tracker, before = self.tracker, len(self.best.gates)
        # A bound for the library says nothing of a circuit with gates from outside it.
        is_inside = all(gate in self._library for gate in set(self.best.gates))
        bounded = goal if is_inside else Polishing(self._given, self._library, self._cost)
        engine = self._engine(goal, is_inside)
        tracker.engine = engine.name
        with tracker.at_most(math.inf):  # so a prover that gives up stops nothing
            chosen = plan_to_optimize(goal, engine, self._settings)
            schedule(chosen, bounded, engine, self._settings, tracker)
        is_late = tracker.remaining <= 0 and not tracker.is_settled
        with tracker.at_most(math.inf, tracker.seconds + _LAST_REDUCTION_SECONDS):
            if not tracker.is_settled:
                self._reduce()
            self.is_repeatable = True
        if engine.proves and tracker.is_settled:
            self.stages.append(Stage("exact synthesis", len(self.best.gates)))
            return
        self.stages.append(Stage("exact synthesis", before))
        if is_late:
            raise LimitReached("timeout")
        self.stages.append(Stage("beam search", len(self.best.gates)))

    def _reduce(self) -> None:
        self._take(reduced(without_dead_gates(self.best), self.tracker.keep_alive))

    def _goal(self) -> Problem | Polishing:
        """The circuit's function with its constants and garbage, if that is of any use."""
        # From the given circuit where it allows, so that the reduced one is checked against it.
        current, embedding = self.best, self.best.embedding
        source = self._given if self._given.is_classical else current
        is_narrow = len(embedding.inputs) <= limits.SYNTHESIS_INPUTS.most
        is_narrow &= current.lines <= limits.SYNTHESIS_LINES.most
        forms: list[Function] = []
        if matrix := matrix_of(self._given) or matrix_of(current):
            forms = [matrix]
        elif source.is_classical:
            if len(current.gates) <= _MOST_GATES_FOR_A_NETWORK:
                network = network_of(current if current.is_classical else source)
                if constant_count(embedding) or quadratic_network(network):
                    forms.append(network)
            if is_narrow:
                forms.append(tabulate(source))
        if not (forms and embedding.inputs and embedding.outputs):
            return Polishing(self._given, self._library, self._cost)
        posed = Problem(forms[-1], embedding, self._library, self._cost)
        return replace(posed, given=current, forms=tuple(forms))

    def _engine(self, goal: Problem | Polishing, may_prove: bool) -> Engine:
        if isinstance(goal, Problem) and goal.is_wide:
            return Networks()
        if isinstance(goal, Problem) and goal.lines <= _EXACT_LINES and may_prove:
            with suppress(UnsupportedError):
                return registry.chosen(goal, self._settings)
        return Beam()
