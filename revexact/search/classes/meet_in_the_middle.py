"""Meet in the middle over class tables.

Any part of a cheapest circuit is cheapest. Follow one for a goal f up to the first point from which
the rest, of cost k, lies in the tables. If b undoes the part before it, f after b is in table k.
Costs are tried in rising order, and each is refuted by scanning all such b. They are the members of
one table, or else of an earlier one with further steps: a dear step may straddle the tables' edge,
and the tables may be too shallow.

A greedy pass comes before a long scan. It stops one step short, and goes on only from the few
products that look cheap. It nearly always finds a circuit that exists, but only a scan refutes.
"""

from __future__ import annotations

import math
from collections.abc import Generator, Iterator
from contextlib import closing
from functools import partial
from itertools import product
from typing import NamedTuple

import numpy as np

from revexact.core.circuit import Circuit
from revexact.core.costs import sums_of
from revexact.core.gates import Gate, undone
from revexact.core.problem import Problem
from revexact.runtime.compiled import Words
from revexact.runtime.tracker import Tracker
from revexact.search import tuning
from revexact.search.batches import BATCH, distinct
from revexact.search.classes.tables import ClassTables
from revexact.search.steps import Goals


class _Route(NamedTuple):
    head: int  # the cost of the table that is scanned
    bridge: tuple[int, ...]  # the prices of the steps that follow
    rest: int  # the cost of the table that is looked in


class _Task(NamedTuple):
    route: _Route
    representatives: Words
    first_goal: int
    goals: Words
    bridge: tuple[int, ...]  # its steps but for the last, which takes every value
    is_greedy: bool


class _Meeting(NamedTuple):
    route: _Route
    goal: int
    undoing: Words
    bridge: tuple[int, ...]
    rest: Words


class MeetInTheMiddle:
    def __init__(self, tables: ClassTables, tracker: Tracker[Circuit]) -> None:
        self._tables, self._space, self._tracker = tables, tables.space, tracker

    def run(self, problem: Problem, goals: Goals) -> None:
        placements = {self._space.pack(function): placement for function, placement in goals}
        packed, tracker = np.array(list(placements), np.uint64), self._tracker
        if len(packed) > 1:
            classes = self._tables.threads.call(self._space.canonical, packed)
            packed = packed[np.sort(np.unique(classes, return_index=True)[1])]
        for total in sums_of(self._space.by_price):
            tracker.keep_alive()
            if total < tracker.lower_bound:
                continue
            if tracker.conclude(total):
                return
            self._deepen(total, len(packed))
            if self._tables.is_exhausted and total > max(self._tables.by_cost):
                break
            with closing(self._meetings(packed, total, every=False)) as meetings:
                meeting = next(meetings, None)
            if meeting:
                gates = self._tables.threads.call(next, self._circuits(meeting))
                tracker.offer(problem.circuit(gates, placements[int(packed[meeting.goal])]))
                return
        tracker.conclude(math.inf)

    def every_circuit(self, goals: Goals, total: int) -> Iterator[list[Gate]]:
        """The circuits of this cost, where none is cheaper. Some may come twice."""
        packed = distinct(np.array([self._space.pack(goal) for goal, _ in goals], np.uint64))
        self._deepen(total, len(packed))
        for meeting in self._meetings(packed, total, every=True):
            yield from self._circuits(meeting)

    def _deepen(self, total: int, goals: int) -> None:
        """Deepen the tables for as long as that costs less than the scan that it saves."""
        tables = self._tables
        while tables.next_cost <= total:
            is_needed = is_worthwhile = 2 * tables.next_cost <= total + min(self._space.by_price)
            if not is_needed:
                scanned = goals * sum(map(self._effort, self._routes(total)))
                is_needed = scanned > tables.next_effort
                is_worthwhile = scanned > tuning.WORTH_A_DEEPER_TABLE or tables.is_next_open
            if not (is_needed or is_worthwhile) or not tables.extend(build=is_needed):
                break

    def _effort(self, route: _Route) -> int:
        bridges = math.prod(len(self._space.by_price[price]) for price in route.bridge)
        return self._tables.by_cost[route.head].classes * self._space.variants * bridges

    def _routes(self, total: int) -> Iterator[_Route]:
        by_cost, edge = self._tables.by_cost, self._tables.next_cost
        if total < edge:
            if total in by_cost:
                yield _Route(0, (), total)
            return
        for rest in reversed(by_cost):
            fitting = [price for price in self._space.by_price if price <= total - rest]
            crossing = [price for price in fitting if rest + price >= edge]
            if crossing == fitting:
                yield from (_Route(*head, rest) for head in self._heads(total - rest))
                continue
            for price in crossing:
                for head, bridge in self._heads(total - rest - price):
                    yield _Route(head, (*bridge, price), rest)

    def _heads(self, cost: int) -> Iterator[tuple[int, tuple[int, ...]]]:
        """Tables and further prices that between them give every function of this cost."""
        if cost in self._tables.by_cost:
            yield cost, ()
        elif cost >= self._tables.next_cost:
            self._tracker.keep_alive()
            for price in self._space.by_price:
                yield from ((head, (*rest, price)) for head, rest in self._heads(cost - price))

    def _meetings(self, goals: Words, total: int, every: bool) -> Generator[_Meeting, None, None]:
        routes = list(self._routes(total))
        is_long = len(goals) * sum(map(self._effort, routes)) > tuning.WORTH_A_GREEDY_PASS
        scans = [(route, False) for route in routes]
        if is_long and self._space.has_roughness and not every:
            scans[:0] = [(bridged, True) for route in routes for bridged in self._bridged(route)]
        tasks = (
            task for route, is_greedy in scans for task in self._tasks(route, goals, is_greedy)
        )
        for found in self._tables.threads.map(partial(self._look, every=every), tasks):
            yield from found

    def _bridged(self, route: _Route) -> list[_Route]:
        """The same functions, with at least their last step apart."""
        heads = ((route.head - price, (price,)) for price in self._space.by_price)
        shorter = [_Route(*head, route.rest) for head in heads if head[0] in self._tables.by_cost]
        return [route] if route.bridge else shorter

    def _tasks(self, route: _Route, goals: Words, is_greedy: bool) -> Iterator[_Task]:
        space, by_cost = self._space, self._tables.by_cost
        choices = [space.by_price[price] for price in route.bridge]
        each = space.variants * (len(choices[-1]) if choices and not is_greedy else 1)
        done, at_once = 0, max(1, BATCH // 2 // each // min(len(goals), 16))
        for batch in self._tables.representatives(route.head, at_once):
            self._tracker.announce(f"scanning: {done / by_cost[route.head].classes:.0%}")
            done += len(batch)
            step = max(1, BATCH // (len(batch) * each))
            for bridge in product(*choices[:-1]):
                for first in range(0, len(goals), step):
                    yield _Task(route, batch, first, goals[first : first + step], bridge, is_greedy)

    def _look(self, task: _Task, every: bool) -> list[_Meeting]:
        space, route = self._space, task.route
        members = space.distinct_members(task.representatives)
        products, kept = space.products(task.goals, members), None
        if task.is_greedy:
            scores = space.roughness(products)
            sample = np.sort(scores[::8])
            kept = np.flatnonzero(scores <= sample[int(tuning.GREEDY_SHARE * len(sample))])
            products = products[kept]
        if lasts := space.by_price[route.bridge[-1]] if route.bridge else []:
            bridges = space.packed[lasts]
            for index in reversed(task.bridge):
                bridges = space.products(space.packed[[index]], bridges)
            products = space.products(products, bridges)
        hits, found = np.flatnonzero(self._tables.holds(route.rest, products)), []
        for hit in hits[: None if every else 1].tolist():
            position, last = divmod(hit, len(lasts) or 1)
            goal, member = divmod(position if kept is None else int(kept[position]), len(members))
            bridge = (*task.bridge, *lasts[last : last + 1])
            goal += task.first_goal
            found.append(_Meeting(route, goal, members[[member]], bridge, products[[hit]]))
        return found

    def _circuits(self, meeting: _Meeting) -> Iterator[list[Gate]]:
        bridge = [gate for i in meeting.bridge for gate in self._space.steps[i].inverse().gates]
        for undoing in self._circuits_of(meeting.undoing, meeting.route.head):
            for rest in self._circuits_of(meeting.rest, meeting.route.rest):
                yield [*undone(undoing), *bridge, *rest]

    def _circuits_of(self, function: Words, cost: int) -> Iterator[list[Gate]]:
        """The cheapest circuits for a function of this cost, by walking down the tables."""
        space = self._space
        if not cost:
            yield []
        for price, indices in space.by_price.items():
            if cost - price in self._tables.by_cost:
                earlier = space.products(space.packed[indices], function)
                for hit in np.flatnonzero(self._tables.holds(cost - price, earlier)):
                    last = space.steps[indices[hit]].inverse().gates
                    for gates in self._circuits_of(earlier[[hit]], cost - price):
                        yield [*gates, *last]
