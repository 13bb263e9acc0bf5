"""A prover and a finder on one tracker, taking turns on the run's cores.

Each second is split between them, and the one that has to wait is paused: its threads at their next
`keep_alive`, and its solver processes by a signal. So both can use all of --jobs, and together they
never use more. The prover goes first, so that an easy problem ends before the finder has started.
"""

from __future__ import annotations

import math
import threading
from contextlib import suppress
from functools import partial

from revexact.core.circuit import Circuit
from revexact.core.problem import Problem
from revexact.engines.base import Engine
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Clock, Finished, LimitReached, Tracker

FINDER_SECONDS = 10.0  # for a finder that is on its own, with no time limit
_ROUND_SECONDS, _POLL_SECONDS = 1.0, 0.005
_NEAR_GATES, _PROVABLE_GATES = 3, 16


def prover_share(problem: Problem, tracker: Tracker[Circuit]) -> float:
    """Most of the time where a proof is near, and little where none is in reach."""
    if (best := tracker.best) is None:
        return 0.5
    gates, cost = len(best.gates), tracker.upper_bound or 1
    if problem.lines <= 4 or gates * (1 - tracker.lower_bound / cost) <= _NEAR_GATES:
        return 0.9
    return 0.5 if gates <= _PROVABLE_GATES or tracker.seconds < _ROUND_SECONDS else 0.08


class Race:
    def __init__(self, problem: Problem, settings: Settings, tracker: Tracker[Circuit]) -> None:
        self._problem, self._settings, self._tracker = problem, settings, tracker
        self._started = tracker.seconds
        # A short time limit still has room for a few rounds.
        self._round = max(min(_ROUND_SECONDS, tracker.remaining / 3), _POLL_SECONDS)
        self._is_proving = self._is_finding = True
        self._is_won = False  # the finder's circuit has met the bound
        self._over = threading.Event()
        self._failure: Exception | None = None

    def run(self, prover: Engine, finder: Engine) -> None:
        tracker, theirs = self._tracker, self._tracker.shared_with(finder.name)
        tracker.await_turn = partial(self._await_turn, True)
        theirs.await_turn = partial(self._await_turn, False)
        thread = threading.Thread(target=self._find, args=(finder, theirs), daemon=True)
        thread.start()
        try:
            prover.run(self._problem, self._settings, tracker)
        except Finished:
            pass
        except (LimitReached, MemoryError):
            # Out of memory, the prover leaves the rest of the time to the finder.
            self._is_proving, left = False, tracker.remaining
            thread.join(max(left, 0) if left < math.inf else FINDER_SECONDS)
            raise
        finally:
            theirs.close()
            self._over.set()
            tracker.await_turn = None
        if self._failure:
            raise self._failure

    def _find(self, finder: Engine, tracker: Tracker[Circuit]) -> None:
        try:
            with suppress(Finished, LimitReached, MemoryError):
                tracker.keep_alive()
                finder.run(self._problem, self._settings, tracker)
        except Exception as error:
            self._failure = error
        finally:
            self._is_won = tracker.is_settled and tracker.found_by == finder.name
            self._is_finding = False

    def _await_turn(self, is_prover: bool, clock: Clock) -> None:
        if self._has_turn(is_prover) or clock.remaining <= 0:
            return
        for pause in clock.on_pause:
            pause(True)
        while not self._has_turn(is_prover) and clock.remaining > 0:
            self._over.wait(_POLL_SECONDS)
        for pause in clock.on_pause:
            pause(False)

    def _has_turn(self, is_prover: bool) -> bool:
        if is_prover and (self._failure or (self._is_won and not self._settings.all)):
            raise Finished
        if not is_prover and (self._over.is_set() or self._tracker.is_settled):
            raise Finished
        if not (self._is_proving and self._is_finding):
            return True
        if self._tracker.seconds < self._tracker.head_start:
            return is_prover
        phase = (self._tracker.seconds - self._started) / self._round % 1
        return (phase < prover_share(self._problem, self._tracker)) == is_prover
