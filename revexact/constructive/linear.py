"""CNOT circuits by row reduction: Gaussian elimination, and the method of Patel, Markov and Hayes,
"Optimal Synthesis of Linear Reversible Circuits" (2008).

A CNOT adds one row of the matrix to another. Row operations bring the matrix to upper triangular
form; the same on its transpose leaves the identity. PMH takes the columns in sections, and first
clears each row whose part in the section repeats an earlier row's, with one operation instead of up
to one a column. An all-zero part is never a repeat, which the paper's pseudo-code misses.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from revexact.core import gf2
from revexact.core.gates import Gate, Kind

Operation = tuple[int, int]  # the row that is added, and the row that it is added to
_ALL_SECTIONS_UP_TO = 128  # lines; above that, the best size lies in a narrow band


def gauss_gates(rows: Sequence[int], keep_alive: Callable[[], None]) -> list[Gate]:
    return cnots(_operations(rows, 1, keep_alive))


def pmh_gates(rows: Sequence[int], keep_alive: Callable[[], None]) -> list[Gate]:
    """The shortest circuit over the section sizes."""
    bits = len(rows).bit_length()
    is_small = len(rows) <= _ALL_SECTIONS_UP_TO
    sizes = range(1, bits + 2) if is_small else range(bits // 2, bits - 2)
    return cnots(min((_operations(rows, size, keep_alive) for size in sizes), key=len))


def cnots(operations: Sequence[Operation]) -> list[Gate]:
    return [Gate(Kind.TOFFOLI, (target,), (control,)) for control, target in operations]


def in_two_passes(
    rows: Sequence[int], triangulate: Callable[[list[int]], Iterable[Operation]]
) -> list[Operation]:
    """A whole circuit's operations, from a way to clear a matrix below its diagonal in place."""
    upper = list(rows)
    lower_part = list(triangulate(upper))
    upper_part = triangulate(list(gf2.transposed(upper)))
    return [(target, control) for control, target in upper_part] + lower_part[::-1]


def _operations(rows: Sequence[int], section: int, alive: Callable[[], None]) -> list[Operation]:
    return in_two_passes(rows, lambda part: _clear_below_diagonal(part, section, alive))


def _clear_below_diagonal(
    rows: list[int], section: int, alive: Callable[[], None]
) -> list[Operation]:
    operations, size = [], len(rows)

    def add(source: int, row: int) -> None:
        rows[row] ^= rows[source]
        operations.append((source, row))

    for first in range(0, size, section):
        alive()
        last = min(first + section, size)
        mask = (1 << last) - (1 << first)
        survivors: dict[int, int] = {}
        for row in range(first, size):
            if part := rows[row] & mask:
                # A section of one column is plain elimination, which the loop below does.
                twin = survivors.setdefault(part if section > 1 else row, row)
                if twin != row:
                    add(twin, row)
        candidates = sorted({*survivors.values(), *range(first, last)})
        for column in range(first, last):
            bit = 1 << column
            for row in [row for row in candidates if row > column and rows[row] & bit]:
                if not rows[column] & bit:
                    add(row, column)
                add(column, row)
    return operations
