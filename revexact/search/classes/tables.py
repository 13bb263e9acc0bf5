"""Dijkstra's search over classes of functions, one cached table for each cost.

A class of cost c is one step of some price p from a class of cost c - p. In an undirected graph
such a neighbour costs at least c - 2p, so only the tables from there on can already hold it.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Iterator
from contextlib import nullcontext
from functools import partial

import numpy as np
from numpy.typing import NDArray

from revexact.core.costs import next_sum
from revexact.runtime.compiled import Threads, Words
from revexact.runtime.tracker import Clock
from revexact.search.batches import BATCH, batches
from revexact.search.classes import table_cache
from revexact.search.classes.hashed import contains, insert
from revexact.search.classes.screen import Screen, screen_for
from revexact.search.classes.space import Space
from revexact.search.classes.table_cache import ClassTable

_FULLEST = 0.7
_MOST_SLOTS = 2**32 - 1


class _NoRoom(Exception):
    pass


class ClassTables:
    """`by_cost` holds every class that costs less than `next_cost`."""

    def __init__(self, space: Space, memory: int, threads: Threads, clock: Clock) -> None:
        self.space, self._memory, self.threads, self._clock = space, memory, threads, clock
        slots = np.zeros(3, np.uint64)
        self.by_cost = {0: ClassTable(slots, 1)}
        threads.call(lambda: insert(slots, space.canonical(space.identity)))
        slots.flags.writeable = False
        self._aim_past(0)
        self._is_full, self._screens = False, {0: Screen()}

    def _aim_past(self, cost: int) -> None:
        space = self.space
        self.next_cost = next_sum(self.by_cost, space.by_price, cost)
        if not self.is_exhausted:
            number = int(self.next_cost) // space.unit
            self._next_path = table_cache.path_for(space.name, space.packed, number)

    @property
    def is_exhausted(self) -> bool:
        """Whether the tables hold every function that the library can build."""
        return self.next_cost == math.inf

    @property
    def is_next_open(self) -> bool:
        return not self.is_exhausted and table_cache.is_open(self._next_path)

    @property
    def next_effort(self) -> int:
        """About how many lookups it takes to build the next table."""
        by_price = self.space.by_price
        return sum(self.by_cost[c].classes * len(by_price[p]) for c, p in self._sources())

    def _sources(self) -> list[tuple[int, int]]:
        """The costs and prices that add up to the next cost."""
        pairs = ((self.next_cost - price, price) for price in self.space.by_price)
        return [(int(cost), price) for cost, price in pairs if cost in self.by_cost]

    def _free_bytes(self) -> int:
        return self._memory - sum(table.slots.nbytes for table in self.by_cost.values())

    def extend(self, build: bool = True) -> bool:
        """Add the next table, from the cache or by building it, unless memory forbids."""
        if self._is_full or self.is_exhausted:
            return False
        path, cost = self._next_path, int(self.next_cost)
        largest = max(self.by_cost[source].classes for source, _ in self._sources())
        lock = table_cache.building(path, largest, self._clock.keep_alive)
        with lock if build else nullcontext():
            size, table = table_cache.stored_bytes(path), None
            if size is not None and size <= self._free_bytes():
                load = partial(table_cache.load, path, self.space)
                table = load() if table_cache.is_open(path) else self.threads.call(load)
            if table is None and build:
                try:
                    table = self.threads.call(
                        table_cache.store, path, self.space, self._built(cost)
                    )
                except (_NoRoom, MemoryError):
                    self._is_full = True
        if table is None:
            return False
        if table.classes:
            self.by_cost[cost], self._screens[cost] = table, screen_for(path)
        self._aim_past(cost)
        return True

    def holds(self, cost: int, functions: Words) -> NDArray[np.bool_]:
        """Which of the functions have this least cost."""
        space = self.space
        return self._screens[cost].holds(
            space, self.by_cost[cost].slots, space.canonical(functions)
        )

    def representatives(self, cost: int, at_once: int) -> Iterator[Words]:
        """One member of each class of this cost, in batches of about `at_once`."""
        slots, classes = self.by_cost[cost]
        for part in batches(slots, max(1, at_once * len(slots) // classes)):
            if len(found := part[part != 0]):
                yield found

    def _built(self, cost: int) -> ClassTable:
        space, sizes = self.space, [table.classes for table in self.by_cost.values()]
        expected = min(sizes[-1] ** 2 // sizes[-2:][0], self.next_effort)
        growing = _GrowingTable(expected, self._free_bytes())

        def add_neighbours(task: tuple[Words, int]) -> int:
            batch, price = task
            found = space.canonical(space.neighbours(batch, price))
            for earlier, table in self.by_cost.items():
                if earlier >= cost - 2 * price:
                    found = found[~contains(table.slots, found)]
            growing.add(found)
            return len(batch) * len(space.by_price[price])

        tasks = (
            (batch, price)
            for source, price in self._sources()
            for batch in self.representatives(source, BATCH // (2 * len(space.by_price[price])))
        )
        done, effort = 0, self.next_effort
        for count in self.threads.map(add_neighbours, tasks):
            done += count
            self._clock.announce(f"building table {len(self.by_cost)}: {done / effort:.0%}")
        growing.slots.flags.writeable = False
        return ClassTable(growing.slots, growing.count)


class _GrowingTable:
    def __init__(self, expected: int, free_bytes: int) -> None:
        self._free_bytes, self._lock = free_bytes, threading.Lock()
        self.slots, self.count = np.zeros(0, np.uint64), 0
        self._resize(int(expected / _FULLEST) + 16)

    def _resize(self, size: int) -> None:
        if size > _MOST_SLOTS or 8 * (size + len(self.slots)) > self._free_bytes:
            raise _NoRoom
        old, self.slots = self.slots, np.zeros(size, np.uint64)
        for part in batches(old):
            insert(self.slots, part[part != 0])

    def add(self, words: Words) -> None:
        with self._lock:
            while len(words):
                room = int(_FULLEST * len(self.slots)) + len(self.slots) // 16 - self.count
                if room <= len(self.slots) // 16:
                    self._resize(2 * len(self.slots))
                else:
                    self.count += insert(self.slots, words[:room])
                    words = words[room:]
