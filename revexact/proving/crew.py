"""Decide one encoding on several cores.

A hard question is split into cases that cover all its solutions. Each worker keeps one solver, and
so its learnt clauses, and takes the next share of cases when it is free. The question is refuted
only when every share is.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import replace
from typing import Any, NamedTuple, Self

from revexact.backends.base import Backend, SolverOptions, Verdict
from revexact.base.errors import SolverError
from revexact.model.encoding import Encoding
from revexact.proving import session
from revexact.proving.session import Outcome, Question
from revexact.runtime.result import Step
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import LimitReached, Tracker
from revexact.runtime.worker import Worker, hire, next_ready, release

# Split once any one question has taken this long. A backend that asks for few cases pays to start
# each of them, so it waits longer.
_WORTH_SPLITTING_SECONDS, _WORTH_RESTARTING_SECONDS, _FEW_CASES = 0.03, 0.25, 4
_DEADLINE_MARGIN_SECONDS = 0.2  # lets a solver with its own time limit hand over its best


class Decision(NamedTuple):
    is_refuted: bool  # no solution, or none beyond those that were listed
    is_optimal: bool  # the solver proved that its last solution minimises the objective


class Crew:
    """The workers of one run. Leaving the `with` block ends all their work."""

    def __init__(
        self, backend: type[Backend], settings: Settings, tracker: Tracker[Any], tuned: bool = True
    ) -> None:
        self._backend, self._settings, self._tracker = backend, settings, tracker
        cores = settings.cores if tuned else 1
        self._shares_a_core = backend.cases_a_core(settings.solver)
        self._most_workers = cores if self._shares_a_core else 1
        self._options = SolverOptions(
            settings.solver, settings.seed, cores // self._most_workers, tuned
        )
        self._workers: list[Worker] = []
        restarts = self._shares_a_core <= _FEW_CASES
        self._hard_seconds = _WORTH_RESTARTING_SECONDS if restarts else _WORTH_SPLITTING_SECONDS
        self._is_hard = False

    def __enter__(self) -> Self:
        self._tracker.on_pause.append(self._pause)
        return self

    def __exit__(self, error: type[BaseException] | None, *details: object) -> None:
        self._tracker.on_pause.remove(self._pause)
        for worker in self._workers:
            worker.close() if error else release(worker)

    def _pause(self, is_paused: bool) -> None:
        for worker in self._workers:
            worker.pause(is_paused)

    def _staffed(self, count: int) -> list[Worker]:
        for worker in [worker for worker in self._workers if worker.is_busy]:
            worker.close()  # it is still on a question that has been answered
            self._workers.remove(worker)
        while len(self._workers) < count:
            self._workers.append(hire(self._backend))
        return self._workers[:count]

    def introduce(self) -> None:
        """Check that the solver exists, and note its name and version."""
        (worker,) = self._staffed(1)
        self._tracker.facts["solver"], self._tracker.facts["solver_version"] = worker.call(
            session.describe, self._backend, self._settings.solver, clock=self._tracker
        )

    def decide(
        self,
        size: int,
        build: Callable[[], Encoding[Any]],
        on_solution: Callable[[Any], object],
        enumerate_all: bool = False,
        gives_way: bool = False,
    ) -> Decision:
        """Solve the encoding that `build` makes, and note the work as the step for `size`.

        With `gives_way`, it ends undecided once another engine has lowered the upper bound.
        """
        deadline = self._tracker.deadline - _DEADLINE_MARGIN_SECONDS
        options = replace(self._options, deadline=deadline)
        question = Question(build, self._backend, options, enumerate_all)
        started, outcomes, verdict = time.monotonic(), list[Outcome](), "open"
        tracker, before = self._tracker, self._tracker.upper_bound

        def is_stale() -> bool:
            is_new = tracker.upper_bound != before and tracker.found_by != tracker.engine
            return gives_way and is_new

        try:
            if not (decision := self._share_out(question, on_solution, outcomes, is_stale)):
                return Decision(False, False)
            verdict = "refuted" if decision.is_refuted and not enumerate_all else "found"
            return decision
        finally:
            seconds = time.monotonic() - started
            self._is_hard |= sum(outcome.seconds for outcome in outcomes) > self._hard_seconds
            self._note_step(Step(size, verdict, seconds), outcomes)

    def _share_out(
        self,
        question: Question,
        on_solution: Callable[[Any], object],
        outcomes: list[Outcome],
        is_stale: Callable[[], bool],
    ) -> Decision | None:
        workers = self._staffed(self._most_workers if self._is_hard else 1)
        shares = self._shares_a_core * len(workers) if len(workers) > 1 else 1
        waiting = iter(range(shares))
        for worker in workers:
            worker.start(session.solve_share, question, next(waiting), shares)
        while len(outcomes) < shares:
            if is_stale():
                return None
            if (ready := next_ready([w for w in workers if w.is_busy], self._tracker)) is None:
                continue
            message = ready.receive()
            if ready.is_busy:
                on_solution(message)
                continue
            outcomes.append(message)
            if message.verdict is Verdict.SATISFIABLE:
                return Decision(False, message.optimal)
            if message.verdict is not Verdict.UNSATISFIABLE:
                raise self._gave_up()
            if (share := next(waiting, None)) is not None:
                ready.start(session.solve_share, None, share, shares)
        return Decision(True, False)

    def _gave_up(self) -> Exception:
        if self._tracker.remaining <= 2 * _DEADLINE_MARGIN_SECONDS:
            return LimitReached("timeout")
        return SolverError("the solver stopped without an answer. Try another --solver.")

    def _note_step(self, step: Step, outcomes: list[Outcome]) -> None:
        before = self._tracker.steps.get(step.size, Step(step.size, "open", 0.0))
        self._tracker.steps[step.size] = Step(
            step.size,
            "found" if before.verdict == "found" else step.verdict,
            before.seconds + step.seconds,
            before.encoding_seconds + max((o.encoding_seconds for o in outcomes), default=0.0),
            max([before.variables, *(outcome.variables for outcome in outcomes)]),
            max([before.constraints, *(outcome.constraints for outcome in outcomes)]),
        )
