"""Synthesis with permutation decision diagrams (Soeken, Wille, Minato and Drechsler, "Using πDDs in
the Design of Reversible Circuits", 2012).

F(c), the set of all functions that cost at most c, is the union of F(c - p) times the gates of
price p. The first F(c) that holds the spec gives the minimum, and stepping back through the earlier
sets gives the gates. The paper's Algorithm E stops one gate short; this one runs down to F(0).
"""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

from revexact.base.limits import Limit
from revexact.core.bits import inverted
from revexact.core.circuit import Circuit
from revexact.core.costs import Cost
from revexact.core.gates import Gate
from revexact.core.library import Library
from revexact.core.problem import Problem
from revexact.core.simulation import permutation_of
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Clock, LimitReached, Tracker
from revexact.search.pidd import EMPTY, IDENTITY, Diagrams

LINES = Limit(4, "lines for permutation decision diagrams", "Use --backend bfs or sat")
_BYTES_AN_ENTRY = 160


class Reach:
    """The sets F(c), for each cost c that a circuit can have."""

    def __init__(self, library: Library, cost: Cost, memory: int, clock: Clock) -> None:
        LINES.check(lines := library.lines)

        def watch(entries: int) -> None:
            clock.keep_alive()
            if entries * _BYTES_AN_ENTRY > memory:
                raise LimitReached("memory")

        self.diagrams, self._clock = Diagrams(1 << lines, watch), clock
        self._gates = [
            (g, cost.price(g, lines), permutation_of([g], lines)) for g in library.gates()
        ]
        self.by_price = {
            price: self.diagrams.of(images for _, p, images in self._gates if p == price)
            for price in {price for _, price, _ in self._gates}
        }
        self.sets = {0: IDENTITY}  # only the costs at which the set grows

    def growing(self) -> Iterator[tuple[int, int, float]]:
        """Each cost, its set, and the next cost that could add to it."""
        cost, members = 0, IDENTITY
        while True:
            sums = (c + price for c in self.sets for price in self.by_price)
            following = min((total for total in sums if total > cost), default=math.inf)
            yield cost, members, following
            if following == math.inf:
                return
            cost, before = int(following), members
            self._clock.announce(f"functions of cost {cost}")
            for price, gates in self.by_price.items():
                reached = self.diagrams.product(self.sets.get(cost - price, EMPTY), gates)
                members = self.diagrams.union(members, reached)
            if members != before:
                self.sets[cost] = members

    def gates_of(self, function: Sequence[int]) -> list[Gate]:
        """A cheapest circuit for a function that is in the sets so far."""
        contains, gates = self.diagrams.contains, []
        cost = next(cost for cost, members in self.sets.items() if contains(members, function))
        while cost:
            for gate, price, images in self._gates:
                undo = inverted(images)
                before = [undo[image] for image in function]
                if contains(self.sets.get(cost - price, EMPTY), before):
                    function, cost = before, cost - price
                    gates.append(gate)
                    break
        return gates[::-1]


def synthesise(problem: Problem, settings: Settings, tracker: Tracker[Circuit]) -> None:
    reach = Reach(problem.library, problem.cost, settings.memory, tracker)
    wanted = {placement: problem.rows(placement) for placement in problem.placements()}
    for cost, members, following in reach.growing():
        for placement, rows in wanted.items():
            tracker.keep_alive()
            if function := reach.diagrams.member_fitting(members, rows):
                tracker.offer(problem.circuit(reach.gates_of(function), placement))
                tracker.conclude(cost)
                return
        if tracker.conclude(following):
            return


def shrunk(
    function: list[int], library: Library, cost: Cost, memory: int, clock: Clock
) -> tuple[list[int], list[Gate]]:
    """The paper's heuristic (section 3.3): what is left of the function, and gates that follow it.

    It applies all short circuits to the function at once, keeps the result whose diagram is
    smallest, and repeats for as long as the diagram shrinks.
    """
    reach, last_gates = Reach(library, cost, memory, clock), list[Gate]()
    diagrams = reach.diagrams
    short = next(m for _, m, then in reach.growing() if diagrams.count(m) > 500 or then == math.inf)
    while True:
        single = diagrams.of([function])
        size, smaller = diagrams.smallest_member(diagrams.product(single, short))
        if size == diagrams.smallest_member(single)[0]:
            return function, last_gates
        last_gates[:0] = reach.gates_of([function[x] for x in inverted(smaller)])
        function = smaller
