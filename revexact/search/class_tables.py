"""Breadth-first search over classes of functions, one cached table for each number of gates.

A class at distance k + 1 is a neighbour of one at distance k that is at neither k nor k - 1; in an
undirected graph it can be nowhere else.
"""

from __future__ import annotations

import threading
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from revexact.runtime.compiled import Pool, Words
from revexact.runtime.tracker import Clock
from revexact.search import table_cache
from revexact.search.hashed import contains, insert
from revexact.search.space import Space
from revexact.search.table_cache import Layer

BATCH = 1 << 16  # functions in one kernel call
_FULLEST = 0.7
_MOST_SLOTS = 2**32 - 1


class _NoRoom(Exception):
    pass


class ClassTables:
    def __init__(self, space: Space, memory: int, pool: Pool, clock: Clock) -> None:
        self.space, self._memory, self._pool, self._clock = space, memory, pool, clock
        self.layers = [pool.call(lambda: _layer_of(space.canonical(space.identity)))]
        self._is_full = False

    @property
    def is_exhausted(self) -> bool:
        """Whether the tables hold every function that the library can build."""
        return self.layers[-1].classes == 0

    @property
    def is_next_open(self) -> bool:
        return table_cache.is_open(self._next_path())

    def _next_path(self) -> Path:
        return table_cache.path_for(self.space.kind, self.space.packed_gates, len(self.layers))

    def _free_bytes(self) -> int:
        return self._memory - sum(layer.slots.nbytes for layer in self.layers)

    def extend(self, build: bool = True) -> bool:
        """Add the next table, from the cache or by building it, unless memory forbids."""
        if self._is_full or self.is_exhausted:
            return False
        path = self._next_path()
        size, layer = table_cache.stored_bytes(path), None
        if size is not None and size <= self._free_bytes():
            layer = self._pool.call(table_cache.load, path)
        if layer is None and build:
            try:
                layer = self._pool.call(table_cache.store, path, self._built())
            except (_NoRoom, MemoryError):
                self._is_full = True
        if layer is not None:
            self.layers.append(layer)
        return layer is not None

    def representatives(self, depth: int, at_once: int) -> Iterator[Words]:
        """One member of each class at this depth, in batches of about `at_once`."""
        slots, classes = self.layers[depth]
        step = max(1, at_once * len(slots) // max(classes, 1))
        for start in range(0, len(slots), step):
            part = slots[start : start + step]
            if len(found := part[part != 0]):
                yield found

    def _built(self) -> Layer:
        space, depth = self.space, len(self.layers) - 1
        last, before = self.layers[depth].classes, self.layers[max(depth - 1, 0)].classes
        growing = _GrowingTable(last * last // before, self._free_bytes())

        def add_neighbours(batch: Words) -> int:
            found = space.canonical(space.neighbours(batch))
            for layer in self.layers[-2:]:
                found = found[~contains(layer.slots, found)]
            growing.add(found)
            return len(batch)

        done, at_once = 0, BATCH // max(1, 2 * len(space.gates))
        for count in self._pool.map(add_neighbours, self.representatives(depth, at_once)):
            done += count
            self._clock.announce(f"building the {depth + 1}-gate table: {done / last:.0%}")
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
