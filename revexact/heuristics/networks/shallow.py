"""A network of a given AND depth D, from a table's polynomials.

Each monomial is cut into two of degree at most 2^(D-1), which balanced trees of ANDs make in D - 1
levels. The last level multiplies each first part by sums of second parts, and takes only as many
ANDs as those sums have rank.
"""

from __future__ import annotations

from collections import defaultdict
from functools import cache, reduce

from revexact.core.bits import lines_of, ones, set_bits
from revexact.core.degrees import degree_at_depth, degree_of, polynomials_within
from revexact.core.gf2 import Basis
from revexact.core.network import FALSE, TRUE, Builder, Network
from revexact.core.spec import Function
from revexact.heuristics.networks.chains import summing
from revexact.heuristics.networks.starts import table_of
from revexact.runtime.tracker import KeepAlive, watched


def shallow_network(function: Function, depth: int, keep_alive: KeepAlive) -> Network | None:
    """None if the function is too wide for a table, or its degree too high."""
    inputs = len(function.inputs)
    degree, table = degree_at_depth(depth, inputs), table_of(function)
    polynomials = table and polynomials_within(table, degree, keep_alive)
    if not polynomials or max(map(degree_of, polynomials)) > degree:
        return None
    builder, half_degree = Builder(function.inputs), degree_at_depth(max(depth - 1, 0), inputs)

    @cache
    def monomial(word: int) -> int:
        if word.bit_count() < 2:
            return builder.inputs[lines_of(word, inputs)[0]] if word else TRUE
        low = _lowest(word, word.bit_count() // 2)
        return builder.conjunction(monomial(low), monomial(word ^ low))

    seconds_of = defaultdict[int, list[int]](lambda: [0] * len(polynomials))  # by first part
    for output, polynomial in enumerate(watched(polynomials, keep_alive)):
        for word in set_bits(polynomial):
            count = (word & ones((inputs + 1) // 2)).bit_count()
            count = max(word.bit_count() - half_degree, min(count, half_degree))
            second = _lowest(word, count)
            seconds_of[word ^ second][output] |= 1 << second

    signals = [FALSE] * len(polynomials)
    for first, seconds in watched(sorted(seconds_of.items()), keep_alive):
        basis = Basis()
        sums = [basis.add(each) for each in seconds]
        factors = (reduce(builder.xor, map(monomial, set_bits(each))) for each in basis.vectors)
        add = summing(builder, [builder.conjunction(monomial(first), each) for each in factors])
        signals = list(map(builder.xor, signals, map(add, sums)))
    return builder.network(function.outputs, signals)


def _lowest(word: int, count: int) -> int:
    """So many of a word's lowest 1s."""
    return sum(1 << bit for bit in list(set_bits(word))[:count])
