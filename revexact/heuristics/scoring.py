"""The parameters of a score. No one choice suits all functions, so the search tries many.

A score sums one value for each column of a table, or each row and column of a matrix. The value
rises with the number of wrong terms, but ever more slowly. That makes the search finish what is
nearly right before it starts on the rest, where a plain count would stall.
"""

from __future__ import annotations

import random
from collections.abc import Callable, Mapping
from typing import NamedTuple, TypeVar

import numpy as np

from revexact.beam.search import SOLVED, Floats
from revexact.heuristics import tuning

Choice = TypeVar("Choice")


class Scoring(NamedTuple):
    power: float = -2.0  # the value of w wrong terms rises as (1 + w / offset)^power
    offset: float = 8.0
    inverse: float = 1.0  # the inverse's share of the score
    unevenness: float = 0.0  # the spread of the columns' shares
    heavy: tuple[tuple[int, int, int], ...] = ()  # as in `tuning.HEAVY_TERMS`
    union: float = 0.0  # the share of the terms that are wrong in any column
    seed: int = 0
    focus: float = 2.0  # on coupled lines, how much more a line counts than the next to finish
    noise: float = 0.1  # on the gains from which a layer is built, as a share of the greatest
    folds: int = 0  # how many of a matrix's symmetries are used first
    symmetries: int = 0  # and how many the search then keeps
    aims_in_place: bool = False  # with layers as moves, even if the outputs are free

    def values(self, most: int) -> Floats:
        """For 0 to `most` wrong terms, from 0 to about 1."""
        offset = self.offset * (1 + len(self.heavy))
        rise = (1 + np.arange(most + 1) / offset) ** self.power - 1
        return np.where(rise == 0, 0, rise / rise[-1] + 4 * SOLVED).astype(np.float32)

    def shares(self, count: int) -> Floats:
        """For so many columns, and then for those of the inverse. The least is 1."""
        source = random.Random(self.seed)
        own = np.exp([source.gauss(0, self.unevenness) for _ in range(count)])
        both = np.append(own, own * self.inverse)
        return np.asarray(both / both.min(), np.float32)


def table_scoring(source: random.Random, lines: int) -> Scoring:
    if lines >= 7 and source.random() < 0.7:
        power = _chosen(source, tuning.STEEP_POWERS)
        scoring = _drawn(source, power, 2**lines / 16 * 2 ** source.uniform(-0.6, 0.3))
    else:
        reach = max(4, 2**lines / 16) * 2 ** source.uniform(-1, 1.3)
        scoring = _drawn(source, _chosen(source, tuning.POWERS), reach)
    heavy, union = _chosen(source, tuning.HEAVY_TERMS), _chosen(source, tuning.UNION_SHARES)
    return scoring._replace(heavy=heavy, union=union)


def matrix_scoring(source: random.Random, reach: float = 3) -> Scoring:
    power = _chosen(source, tuning.MATRIX_POWERS)
    return _drawn(source, power, reach * 2 ** source.uniform(-0.7, 2.2))


def layer_scoring(source: random.Random, reach: float = 3) -> Scoring:
    noise, inverse = 2 ** source.uniform(-5.5, -1.3), _chosen(source, tuning.LAYER_INVERSE_SHARES)
    return matrix_scoring(source, reach)._replace(noise=noise, inverse=inverse)


def structured_scoring(
    source: random.Random,
    plain: Callable[[random.Random], Scoring],
    uses: Mapping[tuple[int, int], int],
) -> Scoring:
    """`uses` has pairs of how many folds to make and how many symmetries to keep."""
    folds, symmetries = _chosen(source, uses)
    aims_in_place = source.random() < tuning.CHANCE_TO_AIM_IN_PLACE
    return plain(source)._replace(folds=folds, symmetries=symmetries, aims_in_place=aims_in_place)


def _drawn(source: random.Random, power: float, reach: float) -> Scoring:
    """`reach` is about the number of wrong terms at which the value levels off."""
    return Scoring(
        power,
        2 ** source.uniform(-3, 1) if power > 0 else -power * reach,
        _chosen(source, tuning.INVERSE_SHARES),
        _chosen(source, tuning.UNEVENNESS),
        seed=source.getrandbits(32),
        focus=source.uniform(1.3, 3),
    )


def _chosen(source: random.Random, weights: Mapping[Choice, int]) -> Choice:
    return source.choices(list(weights), list(weights.values()))[0]


def varied(scoring: Scoring, other: Scoring, source: random.Random) -> Scoring:
    """Much like `scoring`, with a few traits of `other`."""
    traits = {name: getattr(other, name) for name in Scoring._fields[2:] if source.random() < 0.3}
    return scoring._replace(offset=scoring.offset * 2 ** source.gauss(0, 0.25), **traits)
