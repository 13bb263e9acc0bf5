"""Raise the floor under a circuit's non-linear gates while a proof runs.

The mixes of gates that algebra allows are put to the affine encoding, cheapest first, and each
refutation raises the floor. On five lines, the scan over affine classes may rule out more mixes at
once, and a search may show that a mix needs many other gates.
"""

from __future__ import annotations

import math
from functools import partial
from typing import Any

from revexact.core.problem import Problem
from revexact.encoders.affine import AffineEncoding
from revexact.proving.crew import Crew
from revexact.proving.ladder import aside
from revexact.proving.nonlinear_floors import extra_prices, mixes
from revexact.proving.searched_floors import TOFFOLIS, Searches
from revexact.runtime.tracker import KeepAlive, Tracker

_MOST_LINES, _MOST_GATES = 8, 8  # for the solver
_WORTH_SECONDS, _PATIENCE_SECONDS = 0.5, 10.0
_SCAN_SECONDS = 1.0
_LENGTHS_SECONDS, _LENGTHS_PATIENCE = 4.0, 8  # it grows more slowly with each gate than a solver


class Surcharge:
    """What the non-linear gates of any circuit cost, at least, beyond the cheapest gate."""

    def __init__(
        self, problem: Problem, alive: KeepAlive, searches: Searches | None = None
    ) -> None:
        self._problem, self._alive, self._searches = problem, alive, searches
        self._prices, self._failed_seconds = extra_prices(problem), 0.0
        self.least = 0  # of the first mix that is neither refuted nor searched
        self._searched: dict[int, float] = {}  # by a mix's total, the fewest gates that it needs
        toffoli = self._prices.get(2, 0)
        is_cheapest = all(price > toffoli for c, price in self._prices.items() if c > 2)
        self._may_search = toffoli > 0 and is_cheapest and not problem.has_free_gates
        self._fewest = 0  # non-linear gates, as far as the scan has shown
        self._list_mixes(0)
        self._is_open = self._gates > 0 and problem.lines <= _MOST_LINES

    def _list_mixes(self, toffolis: int) -> None:
        prices, refuted = self._prices, self.least
        listed = mixes(self._problem, prices, self._alive, toffolis) if all(prices.values()) else ()
        self._mixes = (mix for mix in listed if mix[0] >= refuted)
        self.least, self._gates = next(self._mixes, (0, 0))

    def floor(self, size: int) -> float:
        """The least cost of a circuit with at least so many gates."""
        size, lengths = max(size, self._fewest), (*self._searched.items(), (self.least, 0))
        return min(max(size, length) * self._problem.prices[0] + total for total, length in lengths)

    def allows(self, size: int, below: float) -> bool:
        """Whether a circuit of just so many gates may cost less than `below`."""
        totals = (total for total, length in self._searched.items() if length <= size)
        return size * self._problem.prices[0] + min(totals, default=self.least) < below

    def count_toffolis(self, crew: Crew, tracker: Tracker[Any], size: int, at_stake: float) -> None:
        """Raise the floor by the scan, unless the run is likely to end before that has started."""
        if not self._searches or tracker.seconds + at_stake < _WORTH_SECONDS:
            return
        gates = tracker.best.gates if tracker.best else ()
        if self._problem.is_weighted:
            may_gain = self._may_rise(tracker)
        else:
            may_gain = not gates or sum(len(gate.lines) > 2 for gate in gates) > size
        seconds = max(at_stake, _SCAN_SECONDS)
        if may_gain and self._searches.can_scan(seconds):
            tracker.expect(seconds)
        # The limit leaves room for the finder's turns, and cuts off a first compilation.
        with aside(tracker, 5 * seconds):
            for toffolis in self._searches.toffolis(tracker, seconds) if may_gain else ():
                self._list_mixes(toffolis)
                self._fewest = -(-toffolis // max(TOFFOLIS[controls] for controls in self._prices))
                self._is_open = False  # no solver refutes what the scan has left

    def sharpen(self, crew: Crew, tracker: Tracker[Any], size: int, at_stake: float) -> None:
        """Refute mixes for about as long as that could save, if the next may end in that time."""
        self.count_toffolis(crew, tracker, size, at_stake)
        if self._searches and at_stake >= _LENGTHS_SECONDS:
            with aside(tracker, _LENGTHS_PATIENCE * at_stake):
                self._search(self._searches, crew, tracker, size)
        # While longer circuits are still likely to be cheaper, the next size is the better work.
        is_early = not tracker.best or size < len(tracker.best.gates)
        worthwhile = _PATIENCE_SECONDS if is_early else _WORTH_SECONDS
        if at_stake >= max(worthwhile, 2 * self._failed_seconds):
            self._refute(crew, tracker, at_stake + _WORTH_SECONDS)

    def _search(self, searches: Searches, crew: Crew, tracker: Tracker[Any], size: int) -> None:
        """Go through the mixes that could still give a cheaper circuit, while each yields.

        One of Toffoli gates alone is searched for its shortest circuit. The solver takes the rest.
        """
        cheapest, toffoli = self._problem.prices[0], self._prices.get(2, 0)
        while self._may_search and size * cheapest + self.least < (tracker.upper_bound or 0):
            if self.least != self._gates * toffoli:
                if not self._searched:
                    return
                self._ask(crew, tracker)
                self._may_search = self._is_open
                continue
            tracker.announce(f"circuits with {self._gates} Toffoli gates")
            length = 0.0
            for length in searches.lengths(tracker, self._gates):
                if length * cheapest + self.least >= (tracker.upper_bound or math.inf):
                    break
            self._may_search = length > size
            if self._may_search:
                self._searched[self.least] = length
                self.least, self._gates = next(self._mixes)
            tracker.conclude(self.floor(size))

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
