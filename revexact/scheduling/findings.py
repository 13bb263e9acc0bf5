"""The best that the finders have for each goal, and when it is checked and reported."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

from revexact.core.circuit import Circuit
from revexact.core.network import Network
from revexact.runtime.tracker import Clock, Credit
from revexact.scheduling.goals import Goal

Offer = Callable[[Goal, Any, Credit, Clock], object]  # checks a goal's solution, and reports it
_SEARCH_FOR_A_CHECK = 8  # times as long as the last check took, before the next


class Found(NamedTuple):
    cost: int
    size: int
    solution: Any
    credit: Credit


class Findings:
    def __init__(self, offer: Offer, max_gates: int | None) -> None:
        self._offer, self._max_gates, self._next_check = offer, max_gates, 0.0
        self.best: dict[Goal, Found] = {}  # the first of the lowest cost and size
        self._unchecked: dict[Goal, Found] = {}

    def is_gain(self, goal: Goal, cost: int, size: int) -> bool:
        if self._max_gates is not None and size > self._max_gates:
            return False
        return goal not in self.best or (cost, size) < self.best[goal][:2]

    def note(self, goal: Goal, solution: Circuit | Network, credit: Credit) -> bool:
        """Keep it if it is a gain. Say whether it costs less than any before."""
        if isinstance(solution, Network):
            cost, size = solution.and_count, len(solution.nodes)
        else:
            cost = goal.problem.cost.total(solution.gates, solution.lines)
            size = len(solution.gates)
        if not self.is_gain(goal, cost, size):
            return False
        is_cheaper = goal not in self.best or cost < self.best[goal].cost
        self.best[goal] = self._unchecked[goal] = Found(cost, size, solution, credit)
        return is_cheaper

    def check(self, clock: Clock, is_urgent: bool = True) -> None:
        """Checking a long circuit takes a while, so gains are saved up unless it `is_urgent`."""
        if not self._unchecked or not (is_urgent or clock.seconds >= self._next_check):
            return
        began, unchecked, self._unchecked = clock.seconds, self._unchecked, {}
        for goal in sorted(unchecked, key=lambda goal: unchecked[goal][:2]):
            self._offer(goal, unchecked[goal].solution, unchecked[goal].credit, clock)
        pause = min(_SEARCH_FOR_A_CHECK * (clock.seconds - began), clock.remaining / 2)
        self._next_check = clock.seconds + pause
