"""Synthesis with permutation decision diagrams (Soeken, Wille, Minato and Drechsler, "Using πDDs in
the Design of Reversible Circuits", 2012).

F(c), the set of all functions that cost at most c, is the union of F(c - p) times the gates of
price p. The first F(c) that holds the spec gives the minimum, and stepping back through the earlier
sets gives the gates. The paper's Algorithm E stops one gate short; this one runs down to F(0).
Taking every step back lists all minimal circuits. Under a limit on their number, F(c, k) has the
functions with a circuit of at most k gates, and comes from F(c - p, k - 1) in the same way.
"""

from __future__ import annotations

import math
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from functools import cache

from revexact.base.errors import UnsupportedError
from revexact.base.limits import Limit
from revexact.core.bits import inverted
from revexact.core.circuit import Circuit
from revexact.core.costs import GATE_COUNT, Cost, next_sum
from revexact.core.gates import Gate
from revexact.core.library import Library
from revexact.core.problem import Problem
from revexact.core.simulation import permutation_of
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Clock, LimitReached, Tracker
from revexact.search.diagrams.pidd import EMPTY, IDENTITY, Diagrams

LINES = Limit(4, "lines for permutation decision diagrams", "Use --backend bfs or sat")
_BYTES_AN_ENTRY = 160


class Reach:
    """The sets F(c), for each cost c that a circuit can have. Prices have to be positive."""

    def __init__(
        self, library: Library, cost: Cost, memory: int, clock: Clock, most_gates: int | None = None
    ) -> None:
        LINES.check(lines := library.lines)

        def watch(entries: int) -> None:
            clock.keep_alive()
            if entries * _BYTES_AN_ENTRY > memory:
                raise LimitReached("memory")

        self.diagrams, self._clock = Diagrams(1 << lines, watch), clock
        self._gates = [
            (g, cost.price(g, lines), inverted(permutation_of([g], lines))) for g in library.gates()
        ]
        self._by_price = {
            price: self.diagrams.of(inverted(undo) for _, p, undo in self._gates if p == price)
            for price in {price for _, price, _ in self._gates}
        }
        if not cost.charges_every_gate(library):
            raise UnsupportedError("pidd needs a sum of positive weights", "Use --backend sat")
        self._most_gates = math.inf if most_gates is None else most_gates
        self._costs = [0]  # only those at which a set grows
        self._sets: dict[tuple[int, float], int] = {}
        self._times_gates = cache(self.diagrams.product)

    def growing(self) -> Iterator[tuple[int, int, float]]:
        """Each cost, its set, and the next cost that could add to it."""
        cost = 0
        while True:
            following = next_sum(self._costs, self._by_price, cost)
            yield cost, self._set(cost, self._most_gates), following
            if following == math.inf:
                return
            cost = int(following)
            self._clock.announce(f"functions of cost {cost}")
            grown = {(cost, gates): self._built(cost, gates) for gates in self._limits(cost)}
            if any(members != self._set(*key) for key, members in grown.items()):
                self._sets |= grown
                self._costs.append(cost)

    def _limits(self, cost: int) -> Iterable[float]:
        """The numbers of gates that need a set of their own at this cost."""
        if self._most_gates == math.inf:
            return [math.inf]
        return range(1, 1 + self._longest(cost))

    def _longest(self, cost: int) -> int:
        return int(min(self._most_gates, cost // min(self._by_price)))

    def _set(self, cost: int, gates: float) -> int:
        """The functions that have a circuit within both limits, from the sets so far."""
        if cost < 0 or gates < 0:
            return EMPTY
        grew_at = self._costs[bisect_right(self._costs, cost) - 1]
        if not grew_at or not gates:
            return IDENTITY
        return self._sets[
            grew_at, gates if gates == math.inf else min(gates, self._longest(grew_at))
        ]

    def _built(self, cost: int, gates: float) -> int:
        self._clock.keep_alive()
        members = self._set(cost, gates)
        for price, priced in self._by_price.items():
            reached = self._times_gates(self._set(cost - price, gates - 1), priced)
            members = self.diagrams.union(members, reached)
        return members

    def cheapest_circuits(self, function: Sequence[int]) -> Iterator[list[Gate]]:
        """Every cheapest circuit for a function that is in the sets so far."""
        contains = self.diagrams.contains

        def circuits(images: Sequence[int], cost: int, gates: float) -> Iterator[list[Gate]]:
            self._clock.keep_alive()
            if not cost:
                yield []
            for gate, price, undo in self._gates:
                before = [undo[image] for image in images]
                if contains(self._set(cost - price, gates - 1), before):
                    yield from ([*c, gate] for c in circuits(before, cost - price, gates - 1))

        least = next(c for c in self._costs if contains(self._set(c, self._most_gates), function))
        return circuits(function, least, self._most_gates)


def synthesise(problem: Problem, settings: Settings, tracker: Tracker[Circuit]) -> None:
    # With equal prices the tracker's ceiling on the cost already limits the gates.
    most_gates = settings.max_gates if problem.is_weighted else None
    reach = Reach(problem.library, problem.cost, settings.memory, tracker, most_gates)
    wanted = {placement: problem.rows(placement) for placement in problem.placements()}

    def circuits_in(members: int) -> Iterator[Circuit]:
        for placement, rows in wanted.items():
            tracker.keep_alive()
            for function in reach.diagrams.members_fitting(members, rows):
                yield from (
                    problem.circuit(c, placement) for c in reach.cheapest_circuits(function)
                )

    for cost, members, following in reach.growing():
        if first := next(circuits_in(members), None):
            tracker.offer(first)
            tracker.conclude(cost)
            if settings.all:
                tracker.list_all(circuits_in(members))
            return
        if tracker.conclude(following) and not (settings.all and tracker.best):
            return


def shrunk(
    function: list[int], library: Library, cost: Cost, memory: int, clock: Clock
) -> tuple[list[int], list[Gate]]:
    """The paper's heuristic (section 3.3): what is left of the function, and gates that follow it.

    It applies all short circuits to the function at once, keeps the result whose diagram is
    smallest, and repeats for as long as the diagram shrinks.
    """
    if not cost.charges_every_gate(library):
        cost = GATE_COUNT
    reach, last_gates = Reach(library, cost, memory, clock), list[Gate]()
    diagrams = reach.diagrams
    short = next(m for _, m, then in reach.growing() if diagrams.count(m) > 500 or then == math.inf)
    while True:
        single = diagrams.of([function])
        size, smaller = diagrams.smallest_member(diagrams.product(single, short))
        if size == diagrams.smallest_member(single)[0]:
            return function, last_gates
        last_gates[:0] = next(reach.cheapest_circuits([function[x] for x in inverted(smaller)]))
        function = smaller
