"""Shrink an ESOP by a random walk of exorlink moves (Song and Perkowski, 1996; Mishchenko and
Perkowski, "Fast Heuristic Minimization of Exclusive-Sums-of-Products", 2001).

An input takes two bits of a cube, one for each value that the cube covers, and the outputs are one
more field. Two cubes that differ in d fields equal d other cubes: step from one to the other a
field at a time, and XOR the ends of each step. Cubes at distance 0 cancel, at 1 merge, and at
distance 2 change shape. The walk changes shapes until cubes merge. Unlike Exorcism it also accepts
a few moves uphill when it is stuck. A cube may change wherever only don't cares notice.
"""

from __future__ import annotations

from collections.abc import Iterable

import numpy as np
from numpy.typing import NDArray

from revexact.core.bits import to_words
from revexact.core.esop import Cube, EsopProblem
from revexact.runtime.compiled import inlined, kernel, ones_in

_Ints = NDArray[np.int64]
_LOW_BITS, _OUTPUT_FIELD = 0x5555_5555, 16
_INPUTS, _OUTPUTS = range(2)  # the rows of an array of cubes
_COUNT, _COST, _BEST_COUNT, _BEST_COST, _IDLE, _RANDOM, _ODDS = range(7)
_IDLE_A_CUBE = 20  # moves without progress, for each cube, before one move uphill
_ODDS_A_LITERAL = 6  # against each added literal, where literals only break ties
_SLACK = 2  # how many average cubes the walk may climb above its best


class Walk:
    def __init__(
        self, problem: EsopProblem, cubes: Iterable[Cube], seed: int, counts_literals: bool = False
    ) -> None:
        self._width, self._each = problem.inputs, problem.pays_each_output
        self._prices = np.array(
            problem.ranking_prices if counts_literals else problem.prices, np.int64
        )
        cares = [] if problem.spec.is_complete else to_words(problem.spec.cares, problem.spec.rows)
        self._cares = np.array(cares, np.uint64).view(np.int64)
        given = np.array(list(cubes), np.uint64).view(np.int64).reshape(-1, 3)
        self._cubes = np.zeros((2, 2 * len(given) + 16), np.int64)
        for index in range(self._width):
            care, value = (given[:, column] >> index & 1 for column in (0, 1))
            self._cubes[_INPUTS, : len(given)] |= np.where(care, 1 + value, 3) << 2 * index
        self._cubes[_OUTPUTS, : len(given)] = given[:, 2]
        self._best = self._cubes.copy()
        literals, _, uses = np.bitwise_count(given.view(np.uint64)).T
        cost = (self._prices[literals] * (uses if self._each else 1)).sum()
        random, odds = 0x9E3779B9 * (seed + 1), _ODDS_A_LITERAL if counts_literals else 0
        self._state = np.array([len(given), cost, len(given), cost, 0, random, odds], np.int64)

    @property
    def best_cost(self) -> int:
        return int(self._state[_BEST_COST])

    def advance(self, effort: int) -> None:
        """Move for about `effort` comparisons of two cubes."""
        moves = 1 + effort // (int(self._state[_COUNT]) + 32)
        pricing = (self._prices, self._each)
        _walk(self._cubes, self._best, self._state, pricing, self._cares, moves)

    def best(self) -> list[Cube]:
        fields, outputs = self._best[:, : self._state[_BEST_COUNT]]
        care, value = np.zeros((2, len(fields)), np.int64)
        for index in range(self._width):
            symbol = fields >> 2 * index & 3
            care |= (symbol != 3).astype(np.int64) << index
            value |= (symbol == 2).astype(np.int64) << index
        return list(map(Cube, care.tolist(), value.tolist(), outputs.view(np.uint64).tolist()))


@kernel
def _below(state: _Ints, bound: int) -> int:
    """Xorshift. A multiplying generator would overflow, which is undefined for signed words."""
    word = state[_RANDOM]
    word ^= word << 13
    word ^= word >> 7 & 0x01FF_FFFF_FFFF_FFFF
    word = state[_RANDOM] = word ^ word << 17
    return int((word >> 16 & 0x7FFF_FFFF) * bound >> 31)


@inlined
def _differing(fields: int, outputs: int, cubes: _Ints, index: int) -> int:
    """One bit for each field in which a cube differs from one of the array."""
    change, outputs_differ = int(fields ^ cubes[_INPUTS, index]), outputs != cubes[_OUTPUTS, index]
    return (change | change >> 1) & _LOW_BITS | int(outputs_differ) << 2 * _OUTPUT_FIELD


@kernel
def _price(pricing: tuple[_Ints, bool], fields: int, outputs: int) -> int:
    prices, each = pricing
    literals = ones_in((fields ^ fields >> 1) & _LOW_BITS)
    return int(prices[literals] * (ones_in(outputs) if each else 1))


@kernel
def _neighbours(cubes: _Ints, count: int, fields: int, outputs: int) -> int:
    """How many cubes this one could merge with."""
    found = 0
    for index in range(count):
        differing = _differing(fields, outputs, cubes, index)
        found += differing & (differing - 1) == 0
    return found


@kernel
def _remove(cubes: _Ints, state: _Ints, pricing: tuple[_Ints, bool], index: int) -> None:
    state[_COST] -= _price(pricing, cubes[_INPUTS, index], cubes[_OUTPUTS, index])
    state[_COUNT] -= 1
    cubes[_INPUTS, index] = cubes[_INPUTS, state[_COUNT]]
    cubes[_OUTPUTS, index] = cubes[_OUTPUTS, state[_COUNT]]


@kernel
def _add(
    cubes: _Ints, state: _Ints, pricing: tuple[_Ints, bool], fields: int, outputs: int
) -> None:
    while _neighbours(cubes, state[_COUNT], fields, outputs):
        index = 0
        while ones_in(_differing(fields, outputs, cubes, index)) > 1:
            index += 1
        other = cubes[_INPUTS, index]
        if other == fields:
            outputs ^= cubes[_OUTPUTS, index]
        else:
            fields ^= other & 3 * (_differing(fields, outputs, cubes, index) & _LOW_BITS)
        _remove(cubes, state, pricing, index)
        if outputs == 0:
            return
    cubes[_INPUTS, state[_COUNT]], cubes[_OUTPUTS, state[_COUNT]] = fields, outputs
    state[_COUNT] += 1
    state[_COST] += _price(pricing, fields, outputs)


@kernel
def _walk(
    cubes: _Ints, best: _Ints, state: _Ints, pricing: tuple[_Ints, bool], cares: _Ints, moves: int
) -> None:
    scratch, new = np.empty(cubes.shape[1], np.int64), np.empty((2, 3), np.int64)
    for _ in range(moves):
        if state[_COUNT] == 0:
            return
        index, before = _below(state, state[_COUNT]), state[_COST]
        if len(cares) and _below(state, 4) == 0:
            _use_dont_cares(cubes, state, pricing, cares, index)
        else:
            _exorlink(cubes, state, pricing, index, scratch, new)
        state[_IDLE] = state[_IDLE] + 1 if state[_COST] >= before else state[_IDLE] // 2
        if state[_COST] < state[_BEST_COST]:
            state[_BEST_COUNT], state[_BEST_COST] = state[_COUNT], state[_COST]
            for column in range(state[_COUNT]):
                best[_INPUTS, column] = cubes[_INPUTS, column]
                best[_OUTPUTS, column] = cubes[_OUTPUTS, column]


@inlined
def _partner(cubes: _Ints, state: _Ints, index: int, distance: int, scratch: _Ints) -> int:
    """A random cube that differs from this one in so many fields, or -1."""
    fields, outputs, found = cubes[_INPUTS, index], cubes[_OUTPUTS, index], 0
    for other in range(state[_COUNT]):
        scratch[other] = ones_in(_differing(fields, outputs, cubes, other))
    for other in range(state[_COUNT]):
        is_partner = scratch[other] == distance
        scratch[found] = other
        found += is_partner
    return scratch[_below(state, found)] if found else -1


@inlined
def _link(cubes: _Ints, state: _Ints, index: int, other: int, new: _Ints) -> None:
    """Write the cubes that equal these two, taking the fields that differ in a random order."""
    fields, outputs = cubes[_INPUTS, index], cubes[_OUTPUTS, index]
    differing = _differing(fields, outputs, cubes, other)
    for step in range(ones_in(differing)):
        rest = differing
        for _ in range(_below(state, ones_in(differing))):
            rest &= rest - 1
        field = rest & -rest
        differing ^= field
        new[_INPUTS, step], new[_OUTPUTS, step] = fields, outputs
        if field >> 2 * _OUTPUT_FIELD:
            outputs = cubes[_OUTPUTS, other]
            new[_OUTPUTS, step] ^= outputs
        else:
            new[_INPUTS, step] ^= cubes[_INPUTS, other] & 3 * field
            fields ^= (fields ^ cubes[_INPUTS, other]) & 3 * field


@kernel
def _exorlink(
    cubes: _Ints, state: _Ints, pricing: tuple[_Ints, bool], index: int, scratch: _Ints, new: _Ints
) -> None:
    count, distance, merges = state[_COUNT], 2 + _below(state, 2), 0
    other = _partner(cubes, state, index, distance, scratch)
    if other < 0:
        return
    _link(cubes, state, index, other, new)
    rise = -_price(pricing, cubes[_INPUTS, index], cubes[_OUTPUTS, index])
    rise -= _price(pricing, cubes[_INPUTS, other], cubes[_OUTPUTS, other])
    for step in range(distance):
        rise += _price(pricing, new[_INPUTS, step], new[_OUTPUTS, step])
    average = state[_COST] // count + 1
    is_stuck = state[_IDLE] > _IDLE_A_CUBE * count and count + 1 < cubes.shape[1]
    may_climb = is_stuck and state[_COST] + rise <= state[_BEST_COST] + _SLACK * max(average - 1, 1)
    is_flat = distance == 2 and (rise <= 0 or _risks_literals(state, rise))
    if not is_flat and not may_climb:
        for step in range(distance):  # the first and last new cubes always touch the two old ones
            merges += _neighbours(cubes, count, new[_INPUTS, step], new[_OUTPUTS, step])
        if merges <= 2:
            return
    if rise > 0 and may_climb:
        state[_IDLE] = 0
    _remove(cubes, state, pricing, max(index, other))
    _remove(cubes, state, pricing, min(index, other))
    for step in range(distance):
        _add(cubes, state, pricing, new[_INPUTS, step], new[_OUTPUTS, step])


@kernel
def _risks_literals(state: _Ints, added: int) -> bool:
    return bool(state[_ODDS]) and _below(state, state[_ODDS] ** added) == 0


@kernel
def _use_dont_cares(
    cubes: _Ints, state: _Ints, pricing: tuple[_Ints, bool], cares: _Ints, index: int
) -> None:
    """Add a cube that lies within the don't cares, and that merges with this one."""
    fields, outputs, width = cubes[_INPUTS, index], cubes[_OUTPUTS, index], len(pricing[0]) - 1
    field = _below(state, width + 1)
    if field < width:
        if state[_ODDS] and fields >> 2 * field & 3 == 3 and not _risks_literals(state, 2):
            return
        fields = fields & ~(3 << 2 * field) | (1 + _below(state, 3)) << 2 * field
    else:
        outputs = 1 << _below(state, 64)
        while outputs and not cubes[_OUTPUTS, index] & outputs:
            outputs = outputs << 1 or 1
    fixed = free = 0
    for line in range(width):
        fixed |= int(fields >> 2 * line & 3 == 2) << line
        free |= int(fields >> 2 * line & 3 == 3) << line
    part = free
    while not cares[fixed | part] & outputs:
        if part == 0:
            _add(cubes, state, pricing, fields, outputs)
            return
        part = (part - 1) & free
