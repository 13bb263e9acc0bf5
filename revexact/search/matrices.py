"""Matrices of up to eight lines in one word each, up to renaming the lines.

Byte i holds row i. Renaming lines permutes rows and columns alike, so finding a class's canonical
member is canonical labelling of a small directed graph. Lines are sorted by a colour that no
renaming changes, and every order of equally coloured lines is tried. The set of candidates is the
same for all members of a class, so its least word is too.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import permutations
from math import factorial

import numpy as np
from numpy.typing import NDArray

from revexact.core import gf2
from revexact.core.gates import Gate
from revexact.core.library import Library
from revexact.core.simulation import simulate
from revexact.runtime.compiled import Words, kernel
from revexact.search.batches import distinct
from revexact.search.classes.space import Space
from revexact.search.steps import Edge

Indices = NDArray[np.int64]
_BYTE, _ONE, _COLUMN = np.uint64(255), np.uint64(1), np.uint64(0x0101_0101_0101_0101)
_MIX = np.uint64(0x2545F4914F6CDD1D)  # hashing is unsigned: signed overflow is undefined


@kernel
def _products(outer: Words, inner: Words) -> Words:
    result = np.empty((len(outer), len(inner)), np.uint64)
    for i in range(len(outer)):
        row, matrix = result[i], outer[i]
        for j in range(len(inner)):
            word = np.uint64(0)
            for k in range(8):  # copy row k of `inner` into the rows that column k of `outer` picks
                word ^= (matrix >> np.uint64(k) & _COLUMN) * (inner[j] >> np.uint64(8 * k) & _BYTE)
            row[j] = word
    return result.ravel()


@kernel
def _renamed(word: np.uint64, order: Indices) -> np.uint64:
    columns, result = np.uint64(0), np.uint64(0)
    for new in range(len(order)):
        columns |= (word >> np.uint64(order[new]) & _COLUMN) << np.uint64(new)
    for new in range(len(order)):
        result |= (columns >> np.uint64(8 * order[new]) & _BYTE) << np.uint64(8 * new)
    return result


@kernel
def _members(functions: Words, orders: Indices) -> Words:
    result = np.empty((len(orders), len(functions)), np.uint64)
    for row in range(len(orders)):
        order = orders[row]
        for i in range(len(functions)):
            result[row, i] = _renamed(functions[i], order)
    return result


@kernel
def _canonical(functions: Words, lines: int) -> Words:
    result = np.empty_like(functions)
    colours, order, ends = np.empty(8, np.uint64), np.empty(lines, np.int64), np.empty(8, np.int64)
    for index in range(len(functions)):
        word = functions[index]
        _colour(word, colours)
        for line in range(lines):  # a stable sort without branches
            rank = 0
            for other in range(lines):
                is_tied = (colours[other] == colours[line]) & (other < line)
                rank += (colours[other] < colours[line]) | is_tied
            order[rank] = line
        least = _renamed(word, order)
        is_tied = False
        for position in range(1, lines):
            is_tied |= colours[order[position - 1]] == colours[order[position]]
        result[index] = _least_over_ties(word, colours, order, ends) if is_tied else least
    return result


@kernel
def _colour(word: np.uint64, colours: Words) -> None:
    """Hash each line's own row and column weights with those of its neighbours."""
    sums = np.uint64(0)
    for k in range(8):
        sums += word >> np.uint64(k) & _COLUMN
    own = np.uint64(0)  # one byte a line: its row weight, its column weight and its diagonal entry
    for line in range(8):
        column = ((word >> np.uint64(line) & _COLUMN) * _COLUMN) >> np.uint64(56)
        diagonal = word >> np.uint64(9 * line) & _ONE
        own |= (column * np.uint64(18) + diagonal * np.uint64(9)) << np.uint64(8 * line)
        colours[line] = 0
    own += sums
    for line in range(8):
        value = ((own >> np.uint64(8 * line) & _BYTE) + _ONE) * _MIX
        value = (value ^ value >> np.uint64(29)) * _MIX
        feeds, feeds_on = value ^ value >> np.uint64(32), value * value
        colours[line] += value
        for other in range(8):
            colours[other] += feeds * (word >> np.uint64(8 * other + line) & _ONE)
            colours[other] += feeds_on * (word >> np.uint64(8 * line + other) & _ONE)


@kernel
def _least_over_ties(word: np.uint64, colours: Words, order: Indices, ends: Indices) -> np.uint64:
    """`ends[i]` is where the run of equal colours that starts at i stops, or 0 if it is skipped."""
    lines, least, start = len(order), _renamed(word, order), 0
    while start < lines:
        end, are_twins = start + 1, True
        while end < lines and colours[order[end]] == colours[order[start]]:
            order[start], order[end] = order[end], order[start]
            are_twins &= _renamed(word, order) == least
            order[start], order[end] = order[end], order[start]
            ends[end] = 0
            end += 1
        ends[start] = 0 if are_twins else end  # twins give the same word in every order
        start = end
    start = 0
    while start < lines:  # an odometer, with one wheel for each run
        if ends[start] and _next_order(order, start, ends[start]):
            least, start = min(least, _renamed(word, order)), 0
        else:
            start += 1
    return least


@kernel
def _next_order(order: Indices, start: int, end: int) -> bool:
    """Step a slice to its next permutation. After the last, return to the first and say False."""
    pivot = end - 2
    while pivot >= start and order[pivot] > order[pivot + 1]:
        pivot -= 1
    if pivot >= start:
        larger = end - 1
        while order[larger] < order[pivot]:
            larger -= 1
        order[pivot], order[larger] = order[larger], order[pivot]
    left, right = pivot + 1, end - 1
    while left < right:
        order[left], order[right] = order[right], order[left]
        left, right = left + 1, right - 1
    return pivot >= start


class MatrixSpace(Space):
    """A coupling graph tells the lines apart, and then every matrix is a class of its own."""

    entry_bits = 8
    products = staticmethod(_products)

    def __init__(self, library: Library, steps: Sequence[Edge]) -> None:
        super().__init__(library, steps)
        self._is_symmetric = library.treats_lines_alike
        self.kind = "matrix-classes" if self._is_symmetric else "matrices"
        self.variants = factorial(self.lines) if self._is_symmetric else 1
        orders = permutations(range(self.lines)) if self._is_symmetric else [range(self.lines)]
        self._orders = np.array(list(orders), np.int64)

    def function_of(self, gates: Sequence[Gate]) -> list[int]:
        return simulate(gates, gf2.identity(self.lines), self.lines)

    def canonical(self, functions: Words) -> Words:
        return _canonical(functions, self.lines) if self._is_symmetric else functions

    def members(self, functions: Words) -> Words:
        return _members(functions, self._orders)

    def distinct_members(self, functions: Words) -> Words:
        return distinct(self.members(functions))
