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
from revexact.search import tuning
from revexact.search.batches import batches
from revexact.search.classes.hashed import contains, is_marked, mark
from revexact.search.classes.space import Space

_SAMPLE = 4096  # slots


class Screen:
    def __init__(self) -> None:
        self._lookups, self._lock = 0, threading.Lock()
        self._marked: tuple[float, Words] | None = None  # the limit of smoothness, and the bitmap

    def holds(self, space: Space, table: Words, words: Words) -> NDArray[np.bool_]:
        self._lookups += len(words)
        is_due = self._lookups * tuning.SLOTS_A_LOOKUP > len(table) >= tuning.SMALLEST_SCREENED
        if is_due and space.has_roughness and self._lock.acquire(blocking=False):  # only once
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
    limit = float(scores[int(tuning.SMOOTH_SHARE * len(scores))]) if len(scores) else np.inf
    bitmap = np.zeros(len(table) // 256, np.uint64)
    for part in batches(table):
        mark(bitmap, part[(space.roughness(part) > limit) & (part != 0)])
    return limit, bitmap
