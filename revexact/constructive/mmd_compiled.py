"""The Toffoli steps of `mmd` in a kernel, for tables on which Python would take many seconds."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from revexact.runtime.compiled import Threads, Words, kernel, ones_in, packed
from revexact.runtime.tracker import Clock

_ROWS_AT_ONCE = 2048
_ONE = np.uint64(1)


def steps(sides: Sequence[Sequence[int]], rows: int, clock: Clock) -> Iterator[list[int]]:
    """Each gate's side, target and controls, given both sides' columns with the top bit first."""
    columns = np.stack([packed(side[::-1], rows) for side in sides])
    with Threads(1, clock) as threads:
        for first in range(0, rows, _ROWS_AT_ONCE):
            found = threads.call(_steps, columns, first, min(rows, first + _ROWS_AT_ONCE))
            yield from found.tolist()


@kernel
def _steps(columns: Words, first: int, end: int) -> NDArray[np.int64]:
    width, size = columns.shape[1], columns.shape[2]
    found, count = np.empty(((end - first) * width, 3), np.int64), 0
    rows = np.empty(size, np.uint64)
    for wanted in range(first, end):
        side, word = -1, 0
        for other in range(2):  # the row in which the other side is right already
            _select(columns[other], rows, -1, wanted)
            at = rows.argmax()
            here = 0
            for position in range(width):
                here |= (columns[1 - other, position, at] & rows[at] != 0) << position
            if rows[at] and (side < 0 or ones_in(here ^ wanted) < ones_in(word ^ wanted)):
                side, word = 1 - other, here
        for value in range(2):  # 0s are set before 1s are cleared
            for position in range(width):
                if (word ^ wanted) >> position & 1 and word >> position & 1 == value:
                    controls = 0
                    for top in range(width - 1, -1, -1):
                        controls |= word & (controls < wanted and top != position) << top
                    _select(columns[side], rows, controls, controls)
                    target = columns[side, position]
                    for i in range(size):
                        target[i] ^= rows[i]
                    found[count, 0], found[count, 1], found[count, 2] = (
                        side,
                        1 << position,
                        controls,
                    )
                    word, count = word ^ 1 << position, count + 1
    return found[:count]


@kernel
def _select(columns: Words, rows: Words, care: int, value: int) -> None:
    rows[:] = ~np.uint64(0)
    for position in range(len(columns)):
        if care >> position & 1:
            column, flip = columns[position], np.uint64(value >> position & 1) - _ONE
            for i in range(len(rows)):
                rows[i] &= column[i] ^ flip
