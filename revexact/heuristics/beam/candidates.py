"""What every beam's kernels share: the best candidates for each coming level, and seen states."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from revexact.runtime.compiled import Words, lean_kernel

Floats = NDArray[np.float32]
Ints = NDArray[np.int64]
MOVE_BITS = 24
SOLVED = 0.001  # no other score is this low
_MIX, _HALF = np.uint64(0x9E3779B97F4A7C15), np.uint64(32)
_JITTER = np.float32(4e-7 / 2**32)  # breaks ties at random


class Candidates(NamedTuple):
    """One row for each level up to the dearest move ahead, used as a ring."""

    scores: Floats
    origins: Ints  # the parent's number, and below it the move's
    counts: Ints
    limits: Floats  # a score has to be lower to have a chance
    seed: np.uint64


@lean_kernel
def mixed(word: np.uint64) -> np.uint64:
    word = (word ^ word >> _HALF) * _MIX
    word = (word ^ word >> _HALF) * _MIX
    return word ^ word >> _HALF


@lean_kernel
def add(found: Candidates, row: int, score: float, parent: int, move: int) -> None:
    origin, count = parent << MOVE_BITS | move, found.counts[row]
    jitter = np.float32(mixed(np.uint64(origin) + found.seed) >> _HALF) * _JITTER
    found.scores[row, count], found.origins[row, count] = score + score * jitter, origin
    found.counts[row] = count + 1
    if count + 1 == found.scores.shape[1]:
        _halve(found, row)


@lean_kernel
def _halve(found: Candidates, row: int) -> None:
    """Keep about the better half of a full row: those up to the median of a sample."""
    scores, origins, samples = found.scores[row], found.origins[row], 31
    step, median = len(scores) // samples, np.float32(-1)
    for i in range(samples):
        lower = 0
        for j in range(samples):
            lower += scores[j * step] < scores[i * step]
        if lower <= samples // 2:
            median = max(median, scores[i * step])
    kept = 0
    for i in range(len(scores)):
        scores[kept], origins[kept] = scores[i], origins[i]
        kept += (scores[i] <= median) & (4 * kept < 3 * len(scores))
    found.counts[row], found.limits[row] = kept, median


@lean_kernel
def is_new(seen: Words, state: Words) -> bool:
    """Note a state. The table forgets one when another takes its slot, which only costs time."""
    digest = np.uint64(0)
    for i in range(len(state)):
        digest += mixed(state[i] + np.uint64(i + 1) * _MIX)
    slot = digest & np.uint64(len(seen) - 1)
    was_there = seen[slot] == digest
    seen[slot] = digest
    return not was_there
