"""The least that a function's non-linear gates can cost, by algebra and then by a solver.

A gate with c controls takes c - 1 products, and adds one function to the span of the lines. So
`core/degrees.py` bounds both the products and the non-linear gates. An odd permutation needs a gate
on all lines. The mixes of gates that pass these tests are put to the affine encoding, cheapest
first, and each refutation raises the floor.
"""

from __future__ import annotations

import heapq
import math
from collections.abc import Iterator, Mapping
from functools import partial
from typing import Any

from revexact.core.bits import is_odd
from revexact.core.degrees import rank_and_products
from revexact.core.problem import Problem
from revexact.encoders.affine import AffineEncoding
from revexact.proving.crew import Crew
from revexact.proving.ladder import aside
from revexact.runtime.tracker import KeepAlive, Tracker

_MOST_INPUTS = 10  # for the ranks
_MOST_LINES, _MOST_GATES = 8, 8  # for the solver
_WORTH_SECONDS, _PATIENCE_SECONDS = 0.5, 10.0


def least_gates_and_products(problem: Problem, alive: KeepAlive) -> tuple[int, int]:
    if len(problem.spec.inputs) > _MOST_INPUTS or problem.matrix:
        return 0, 0
    return rank_and_products(problem.full_table, alive)


def mixes(
    problem: Problem, prices: Mapping[int, int], alive: KeepAlive
) -> Iterator[tuple[int, int]]:
    """Each total price, and number of non-linear gates, that algebra allows. Cheapest first."""
    gates, products = least_gates_and_products(problem, alive)
    waiting, widest = [(0, 0, products)], problem.lines - 1
    if problem.lines > 2 and is_odd(problem.permutation or ()):  # every mix has a widest gate
        waiting = [(prices[widest], 1, max(products - widest + 1, 0))] if widest in prices else []
    seen, last = set(waiting), None
    while waiting:
        total, count, missing = heapq.heappop(waiting)
        if count >= gates and not missing and (total, count) != last:
            yield (last := (total, count))
        for controls, price in prices.items():
            if (entry := (total + price, count + 1, max(missing - controls + 1, 0))) not in seen:
                seen.add(entry)
                heapq.heappush(waiting, entry)


def least_nonlinear_cost(problem: Problem, prices: Mapping[int, int], alive: KeepAlive) -> int:
    """By algebra alone."""
    return next(mixes(problem, prices, alive), (0, 0))[0] if all(prices.values()) else 0


class Surcharge:
    """What the non-linear gates of any circuit cost, at least, beyond the cheapest gate."""

    def __init__(self, problem: Problem, alive: KeepAlive) -> None:
        cheapest = problem.prices[0]
        self._problem, self._failed_seconds = problem, 0.0
        self._prices = {c: price - cheapest for c, price in problem.nonlinear_prices.items()}
        self._mixes = (
            mixes(problem, self._prices, alive) if all(self._prices.values()) else iter(())
        )
        self.least, self._gates = next(self._mixes, (0, 0))
        self._is_open = self._gates > 0 and problem.lines <= _MOST_LINES

    def sharpen(self, crew: Crew, tracker: Tracker[Any], size: int, at_stake: float) -> None:
        """Refute mixes for about as long as that could save, if the next may end in that time."""
        # While longer circuits are still likely to be cheaper, the next size is the better work.
        is_early = not tracker.best or size < len(tracker.best.gates)
        worthwhile = _PATIENCE_SECONDS if is_early else _WORTH_SECONDS
        if at_stake >= max(worthwhile, 2 * self._failed_seconds):
            self._refute(crew, tracker, at_stake + _WORTH_SECONDS)

    def settle(self, crew: Crew, tracker: Tracker[Any], size: int) -> None:
        """Refute what mixes of up to `size` gates can be, however long that takes."""
        self._refute(crew, tracker, math.inf, size)

    def _refute(
        self, crew: Crew, tracker: Tracker[Any], seconds: float, most_gates: int = _MOST_GATES
    ) -> None:
        self._failed_seconds = seconds
        with aside(tracker, seconds):
            while self._is_open and self._gates <= most_gates and self._may_rise(tracker):
                self._ask(crew, tracker)
            self._failed_seconds = 0.0

    def _may_rise(self, tracker: Tracker[Any]) -> bool:
        gates = tracker.best.gates if tracker.best else ()
        spent = sum(self._prices.get(len(gate.lines) - 1, 0) for gate in gates)
        return self.least < (spent if gates else math.inf)

    def _ask(self, crew: Crew, tracker: Tracker[Any]) -> None:
        tracker.announce(f"{self._gates} non-linear gates")
        options: dict[str, Any] = {"budget": self.least, "prices": self._prices}
        build = partial(
            AffineEncoding, self._problem, self._gates, exact=True, lazy=True, **options
        )
        self._is_open = crew.decide(self._gates, build, lambda circuit: None).is_refuted
        if self._is_open:
            self.least, self._gates = next(self._mixes)
