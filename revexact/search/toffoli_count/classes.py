"""The affine classes at each distance from some functions, and cached tables for the identity.

Every class that is one step from a class is one step from any of its members. So one member of
each stands for it, and the classes at distance k + 1 are among the children of those at distance k.
A child is dropped only if the exact test shows that its class is there already.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import pairwise
from math import prod
from typing import NamedTuple

import numpy as np

from revexact.runtime.compiled import Threads, Words
from revexact.runtime.tracker import Clock
from revexact.search.batches import batches
from revexact.search.classes import table_cache
from revexact.search.classes.table_cache import ClassTable
from revexact.search.toffoli_count import equivalence
from revexact.search.toffoli_count.steps import (
    LINES,
    UNPRUNED,
    Functions,
    Numbers,
    ToffoliSteps,
    children,
    packed,
)

_AT_ONCE = 4096  # functions, which take some 30 ms
_BYTES_A_CHILD = 96  # at the peak, while they are sorted
_SAMPLE = 256


class Classes(NamedTuple):
    """One member of each, in rising order of their hashes."""

    hashes: Words
    members: Functions
    origins: Numbers  # as `children` gives them, or positions among the starts; not kept on disk

    def may_hold(self, hashes: Words) -> Numbers:
        """The positions of these hashes that some class has."""
        places = np.minimum(np.searchsorted(self.hashes, hashes), len(self.hashes) - 1)
        return np.flatnonzero(self.hashes[places] == hashes)


class Ball:
    """`shells[k]` holds the classes whose distance from the nearest start is k."""

    def __init__(
        self, starts: Functions, steps: ToffoliSteps, memory: int, threads: Threads, clock: Clock
    ) -> None:
        self.steps, self._memory, self._threads, self._clock = steps, memory, threads, clock
        self.shells: list[Classes] = []
        self.shells.append(self._new_classes(starts))

    def grow(self) -> bool:
        """Add the next shell, unless memory forbids."""
        parents, steps = self.shells[-1].members, self.steps
        held = sum(array.nbytes for shell in self.shells for array in shell)
        if held + _BYTES_A_CHILD * len(parents) * steps.directions.size > self._memory:
            return False
        self.shells.append(
            self._new_classes(self._threads.call(children, parents, UNPRUNED, steps)[0])
        )
        return True

    def _new_classes(self, candidates: Functions) -> Classes:
        """A step changes the distance by at most 1, so only two shells can hold a child's class."""
        lines, threads, known = self.steps.lines, self._threads, self.shells[-2:]
        parts = threads.map(
            lambda part: equivalence.hashes(part, lines), batches(candidates, _AT_ONCE)
        )
        hashes = np.concatenate(
            [*(shell.hashes for shell in known), *self._shown(parts, len(candidates), "hashing")]
        )
        functions = np.concatenate([*(shell.members for shell in known), candidates])
        old = len(functions) - len(candidates)
        del candidates
        order = threads.call(lambda: np.argsort(hashes, kind="stable"))
        hashes = threads.call(hashes.take, order)
        cuts = sorted({*np.searchsorted(hashes, hashes[::_AT_ONCE]).tolist(), len(hashes)})

        def first_ones(cut: tuple[int, int]) -> np.ndarray:
            part = slice(*cut)
            return equivalence.first_of_each_class(functions[order[part]], hashes[part], lines)

        firsts = self._shown(threads.map(first_ones, pairwise(cuts)), len(order), "comparing")
        is_new = np.concatenate([np.zeros(0, np.bool_), *firsts]) & (order >= old)
        return Classes(hashes[is_new], functions[order[is_new]], order[is_new] - old)

    def _shown(self, parts: Iterator[np.ndarray], total: int, doing: str) -> Iterator[np.ndarray]:
        done = 0
        for part in parts:
            done += len(part)
            self._clock.announce(f"{doing} classes of {len(self.shells)} steps: {done / total:.0%}")
            yield part

    def steps_to(self, distance: int, position: int) -> tuple[int, list[int]]:
        """The start from which a member was reached, and the steps from there."""
        taken = []
        for shell in self.shells[distance:0:-1]:
            position, step = divmod(int(shell.origins[position]), self.steps.directions.size)
            taken.append(step)
        return int(self.shells[0].origins[position]), taken[::-1]


class ToffoliTables(Ball):
    """The ball around the identity, so a shell holds the classes of one Toffoli count."""

    def __init__(self, steps: ToffoliSteps, memory: int, threads: Threads, clock: Clock) -> None:
        super().__init__(packed([range(1 << steps.lines)]), steps, memory, threads, clock)

    def grow(self) -> bool:
        name = self.steps.directions.astype(np.uint64).ravel()
        path = table_cache.path_for("affine-classes", name, len(self.shells))
        with table_cache.building(path, len(self.shells[-1].hashes), self._clock.keep_alive):
            fits = 0 < (table_cache.stored_bytes(path) or 0) <= self._memory
            if fits and (table := self._threads.call(table_cache.load, path, self)):
                self.shells.append(_unpacked(table))
                return True
            if not super().grow():
                return False
            self._threads.call(table_cache.store, path, self, _packed(self.shells[-1]))
        return True

    def can_look_up(self, table: ClassTable) -> bool:
        if len(table.slots) != table.classes + -(-LINES * table.classes // 2):
            return False
        (hashes, members, _), every = _unpacked(table), 1 + table.classes // _SAMPLE
        sample = equivalence.hashes(members[::every].copy(), self.steps.lines)
        return bool((sample == hashes[::every]).all())

    def functions_in(self, shell: Classes) -> int:
        """A class has as many members as there are pairs of affine maps, over its symmetries."""
        lines = self.steps.lines
        maps = prod((1 << lines) - (1 << bit) for bit in range(lines)) << lines
        parts = self._threads.map(
            lambda part: equivalence.symmetries(part, lines), batches(shell.members, _AT_ONCE)
        )
        found = list(self._shown(parts, len(shell.hashes), "counting"))
        sizes, times = np.unique(np.concatenate(found), return_counts=True)
        return sum(
            n * maps**2 // size for size, n in zip(sizes.tolist(), times.tolist(), strict=True)
        )


def _packed(shell: Classes) -> ClassTable:
    halves = np.append(shell.members, np.zeros(shell.members.size % 2, np.uint32))
    return ClassTable(np.concatenate([shell.hashes, halves.view(np.uint64)]), len(shell.hashes))


def _unpacked(table: ClassTable) -> Classes:
    slots, count = table
    members = slots[count:].view(np.uint32)[: LINES * count].reshape(count, LINES)
    return Classes(slots[:count], members.copy(), np.zeros(0, np.int64))
