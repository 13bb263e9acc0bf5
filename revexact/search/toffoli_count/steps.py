"""The Toffoli gates in every affine basis, and those that can lead on to a cheap function.

With affine gates free, a Toffoli gate is a step y -> y + t (a y)(b y) with a t = b t = 0. It
depends on the direction t and on the plane of a and b, so five lines have 7 x 155 steps.

A function of k steps takes k products. So its outputs have rank at most k - d + 2 modulo the
functions of degree below d (`core/degrees.py`), and so have its inverse's. A step adds one product
to some outputs. That lowers a rank by at most 1, and only if the product lies in the outputs' span.
Most planes fail this test, which takes two lookups because a product is bilinear in a and b.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cache
from itertools import combinations
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from revexact.core.bits import reed_muller, to_columns
from revexact.core.gf2 import rank
from revexact.runtime.compiled import inlined, kernel, lean_kernel

LINES = 5
UNPRUNED = LINES + 1  # for so many steps, the ranks rule out too little to be worth taking
# A row for each function, and in it the truth table of each output bit. On fewer lines the last
# tables are 0.
Functions = NDArray[np.uint32]
Numbers = NDArray[np.int64]
_PAIRS = list(combinations(range(LINES), 2))
_ZERO_ROWS = (0x55555555, 0x33333333, 0x0F0F0F0F, 0x00FF00FF, 0x0000FFFF)  # of each variable
_DEGREES = (2, 3, 4)


class ToffoliSteps(NamedTuple):
    """Step p * len(directions[p]) + i has the plane p and its i-th direction."""

    lines: int
    planes: Numbers  # a, b, and which products of two outputs sum to theirs
    directions: Numbers
    monomials: Numbers  # for each degree, those of that degree or more

    def parts(self, step: int) -> tuple[int, int, int]:
        """Its t, a and b."""
        plane, index = divmod(step, self.directions.shape[1])
        a, b, _ = self.planes[plane].tolist()
        return int(self.directions[plane, index]), a, b


@cache
def steps_on(lines: int) -> ToffoliSteps:
    def is_odd(word: int) -> bool:
        return word.bit_count() % 2 == 1

    vectors, planes, directions = range(1, 1 << lines), [], []
    for a, b in combinations(vectors, 2):
        if b < a ^ b:
            crossed = (a >> i & b >> j & 1 != a >> j & b >> i & 1 for i, j in _PAIRS)
            planes.append((a, b, sum(bit << pair for pair, bit in enumerate(crossed))))
            directions.append([t for t in vectors if not is_odd(a & t) and not is_odd(b & t)])
    monomials = [sum(1 << m for m in vectors if m.bit_count() >= d) for d in range(LINES)]
    return ToffoliSteps(lines, np.array(planes), np.array(directions), np.array(monomials))


def packed(permutations: Iterable[Sequence[int]]) -> Functions:
    return np.array([to_columns(images, LINES)[::-1] for images in permutations], np.uint32)


def rank_from(images: Sequence[int], degree: int) -> int:
    """The rank of a function's outputs, modulo the functions of lower degree."""
    lines = len(images).bit_length() - 1
    monomials = int(steps_on(lines).monomials[degree])
    return rank(reed_muller(column, lines) & monomials for column in to_columns(images, lines))


@inlined
def image(function: Functions, state: Any) -> int:
    value = 0
    for bit in range(LINES):
        value |= (function[bit] >> state & 1) << bit
    return value


@inlined
def summed(function: Functions, form: int) -> int:
    total = 0
    for bit in range(LINES):
        total ^= function[bit] & -(form >> bit & 1)
    return total


@inlined
def _polynomial(table: Any) -> int:
    for variable in range(LINES):
        table ^= (table & _ZERO_ROWS[variable]) << (1 << variable)
    return int(table)


@inlined
def reduced(vector: int, basis: Numbers, count: int) -> int:
    """Linear in the vector, and 0 just on the span of the first so many of the basis."""
    for index in range(count):
        vector = min(vector, vector ^ basis[index])
    return vector


@inlined
def _excess(
    polynomials: Numbers, degree: int, most: int, steps: ToffoliSteps, basis: Numbers
) -> int:
    """By how much the rank at this degree is too high for `most` steps. Fills `basis`."""
    found = 0
    for bit in range(LINES):
        basis[bit] = reduced(polynomials[bit] & steps.monomials[degree], basis, bit)
        found += basis[bit] != 0
    return found - max(most - degree + 2, 0)


@inlined
def _has_low_ranks(polynomials: Numbers, most: int, steps: ToffoliSteps, basis: Numbers) -> bool:
    for degree in _DEGREES[::-1]:  # noqa: SIM110  (numba has no generators)
        if _excess(polynomials, degree, most, steps, basis) > 0:
            return False
    return True


@lean_kernel
def _may_be_cheap(function: Functions, most: int, steps: ToffoliSteps, scratch: Numbers) -> bool:
    polynomials, basis = scratch[0], scratch[1]
    for bit in range(LINES):
        polynomials[bit] = _polynomial(np.int64(function[bit]))
    if not _has_low_ranks(polynomials, most, steps, basis):
        return False
    for bit in range(LINES):
        polynomials[bit] = 0
    for state in range(1 << steps.lines):
        value = image(function, state)
        for bit in range(LINES):
            polynomials[bit] |= (state >> bit & 1) << value
    for bit in range(LINES):
        polynomials[bit] = _polynomial(polynomials[bit])
    return _has_low_ranks(polynomials, most, steps, basis)


@inlined
def _note_products(function: Functions, most: int, steps: ToffoliSteps, scratch: Numbers) -> bool:
    """Whether one step can bring every rank low enough.

    If so, rows 2 and 3 of `scratch` get the sums of the first and of the last five products of two
    outputs, modulo the span that a step's product has to lie in. If there is none, they get 0.
    """
    polynomials, basis, monomials = scratch[0], scratch[1], 0
    for bit in range(LINES):
        polynomials[bit] = _polynomial(np.int64(function[bit]))
    tight = 0  # the lowest degree at which the rank has to fall, since it passes the fewest planes
    for degree in _DEGREES[::-1]:
        excess = _excess(polynomials, degree, most, steps, basis)
        if excess > 1:
            return False
        tight = degree if excess == 1 else tight
    if tight:
        _excess(polynomials, tight, most, steps, basis)
        monomials = steps.monomials[tight]
    pair = 0
    for first in range(LINES):
        for second in range(first + 1, LINES):
            product = _polynomial(np.int64(function[first] & function[second])) & monomials
            rest, sums, known = (
                reduced(product, basis, LINES),
                scratch[2 + pair // 5],
                1 << pair % 5,
            )
            for index in range(known):
                sums[known + index] = sums[index] ^ rest
            pair += 1
    return True


@kernel
def children(functions: Functions, most: int, steps: ToffoliSteps) -> tuple[Functions, Numbers]:
    """Each function with each step after it, unless the ranks show that this needs over `most`.

    With each comes its origin: its parent's position times the number of steps, plus its step.
    """
    each, count, is_pruned = steps.directions.shape[1], 0, most < UNPRUNED
    found = np.empty((len(functions) * steps.directions.size, LINES), np.uint32)
    origins, scratch = np.empty(len(found), np.int64), np.zeros((4, 32), np.int64)
    for parent in range(len(functions)):
        function = functions[parent]
        if is_pruned and not _note_products(function, most, steps, scratch):
            continue
        for plane in range(len(steps.planes)):
            pairs = np.uint64(steps.planes[plane, 2])
            if scratch[2, pairs & np.uint64(31)] != scratch[3, pairs >> np.uint64(5)]:
                continue
            product = summed(function, steps.planes[plane, 0]) & summed(
                function, steps.planes[plane, 1]
            )
            for index in range(each):
                for bit in range(LINES):
                    added = product & -(steps.directions[plane, index] >> bit & 1)
                    found[count, bit] = function[bit] ^ added
                origins[count] = (parent * len(steps.planes) + plane) * each + index
                count += not is_pruned or _may_be_cheap(found[count], most, steps, scratch)
    return found[:count], origins[:count]
