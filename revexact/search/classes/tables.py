"""Dijkstra's search over classes of functions, one cached table for each cost.

A class of cost c is one step of some price p from a class of cost c - p. In an undirected graph
such a neighbour costs at least c - 2p, so only the tables from there on can already hold it.
"""

from __future__ import annotations

import math
import threading
from collections.abc import Iterator
from contextlib import nullcontext

import numpy as np
from numpy.typing import NDArray

from revexact.runtime.compiled import Threads, Words
from revexact.runtime.tracker import Clock
from revexact.search.classes import table_cache
from revexact.search.classes.hashed import contains, insert
from revexact.search.classes.screen import Screen, screen_for
from revexact.search.classes.space import Space
from revexact.search.classes.table_cache import Layer

BATCH = 1 << 16  # functions in one kernel call
_FULLEST = 0.7
_MOST_SLOTS = 2**32 - 1


class _NoRoom(Exception):
    pass


class ClassTables:
    """`layers` holds every class that costs less than `next_cost`, by cost."""

    def __init__(self, space: Space, memory: int, threads: Threads, clock: Clock) -> None:
        self.space, self._memory, self._threads, self._clock = space, memory, threads, clock
        self.layers = {0: threads.call(lambda: _layer_of(space.canonical(space.identity)))}
        self._aim_past(0)
        self._is_full, self._screens = False, {0: Screen()}

    def _aim_past(self, cost: int) -> None:
        space = self.space
        sums = (layer + price for layer in self.layers for price in space.by_price)
        self.next_cost: float = min((total for total in sums if total > cost), default=math.inf)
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
        return sum(self.layers[c].classes * len(by_price[p]) for c, p in self._sources())

    def _sources(self) -> list[tuple[int, int]]:
        """The costs and prices that add up to the next cost."""
        pairs = ((self.next_cost - price, price) for price in self.space.by_price)
        return [(int(cost), price) for cost, price in pairs if cost in self.layers]

    def _free_bytes(self) -> int:
        return self._memory - sum(layer.slots.nbytes for layer in self.layers.values())

    def extend(self, build: bool = True) -> bool:
        """Add the next table, from the cache or by building it, unless memory forbids."""
        if self._is_full or self.is_exhausted:
            return False
        path, cost = self._next_path, int(self.next_cost)
        largest = max((self.layers[c] for c, _ in self._sources()), key=lambda each: each.classes)
        lock = table_cache.building(path, largest, self._clock.keep_alive)
        with lock if build else nullcontext():
            size, layer = table_cache.stored_bytes(path), None
            if size is not None and size <= self._free_bytes():
                is_open = table_cache.is_open(path)
                layer = (
                    table_cache.load(path)
                    if is_open
                    else self._threads.call(table_cache.load, path)
                )
            if layer is None and build:
                try:
                    layer = self._threads.call(table_cache.store, path, self._built(cost))
                except (_NoRoom, MemoryError):
                    self._is_full = True
        if layer is None:
            return False
        if layer.classes:
            self.layers[cost], self._screens[cost] = layer, screen_for(path)
        self._aim_past(cost)
        return True

    def holds(self, cost: int, functions: Words) -> NDArray[np.bool_]:
        """Which of the functions have this least cost."""
        space = self.space
        return self._screens[cost].holds(space, self.layers[cost].slots, space.canonical(functions))

    def representatives(self, cost: int, at_once: int) -> Iterator[Words]:
        """One member of each class of this cost, in batches of about `at_once`."""
        slots, classes = self.layers[cost]
        step = max(1, at_once * len(slots) // classes)
        for start in range(0, len(slots), step):
            part = slots[start : start + step]
            if len(found := part[part != 0]):
                yield found

    def _built(self, cost: int) -> Layer:
        space, sizes = self.space, [layer.classes for layer in self.layers.values()]
        expected = min(sizes[-1] ** 2 // sizes[-2:][0], self.next_effort)
        growing = _GrowingTable(expected, self._free_bytes())

        def add_neighbours(task: tuple[Words, int]) -> int:
            batch, price = task
            found = space.canonical(space.neighbours(batch, price))
            for earlier, layer in self.layers.items():
                if earlier >= cost - 2 * price:
                    found = found[~contains(layer.slots, found)]
            growing.add(found)
            return len(batch) * len(space.by_price[price])

        tasks = (
            (batch, price)
            for source, price in self._sources()
            for batch in self.representatives(source, BATCH // (2 * len(space.by_price[price])))
        )
        done, effort = 0, self.next_effort
        for count in self._threads.map(add_neighbours, tasks):
            done += count
            self._clock.announce(f"building table {len(self.layers)}: {done / effort:.0%}")
        growing.slots.flags.writeable = False
        return Layer(growing.slots, growing.count)


class _GrowingTable:
    def __init__(self, expected: int, free_bytes: int) -> None:
        self._free_bytes, self._lock = free_bytes, threading.Lock()
        self.slots, self.count = np.zeros(0, np.uint64), 0
        self._resize(int(expected / _FULLEST) + 16)

    def _resize(self, size: int) -> None:
        if size > _MOST_SLOTS or 8 * (size + len(self.slots)) > self._free_bytes:
            raise _NoRoom
        old, self.slots = self.slots, np.zeros(size, np.uint64)
        for start in range(0, len(old), BATCH):
            part = old[start : start + BATCH]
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


def _layer_of(words: Words) -> Layer:
    slots = np.zeros(2 * len(words) + 1, np.uint64)
    classes = insert(slots, words)
    slots.flags.writeable = False
    return Layer(slots, classes)
