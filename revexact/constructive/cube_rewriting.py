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
from revexact.runtime.compiled import kernel, ones_in

_Ints = NDArray[np.int64]
_LOW_BITS, _OUTPUTS = 0x5555_5555, 16  # _OUTPUTS is the number of the outputs' field
_COUNT, _COST, _BEST_COUNT, _BEST_COST, _IDLE, _RANDOM, _ODDS = range(7)
_IDLE_A_CUBE = 20  # moves without progress, for each cube, before one move uphill
_ODDS_A_LITERAL = 6  # against each added literal, where literals only break ties
_SLACK = 2  # how many average cubes the walk may climb above its best


class Walk:
    """Row 0 of a cube array holds the inputs' fields, and row 1 the outputs."""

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
            self._cubes[0, : len(given)] |= np.where(care, 1 + value, 3) << 2 * index
        self._cubes[1, : len(given)] = given[:, 2]
        self._best = self._cubes.copy()
        literals, _, uses = np.bitwise_count(given.view(np.uint64)).T
        cost = (self._prices[literals] * (uses if self._each else 1)).sum()
        random, odds = 0x9E3779B9 * (seed + 1), _ODDS_A_LITERAL * counts_literals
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


@kernel
def _differing(fields: int, outputs: int, other_fields: int, other_outputs: int) -> int:
    """One bit for each field in which two cubes differ."""
    change = fields ^ other_fields
    return (change | change >> 1) & _LOW_BITS | int(outputs != other_outputs) << 2 * _OUTPUTS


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
        differing = _differing(fields, outputs, cubes[0, index], cubes[1, index])
        found += differing & (differing - 1) == 0
    return found


@kernel
def _remove(cubes: _Ints, state: _Ints, pricing: tuple[_Ints, bool], index: int) -> None:
    state[_COST] -= _price(pricing, cubes[0, index], cubes[1, index])
    state[_COUNT] -= 1
    cubes[0, index], cubes[1, index] = cubes[0, state[_COUNT]], cubes[1, state[_COUNT]]


@kernel
def _add(
    cubes: _Ints, state: _Ints, pricing: tuple[_Ints, bool], fields: int, outputs: int
) -> None:
    while _neighbours(cubes, state[_COUNT], fields, outputs):
        index = 0
        while ones_in(_differing(fields, outputs, cubes[0, index], cubes[1, index])) > 1:
            index += 1
        other = cubes[0, index]
        if other == fields:
            outputs ^= cubes[1, index]
        else:
            fields ^= other & 3 * _differing(fields, 0, other, 0)
        _remove(cubes, state, pricing, index)
        if outputs == 0:
            return
    cubes[0, state[_COUNT]], cubes[1, state[_COUNT]] = fields, outputs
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
                best[0, column], best[1, column] = cubes[0, column], cubes[1, column]


@kernel
def _exorlink(
    cubes: _Ints, state: _Ints, pricing: tuple[_Ints, bool], index: int, scratch: _Ints, new: _Ints
) -> None:
    count, distance = state[_COUNT], 2 + _below(state, 2)
    fields, outputs = cubes[0, index], cubes[1, index]
    for other in range(count):
        scratch[other] = ones_in(_differing(fields, outputs, cubes[0, other], cubes[1, other]))
    found = 0
    for other in range(count):
        is_partner = scratch[other] == distance
        scratch[found] = other
        found += is_partner
    if not found:
        return
    other = scratch[_below(state, found)]
    goal_fields, goal_outputs = cubes[0, other], cubes[1, other]
    rise = -_price(pricing, fields, outputs) - _price(pricing, goal_fields, goal_outputs)
    differing, merges = _differing(fields, outputs, goal_fields, goal_outputs), 0
    for step in range(distance):
        rest = differing
        for _ in range(_below(state, distance - step)):
            rest &= rest - 1
        field = rest & -rest
        differing ^= field
        if field >> 2 * _OUTPUTS:
            new[0, step], new[1, step], outputs = fields, outputs ^ goal_outputs, goal_outputs
        else:
            new[0, step], new[1, step] = fields ^ goal_fields & 3 * field, outputs
            fields ^= (fields ^ goal_fields) & 3 * field
        rise += _price(pricing, new[0, step], new[1, step])
    average = state[_COST] // count + 1
    is_stuck = state[_IDLE] > _IDLE_A_CUBE * count and count + 1 < cubes.shape[1]
    may_climb = is_stuck and state[_COST] + rise <= state[_BEST_COST] + _SLACK * max(average - 1, 1)
    is_flat = distance == 2 and (rise <= 0 or _risks_literals(state, rise))
    if not is_flat and not may_climb:
        for step in range(distance):  # the first and last new cubes always touch the two old ones
            merges += _neighbours(cubes, count, new[0, step], new[1, step])
        if merges <= 2:
            return
    if rise > 0 and may_climb:
        state[_IDLE] = 0
    _remove(cubes, state, pricing, max(index, other))
    _remove(cubes, state, pricing, min(index, other))
    for step in range(distance):
        _add(cubes, state, pricing, new[0, step], new[1, step])


@kernel
def _risks_literals(state: _Ints, added: int) -> bool:
    return bool(state[_ODDS]) and _below(state, state[_ODDS] ** added) == 0


@kernel
def _use_dont_cares(
    cubes: _Ints, state: _Ints, pricing: tuple[_Ints, bool], cares: _Ints, index: int
) -> None:
    """Add a cube that lies within the don't cares, and that merges with this one."""
    fields, outputs, width = cubes[0, index], cubes[1, index], len(pricing[0]) - 1
    field = _below(state, width + 1)
    if field < width:
        if state[_ODDS] and fields >> 2 * field & 3 == 3 and not _risks_literals(state, 2):
            return
        fields = fields & ~(3 << 2 * field) | (1 + _below(state, 3)) << 2 * field
    else:
        outputs = 1 << _below(state, 64)
        while outputs and not cubes[1, index] & outputs:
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
