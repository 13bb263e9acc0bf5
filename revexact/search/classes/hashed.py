"""Sets of non-zero 64-bit words in open-addressed arrays, where 0 marks an empty slot."""

from __future__ import annotations

import numpy as np
from numpy.typing import NDArray

from revexact.runtime.compiled import Words, kernel

_MIX, _REMIX = np.uint64(0x9E3779B97F4A7C15), np.uint64(0xD6E8FEB86659FD93)
_HALF, _ONE, _SIX, _LOW_SIX = np.uint64(32), np.uint64(1), np.uint64(6), np.uint64(63)
_AHEAD = 256  # slots that the processor fetches from memory at once, in a loop without branches


@kernel
def _home(word: np.uint64, slots: np.uint64) -> np.uint64:
    mixed = (word ^ (word >> _HALF)) * _MIX
    mixed = (mixed ^ (mixed >> _HALF)) * _REMIX
    return ((mixed >> _HALF) * slots) >> _HALF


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
        for i in range(len(block)):
            slots[i] = _home(block[i], size)
        for i in range(len(block)):
            seen[i] = table[slots[i]]
        for i in range(len(block)):
            slot = slots[i]
            while seen[i] != block[i] and table[slot] != 0 and table[slot] != block[i]:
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


@kernel
def checksum(table: Words, seed: np.uint64) -> np.uint64:
    """Changes whenever one word does, and almost surely under any other damage."""
    total, position = seed, seed
    for i in range(len(table)):
        position += _MIX
        mixed = (table[i] ^ position) * _REMIX
        total += mixed ^ (mixed >> _HALF)
    return total
