import math
from collections import Counter
from itertools import product

import numpy as np

import revexact
from revexact.core import gf2
from revexact.core.bits import cycles
from revexact.search.four_lines import affine_classes


def test_burnsides_lemma_counts_302_affine_classes():
    """A pair of affine maps fixes a permutation only if they have the same cycles."""
    bases = (rows for rows in product(range(1, 16), repeat=4) if gf2.rank(rows) == 4)
    linear = np.array([[gf2.combination(rows, x) for x in range(16)] for rows in bases], np.uint8)
    maps = np.concatenate([linear ^ offset for offset in range(16)])
    power, fixed = maps, np.zeros(len(maps), np.int64)
    for _ in range(15):  # the fixed points of its powers tell a map's cycles
        fixed = fixed * 17 + (power == np.arange(16)).sum(axis=1)
        power = np.take_along_axis(maps, power, axis=1)
    total = 0
    for index, alike in zip(
        *np.unique(fixed, return_index=True, return_counts=True)[1:], strict=True
    ):
        lengths = Counter(len(cycle) for cycle in cycles(maps[index].tolist()) if len(cycle) > 1)
        lengths[1] = 16 - sum(length * times for length, times in lengths.items())
        commuting = math.prod(n**times * math.factorial(times) for n, times in lengths.items())
        total += int(alike) ** 2 * commuting
    assert total == affine_classes.CLASSES * len(maps) ** 2


def test_the_affine_classes_hold_every_function():
    every, even = (revexact.census(4, name, cost="toffoli") for name in ("mct", "nct"))
    assert (sum(every.classes), sum(every.histogram)) == (302, math.factorial(16))
    assert sum(even.histogram) == math.factorial(16) // 2
    assert even.histogram[:2] == (322_560, 105 * 322_560)
