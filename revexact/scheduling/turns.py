"""Whose turn it is: whoever is furthest behind its share. Goals and tactics both go by this."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass

from revexact.runtime import compiling
from revexact.runtime.effort import UNIT

# A share is multiplied by one of these, by how its best circuit stands beside the best of all.
_AT_FIRST, _ON_TRIAL, _BEHIND, _FAR_BEHIND = 4, 0.5, 0.15, 0.03
_LEADING, _NEAR, _FAR = 1.04, 1.12, 2  # times the best cost
_TRIAL_EFFORT = 3 * UNIT  # none counts as just behind before this
_SURE_EFFORT = 30 * UNIT  # nor as sure to end after this
_IDLE_EFFORT = 1_000_000  # a turn with nothing to do waits as if it had taken this


@dataclass(eq=False, kw_only=True)
class Turn:
    share: float
    is_judged: bool = False  # whether its share shrinks if its circuits fall behind
    is_sure: bool = False  # whether nearly every attempt ends with a circuit
    lead: float = 1  # what its share is multiplied by while the best circuit is about its own
    due: float = 0.0
    spent: int = 0
    circuits: int = 0  # that it has made
    best: float = math.inf

    def note(self, cost: float) -> None:
        self.best, self.circuits = min(self.best, cost), self.circuits + 1

    def charge(self, effort: int, best: float, total: int) -> None:
        """`best` is the lowest cost of all, and `total` the effort of all."""
        self.spent += effort
        self.due += (effort or _IDLE_EFFORT) / (self.share * self._standing(best, total))

    def _standing(self, best: float, total: int) -> float:
        if self.is_sure and self.circuits < 2 and total < _SURE_EFFORT:
            return _AT_FIRST
        if not self.is_judged or best == math.inf:
            return 1
        if self.best <= _NEAR * best:
            return self.lead if self.best <= _LEADING * best else 1
        if self.circuits > 1 and self.best > _FAR * best:
            return _FAR_BEHIND
        return _ON_TRIAL if total < _TRIAL_EFFORT else _BEHIND


@dataclass(eq=False, kw_only=True)
class Tactic(Turn):
    """Work in steps of counted effort. A step of none says that there is nothing to do just now."""

    name: str
    begin: Callable[[], Iterator[int]]
    # It may have kernels compiled on other cores. The tactic begins anew once they are there.
    around: Callable[[], AbstractContextManager[None]] = nullcontext
    is_over: bool = False
    _work: Iterator[int] | None = None
    _awaited: compiling.NotCompiled | None = None

    @property
    def is_waiting(self) -> bool:
        if self._awaited and self._awaited.is_ready():
            self._awaited = None
        return self._awaited is not None

    def step(self) -> int:
        try:
            with self.around():
                self._work = self._work or self.begin()
                return next(self._work)
        except compiling.NotCompiled as awaited:
            self._work, self._awaited = None, awaited
        except StopIteration:
            self.is_over = True
        return 0


def next_of(tactics: list[Tactic]) -> Tactic | None:
    ready = (each for each in tactics if not each.is_over and not each.is_waiting)
    return min(ready, key=lambda each: each.due, default=None)
