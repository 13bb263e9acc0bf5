"""A prover and the finders, taking turns on the run's cores.

Each second is split between them, and the one that has to wait is paused: its threads at their next
`keep_alive`, and its solver processes by a signal. So both can use all of --jobs, and together they
never use more. The prover goes first, so that an easy problem ends before the finders have started.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from typing import Any, Self

from revexact.base.errors import note
from revexact.core.problem import Problem
from revexact.core.xag import SEARCH_INPUTS, XagProblem
from revexact.engines.base import Engine
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Clock, Finished, LimitReached, Tracker
from revexact.scheduling.plan import SLOW_INPUTS

_ROUND_SECONDS, _POLL_SECONDS = 1.0, 0.005
_NEAR = 3  # gates or ANDs between the bounds
_PROVABLE_GATES, _PROVABLE_WIDE_GATES, _NARROW_LINES = 16, 10, 6
_FEW_LINES = 8  # on more, a solver refutes hardly a size beyond the first second's
_SOON_SECONDS, _IN_REACH_SECONDS = 60, 7200  # until the next bound, as the prover expects it
_NOTE_SECONDS = 3.0


@dataclass
class _Attempt:
    """The prover's work on one problem."""

    problem: Problem | XagProblem
    tracker: Tracker[Any]
    seconds: float  # it gives up once it has had its share of these
    is_over: Callable[[], bool]
    began: float
    waited: float = 0.0
    has_ended: bool = False  # the finders then wait for whatever the caller does next

    @property
    def is_alone(self) -> bool:
        """A bound that is expected soon gets all cores, for up to a third of the time left."""
        since, seconds = self.tracker.expected
        passed = self.tracker.seconds - since
        return seconds <= _SOON_SECONDS and passed < min(seconds, self.tracker.remaining / 2)

    @property
    def share(self) -> float:
        """Most where a proof is near. Where none is in reach, enough to raise the bound."""
        problem, tracker = self.problem, self.tracker
        best, gap = tracker.best, (tracker.upper_bound or 0) - tracker.lower_bound
        if isinstance(problem, XagProblem):
            return 0.9 if gap <= _NEAR else 0.5 if problem.inputs <= SEARCH_INPUTS else 0.15
        if best and (
            problem.lines <= 4 or len(best.gates) * gap <= _NEAR * (tracker.upper_bound or 0)
        ):
            return 0.9
        if _SOON_SECONDS < tracker.expected[1] <= min(_IN_REACH_SECONDS, tracker.remaining):
            return 0.8
        is_narrow = problem.lines <= _NARROW_LINES
        if best is None and len(problem.spec.inputs) < SLOW_INPUTS:
            return 0.5
        if best and len(best.gates) <= (_PROVABLE_GATES if is_narrow else _PROVABLE_WIDE_GATES):
            return 0.5
        if tracker.seconds - self.began < _ROUND_SECONDS:  # for the floors, and the first sizes
            return 0.5 if is_narrow else 0.3
        return 0.08 if problem.lines <= _FEW_LINES else 0.03


class Race:
    """`find` runs on a thread of its own, and looks at `clock`. It ends with the `with` block."""

    def __init__(
        self, find: Callable[[], None], clock: Tracker[Any], is_endless: bool, is_ours: bool = True
    ) -> None:
        """Another package's finder counts no effort, so only a time limit is sure to end it."""
        self._may_wait = is_ours or clock.remaining < math.inf
        self._find, self._clock, self._may_note = find, clock, is_endless
        self._thread = threading.Thread(target=self._run_finders, daemon=True)
        self._attempt: _Attempt | None = None
        # A short time limit still has room for a few rounds.
        self._round = max(min(_ROUND_SECONDS, clock.remaining / 3), _POLL_SECONDS)
        self._over, self._ended = threading.Event(), threading.Event()
        self._failure: Exception | None = None

    def __enter__(self) -> Self:
        self._clock.await_turn = self._await_finders_turn
        return self

    def __exit__(self, error: type[BaseException] | None, *details: object) -> None:
        self._over.set()
        if not error and self._has_failed:
            raise self._failure or AssertionError

    @property
    def _has_failed(self) -> bool:
        return not isinstance(self._failure, LimitReached | MemoryError | None)

    def prove(
        self,
        prover: Engine,
        problem: Problem | XagProblem,
        settings: Settings,
        tracker: Tracker[Any],
        seconds: float = math.inf,
        is_stale: Callable[[], bool] = lambda: False,
    ) -> None:
        """Until the problem is settled, or `is_stale`. Raises after its share of the `seconds`."""

        def is_over() -> bool:
            is_found = tracker.credit.made_by or tracker.found_by == self._clock.engine
            return bool(tracker.is_settled and is_found and not settings.all) or is_stale()

        self._attempt = attempt = _Attempt(problem, tracker, seconds, is_over, tracker.seconds)
        tracker.await_turn = partial(self._await_provers_turn, attempt)
        self._start()
        try:
            with suppress(Finished):
                prover.run(problem, settings, tracker)
        finally:
            tracker.await_turn, attempt.has_ended = None, True

    def wait(self, until: Callable[[], bool] = lambda: False) -> None:
        """Leave the cores to the finders, until they end. Raises if a limit ends them."""
        self._attempt = None
        self._start()
        while self._may_wait and not self._ended.wait(_POLL_SECONDS) and not until():
            if self._clock.remaining <= 0:
                raise LimitReached("timeout")
        if self._failure:
            raise self._failure

    def _start(self) -> None:
        if self._thread.ident is None:
            self._thread.start()

    def _run_finders(self) -> None:
        try:
            with suppress(Finished):
                self._clock.keep_alive()
                self._find()
        except Exception as error:
            self._failure = error
        finally:
            self._ended.set()

    def _is_provers_turn(self, attempt: _Attempt) -> bool:
        if self._ended.is_set() or attempt.has_ended or attempt.is_alone:
            return True
        return (attempt.tracker.seconds - attempt.began) / self._round % 1 < attempt.share

    def _await_provers_turn(self, attempt: _Attempt, clock: Clock) -> None:
        if self._has_failed or attempt.is_over():
            raise Finished
        had = clock.seconds - attempt.began - attempt.waited
        if had > attempt.share * attempt.seconds and not attempt.is_alone:
            raise LimitReached("effort")
        if self._is_provers_turn(attempt) or clock.remaining <= 0:
            return
        paused = clock.seconds
        for pause in clock.on_pause:
            pause(True)
        while not (self._is_provers_turn(attempt) or attempt.is_over() or clock.remaining <= 0):
            self._over.wait(_POLL_SECONDS)
        for pause in clock.on_pause:
            pause(False)
        attempt.waited += clock.seconds - paused

    def _await_finders_turn(self, clock: Clock) -> None:
        while (attempt := self._attempt) and self._is_provers_turn(attempt):
            if clock.remaining <= 0 or self._over.wait(_POLL_SECONDS):
                break
        if self._over.is_set():
            raise Finished
        if self._may_note and attempt and clock.seconds > _NOTE_SECONDS and attempt.share < 0.5:
            self._may_note = False
            note(
                "no proof is in reach, so this run will not end by itself. Ctrl-C gives the best "
                "circuit so far, and --timeout or --effort sets a limit."
            )
