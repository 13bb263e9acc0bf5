"""The state of a run: its best solution, its proven bound and its clock.

Engines change the bounds only through `offer`, which checks the solution, and `prove`. Whenever a
run stops, the tracker holds a true answer.
"""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from typing import Any, Generic, NamedTuple, TypeVar

from revexact.core import arguments
from revexact.core.errors import CheckError

Solution = TypeVar("Solution")


class LimitReached(Exception):
    """The run's time or memory is used up. The argument says which: timeout or memory."""


class Progress(NamedTuple):
    """What a run is doing, for a live display."""

    activity: str
    lower_bound: int | float | None = None
    best: int | float | None = None


Observer = Callable[[Progress], None]


class Step(NamedTuple):
    """The wall time spent on one size of circuit, and the size of its model."""

    size: int
    verdict: str  # found, refuted or open
    seconds: float
    encoding_seconds: float = 0.0
    variables: int = 0
    constraints: int = 0


class Clock:
    """A deadline that work checks between its steps, and why the work stopped early."""

    def __init__(self, timeout: float | None, observer: Observer | None = None) -> None:
        self.started = time.monotonic()
        timeout = arguments.seconds("--timeout", timeout)
        self.deadline = math.inf if timeout is None else self.started + timeout
        self.observer = observer
        self.stopped: str | None = None

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started

    @property
    def remaining(self) -> float:
        return self.deadline - time.monotonic()

    def keep_alive(self) -> None:
        if self.remaining <= 0:
            raise LimitReached("timeout")

    def announce(self, activity: str) -> None:
        if self.observer:
            self.observer(Progress(activity))

    @contextmanager
    def until_stopped(self) -> Iterator[None]:
        """End the block quietly at a limit or at Ctrl-C, and note which it was."""
        try:
            yield
        except LimitReached as limit:
            self.stopped = str(limit)
        except MemoryError:
            self.stopped = "memory"
        except KeyboardInterrupt:
            self.stopped = "interrupt"

    @contextmanager
    def at_most(self, seconds: float, grace: float = 0.0) -> Iterator[None]:
        """Give the block part of the remaining time, and carry on if it runs out.

        The block may always run until `grace` seconds after the clock started.
        """
        deadline = self.deadline
        self.deadline = max(min(deadline, time.monotonic() + seconds), self.started + grace)
        try:
            yield
        except LimitReached:
            pass
        finally:
            self.deadline = deadline


class Tracker(Clock, Generic[Solution]):
    """A clock with bounds. `judge` checks a solution and returns its cost in whole units."""

    def __init__(
        self,
        judge: Callable[[Solution], int | None],
        timeout: float | None = None,
        observer: Observer | None = None,
        shown: Callable[[int], int | float] = int,
    ) -> None:
        super().__init__(timeout, observer)
        self._judge, self.shown, self._activity = judge, shown, ""
        self._best: tuple[Solution, int] | None = None  # one field, so Ctrl-C cannot split it
        self.lower_bound = 0
        self.impossible: str | None = None  # why there is no solution, once that is proven
        self.steps: dict[int, Step] = {}
        self.all: list[Solution] | None = None  # minimal solutions, when all are asked for
        self.facts: dict[str, str] = {}  # what ran: backend, solver, solver_version, encoding
        self.stages: tuple[Solution, tuple[Any, ...]] | None = None  # a construction's parts
        self.ceiling: float = math.inf  # the most that a solution within --max-gates can cost

    @property
    def best(self) -> Solution | None:
        return self._best[0] if self._best else None

    @property
    def upper_bound(self) -> int | None:
        return self._best[1] if self._best else None

    @property
    def is_settled(self) -> bool:
        return self.impossible is not None or self.upper_bound == self.lower_bound

    def offer(self, solution: Solution) -> int | None:
        """Check a solution, keep it if it is the best so far, and return its cost."""
        cost = self._judge(solution)
        if cost is None:  # correct, but outside the run's size limit
            return None
        if cost < self.lower_bound or self.impossible:
            raise CheckError("internal error: a checked solution contradicts a solver's refutation")
        if self._best is None or cost < self._best[1]:
            self._best = solution, cost
            self.announce(self._activity)
        return cost

    def prove(self, bound: int) -> None:
        """Record a completed proof that no solution costs less than `bound`."""
        if self._best is not None and bound > self._best[1]:
            raise CheckError("internal error: a solver's refutation contradicts a checked solution")
        self.lower_bound = max(self.lower_bound, bound)
        self.announce(self._activity)

    def conclude(self, bound: float) -> bool:
        """Record that any solution not yet offered costs at least `bound`. Is that the end?"""
        if self._best is not None:
            self.prove(self._best[1] if bound > self.ceiling else int(min(bound, self._best[1])))
            return self.is_settled
        if bound < math.inf:
            self.prove(int(bound))
        if bound > self.ceiling:
            self.prove_impossible("No circuit is that short. Raise --max-gates, or leave it out.")
        elif bound == math.inf:
            self.prove_impossible("The library cannot build it. Use another, or more --lines.")
        return self.is_settled

    def prove_impossible(self, reason: str) -> None:
        if self._best is not None:
            raise CheckError("internal error: a checked solution exists, yet none should")
        self.impossible = reason

    def announce(self, activity: str) -> None:
        self._activity = activity
        if self.observer:
            best = None if self._best is None else self.shown(self._best[1])
            self.observer(Progress(activity, self.shown(self.lower_bound), best))
