"""Exact ESOPs of small functions from a table, with no solver.

Every ESOP is (not x)A xor xB xor C, and once C's function g is chosen, A and B have to be f0 xor g
and f1 xor g. So w(f) is the least w(f0 xor g) + w(f1 xor g) + w(g) over all g, where the cubes of A
and B pay for one more literal. Tables of all functions of up to 16 bits answer functions of 32:
five inputs with one output, four with two, and so on. A don't care takes its cheaper value.
"""

from __future__ import annotations

from functools import lru_cache

import numpy as np
from numpy.typing import NDArray

from revexact.base.limits import Limit
from revexact.core.bits import ones, set_bits, to_words
from revexact.core.esop import EASY_BITS, Cube, EsopProblem
from revexact.core.spec import Spec

TABLE_BITS = Limit(EASY_BITS, "truth-table bits for the table engine", "Use --backend sat")
_MOST_SUMMED, _MOST_POINTS = 8, 10**8  # for the lower bound from all sums of outputs
_Costs = NDArray[np.int16]
_Prices = tuple[int, ...]


def minimal_cubes(problem: EsopProblem) -> list[Cube]:
    """Of the ESOPs of least cost, one with the fewest literals if the cost is cubes."""
    TABLE_BITS.check(problem.bits)
    values, cares = packed(problem)
    return _cubes(values, cares, problem.ranking_prices, problem.outputs, problem.pays_each_output)


def cubes_around(problem: EsopProblem, shared: int) -> list[Cube]:
    """The same for a table of up to twice the size, given the function of C."""
    (values, cares), prices = packed(problem), problem.ranking_prices
    return _cubes_around(shared, values, cares, prices, problem.outputs, problem.pays_each_output)


def packed(problem: EsopProblem) -> tuple[int, int]:
    """The output words of all rows side by side: their values, and which bits matter."""
    values, cares = (
        sum(
            word << row * problem.outputs
            for row, word in enumerate(to_words(side, problem.spec.rows))
        )
        for side in (problem.spec.values, problem.spec.cares)
    )
    return values, cares


def _cubes(values: int, cares: int, prices: _Prices, outputs: int, each: bool) -> list[Cube]:
    """`prices` has one entry more than the function has inputs."""
    if len(prices) == 1 or not values & cares:
        return [Cube(0, 0, values & cares)] if values & cares else []
    half = outputs << (len(prices) - 2)
    with_literal = _table(prices[1:], outputs, each)
    (f1, f0), (care1, care0) = divmod(values, 1 << half), divmod(cares, 1 << half)
    every = np.arange(1 << half)
    low, high = (_relaxed(with_literal, ones(half) & ~care) for care in (care0, care1))
    g = int((low[every ^ f0] + high[every ^ f1] + _table(prices[:-1], outputs, each)).argmin())
    return _cubes_around(g, values, cares, prices, outputs, each)


def _cubes_around(
    g: int, values: int, cares: int, prices: _Prices, outputs: int, each: bool
) -> list[Cube]:
    bit = 1 << (len(prices) - 2)
    half = outputs * bit
    (f1, f0), (care1, care0) = divmod(values, 1 << half), divmod(cares, 1 << half)
    cubes = _cubes(g, ones(half), prices[:-1], outputs, each)
    for f, care, value in ((f0, care0, 0), (f1, care1, bit)):
        part = _cubes(f ^ g, care, prices[1:], outputs, each)
        cubes += [Cube(cube.care | bit, cube.value | value, cube.outputs) for cube in part]
    return cubes


@lru_cache(maxsize=64)
def _table(prices: _Prices, outputs: int, each: bool) -> _Costs:
    if len(prices) == 1:
        used = np.bitwise_count(np.arange(1 << outputs))
        return (prices[0] * (used if each else used > 0).astype(np.int16)).astype(np.int16)
    with_literal, without = _table(prices[1:], outputs, each), _table(prices[:-1], outputs, each)
    every = np.arange(len(without))
    costs = np.full((len(every), len(every)), np.iinfo(np.int16).max, np.int16)
    for g, shared in enumerate(without):
        part = with_literal[every ^ g]
        np.minimum(costs, part[:, None] + (part + shared), out=costs)
    return costs.ravel()


def _relaxed(costs: _Costs, open_bits: int) -> _Costs:
    for position in set_bits(open_bits):
        costs = np.minimum(costs, costs[np.arange(len(costs)) ^ 1 << position])
    return costs


def single_output_costs() -> _Costs:
    """The fewest cubes for each function of four inputs."""
    return _table((1,) * 5, 1, False)


def cubes_lower_bound(spec: Spec) -> int:
    """A cube is in the ESOP of some output, and in those of half of all the sums of outputs."""
    inputs, outputs = len(spec.inputs), list(zip(spec.values, spec.cares, strict=True))
    bound = max(_single_output_bound(value, care, inputs) for value, care in outputs)
    if 3**inputs << len(outputs) <= _MOST_POINTS and 1 < len(outputs) <= _MOST_SUMMED:
        sums = [(0, ones(spec.rows))]
        for value, care in outputs:
            sums += [(other ^ value, other_care & care) for other, other_care in sums]
        total = sum(_single_output_bound(value, care, inputs) for value, care in sums)
        bound = max(bound, -(-2 * total // len(sums)))
    return bound


def _single_output_bound(value: int, care: int, inputs: int) -> int:
    """A cube survives in two of three parts, so in 2^m of the 3^m parts of four inputs."""
    costs = single_output_costs()
    if inputs <= 4:
        return int(costs[(np.arange(len(costs), dtype=np.uint16) ^ value) & care == 0].min())
    values, cares = (
        np.frombuffer(column.to_bytes(1 << inputs - 3, "little"), "<u2")[None, :]
        for column in (value, care)
    )
    for _ in range(inputs - 4):
        (v0, v1), (c0, c1) = np.split(values, 2, axis=1), np.split(cares, 2, axis=1)
        values, cares = np.concatenate([v0, v1, v0 ^ v1]), np.concatenate([c0, c1, c0 & c1])
    total = int(np.where(cares == 0xFFFF, costs[values], values & cares != 0).sum(dtype=np.int64))
    return -(-total >> inputs - 4)
