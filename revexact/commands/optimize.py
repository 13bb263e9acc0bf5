"""`optimize`: shrink a circuit of any size by gate reduction and exact synthesis of its windows.

Every step keeps the function and is taken only if it lowers the cost, so stopping at any moment
leaves a correct circuit that is no dearer than the one given.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import replace
from typing import Unpack

from revexact.checking.equivalence import confirm
from revexact.commands.posing import cost_named
from revexact.core.circuit import Circuit
from revexact.core.costs import Cost
from revexact.core.gates import PERES_KINDS, Gate, Kind, undone
from revexact.core.library import Library
from revexact.core.problem import Problem
from revexact.core.simulation import tabulate
from revexact.engines import running
from revexact.formats.sources import Reading, Source, load_circuit
from revexact.formats.text import PathLike
from revexact.quantum.factoring import factored
from revexact.quantum.reduction import reduced
from revexact.quantum.windows import windows_at, without_dead_gates
from revexact.runtime.result import Result, Stage, unless_interrupted
from revexact.runtime.rewritten import Rewritten
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Clock, Observer, Progress

# Each pass gives a window's lines and gates. Cheap passes go first, in case time runs out.
# The last needs deep tables, which only the smallest library keeps small.
_PASSES = ((3, 24), (4, 7), (4, 11))
_WINDOW_SECONDS, _WEIGHTED_WINDOW_SECONDS = 10.0, 0.1  # the first leaves time to build tables
_WHOLE_LINES, _WHOLE_GATES, _WHOLE_SECONDS = 8, 40, 3.0
_CHECK_SECONDS = 0.8  # what the final check may take beyond the time limit


def optimize(
    circuit: Source,
    *,
    library: str | None = None,
    negative_controls: bool = False,
    cost: PathLike = "gates",
    timeout: float | None = None,
    jobs: int | None = None,
    progress: Observer | None = None,
    **reading: Unpack[Reading],
) -> Rewritten:
    """An equivalent circuit that costs no more. By default it keeps to the kinds of gate it has."""
    settings = Settings(timeout=timeout, jobs=jobs)
    given, price = load_circuit(circuit, **reading), cost_named(cost)
    is_signed = negative_controls or any(gate.negative for gate in given.gates)
    gates = Library.named(library or _library_of(given), given.lines, is_signed)
    clock = Clock(timeout and 0.95 * timeout, progress)
    guarded = _with_disputed_outputs(given)
    work = _Optimizer(guarded, gates, price, settings, clock)
    with clock.until_stopped():
        work.run()
    is_cut_short = clock.stopped == "interrupt"
    left = 0 if is_cut_short else math.inf if timeout is None else timeout - clock.seconds
    best = given.with_gates(work.gates)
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
        verified=bool(check),
        method=check.method,
        seconds=clock.seconds,
        stopped=check.stopped or clock.stopped,
    )
    return unless_interrupted(result)


def _with_disputed_outputs(circuit: Circuit) -> Circuit:
    """If a file's labels and .garbage disagree, the gates of both readings have to stay."""
    embedding = circuit.embedding
    disputed = tuple(port for port in embedding.garbage_labels if port.line in embedding.disputed)
    return replace(circuit, embedding=replace(embedding, outputs=embedding.outputs + disputed))


def _library_of(circuit: Circuit) -> str:
    kinds = {gate.kind for gate in circuit.gates}
    return "mct" + "+mcf" * (Kind.FREDKIN in kinds) + "+p" * bool(kinds & PERES_KINDS)


class _Optimizer:
    def __init__(
        self, given: Circuit, library: Library, cost: Cost, settings: Settings, clock: Clock
    ) -> None:
        self._given, self._library, self._cost = given, library, cost
        self._settings, self._clock = settings, clock
        self._known: dict[tuple[Gate, ...], tuple[Gate, ...]] = {}
        prices = {
            cost.price(gate, given.lines)
            for gate in Library.named(library.name, min(4, given.lines)).shapes()
        }
        self._window_seconds = _WEIGHTED_WINDOW_SECONDS if len(prices) > 1 else _WINDOW_SECONDS
        self.gates, self.stages = list(given.gates), [Stage("given", len(given.gates))]

    def _price(self, gates: Sequence[Gate]) -> int:
        return self._cost.total(gates, self._given.lines)

    def _take(self, gates: Sequence[Gate]) -> None:
        if self._price(gates) < self._price(self.gates):
            self.gates = list(gates)

    def run(self) -> None:
        self._reduce()
        rebased = factored(self.gates, lambda gate: self._price([gate]), self._clock.keep_alive)
        if all(gate in self._library for gate in set(rebased).difference(self.gates)):
            self._take(rebased)
            self._reduce()
        self.stages.append(Stage("gate reduction", len(self.gates)))
        if not self._solve_whole():
            has_few_gates = self._library.name == "mct" and not self._library.negative_controls
            for width, most_gates in _PASSES if has_few_gates else _PASSES[:-1]:
                self._repeat_passes(width, most_gates)
        self.stages.append(Stage("exact synthesis", len(self.gates)))

    def _reduce(self) -> None:
        alive = without_dead_gates(self._given.with_gates(self.gates))
        self._take(reduced(alive, self._clock.keep_alive))

    def _solve_whole(self) -> bool:
        """Try a small circuit as one window, with its constants and garbage. Is that minimal?"""
        current = self._given.with_gates(self.gates)
        is_short = current.lines <= 4 or len(self.gates) <= _WHOLE_GATES
        if current.lines > _WHOLE_LINES or not is_short or not current.is_classical:
            return False
        result = self._solved(current, "auto", min(_WHOLE_SECONDS, self._clock.remaining / 2))
        if result.circuit:
            self._take(result.circuit.gates)
        return result.status == "optimal"

    def _repeat_passes(self, width: int, most_gates: int) -> None:
        before = math.inf
        while self._price(self.gates) < before:
            before = self._price(self.gates)
            self._sweep(self.gates, width, most_gates, backwards=False)
            self._sweep(undone(self.gates), width, most_gates, backwards=True)
            self._reduce()

    def _sweep(self, gates: list[Gate], width: int, most: int, backwards: bool) -> None:
        position = 0
        while position < len(gates):
            self._clock.keep_alive()
            if self._clock.observer:
                activity = f"{width}-line windows: gate {position:,} of {len(gates):,}"
                self._clock.observer(Progress(activity))
            for window in windows_at(gates, position, width, most):
                members = [gates[index] for index in window.positions]
                shorter = window.outer(self._minimal(window.inner(gates)))
                is_allowed = all(gate in self._library for gate in shorter)
                if is_allowed and self._price(shorter) < self._price(members):
                    gates = window.replaced(gates, shorter)
                    self.gates = undone(gates) if backwards else gates
                    break
            else:
                position += 1

    def _minimal(self, window: Circuit) -> tuple[Gate, ...]:
        if window.gates not in self._known:
            result = self._solved(window, "bfs", self._window_seconds)
            self._known[window.gates] = (result.circuit or window).gates
        return self._known[window.gates]

    def _solved(self, circuit: Circuit, backend: str, seconds: float) -> Result:
        library = Library.named(self._library.name, circuit.lines, self._library.negative_controls)
        problem = Problem(tabulate(circuit), circuit.embedding, library, self._cost, given=circuit)
        timeout = max(0.0, min(seconds, self._clock.remaining))
        settings = Settings(
            backend, timeout=timeout, jobs=self._settings.jobs, upper_bound="construction"
        )
        result = running.run(problem, settings)
        if result.stopped == "interrupt":
            raise KeyboardInterrupt
        return result
