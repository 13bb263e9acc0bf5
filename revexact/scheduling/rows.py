"""One function on several numbers of lines. Each number is a row, with a tracker of its own.

A circuit passes to every row that it fits, and a bound to every row with fewer lines.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence
from functools import cache, partial
from itertools import islice

from revexact.base import limits
from revexact.core.circuit import Circuit
from revexact.core.problem import Oracle, Problem
from revexact.core.resizing import holds_circuits_of, refitted, sizes_for
from revexact.runtime.result import Result
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Clock, Credit, Observer, Tracker
from revexact.scheduling import running

Pose = Callable[[int | None], Problem]  # the problem on so many lines, or on the fewest
_SPARE_LINES = 6  # beyond one for each input and output, for common factors
_MOST_LINES = 60
_COMPARED = 2
_CLOSING_SECONDS = 0.3  # to check circuits on other rows' lines, after the time limit


class Rows:
    """Lines are counted by `Problem.size`: an oracle's are its ancillas."""

    def __init__(self, pose: Pose, settings: Settings, progress: Observer | None) -> None:
        self.pose, self._settings, self._progress = cache(pose), settings, progress
        self.narrow = narrow = self.pose(None)
        self.fewest, self.most = narrow.size, _most_for_tables(narrow)
        # The run's clock. It holds the cheapest circuit of all rows, which have checked their own.
        self.run = Tracker[Circuit](
            lambda circuit, _: self._rank(circuit)[0],
            settings.time_left,
            progress,
            narrow.cost.shown,
        )
        self.run.parts = lambda circuit: len(circuit.gates)
        self.on_circuit: Callable[[int, Circuit], object] = lambda size, circuit: None
        self._trackers: dict[int, Tracker[Circuit]] = {}

    def __getitem__(self, size: int) -> Tracker[Circuit]:
        if size not in self._trackers:
            row = running.tracker_for(self.pose(size), self._settings, self._progress)
            row.started, row.deadline = self.run.started, self.run.deadline
            row.engine, row.facts = self.run.engine, dict(self.run.facts)
            row.on_best = partial(self._report, size)
            self._trackers.setdefault(size, row)
        return self._trackers[size]

    def _report(self, size: int, circuit: Circuit) -> None:
        self.run.take(circuit, self[size].credit, self.run)
        self.on_circuit(size, circuit)

    def _rank(self, circuit: Circuit) -> tuple[int, int]:
        return self.narrow.cost.total(circuit.gates, circuit.lines), len(circuit.gates)

    def _by_cost(self) -> list[int]:
        rows = list(self._trackers.items())
        return [
            size for _, size in sorted((row.upper_bound, size) for size, row in rows if row.best)
        ]

    @property
    def leader(self) -> int | None:
        """The fewest lines with the lowest cost."""
        return next(iter(self._by_cost()), None)

    def take(self, size: int, circuit: Circuit, credit: Credit, clock: Clock) -> None:
        """Give it to the row with the fewest lines on which it is as cheap."""
        cost, sizes = self._rank(circuit)[0], sizes_for(circuit, self.narrow)
        sizes.update(range(min(sizes), self.most + 1))
        for fewer in sorted(each for each in sizes if self.fewest <= each < size):
            if (fitted := self._fitted(circuit, fewer)) and self._rank(fitted)[0] <= cost:
                size, circuit = fewer, fitted
                break
        self._offer(self[size], circuit, credit, clock)

    def _fitted(self, circuit: Circuit | None, size: int) -> Circuit | None:
        found = circuit and refitted(circuit, self.pose(size))
        is_inside = found and all(gate in self.pose(size).library for gate in set(found.gates))
        return found if is_inside else None

    def _offer(self, row: Tracker[Circuit], circuit: Circuit, credit: Credit, clock: Clock) -> None:
        """A check can take long, so only a gain gets one."""
        is_repeatable = row.repeats and row.credit.effort is None and credit.effort is not None
        if not row.best or is_repeatable or self._rank(circuit) < self._rank(row.best):
            row.take(circuit, credit, clock)

    def fill(self, size: int, clock: Clock) -> None:
        """Take the other rows' circuits and bounds. Prices change a little with the lines."""
        row, others = self[size], (self[other] for other in self._by_cost() if other != size)
        fitted = ((self._fitted(other.best, size), other.credit) for other in others)
        for circuit, credit in islice(((c, credit) for c, credit in fitted if c), _COMPARED):
            self._offer(row, circuit, credit, clock)
        for wider, other in list(self._trackers.items()):
            is_higher = wider > size and other.lower_bound > row.lower_bound and not row.impossible
            if is_higher and holds_circuits_of(self.pose(wider), self.pose(size)):
                row.prove(other.lower_bound)

    def closing_clock(self) -> Clock:
        left = self.run.remaining
        return Clock(None if left == math.inf else max(left, 0) + _CLOSING_SECONDS)

    def results(self, sizes: Sequence[int]) -> list[Result]:
        """A row that has neither a circuit nor a verdict is left out, unless all are such."""
        with (clock := self.closing_clock()).until_stopped():
            for size in sizes:
                clock.keep_alive()
                self.fill(size, clock)
        known = [size for size in sizes if size in self._trackers]
        known = [size for size in known if self[size].best or self[size].impossible]
        results = []
        for size in known or sizes[:1]:
            self[size].stopped, self[size].tactics = self.run.stopped, self.run.tactics
            results.append(running.result_of(self.pose(size), self._settings, self[size]))
        return results


def _most_for_tables(narrow: Problem) -> int:
    """The most lines on which the tactics for tables are of use. Only networks use more."""
    if narrow.is_wide or len(narrow.spec.inputs) > limits.SYNTHESIS_INPUTS.most:
        return narrow.size
    if isinstance(narrow, Oracle):
        return _SPARE_LINES
    ports = len(narrow.spec.inputs) + len(narrow.spec.outputs) - len(narrow.restored)
    plenty = max(narrow.size, ports - narrow.borrowed) + _SPARE_LINES
    return max(narrow.size, min(plenty, _MOST_LINES - len(narrow.restored)))
