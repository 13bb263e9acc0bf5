"""The three parts of a function that an ESOP has to build at once.

For an input x, write an ESOP as (not x)A xor xB xor C. Then f at x = 0 is A xor C, f at x = 1 is
B xor C, and their difference is A xor B. Each cube survives in just two of the three parts, so a
part's minimum bounds the number of cubes that survive in it.
"""

from __future__ import annotations

from collections.abc import Iterator
from itertools import combinations, product

from revexact.core.bits import ones
from revexact.core.spec import Spec

AT_ZERO, AT_ONE, DIFFERENCE = PARTS = range(3)
Restriction = tuple[tuple[int, int], ...]  # pairs of an input and a part, in rising order of input


def restrictions(inputs: int, depth: int) -> Iterator[Restriction]:
    for chosen in combinations(range(inputs), depth):
        for parts in product(PARTS, repeat=depth):
            yield tuple(zip(chosen, parts, strict=True))


def restricted(spec: Spec, restriction: Restriction) -> Spec:
    for index, part in reversed(restriction):
        run = spec.rows >> (index + 1)
        values, cares = [], []
        for value, care in zip(spec.values, spec.cares, strict=True):
            (v0, v1), (c0, c1) = (_halves(column, spec.rows, run) for column in (value, care))
            cares.append((c0, c1, c0 & c1)[part])
            values.append((v0, v1, v0 ^ v1)[part] & cares[-1])
        inputs = spec.inputs[:index] + spec.inputs[index + 1 :]
        spec = Spec(inputs, spec.outputs, tuple(values), tuple(cares))
    return spec


def _halves(column: int, rows: int, run: int) -> tuple[int, int]:
    low = high = 0
    for block in range(rows // (2 * run)):
        low |= (column >> 2 * block * run & ones(run)) << block * run
        high |= (column >> (2 * block + 1) * run & ones(run)) << block * run
    return low, high
