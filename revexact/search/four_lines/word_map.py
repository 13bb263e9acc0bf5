"""A whole number for each of some non-zero words, in an open-addressed table, with numpy alone."""

from __future__ import annotations

import numpy as np

from revexact.runtime.tracker import KeepAlive, watched
from revexact.search.batches import batches
from revexact.search.four_lines.words import Numbers, Words

MISSING = -(1 << 62)
_MIX, _HALF = np.uint64(0x9E3779B97F4A7C15), np.uint64(32)


class WordMap:
    def __init__(self, keep_alive: KeepAlive) -> None:
        self._words, self._values = np.zeros(64, np.uint64), np.full(64, MISSING)
        self._count, self._keep_alive = 0, keep_alive

    def __len__(self) -> int:
        return self._count

    def get(self, words: Words) -> Numbers:
        return self._values.take(self._slots(words))

    def add(self, words: Words, values: Numbers) -> None:
        """The words have to be new, and to differ."""
        self._count += len(words)
        if 3 * self._count > len(self._words):
            taken, size = np.flatnonzero(self._words), 1 << (4 * self._count).bit_length()
            old = zip(batches(self._words[taken]), batches(self._values[taken]), strict=True)
            self._words, self._values = np.zeros(size, np.uint64), np.full(size, MISSING)
            for batch in watched(old, self._keep_alive):
                self._put(*batch)
        self._put(words, values)

    def _put(self, words: Words, values: Numbers) -> None:
        while len(words):  # of the words that want one slot, one gets it and the others try again
            slots = self._slots(words)
            self._words[slots] = words
            has_won = self._words.take(slots) == words
            self._values[slots[has_won]] = values[has_won]
            words, values = words[~has_won], values[~has_won]

    def _slots(self, words: Words) -> Numbers:
        """Each word's own slot, or else the empty one that ends its probe."""
        last = len(self._words) - 1
        mixed = (words ^ words >> _HALF) * _MIX
        slots: Numbers = (mixed >> np.uint64(64 - last.bit_length())).view(np.int64)
        seen = self._words.take(slots)
        probing = np.flatnonzero((seen != words) & (seen != 0))
        while len(probing):
            slots[probing] = following = slots.take(probing) + 1 & last
            seen = self._words.take(following)
            probing = probing[(seen != words.take(probing)) & (seen != 0)]
        return slots
