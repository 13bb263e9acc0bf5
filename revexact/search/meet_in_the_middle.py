"""Meet in the middle over class tables, for gate count.

Any part of a minimal circuit is minimal. So a goal f needs exactly k + j gates, given that it needs
no fewer, if and only if f after b lies in table k for some b that needs exactly j (b undoes the
first j gates). Sizes are tried in rising order, and each is refuted by scanning all such b. Where j
is deeper than the tables, the goals first take single gates in every possible way.
"""

from __future__ import annotations

import math
from collections.abc import Iterator
from itertools import count
from typing import NamedTuple

import numpy as np

from revexact.core.circuit import Circuit
from revexact.core.gates import Gate, undone
from revexact.core.problem import Placement, Problem
from revexact.runtime.compiled import Pool, Words
from revexact.runtime.tracker import Tracker
from revexact.search.class_tables import BATCH, ClassTables
from revexact.search.hashed import contains

_WORTH_A_DEEPER_TABLE = 1_000_000  # lookups; fewer take less time than checking a large table


class _Meeting(NamedTuple):
    goal: int
    last_gates: list[Gate]
    undoing: Words
    rest: Words


class MeetInTheMiddle:
    def __init__(self, tables: ClassTables, pool: Pool, tracker: Tracker[Circuit]) -> None:
        self._tables, self._space, self._pool, self._tracker = tables, tables.space, pool, tracker

    def run(self, problem: Problem, goals: dict[int, Placement]) -> None:
        packed = np.array(list(goals), np.uint64)
        classes = self._pool.call(self._space.canonical, packed)
        packed = packed[np.sort(np.unique(classes, return_index=True)[1])]
        price = problem.prices[0]
        for size in count(self._tracker.lower_bound // price):
            if self._tracker.conclude(size * price):
                return
            depth = self._table_depth(size, len(packed))
            if not self._tables.layers[depth].classes:  # no function needs this many gates
                self._tracker.conclude(math.inf)
                return
            if meeting := self._scan(packed, depth, size):
                rest = self._pool.call(self._gates_of, meeting.rest, depth)
                undoing = self._pool.call(self._gates_of, meeting.undoing, min(size - depth, depth))
                gates = [*undone(undoing), *rest, *meeting.last_gates]
                self._tracker.offer(problem.circuit(gates, goals[int(packed[meeting.goal])]))
                return

    def _table_depth(self, size: int, goals: int) -> int:
        """Deepen the tables for as long as that costs less than the scan that it saves."""
        tables, space = self._tables, self._space
        while (depth := len(tables.layers) - 1) < size:
            scanned = tables.layers[min(size - depth, depth)].classes * space.variants * goals
            building = tables.layers[depth].classes * len(space.gates)
            is_needed = size - depth >= depth or scanned > building
            is_worthwhile = scanned > _WORTH_A_DEEPER_TABLE or tables.is_next_open
            if not (is_needed or is_worthwhile) or not tables.extend(build=is_needed):
                break
        return min(depth, size)

    def _scan(self, goals: Words, depth: int, size: int) -> _Meeting | None:
        space, table = self._space, self._tables.layers[depth].slots
        scanned = min(size - depth, depth)

        def look(task: tuple[Words, int, list[Gate], Words]) -> _Meeting | None:
            representatives, first, last_gates, outer = task
            members = space.distinct_members(representatives)
            step = max(1, BATCH // len(members))
            for start in range(0, len(outer), step):
                products = space.products(outer[start : start + step], members)
                hits = contains(table, space.canonical(products))
                if hits[hit := int(hits.argmax())]:
                    goal, member = divmod(hit, len(members))
                    return _Meeting(
                        first + start + goal, last_gates, members[[member]], products[[hit]]
                    )
            return None

        def tasks() -> Iterator[tuple[Words, int, list[Gate], Words]]:
            done, total = 0, self._tables.layers[scanned].classes
            at_once = max(1, BATCH // space.variants // min(len(goals), 16))
            for batch in self._tables.representatives(scanned, at_once):
                self._tracker.announce(f"{size} gates: {done / total:.0%}")
                done += len(batch)
                step = max(1, BATCH // (len(batch) * space.variants))
                for last_gates, outer in self._shortened(goals, size - depth - scanned):
                    for first in range(0, len(outer), step):
                        yield batch, first, last_gates, outer[first : first + step]

        return next(filter(None, self._pool.map(look, tasks())), None)

    def _shortened(self, goals: Words, gates: int) -> Iterator[tuple[list[Gate], Words]]:
        """Each choice of this many last gates, and the goals with those gates undone."""
        if gates == 0:
            yield [], goals
            return
        for index, gate in enumerate(self._space.gates):
            stepped = self._space.products(self._space.packed_gates[[index]], goals)
            for earlier, rest in self._shortened(stepped, gates - 1):
                yield [*earlier, gate.inverse()], rest

    def _gates_of(self, function: Words, depth: int) -> list[Gate]:
        """A minimal circuit for a function at this depth, by walking down the tables."""
        space, gates = self._space, []
        for layer in reversed(self._tables.layers[:depth]):
            steps = space.products(space.packed_gates, function)
            index = int(contains(layer.slots, space.canonical(steps)).argmax())
            function = steps[[index]]
            gates.append(space.gates[index])
        return undone(gates)
