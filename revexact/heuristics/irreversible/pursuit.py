"""A sum of products by matching pursuit (Mallat and Zhang, 1993), in numpy alone.

Each step adds the product that mends the most rows for its price, after those that it spoils. A
beam finds it, one literal at a time. With many lines to read there is nearly always a product that
covers a few wrong rows and little else, so this gains where a function has no structure.
"""

from __future__ import annotations

from collections.abc import Sequence
from random import Random

import numpy as np

from revexact.beam.search import Floats, Ints, Work
from revexact.heuristics.irreversible import tuning
from revexact.heuristics.irreversible.cascade import Flags, Prices, Product, columns_of, words_of
from revexact.runtime.compiled import Words


def pursued(
    states: Ints, values: Flags, lines: Sequence[int], prices: Prices, most: float, source: Random
) -> Work[list[Product] | None]:
    """Products whose sum is the values, unless their price would pass the `most`."""
    width = round(2 ** source.uniform(*tuning.PURSUIT_WIDTH_BITS))
    columns, everywhere = columns_of(states, max(lines) + 1)[list(lines)], words_of(states >= 0)
    columns = np.concatenate([columns, columns ^ everywhere]).T.copy()
    bits = [1 << line for line in lines]
    literals = [*((bit, 0) for bit in bits), *((bit, bit) for bit in bits)]
    wrong, products, inverted = words_of(values), list[Product](), 0
    if 2 * values.sum() > len(values):
        wrong, products = wrong ^ everywhere, [(0, 0)]
    not_gate = 0 if prices.is_signed else prices.by_controls[0]
    while wrong.any():
        # A literal in the other polarity than its line has by now takes a NOT gate.
        extra = not_gate * np.array([inverted & bit != negative for bit, negative in literals])
        caution = source.uniform(*tuning.PURSUIT_CAUTION)
        chosen, rows = yield from _best(columns, extra, everywhere, wrong, prices, width, caution)
        most -= prices.by_controls[len(chosen)] + extra[chosen].sum()
        if not chosen or most < 0:
            return None
        controls, negative = map(sum, zip(*(literals[index] for index in chosen), strict=True))
        products.append((controls, negative))
        wrong, inverted = wrong ^ rows, inverted & ~controls | negative
    return products


def _best(
    columns: Words,
    extra: Floats,
    everywhere: Words,
    wrong: Words,
    prices: Prices,
    width: int,
    caution: float,
) -> Work[tuple[list[int], Words]]:
    """A product's literals and its rows. `columns` is by word and literal."""
    count, total = columns.shape[1], np.bitwise_count(everywhere).sum()
    spoiling = min(1, caution * np.bitwise_count(wrong).sum() / total)
    beam, sizes, extras, paths = everywhere[:, None], np.array([total]), np.zeros(1), [list[int]()]
    best, merit = (paths[0], everywhere), 0.0
    for price in prices.by_controls[1:]:
        rows = (beam[:, :, None] & columns[:, None, :]).reshape(len(beam), -1)
        covered = np.bitwise_count(rows).sum(0, np.int32)
        mended = np.bitwise_count(rows & wrong[:, None]).sum(0, np.int32)
        costs = price + (extras[:, None] + extra).ravel()
        yield 60_000 + 6 * rows.size + 50 * len(covered)
        merits = (2 * mended - covered) / costs
        if merits[index := int(merits.argmax())] > merit:
            best, merit = ([*paths[index // count], index % count], rows[:, index]), merits[index]
        # The rows that a product spoils count for less here, since later literals drop them.
        promise = (mended - spoiling * (covered - mended)) / costs
        order = np.flatnonzero((mended > merit * costs) & (covered < np.repeat(sizes, count)))
        order = order[np.argsort(-promise[order], kind="stable")][: 4 * width]
        _, first = np.unique(rows[:, order].sum(0), return_index=True)  # other orders of literals
        if not len(kept := order[np.sort(first)[:width]]):
            break
        beam, sizes, extras = rows[:, kept], covered[kept], costs[kept] - price
        paths = [[*paths[index // count], index % count] for index in kept.tolist()]
    return best
