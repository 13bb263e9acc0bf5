"""What runs inside a worker: build an encoding, and solve the cases that the crew hands out."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, NamedTuple

from revexact.backends.base import Answer, Backend, SolverOptions, Verdict
from revexact.base.errors import TooLargeError
from revexact.model.encoding import Encoding
from revexact.runtime.tracker import LimitReached
from revexact.runtime.worker_main import Send


@dataclass(frozen=True)
class Question:
    """An encoding to build and decide. Every worker builds the same one."""

    build: Callable[[], Encoding[Any]]
    backend: type[Backend]
    options: SolverOptions
    enumerate_all: bool = False


class Outcome(NamedTuple):
    verdict: Verdict
    optimal: bool
    seconds: float  # in the worker, without its start-up
    encoding_seconds: float
    variables: int
    constraints: int


_loaded: tuple[Question, Encoding[Any], Backend] | None = None


def describe(send: Send, backend: type[Backend], solver: str | None) -> tuple[str, str]:
    return backend.describe(solver)


def solve_share(send: Send, question: Question | None, share: int, shares: int) -> Outcome:
    """Solve one share of the cases, and send each solution. None means the same question again."""
    global _loaded
    started = time.monotonic()
    try:
        if question is not None:
            _loaded = None
            encoding = question.build()
            _loaded = question, encoding, question.backend(encoding.model, question.options)
        assert _loaded is not None
        question, encoding, backend = _loaded
        model = encoding.model
        sizes = (time.monotonic() - started, model.variables, model.constraints)
        for case in encoding.cases(shares)[share::shares]:
            answer = _solve_case(send, question, encoding, backend, case)
            if answer.verdict is not Verdict.UNSATISFIABLE:
                return Outcome(
                    answer.verdict,
                    answer.optimal and shares == 1,
                    time.monotonic() - started,
                    *sizes,
                )
        return Outcome(Verdict.UNSATISFIABLE, False, time.monotonic() - started, *sizes)
    except TooLargeError:
        raise LimitReached("memory") from None


def _solve_case(
    send: Send, question: Question, encoding: Encoding[Any], backend: Backend, case: tuple[int, ...]
) -> Answer:
    def report(answer: Answer) -> None:
        if not question.enumerate_all and encoding.is_complete:
            send(encoding.decode(answer.assignment))

    backend.report = report
    while (answer := backend.solve(case)).verdict is Verdict.SATISFIABLE:
        if encoding.refine(answer.assignment):
            continue
        solution = encoding.decode(answer.assignment)
        send(solution)
        if not question.enumerate_all:
            break
        encoding.exclude(solution)
    return answer
