"""Sets of non-zero 64-bit words in open-addressed arrays, where 0 marks an empty slot."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from revexact.runtime.compiled import Words, kernel

_MIX, _REMIX = np.uint64(0x9E3779B97F4A7C15), np.uint64(0xD6E8FEB86659FD93)
_HALF, _ONE, _SIX, _LOW_SIX = np.uint64(32), np.uint64(1), np.uint64(6), np.uint64(63)
_AHEAD = 256
MISSING = -(1 << 62)


@kernel
def _home(word: np.uint64, slots: np.uint64) -> np.uint64:
    mixed = (word ^ (word >> _HALF)) * _MIX
    mixed = (mixed ^ (mixed >> _HALF)) * _REMIX
    return ((mixed >> _HALF) * slots) >> _HALF


@kernel
def _slots_for(table: Words, words: Words, slots: Words, seen: Words) -> None:
    """Each word's slot: its own, or else the empty one that ends its probe."""
    size = np.uint64(len(table))
    for i in range(len(words)):
        slots[i] = _home(words[i], size)
    # A loop without branches lets the processor fetch many slots from memory at once.
    for i in range(len(words)):
        seen[i] = table[slots[i]]
    for i in range(len(words)):
        while seen[i] != 0 and seen[i] != words[i]:
            slots[i] = slots[i] + _ONE if slots[i] + _ONE < size else np.uint64(0)
            seen[i] = table[slots[i]]


@kernel
def contains(table: Words, words: Words) -> NDArray[np.bool_]:
    """A probe's length cannot be predicted, so all probes advance together, without branches."""
    found, size = np.empty(len(words), np.bool_), np.uint64(len(table))
    slots, seen = np.empty(_AHEAD, np.uint64), np.empty(_AHEAD, np.uint64)
    places = np.empty(_AHEAD, np.uint64)
    for start in range(0, len(words), _AHEAD):
        waiting = min(_AHEAD, len(words) - start)
        for i in range(waiting):
            slots[i], places[i] = _home(words[start + i], size), start + i
        while waiting:
            for i in range(waiting):
                seen[i] = table[slots[i]]
            kept = np.uint64(0)
            for i in range(waiting):
                place, following = places[i], slots[i] + _ONE
                is_there = found[place] = seen[i] == words[place]
                slots[kept], places[kept] = following * np.uint64(following < size), place
                kept += np.uint64((seen[i] != 0) & (not is_there))
            waiting = np.int64(kept)  # type: ignore[assignment]
    return found


@kernel
def insert(table: Words, words: Words) -> int:
    """Add the words, and count those that were new. The table must have room for all."""
    added, size = 0, np.uint64(len(table))
    slots, seen = np.empty(_AHEAD, np.uint64), np.empty(_AHEAD, np.uint64)
    for start in range(0, len(words), _AHEAD):
        block = words[start : start + _AHEAD]
        _slots_for(table, block, slots, seen)
        for i in range(len(block)):
            slot = slots[i]
            while table[slot] != 0 and table[slot] != block[i]:  # an earlier word took the slot
                slot = slot + _ONE if slot + _ONE < size else np.uint64(0)
            added += table[slot] == 0
            table[slot] = block[i]
    return added


@kernel
def mark(bitmap: Words, words: Words) -> None:
    for word in words:
        bit = _home(word, np.uint64(64 * len(bitmap)))
        bitmap[bit >> _SIX] |= _ONE << (bit & _LOW_SIX)


@kernel
def is_marked(bitmap: Words, words: Words) -> NDArray[np.bool_]:
    """True for every marked word, and for a few others."""
    found = np.empty(len(words), np.bool_)
    for i in range(len(words)):
        bit = _home(words[i], np.uint64(64 * len(bitmap)))
        found[i] = bitmap[bit >> _SIX] >> (bit & _LOW_SIX) & _ONE
    return found


class WordMap:
    """A whole number for each of some words, in a table that grows."""

    def __init__(self) -> None:
        self._words, self._values, self._count = np.zeros(64, np.uint64), np.zeros(64, np.int64), 0

    def __len__(self) -> int:
        return self._count

    def get(self, words: Words) -> NDArray[np.int64]:
        return _values_of(self._words, self._values, words)

    def add(self, words: Words, values: NDArray[np.int64]) -> None:
        """The words have to be new, and to differ."""
        self._count += len(words)
        if 2 * self._count > len(self._words):
            is_taken = self._words != 0
            old = self._words[is_taken], self._values[is_taken]
            self._words = np.zeros(4 * self._count, np.uint64)
            self._values = np.zeros(len(self._words), np.int64)
            _put(self._words, self._values, *old)
        _put(self._words, self._values, words, values)


@kernel
def _values_of(table: Words, values: NDArray[np.int64], words: Words) -> NDArray[np.int64]:
    found = np.empty(len(words), np.int64)
    slots, seen = np.empty(_AHEAD, np.uint64), np.empty(_AHEAD, np.uint64)
    for start in range(0, len(words), _AHEAD):
        block = words[start : start + _AHEAD]
        _slots_for(table, block, slots, seen)
        for i in range(len(block)):
            found[start + i] = values[slots[i]] if seen[i] != 0 else MISSING
    return found


@kernel
def _put(table: Words, values: NDArray[np.int64], words: Words, new: NDArray[np.int64]) -> None:
    size = np.uint64(len(table))
    for i in range(len(words)):
        slot = _home(words[i], size)
        while table[slot] != 0:
            slot = slot + _ONE if slot + _ONE < size else np.uint64(0)
        table[slot], values[slot] = words[i], new[i]


@kernel
def checksum(table: Words, seed: np.uint64) -> np.uint64:
    """Changes whenever one word does, and almost surely under any other damage."""
    total, position = seed, seed
    for i in range(len(table)):
        position += _MIX
        mixed = (table[i] ^ position) * _REMIX
        total += mixed ^ (mixed >> _HALF)
    return total
