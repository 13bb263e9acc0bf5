"""The beam's side of compiled landscapes: collecting scored moves, and telling new states."""

from __future__ import annotations

import numpy as np

from revexact.beam.search import MOVE_BITS, Candidates, Ints, Landscape, Unseen
from revexact.runtime.compiled import Words, kernel, lean_kernel

_MIX, _HALF = np.uint64(0x9E3779B97F4A7C15), np.uint64(32)
_JITTER = np.float32(4e-7 / 2**32)  # breaks ties at random
_SAMPLES = 31


class CompiledLandscape(Landscape):
    key_words: int  # the first words of a state, which decide the rest

    def unseen(self, width: int) -> Unseen:
        slots = np.zeros(32 << (width + 32).bit_length(), np.uint64)
        return lambda states, most: _first_unseen(states, most, self.key_words, slots)


@kernel
def _first_unseen(states: Words, most: int, key_words: int, slots: Words) -> Ints:
    """The table forgets a state when another takes its slot, which only costs time."""
    positions, count = np.empty(most, np.int64), 0
    for position in range(len(states)):
        digest = np.uint64(0)
        for i in range(key_words):
            digest += mixed(states[position, i] + np.uint64(i + 1) * _MIX)
        slot = digest & np.uint64(len(slots) - 1)
        if slots[slot] != digest:
            slots[slot], positions[count] = digest, position
            count += 1
            if count == most:
                break
    return positions[:count]


@lean_kernel
def mixed(word: np.uint64) -> np.uint64:
    word = (word ^ word >> _HALF) * _MIX
    word = (word ^ word >> _HALF) * _MIX
    return word ^ word >> _HALF


@lean_kernel
def add(found: Candidates, row: int, score: float, parent: int, move: int) -> None:
    """For a score below the row's limit."""
    origin, count = parent << MOVE_BITS | move, found.counts[row]
    jitter = np.float32(mixed(np.uint64(origin) + found.seed) >> _HALF) * _JITTER
    found.scores[row, count], found.origins[row, count] = score + score * jitter, origin
    found.counts[row] = count + 1
    if count + 1 == found.scores.shape[1]:
        _halve(found, row)


@lean_kernel
def _halve(found: Candidates, row: int) -> None:
    """Keep about the better half of a full row: those up to the median of a sample."""
    scores, origins = found.scores[row], found.origins[row]
    step, median = len(scores) // _SAMPLES, np.float32(-1)
    for i in range(_SAMPLES):
        lower = 0
        for j in range(_SAMPLES):
            lower += scores[j * step] < scores[i * step]
        if lower <= _SAMPLES // 2:
            median = max(median, scores[i * step])
    kept = 0
    for i in range(len(scores)):
        scores[kept], origins[kept] = scores[i], origins[i]
        kept += (scores[i] <= median) & (4 * kept < 3 * len(scores))
    found.counts[row], found.limits[row] = kept, median
