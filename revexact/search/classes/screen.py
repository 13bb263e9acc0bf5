"""Spare a large table most lookups, each of which waits for main memory.

Nearly all of a table's words are smooth, and nearly all others rough. The table's few rough words
are marked in a bitmap that fits the processor's cache. A word that is rough and not marked cannot
be in the table, so the answers stay exact. Marking takes a pass over the table, and is put off
until the lookups so far have taken about as long.
"""

from __future__ import annotations

import threading
from functools import lru_cache
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

from revexact.runtime.compiled import Words
from revexact.search.classes.hashed import contains, is_marked, mark
from revexact.search.classes.space import Space

_SMALLEST, _SAMPLE, _PART = 1 << 20, 4096, 1 << 16  # slots
_SMOOTH_SHARE = 0.97
_SLOTS_A_LOOKUP = 8  # passed in the time of one


class Screen:
    def __init__(self) -> None:
        self._lookups, self._lock = 0, threading.Lock()
        self._marked: tuple[float, Words] | None = None  # the limit of smoothness, and the bitmap

    def holds(self, space: Space, table: Words, words: Words) -> NDArray[np.bool_]:
        self._lookups += len(words)
        is_due = space.has_roughness and self._lookups * _SLOTS_A_LOOKUP > len(table) >= _SMALLEST
        if is_due and self._lock.acquire(blocking=False):  # once, and for good
            self._marked = _rough_words(space, table)
        if self._marked is None:
            return contains(table, words)
        limit, bitmap = self._marked
        found = (space.roughness(words) <= limit) | is_marked(bitmap, words)
        places = np.flatnonzero(found)
        found[places] = contains(table, words[places])
        return found


@lru_cache(64)
def screen_for(path: Path) -> Screen:
    """A table's name decides which words it holds."""
    return Screen()


def _rough_words(space: Space, table: Words) -> tuple[float, Words]:
    scores = np.sort(space.roughness(table[:_SAMPLE][table[:_SAMPLE] != 0]))
    limit = float(scores[int(_SMOOTH_SHARE * len(scores))]) if len(scores) else np.inf
    bitmap = np.zeros(len(table) // 256, np.uint64)
    for start in range(0, len(table), _PART):
        part = table[start : start + _PART]
        mark(bitmap, part[(space.roughness(part) > limit) & (part != 0)])
    return limit, bitmap
