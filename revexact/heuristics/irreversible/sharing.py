"""An ESOP as a cascade in which each cube takes one gate, however many outputs have it.

A cube that is added to one line reaches every output that later CNOTs feed from that line. So the
cascade is built from its end. Each CNOT changes the basis in which the cubes' sets of outputs are
written, and a cube is placed once its set is a single line. The lines start at 0, so no CNOT has to
be undone. This extends the shared cubes of Nayeem and Rice (2011).
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Sequence
from itertools import permutations
from random import Random

from revexact.core.bits import lowest_bit, set_bits
from revexact.heuristics.irreversible.cascade import Product, Toffoli


def shared_cascade(cubes: Iterable[tuple[Product, int]], source: Random) -> list[Toffoli]:
    """Each cube comes with the mask of the lines that it has to reach."""
    groups: dict[int, list[Product]] = defaultdict(list)
    for product, lines in cubes:
        groups[lines].append(product)
    backwards, negative = list[Toffoli](), 0
    while groups:
        lines = min(groups, key=lambda each: (each.bit_count(), source.random()))
        if lines.bit_count() == 1:
            for controls, low in _by_polarity(groups.pop(lines), negative):
                backwards.append(Toffoli(lowest_bit(lines), controls, low))
                negative = negative & ~controls | low
            continue
        control, target = max(
            permutations(set_bits(lines), 2), key=lambda cnot: _gain(groups, *cnot)
        )
        backwards.append(Toffoli(target, 1 << control))
        groups = {each ^ (each >> control & 1) << target: group for each, group in groups.items()}
    return backwards[::-1]


def _gain(groups: Iterable[int], control: int, target: int) -> int:
    return sum(1 if lines >> target & 1 else -1 for lines in groups if lines >> control & 1)


def _by_polarity(products: Sequence[Product], negative: int) -> Iterable[Product]:
    """Each next product is the one that needs the fewest NOT gates, among some that are left."""
    left = sorted(products)
    while left:
        nearest = min(left[:256], key=lambda each: ((negative ^ each[1]) & each[0]).bit_count())
        left.remove(nearest)
        negative = negative & ~nearest[0] | nearest[1]
        yield nearest
