"""Four-line permutations in one word each, up to renaming the lines and running backwards.

The method is that of Golubitsky and Maslov, "A Study of Optimal 4-bit Reversible Toffoli Circuits
and Their Synthesis" (2012). Nibble x holds the image of x. Exchanging two neighbouring lines is a
few masked shifts, and 23 such exchanges visit all 24 orders. A library that treats all lines alike
and holds each gate's inverse has the same least cost for all 48 variants.

The loop over a batch is always innermost, so that the compiler can use vector instructions.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from revexact.core.gates import Gate
from revexact.core.simulation import permutation_of
from revexact.runtime.compiled import Words, kernel
from revexact.search.classes.space import Space
from revexact.search.four_lines.words import EVERY_NIBBLE, IDENTITY

_NIBBLE, _ONE, _TWO = np.uint64(15), np.uint64(1), np.uint64(2)
_BLOCK = 512  # words that stay in the first-level cache
_EXCHANGES = (0, 1, 2, 0, 2, 1, 0, 2, 0, 1, 2, 0, 2, 1, 0, 2, 0, 1, 2, 0, 2, 1, 0)


def _masks(bit: int) -> list[int]:
    """For exchanging two bits: the nibbles that move up, how far, and the bits that move up."""
    moving = sum(15 << 4 * x for x in range(16) if x >> bit & 3 == 1)
    return [moving, 4 << bit, int(EVERY_NIBBLE) << bit]


_STEPS = np.array([_masks(bit) for bit in _EXCHANGES], np.uint64)


@kernel
def _products(outer: Words, inner: Words) -> Words:
    result = np.empty((len(outer), len(inner)), np.uint64)
    for i in range(len(outer)):
        row, function = result[i], outer[i]
        for j in range(len(inner)):
            word = np.uint64(0)
            for x in range(16):
                shift = np.uint64(4 * x)
                word |= (function >> ((inner[j] >> shift & _NIBBLE) << _TWO) & _NIBBLE) << shift
            row[j] = word
    return result.ravel()


@kernel
def _inverses(functions: Words) -> Words:
    result = np.empty_like(functions)
    for i in range(len(functions)):
        word = np.uint64(0)
        for x in range(16):
            word |= np.uint64(x) << ((functions[i] >> np.uint64(4 * x) & _NIBBLE) << _TWO)
        result[i] = word
    return result


@kernel
def _roughness(functions: Words) -> NDArray[np.float32]:
    """The square roots of how many Reed-Muller terms each line is from the identity's, summed."""
    result, ones = np.empty(len(functions), np.float32), EVERY_NIBBLE
    for i in range(len(functions)):
        terms = functions[i] ^ IDENTITY
        terms ^= (terms & np.uint64(0x0F0F_0F0F_0F0F_0F0F)) << np.uint64(4)
        terms ^= (terms & np.uint64(0x00FF_00FF_00FF_00FF)) << np.uint64(8)
        terms ^= (terms & np.uint64(0x0000_FFFF_0000_FFFF)) << np.uint64(16)
        terms ^= terms << np.uint64(32)
        total = np.float32(0)
        for line in range(4):
            total += np.sqrt(np.float32((terms >> np.uint64(line) & ones) * ones >> np.uint64(60)))
        result[i] = total
    return result


@kernel
def _exchanged(word: np.uint64, nibbles: np.uint64, far: np.uint64, bits: np.uint64) -> np.uint64:
    change = (word ^ word >> far) & nibbles
    word ^= change | change << far
    change = (word ^ word >> _ONE) & bits
    return word ^ (change | change << _ONE)


@kernel
def _canonical(functions: Words, steps: Words) -> Words:
    """The least variant, compared as signed numbers, for which vector instructions exist."""
    result = np.empty(len(functions), np.int64)
    for start in range(0, len(functions), _BLOCK):
        forward = functions[start : start + _BLOCK].copy()
        backward, least = _inverses(forward), result[start : start + _BLOCK]
        for i in range(len(forward)):
            least[i] = min(np.int64(forward[i]), np.int64(backward[i]))
        for step in range(len(steps)):
            nibbles, far, bits = steps[step, 0], steps[step, 1], steps[step, 2]
            for i in range(len(forward)):
                one = forward[i] = _exchanged(forward[i], nibbles, far, bits)
                other = backward[i] = _exchanged(backward[i], nibbles, far, bits)
                least[i] = min(least[i], min(np.int64(one), np.int64(other)))
    return result.view(np.uint64)


@kernel
def _members(functions: Words, steps: Words) -> Words:
    result, inverses = np.empty((48, len(functions)), np.uint64), _inverses(functions)
    for i in range(len(functions)):
        result[0, i], result[1, i] = functions[i], inverses[i]
    for row in range(2, 48):
        step = row // 2 - 1
        nibbles, far, bits = steps[step, 0], steps[step, 1], steps[step, 2]
        for i in range(len(functions)):
            result[row, i] = _exchanged(result[row - 2, i], nibbles, far, bits)
    return result


class FourLineSpace(Space):
    kind, entry_bits, variants = "four-lines", 4, 48
    has_roughness = True
    products, roughness = staticmethod(_products), staticmethod(_roughness)

    def function_of(self, gates: Sequence[Gate]) -> list[int]:
        return permutation_of(gates, 4)

    def canonical(self, functions: Words) -> Words:
        return _canonical(functions, _STEPS)

    def members(self, functions: Words) -> Words:
        return _members(functions, _STEPS)

    def neighbours(self, functions: Words, price: int) -> Words:
        return super().neighbours(np.concatenate([functions, _inverses(functions)]), price)
