"""`optimize`: shrink a circuit of any size, by gate reduction and the beam search.

Every step keeps the function and is taken only if it lowers the cost, so stopping at any moment
leaves a correct circuit that is no dearer than the one given.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from contextlib import nullcontext, suppress
from dataclasses import replace
from typing import Unpack

from revexact.base import limits
from revexact.base.errors import CheckError, UnsupportedError
from revexact.base.explanations import explained
from revexact.checking.equivalence import confirm
from revexact.commands.posing import cost_named
from revexact.core.checker import computes
from revexact.core.circuit import Circuit
from revexact.core.costs import Cost
from revexact.core.four_valued import matrix_of, tabulate
from revexact.core.gates import PERES_KINDS, Gate, Kind
from revexact.core.library import Library
from revexact.core.problem import Problem
from revexact.core.spec import Function
from revexact.engines import running
from revexact.formats.sources import Reading, Source, load_circuit
from revexact.formats.text import WeightSource
from revexact.quantum.factoring import factored
from revexact.quantum.reduction import reduced
from revexact.quantum.windows import without_dead_gates
from revexact.runtime.compiling import finish_compiling
from revexact.runtime.result import Stage, Status, unless_interrupted
from revexact.runtime.rewritten import Rewritten
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Clock, KeepAlive, Observer, Tracker

_EXACT_LINES, _EXACT_SECONDS = 4, 3.0
_DEFAULT_SECONDS = 60.0
# The search ends when nothing has been gained for this long, in its units of effort, or for twice
# as long as it took to the last gain.
_PATIENCE, _PATIENCE_A_GATE = 150_000_000, 10_000_000
_WINDOW_LINES, _FIRST_WINDOWS = 7, 400_000_000  # on more lines, windows get this effort first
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
    jobs: int | None = None,
    seed: int = 0,
    progress: Observer | None = None,
    on_circuit: running.OnCircuit | None = None,
    **reading: Unpack[Reading],
) -> Rewritten:
    """Find an equivalent circuit that costs no more.

    Arguments:
        library: The gates that may be used. By default the kinds that the circuit has.
    """
    settings = Settings(timeout=timeout, jobs=jobs, seed=seed)
    given, price = load_circuit(circuit, **reading), cost_named(cost, durations)
    is_signed = negative_controls or any(gate.negative for gate in given.gates)
    gates = Library.named(library, given.lines, is_signed) if library else _own(given, is_signed)
    # If a file's labels and .garbage disagree, the gates of both readings have to stay.
    guarded = given.without_garbage_on([*given.embedding.disputed, *given.measured_lines])
    work = _Optimizer(guarded, gates, price, settings, progress)
    clock = work.tracker
    with clock.until_stopped():
        work.run(on_circuit and (lambda found: on_circuit(given.with_gates(found.gates))))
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
    result = Rewritten(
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
        "p" * any(kind in PERES_KINDS for kind, _ in shapes),
    )
    named = Library.named("+".join(filter(None, parts)), circuit.lines, is_signed)
    return replace(named, toffoli=frozenset(range(toffoli)), fredkin=frozenset(range(fredkin)))


def _risen(given: Circuit, best: Circuit) -> dict[str, tuple[int, int]]:
    def measures(circuit: Circuit) -> tuple[int, ...]:
        return len(circuit.gates), circuit.quantum_cost, circuit.toffoli_count, circuit.depth

    names = ("gates", "quantum cost", "Toffoli count", "depth")
    figures = zip(names, measures(given), measures(best), strict=True)
    return {name: (before, after) for name, before, after in figures if after > before}


def _function_of(circuit: Circuit) -> Function | None:
    inputs, most = len(circuit.embedding.inputs), limits.SYNTHESIS_LINES.most
    is_narrow = inputs <= limits.SYNTHESIS_INPUTS.most and circuit.lines <= most
    return matrix_of(circuit) or (tabulate(circuit) if is_narrow and circuit.is_classical else None)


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
        self.tracker.offer(given)

    @property
    def best(self) -> Circuit:
        return self.tracker.best or self._given

    def _judge(self, circuit: Circuit, keep_alive: KeepAlive) -> int:
        """A circuit that is too wide for a table is checked once, at the end."""
        if self._problem and not computes(circuit, self._problem.spec, keep_alive):
            raise CheckError("internal error: a rewritten circuit differs from the original")
        return self._cost.total(circuit.gates, circuit.lines)

    def _take(self, gates: Sequence[Gate]) -> None:
        self.tracker.offer(self._given.with_gates(gates))

    def run(self, on_circuit: running.OnCircuit | None) -> None:
        tracker, cost, lines = self.tracker, self._cost, self._given.lines
        self._reduce()
        gates = self.best.gates
        rebased = factored(gates, lambda gate: cost.price(gate, lines), tracker.keep_alive)
        if all(gate in self._library for gate in set(rebased).difference(gates)):
            self._take(rebased)
            self._reduce()
        self.stages.append(Stage("gate reduction", len(self.best.gates)))
        if problem := self._as_a_whole():
            self._problem, tracker.on_best = problem, on_circuit or tracker.on_best
            tracker.offer(self.best)
            tracker.on_best(self.best)
        is_minimal = problem and lines <= _EXACT_LINES and self._solve_exactly(problem)
        self.stages.append(Stage("exact synthesis", len(self.best.gates)))
        if not is_minimal:
            self._improve(problem)
            self._reduce()
            self.stages.append(Stage("beam search", len(self.best.gates)))

    def _reduce(self) -> None:
        self._take(reduced(without_dead_gates(self.best), self.tracker.keep_alive))

    def _as_a_whole(self) -> Problem | None:
        """The circuit's function, with its constants and garbage, if that can be written down."""
        # From the given circuit where it allows, so that the reduced one is checked against it.
        current = self.best
        function = _function_of(self._given) or _function_of(current)
        if function is None or not function.outputs:
            return None
        return Problem(function, current.embedding, self._library, self._cost, given=current)

    def _solve_exactly(self, problem: Problem) -> bool:
        seconds = max(0.0, min(_EXACT_SECONDS, self.tracker.remaining / 2))
        settings = replace(self._settings, timeout=seconds, upper_bound="construction")
        with suppress(UnsupportedError):
            result = running.run(problem, settings)
            if result.circuit:
                self._take(result.circuit.gates)
            if result.stopped == "interrupt":
                raise KeyboardInterrupt
            return result.status is Status.OPTIMAL
        return False

    def _improve(self, problem: Problem | None) -> None:
        timeout, tracker = self._settings.timeout, self.tracker
        if problem and problem.lines > _WINDOW_LINES and not self.best.is_affine:
            with tracker.at_most(tracker.remaining / 2):
                self._search("rewriting windows", None, lambda gained: _FIRST_WINDOWS)
        scale = max(1, (timeout or 0) / 10)
        least = (_PATIENCE + _PATIENCE_A_GATE * len(self.best.gates)) * scale
        with tracker.at_most(_DEFAULT_SECONDS) if timeout is None else nullcontext():
            self._search("beam search", problem, lambda gained: least + 3 * gained)

    def _search(self, name: str, problem: Problem | None, patience: Callable[[int], float]) -> None:
        from revexact.heuristics.portfolio import Polishing, improve

        goal = problem or Polishing(self._given, self._library, self._cost)
        self.tracker.announce(name)
        improve(goal, self._settings, self.tracker, patience)
