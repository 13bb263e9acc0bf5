"""Exact ESOPs of six inputs, with no solver (after Gaidukov, "Algorithm to derive minimum ESOP for
6-variable function", 2002).

An ESOP is (not x)A xor xB xor C, and any one of the three fixes the functions of the other two. The
shortest has at most a third of the cubes, so it is enough to try every five-input function g of so
few cubes in each of the three roles. Nearly all fail a quick bound on the other two: a cube
survives in two of a function's three four-input parts, whose minima are in a table. One more cube
in g moves each other minimum by at most 1, so longer g's come only from shorter ones that are near.

Two outputs are like one more input: a cube goes to the one, the other or both.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator
from functools import cache
from itertools import islice

import numpy as np
from numpy.typing import NDArray

from revexact.core.bits import input_columns
from revexact.core.esop import Esop, EsopProblem
from revexact.search.batches import batches, distinct
from revexact.search.esops.table import cubes_around, packed, single_output_costs

_Functions = NDArray[np.uint32]  # truth tables of five inputs
_Counts = NDArray[np.int8]
_LISTED_CUBES, _BATCH = 3, 1 << 17
_MOST_CUBES = 9  # that a function of five inputs needs
_QUICK_CUBES = 12  # up to here, trying every g takes a moment
_MOST_COMPARED = 64  # ESOPs, for their literals


def with_cubes(problem: EsopProblem, cubes: int, keep_alive: Callable[[], None]) -> Esop | None:
    """An ESOP of so many cubes with few literals, if there is one. Fewer must be impossible."""
    high, low = divmod(packed(problem)[0], 1 << 32)
    shared = _shared_parts(low, high, cubes, keep_alive)
    parts = dict.fromkeys(islice(shared, _MOST_COMPARED if cubes <= _QUICK_CUBES else 1))
    found = (problem.esop(cubes_around(problem, part)) for part in parts)
    return min(found, key=lambda esop: esop.literals, default=None)


def _shared_parts(low: int, high: int, cubes: int, alive: Callable[[], None]) -> Iterator[int]:
    """The function of C in each such ESOP, given the function's two cofactors."""
    roles = ((0, low, high), (low, low, low ^ high), (high, high, low ^ high))
    for size in range(cubes // 3 + 1):
        # If the shortest has a third of the cubes, so do all three.
        for offset, one, other in roles[: 1 if 3 * size == cubes else 3]:
            for batch in _candidates(one, other, size, cubes - size, alive):
                fitting = _fitting(batch, one, other, cubes - size, alive)
                yield from (fitting ^ np.uint32(offset)).tolist()


def _candidates(
    one: int, other: int, size: int, budget: int, alive: Callable[[], None]
) -> Iterator[_Functions]:
    """Batches with every g of `size` cubes for which one^g and other^g may fit the budget."""
    if size <= _LISTED_CUBES:
        candidates = batches(_needing_up_to(size), _BATCH)
    else:
        cubes = _needing_up_to(1)
        candidates = (
            (part[:, None] ^ cubes).ravel()
            for shorter in _candidates(one, other, size - 1, budget + 2, alive)
            for part in batches(shorter, _BATCH // len(cubes))
        )
    for batch in candidates:
        alive()
        kept, bounds = batch, np.zeros((2, len(batch)), np.int8)
        for position in range(5):
            for bound, function in zip(bounds, (one, other), strict=True):
                np.maximum(bound, _bound(kept ^ np.uint32(function), position), out=bound)
            is_near = np.flatnonzero(bounds[0] + bounds[1] <= budget)
            kept, bounds = kept[is_near], bounds[:, is_near]
        yield kept


def _fitting(
    batch: _Functions, one: int, other: int, budget: int, alive: Callable[[], None]
) -> _Functions:
    for size, ceiling in ((1, 6), (2, _MOST_CUBES)):
        first, second = (
            np.minimum(_fewest(batch ^ np.uint32(function), size, alive), ceiling)
            for function in (one, other)
        )
        batch = batch[first + second <= budget]
    return batch


def _fewest(functions: _Functions, size: int, alive: Callable[[], None]) -> _Counts:
    """The fewest cubes where one of A, B and C has at most `size`: exact if below 3 * size + 4."""
    costs, found = _costs(), [np.zeros(0, np.int8)]
    short = np.flatnonzero(costs <= size).astype(np.uint16)
    for batch in batches(functions, _BATCH // len(short)):
        alive()
        low, high = _halves(batch[:, None])
        a, b, c = (costs.take(part ^ short) for part in (low, high, low ^ high))
        found.append((a + b + c - np.maximum(np.maximum(a, b), c) + costs[short]).min(axis=1))
    return np.concatenate(found)


def _bound(functions: _Functions, position: int) -> _Counts:
    """A lower bound from the three parts for one input, which is first swapped with the top one."""
    if position < 4:
        shift = np.uint32(16 - (1 << position))
        moved = (functions >> shift ^ functions) & np.uint32(input_columns(4)[3 - position])
        functions = np.bitwise_xor(functions, moved | moved << shift)
    costs, (low, high) = _costs(), _halves(functions)
    bound: _Counts = (costs.take(low) + costs.take(high) + costs.take(low ^ high) + 1) >> 1
    return bound


def _halves(functions: _Functions) -> tuple[NDArray[np.uint16], NDArray[np.uint16]]:
    return functions.astype(np.uint16), (functions >> np.uint32(16)).astype(np.uint16)


@cache
def _costs() -> _Counts:
    return single_output_costs().astype(np.int8)


@cache
def _needing_up_to(cubes: int) -> _Functions:
    if cubes == 0:
        return np.zeros(1, np.uint32)
    if cubes == 1:
        products = [(1 << 32) - 1]
        for column in input_columns(5):
            products = [part for p in products for part in (p, p & column, p & ~column)]
        return np.array([0, *products], np.uint32)
    return distinct(_needing_up_to(cubes - 1)[:, None] ^ _needing_up_to(1))
