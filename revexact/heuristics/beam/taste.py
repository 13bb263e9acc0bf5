"""The parameters of a score. No one choice suits all functions, so the search tries many.

A score sums one value for each column of a table, or each row and column of a matrix. The value
rises with the number of wrong terms, but ever more slowly. That makes the search finish what is
nearly right before it starts on the rest, where a plain count would stall.
"""

from __future__ import annotations

import random
from typing import NamedTuple

import numpy as np

from revexact.heuristics.beam.candidates import SOLVED, Floats

_POWERS = (0.5, 0.5, 0.1, -0.5, -1, -2, -2, -6, -30, -30)
_HEAVY = (*[()] * 4, *[((-2, 0),), ((2, 0), (3, 0))] * 2, ((2, 0),), ((2, 1), (3, 2)), ((-4, 0),))


class Taste(NamedTuple):
    power: float = -2.0  # the value of w wrong terms rises as (1 + w / offset)^power
    offset: float = 8.0
    inverse: float = 1.0  # the inverse's share of the score
    unevenness: float = 0.0  # the spread of the columns' shares
    heavy: tuple[tuple[int, int], ...] = ()  # from this degree on, or below it if negative: a shift
    union: float = 0.0  # the share of the terms that are wrong in any column
    seed: int = 0
    focus: float = 2.0  # on coupled lines, how much more a line counts than the next to finish

    def values(self, most: int) -> Floats:
        """For 0 to `most` wrong terms, from 0 to about 1."""
        offset = self.offset * (1 + len(self.heavy))
        rise = (1 + np.arange(most + 1) / offset) ** self.power - 1
        return np.asarray(rise / rise[-1] + 4 * SOLVED * (rise != 0), np.float32)

    def shares(self, count: int) -> Floats:
        """For so many columns, and then for those of the inverse. The least is 1."""
        source = random.Random(self.seed)
        own = np.exp([source.gauss(0, self.unevenness) for _ in range(count)])
        both = np.append(own, own * self.inverse)
        return np.asarray(both / both.min(), np.float32)


def table_taste(source: random.Random, lines: int) -> Taste:
    """From seven lines on, only a score that levels off soon gets the first column right."""
    if lines >= 7 and source.random() < 0.7:
        power = source.choice((-6, -30, -30))
        taste = _drawn(source, power, 2**lines / 16 * 2 ** source.uniform(-0.6, 0.3))
    else:
        reach = max(4, 2**lines / 16) * 2 ** source.uniform(-1, 1.3)
        taste = _drawn(source, source.choice(_POWERS), reach)
    return taste._replace(heavy=source.choice(_HEAVY), union=source.choice((0, 0, 1, 3, 3, 6)))


def matrix_taste(source: random.Random, reach: float = 3) -> Taste:
    return _drawn(source, source.choice(_POWERS), reach * 2 ** source.uniform(-1, 1.3))


def _drawn(source: random.Random, power: float, reach: float) -> Taste:
    """`reach` is about the number of wrong terms at which the value levels off."""
    return Taste(
        power,
        2 ** source.uniform(-3, 1) if power > 0 else -power * reach,
        source.choice((1, 1, 1, 0.5, 2, 0.1, 10)),
        source.choice((0, 0, 0, 0, 0.05, 0.3)),
        seed=source.getrandbits(32),
        focus=source.uniform(1.3, 3),
    )


def varied(taste: Taste, other: Taste, source: random.Random) -> Taste:
    """Much like `taste`, with a few traits of `other`."""
    traits = {name: getattr(other, name) for name in Taste._fields[2:] if source.random() < 0.3}
    return taste._replace(offset=taste.offset * 2 ** source.gauss(0, 0.25), **traits)
