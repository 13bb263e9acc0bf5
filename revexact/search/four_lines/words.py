"""Four-line permutations packed as in `four_lines`, for the searches that use numpy alone."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np
from numpy.typing import NDArray

from revexact.core.gates import Gate
from revexact.core.simulation import permutation_of

Words = NDArray[np.uint64]
Images = NDArray[np.uint8]  # one row a function
Numbers = NDArray[np.int64]

IDENTITY = np.uint64(0xFEDC_BA98_7654_3210)
EVERY_NIBBLE = np.uint64(0x1111_1111_1111_1111)
_SHIFTS = np.arange(0, 64, 4, dtype=np.uint64)


def packed(functions: Images) -> Words:
    words: Words = (functions.astype(np.uint64) << _SHIFTS).sum(axis=1)
    return words


def unpacked(functions: Words) -> Images:
    return (functions[:, None] >> _SHIFTS & np.uint64(15)).astype(np.uint8)


def cosets(functions: Words) -> Words:
    """For each function f, the one member that stands for all of 'f, and then an affine map'."""
    centred = functions ^ (functions & np.uint64(15)) * EVERY_NIBBLE
    columns = [centred >> np.uint64(bit) & EVERY_NIBBLE for bit in range(4)]
    for pivot in range(4):  # the reduced echelon form
        for other in {0, 1, 2, 3} - {pivot}:
            np.minimum(columns[other], columns[other] ^ columns[pivot], out=columns[other])
    for low, high in ((0, 1), (2, 3), (0, 2), (1, 3), (1, 2)):
        pair = columns[low], columns[high]
        columns[low], columns[high] = np.minimum(*pair), np.maximum(*pair)
    for bit in (1, 2, 3):
        columns[0] |= columns[bit] << np.uint64(bit)
    return columns[0]


def on_bytes(circuits: Iterable[Sequence[Gate]]) -> Images:
    """What each circuit does to the two states in a byte."""
    images = np.array([permutation_of(gates, 4) for gates in circuits], np.uint8)
    return (images[:, :, None] * np.uint8(16) + images[:, None, :]).reshape(-1, 256)


def after_each(tables: Images, functions: Words) -> Words:
    """Circuit i of `on_bytes` after function j, at index i * len(functions) + j."""
    return tables.take(functions.view(np.uint8), axis=1).view(np.uint64).ravel()
