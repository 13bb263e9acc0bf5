"""The state of a run: its best solution, its proven bound and its clock.

Engines change the bounds only through `offer`, which checks the solution, and `prove`. Whenever a
run stops, the tracker holds a true answer.
"""

from __future__ import annotations

import copy
import math
import threading
import time
from collections.abc import Callable, Iterable, Iterator
from contextlib import contextmanager
from itertools import islice
from typing import Any, Generic, NamedTuple, TypeVar

from revexact.base import arguments
from revexact.base.errors import CheckError
from revexact.runtime.result import Status, Step, TacticReport

Solution = TypeVar("Solution")
Item = TypeVar("Item")
_SECONDS_TO_WRITE_A_PART = 4e-6
_TOO_SHORT = "No circuit is that short. Raise --max-gates, or leave it out."


class LimitReached(Exception):
    """The run's time, effort or memory is used up. The argument is timeout, effort or memory."""


class Finished(Exception):
    """Another engine has ended the run."""


class Progress(NamedTuple):
    """What a run is doing, for a live display."""

    activity: str
    lower_bound: int | float | None = None
    best: int | float | None = None


Observer = Callable[[Progress], None]
KeepAlive = Callable[[], None]


def watched(items: Iterable[Item], keep_alive: KeepAlive, every: int = 1) -> Iterator[Item]:
    """The items, with a look at the clock after each so many. Fewer pass without one."""
    rest = iter(items)
    yield from islice(rest, every)
    for first in rest:
        keep_alive()
        yield first
        yield from islice(rest, every - 1)


class Clock:
    """A deadline that work checks between its steps, and why the work stopped early."""

    def __init__(self, timeout: float | None, observer: Observer | None = None) -> None:
        self.started = time.monotonic()
        timeout = arguments.seconds("--timeout", timeout)
        self.deadline = math.inf if timeout is None else self.started + timeout
        self.observer = observer
        self.stopped: str | None = None
        # Where engines take turns on the cores: it returns once it is this one's turn.
        self.await_turn: Callable[[Clock], None] | None = None
        self.on_pause: list[Callable[[bool], None]] = []  # each halts or resumes work elsewhere

    @staticmethod
    def following(keep_alive: KeepAlive) -> Clock:
        """A clock for code that needs one, where only another's `keep_alive` is at hand."""
        clock = Clock(None)
        clock.await_turn = lambda clock: keep_alive()
        return clock

    @property
    def seconds(self) -> float:
        return time.monotonic() - self.started

    @property
    def remaining(self) -> float:
        return self.deadline - time.monotonic()

    def keep_alive(self) -> None:
        """Raise if the work has to end, and wait while another engine has the cores."""
        if self.await_turn:
            self.await_turn(self)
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


class Credit(NamedTuple):
    """Where a solution came from, as the fields of a result say it."""

    found_by: str | None = None
    made_by: tuple[str, ...] = ()
    effort: float | None = None


class _Best(NamedTuple, Generic[Solution]):
    solution: Solution
    cost: int
    credit: Credit


class _Bounds(Generic[Solution]):
    """What all engines of a run share."""

    def __init__(self) -> None:
        self.lock = threading.RLock()
        self.best: _Best[Solution] | None = None  # one field, so Ctrl-C cannot split it
        self.lower = 0
        self.impossible: str | None = None
        self.activity = ""
        self.is_closed = False
        self.reserve = 0.0  # seconds to keep back for handing the best solution over


class Tracker(Clock, Generic[Solution]):
    """A clock with bounds. `judge` checks a solution and returns its cost in whole units."""

    def __init__(
        self,
        judge: Callable[[Solution, KeepAlive], int | None],
        timeout: float | None = None,
        observer: Observer | None = None,
        shown: Callable[[int], int | float] = int,
    ) -> None:
        super().__init__(timeout, observer)
        self._judge, self.shown, self._bounds = judge, shown, _Bounds[Solution]()
        self.engine: str | None = None  # who reports through this tracker
        self.on_best: Callable[[Solution], object] = lambda solution: None
        self.size: Callable[[Solution], int] = lambda solution: 0  # decides between equal costs
        self.parts: Callable[[Solution], int] | None = None  # to hand over, if not its size
        self.steps: dict[int, Step] = {}
        self.all: list[Solution] | None = None  # minimal solutions, when all are asked for
        self.facts: dict[str, str] = {}  # what ran: backend, solver, solver_version, encoding
        self.stages: tuple[Solution, tuple[Any, ...]] | None = None  # a construction's parts
        self.tactics: tuple[TacticReport, ...] = ()
        self.expected = 0.0, 0.0  # when the prover last said `expect`, and what
        self.repeats = False  # whether a solution that can be repeated wins among equal costs
        self.surcharge = 0  # the floor under the non-linear gates that a solver's proof used
        self.ceiling: float = math.inf  # the most that a solution within --max-gates can cost

    def shared_with(self, engine: str) -> Tracker[Solution]:
        """The same bounds for a second engine, with a clock and notes of its own."""
        other = copy.copy(self)
        other.engine, other.on_pause, other.steps, other.facts = engine, [], {}, {}
        return other

    def expect(self, seconds: float) -> None:
        """For a prover that knows that its next bound comes within about so long."""
        self.expected = self.seconds, seconds

    def close(self) -> None:
        """From now on, nothing that is offered counts."""
        with self._bounds.lock:
            self._bounds.is_closed = True

    @property
    def remaining(self) -> float:
        return super().remaining - self._bounds.reserve

    @property
    def best(self) -> Solution | None:
        return best.solution if (best := self._bounds.best) else None

    @property
    def upper_bound(self) -> int | None:
        return best.cost if (best := self._bounds.best) else None

    @property
    def credit(self) -> Credit:
        return best.credit if (best := self._bounds.best) else Credit()

    @property
    def found_by(self) -> str | None:
        return self.credit.found_by

    @property
    def lower_bound(self) -> int:
        return self._bounds.lower

    @property
    def impossible(self) -> str | None:
        """Why there is no solution, once that is proven."""
        return self._bounds.impossible

    @property
    def is_settled(self) -> bool:
        return self.impossible is not None or self.upper_bound == self.lower_bound

    def offer(self, solution: Solution, found_by: str | None = None) -> int | None:
        """Check a solution, keep it if it is the best so far, and return its cost."""
        return self.take(solution, Credit(found_by or self.engine), self)

    def take(self, solution: Solution, credit: Credit, clock: Clock) -> int | None:
        """As `offer`, with a check that looks at this `clock`."""
        cost = self._judge(solution, clock.keep_alive)
        if cost is None:  # correct, but outside the run's size limit
            return None
        with self._bounds.lock:
            if self._bounds.is_closed:
                raise Finished
            if cost < self.lower_bound or self.impossible:
                raise CheckError(
                    "internal error: a checked solution contradicts a solver's refutation"
                )
            best, new = self._bounds.best, _Best(solution, cost, credit)
            if not best or self._rank(new) < self._rank(best):
                self._bounds.best = new
                self._bounds.reserve = _SECONDS_TO_WRITE_A_PART * (self.parts or self.size)(
                    solution
                )
                self.on_best(solution)
                self.announce(self._bounds.activity)
        return cost

    def _rank(self, entry: _Best[Solution]) -> tuple[int, bool, int]:
        return entry.cost, self.repeats and entry.credit.effort is None, self.size(entry.solution)

    def list_all(self, solutions: Iterable[Solution]) -> None:
        """Check that each is minimal, and add it to `all`."""
        self.all = self.all or []
        for solution in solutions:
            if self.offer(solution) != self.lower_bound:
                raise CheckError("internal error: a listed circuit is not minimal")
            self.all.append(solution)
            self.announce(f"listing: {len(self.all):,} circuits")

    def prove(self, bound: int) -> None:
        """Record a completed proof that no solution costs less than `bound`."""
        with self._bounds.lock:
            if self.upper_bound is not None and bound > self.upper_bound:
                raise CheckError(
                    "internal error: a solver's refutation contradicts a checked solution"
                )
            self._bounds.lower = max(self.lower_bound, bound)
            self.announce(self._bounds.activity)

    def conclude(self, bound: float) -> bool:
        """Record that any solution not yet offered costs at least `bound`. Is that the end?"""
        with self._bounds.lock:
            if (best := self.upper_bound) is not None:
                self.prove(best if bound > self.ceiling else int(min(bound, best)))
                return self.is_settled
            if bound < math.inf:
                self.prove(int(bound))
            if bound > self.ceiling:
                self.prove_impossible(_TOO_SHORT)
            elif bound == math.inf:
                self.prove_impossible("The library cannot build it. Use another, or more --lines.")
            return self.is_settled

    def prove_impossible(self, reason: str) -> None:
        with self._bounds.lock:
            if self.best is not None:
                raise CheckError("internal error: a checked solution exists, yet none should")
            self._bounds.impossible = reason

    def announce(self, activity: str) -> None:
        self._bounds.activity = activity
        if self.observer and not self._bounds.is_closed:
            best = None if self.upper_bound is None else self.shown(self.upper_bound)
            self.observer(Progress(activity, self.shown(self.lower_bound), best))

    def outcome(self, has_more_to_do: bool = False) -> dict[str, Any]:
        """The fields of a result that say what is proven, and by what."""
        best = self.upper_bound
        if self.impossible or best is None:
            status = Status.INFEASIBLE if self.impossible else Status.UNKNOWN
        else:
            status = Status.OPTIMAL if self.is_settled else Status.FEASIBLE
        is_finished = self.is_settled and not has_more_to_do and self.stopped != "interrupt"
        return {
            "status": status,
            "cost": None if best is None else self.shown(best),
            "lower_bound": self.shown(self.lower_bound),
            **self.credit._asdict(),
            "tactics": self.tactics,
            "seconds": self.seconds,
            "stopped": None if is_finished else self.stopped,
            "reason": self.impossible,
            "steps": tuple(self.steps.values()),
            **self.facts,
        }
