"""What runs inside a worker: build an encoding, and solve the cases that the crew hands out."""

from __future__ import annotations

import os
import pickle
import signal
import time
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from revexact.backends.base import Answer, Backend, SolverOptions, Verdict
from revexact.base.errors import TooLargeError
from revexact.model.encoding import Encoding
from revexact.proving.cases import WHOLE, Case, assumptions, children
from revexact.runtime.tracker import LimitReached
from revexact.runtime.worker_main import Send

_DURABLE_CONFLICTS = 10_000  # about a second on a small model
_SPARE_SPLITS = 48
# A solver that cannot stop early is killed. That wastes its work, so each split waits longer.
_ALARM_SECONDS, _ALARM_GROWTH, _ALARM_LOADS = 4.0, 1.2, 5


@dataclass(frozen=True)
class Question:
    """An encoding to build and decide. Every worker builds the same one."""

    build: Callable[[], Encoding[Any]]
    backend: type[Backend]
    options: SolverOptions
    enumerate_all: bool = False
    is_durable: bool = False  # whether its cases are saved or sent away, and so have to be short
    serial: bytes = field(default_factory=lambda: os.urandom(8))  # no two share a solver


class Shape(NamedTuple):
    """What a worker made of a question."""

    fingerprint: str  # of the model and its cases, if the question is durable
    widths: tuple[int, ...]
    splits_itself: bool  # whether the worker splits a case that turns out long
    encoding_seconds: float
    variables: int
    constraints: int


class Outcome(NamedTuple):
    """The end of a turn. Its verdict is on the last case that was decided."""

    shape: Shape
    verdict: Verdict
    optimal: bool
    refuted: list[Case]
    left: list[Case]
    seconds: float  # in the worker, without its start-up


class _Session:
    def __init__(self, parcel: bytes) -> None:
        started = time.monotonic()
        self.parcel = parcel
        question: Question = pickle.loads(parcel)
        self._question = question
        self._encoding = encoding = question.build()
        model, solver = encoding.model, question.options.solver
        can_split = question.backend.cases_a_core(solver) > 0
        self._groups = [list(group) for group in encoding.choices()] if can_split else []
        choices = [literal for group in self._groups for literal in group]
        self._conflicts, fingerprint = encoding.conflicts_a_case, ""
        if question.is_durable:
            import hashlib

            # Encoders number the variables that choose a solution first.
            spare = range(2, min(model.variables + 1, 2 + _SPARE_SPLITS))
            self._groups += [[variable, -variable] for variable in spare]
            self._conflicts = self._conflicts or _DURABLE_CONFLICTS
            constraints = (model.clauses, model.xors, model.linears, model.words)
            content = (type(encoding).__name__, constraints, self._groups)
            fingerprint = hashlib.sha256(repr(content).encode()).hexdigest()
        # A listing that moved to another worker halfway through a case would repeat solutions.
        if question.enumerate_all or not question.backend.can_stop_early(solver):
            self._conflicts = None
        self._backend = question.backend(model, question.options)
        self._backend.branch_first = choices
        self.shape = Shape(
            fingerprint,
            tuple(max(len(group), 1) for group in self._groups),
            self._conflicts is not None,
            time.monotonic() - started,
            model.variables,
            model.constraints,
        )

    def solve(self, send: Send, case: Case) -> Answer | None:
        """None if the case is long, and has to be split."""
        if len(case) == len(self._groups):
            return self._solve(send, case, None)
        if self._conflicts or not self._question.is_durable:
            return self._solve(send, case, self._conflicts)
        seconds = _ALARM_SECONDS * _ALARM_GROWTH ** len(case)
        signal.signal(signal.SIGALRM, signal.SIG_DFL)
        signal.setitimer(signal.ITIMER_REAL, seconds + _ALARM_LOADS * self.shape.encoding_seconds)
        try:
            return self._solve(send, case, None)
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)

    def _solve(self, send: Send, case: Case, conflicts: int | None) -> Answer | None:
        encoding, backend, is_listing = self._encoding, self._backend, self._question.enumerate_all

        def report(answer: Answer) -> None:
            if not is_listing and encoding.is_complete:
                send(encoding.decode(answer.assignment))

        backend.report = report
        literals = assumptions(case, self._groups)
        while True:
            answer = backend.attempt(literals, conflicts) if conflicts else backend.solve(literals)
            if answer is None or answer.verdict is not Verdict.SATISFIABLE:
                return answer
            if encoding.refine(answer.assignment):
                continue
            send(solution := encoding.decode(answer.assignment))
            if not is_listing:
                return answer
            encoding.exclude(solution)


_session: _Session | None = None


def describe(send: Send, backend: type[Backend], solver: str | None) -> tuple[str, str]:
    return backend.describe(solver)


def take_turn(send: Send, parcel: bytes, cases: Sequence[Case], seconds: float) -> Outcome:
    """Solve the cases of a pickled question in order, and start none after `seconds`.

    Each solution is sent. The solver, with what it has learnt, stays for the next turn.
    """
    global _session
    started = time.monotonic()
    try:
        if _session is None or _session.parcel != parcel:
            _session = None
            _session = _Session(parcel)
        shape, verdict, optimal = _session.shape, Verdict.UNSATISFIABLE, False
        stack, refuted, end = list(reversed(cases)), [], time.monotonic() + seconds
        while stack and verdict is Verdict.UNSATISFIABLE:
            if (answer := _session.solve(send, case := stack.pop())) is None:
                stack += reversed(children(case, shape.widths))
            elif answer.verdict is Verdict.UNSATISFIABLE:
                refuted.append(case)
            else:
                verdict, optimal = answer.verdict, answer.optimal and case == WHOLE
            if time.monotonic() > end:
                break
        return Outcome(shape, verdict, optimal, refuted, stack[::-1], time.monotonic() - started)
    except TooLargeError:
        raise LimitReached("memory") from None
