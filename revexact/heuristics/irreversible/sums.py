"""A short sum of products of some lines that has given values on the reached states.

The first sum comes from Davio's expansion, in which a line is used only where two states force it.
On few states, finding a shorter one is syndrome decoding: the products are the columns of a
parity-check matrix. As in information-set decoding (Canteaut and Chabaud, 1998), a basis of
products is changed by one pivot at a time, and after each every other product is tried in the sum.
"""

from __future__ import annotations

from collections.abc import Sequence
from itertools import count
from random import Random
from typing import NamedTuple

import numpy as np

from revexact.beam.search import STEP_EFFORT, Ints, Work
from revexact.constructive.reed_muller import completed, kronecker_cubes
from revexact.core.bits import set_bits
from revexact.heuristics.irreversible import tuning
from revexact.heuristics.irreversible.cascade import Flags, Product, columns_of, mask_of, words_of
from revexact.runtime.compiled import Words, inlined, kernel, lean_kernel, ones_in

_ONE = np.uint64(1)
_MOST_VARIABLES = 22  # in a truth table
_IN_THE_BASIS = 1 << 20  # in place of a sum's length


class Tableau(NamedTuple):
    """The products and the wanted sum, in terms of the basis."""

    table: Words  # by word and product
    total: Words
    basis: Ints  # for each row its product, or -1
    scratch: Words  # for each product


def support(states: Ints, values: Flags, lines: Sequence[int]) -> list[int]:
    """Those of the lines that are needed to tell the values, when each in turn may be dropped."""
    kept = mask_of(lines)
    for line in lines:
        rows = np.sort((states & (kept ^ 1 << line)) << 1 | values)
        if not (rows[1:] ^ rows[:-1] == 1).any():
            kept ^= 1 << line
    return [line for line in lines if kept >> line & 1]


def gathered(states: Ints, lines: Sequence[int]) -> Ints:
    """Each state's values on these lines as a number, with the first line at the bottom."""
    return sum(((states >> line & 1) << i for i, line in enumerate(lines)), np.zeros_like(states))


def table_of(rows: Ints, flags: Flags, inputs: int) -> list[int]:
    """Truth-table columns that are 0 but in these rows."""
    table = np.zeros((len(flags), 1 << inputs), np.bool_)
    table[:, rows] = flags
    return [int.from_bytes(column.tobytes(), "little") for column in words_of(table)]


def short_sum(column: int, care: int, inputs: int) -> Work[list[tuple[int, int]]]:
    """The pseudo-Kronecker cubes of one way to fill in the rows that do not matter."""
    nodes = count()
    whole = completed(column, care, inputs, nodes.__next__)
    cubes = list(kronecker_cubes(whole, inputs, nodes.__next__))
    yield 50_000 + 5000 * len(cubes) + 7000 * next(nodes)
    return cubes


def expansion(states: Ints, values: Flags, lines: Sequence[int]) -> Work[list[Product] | None]:
    """The earlier a line is listed, the less it is used."""
    used = support(states, values, lines)[::-1]
    yield len(lines) * (8000 + 15 * len(states))
    if len(used) > _MOST_VARIABLES:
        return None
    ones, cares = table_of(gathered(states, used), np.stack([values, states >= 0]), len(used))
    cubes = yield from short_sum(ones, cares, len(used))

    def spread(word: int) -> int:
        return mask_of(used[i] for i in set_bits(word))

    return [(spread(care), spread(care & ~value)) for care, value in cubes]


def decoded(
    states: Ints,
    values: Flags,
    lines: Sequence[int],
    known: Sequence[Product],
    negative: int,
    source: Random,
) -> Work[list[Product]]:
    """A sum of products in the polarity `negative`, and of those of the `known` sum."""
    columns, everywhere = columns_of(states ^ negative, max(lines) + 1), words_of(states >= 0)
    most = int(len(states) * tuning.PRODUCTS_A_ROW * 2 ** source.uniform(-1, 1))
    most = max(tuning.FEWEST_PRODUCTS, min(most, tuning.MOST_PRODUCTS))
    masks, table = _products(columns, everywhere, np.array(lines), most)
    old = np.array(known, np.int64).reshape(-1, 2)
    fires = states & old[:, :1] == old[:, :1] ^ old[:, 1:]
    table = np.concatenate([table, words_of(fires)]).T.copy()
    products = [(mask, mask & negative) for mask in masks.tolist()] + list(known)
    noise = np.random.RandomState(source.getrandbits(32)).random_sample(len(products))
    degrees = np.append(np.bitwise_count(masks), np.full(len(known), 99))
    order = np.argsort(degrees + source.uniform(0.5, 2.5) * noise, kind="stable")
    basis, scratch = np.full(64 * len(table), -1), np.zeros(len(products), np.uint64)
    tableau = Tableau(table, words_of(values), basis, scratch)
    each = 300 + table.size // 3
    step = max(1, STEP_EFFORT // each)
    for start in range(0, len(order), step):
        yield 100_000 + each * _eliminate(*tableau, order[start : start + step])
    pivots = len(states)
    for start in range(0, pivots, step):
        _descend(*tableau, min(step, pivots - start), source.getrandbits(32))
        yield 2 * each * min(step, pivots - start)
    solution = int.from_bytes(tableau.total.tobytes(), "little")
    return [products[basis[row]] for row in set_bits(solution)]


@kernel
def _products(columns: Words, everywhere: Words, lines: Ints, most: int) -> tuple[Ints, Words]:
    """Products by rising degree, but for those in which the last literal adds nothing."""
    masks, nexts = np.zeros(most, np.int64), np.zeros(most, np.int64)
    table, count = np.empty((most, len(everywhere)), np.uint64), 1
    for word in range(len(everywhere)):
        table[0, word] = everywhere[word]
    parent = 0
    while parent < count < most:
        for index in range(nexts[parent], len(lines)):
            some = lost = np.uint64(0)
            for word in range(len(everywhere)):
                table[count, word] = table[parent, word] & columns[lines[index], word]
                some |= table[count, word]
                lost |= table[count, word] ^ table[parent, word]
            masks[count], nexts[count] = masks[parent] | 1 << lines[index], index + 1
            count += some != 0 and lost != 0
            if count == most:
                break
        parent += 1
    return masks[:count], table[:count]


@lean_kernel
def _pivot(table: Words, total: Words, basis: Ints, scratch: Words, column: int, row: int) -> None:
    """Take a product into the basis, by making its column a unit vector."""
    at, bit = row >> 6, np.uint64(row & 63)
    for j in range(len(scratch)):
        scratch[j] = np.uint64(0) - (table[at, j] >> bit & _ONE)
    is_used = total[at] >> bit & _ONE
    for word in range(len(table)):
        others = table[word, column] ^ (np.uint64(word == at) << bit)
        total[word] ^= others * is_used
        for j in range(len(scratch) if others else 0):
            table[word, j] ^= others & scratch[j]
    basis[row] = column


@inlined
def _row_of(word: int, bits: np.uint64) -> int:
    return 64 * word + int(ones_in(~bits & bits - _ONE))


@lean_kernel
def _eliminate(table: Words, total: Words, basis: Ints, scratch: Words, order: Ints) -> int:
    """Take each of these columns into the basis that is independent of it. Give their number."""
    count = 0
    for column in order:
        row = -1
        for word in range(len(table)):
            bits = table[word, column]
            while bits and row < 0:
                row = _row_of(word, bits) if basis[_row_of(word, bits)] < 0 else -1
                bits &= bits - _ONE
        if row >= 0:
            _pivot(table, total, basis, scratch, column, row)
            count += 1
    return count


@lean_kernel
def _descend(
    table: Words, total: Words, basis: Ints, scratch: Words, pivots: int, seed: int
) -> None:
    """A pivot on a row of the sum changes the sum, and is made if that does not lengthen it."""
    np.random.seed(seed)
    for _ in range(pivots):
        weight = np.uint64(0)
        for j in range(len(scratch)):
            scratch[j] = 1
        for word in range(len(table)):
            weight += ones_in(total[word])
            for j in range(len(scratch)):
                scratch[j] += ones_in(table[word, j] ^ total[word])
        for column in basis:
            if column >= 0:
                scratch[column] = _IN_THE_BASIS
        column, start = -1, int(np.random.random() * len(scratch))
        lowest = np.uint64(_IN_THE_BASIS)
        for j in range(len(scratch)):
            lowest = min(lowest, scratch[j])
        changes_sum = lowest < weight or (
            lowest == weight and np.random.random() < tuning.CHANCE_OF_A_LEVEL_PIVOT
        )
        if changes_sum:
            for step in range(len(scratch)):
                column = (start + step) % len(scratch)
                if scratch[column] == lowest:
                    break
        else:
            column = int(np.random.random() ** 2 * len(scratch))
        row = _random_row(table, total, column, bool(changes_sum))
        if row >= 0 and scratch[column] < _IN_THE_BASIS:
            _pivot(table, total, basis, scratch, column, row)


@inlined
def _random_row(table: Words, total: Words, column: int, is_in_sum: bool) -> int:
    count = 0
    for word in range(len(table)):
        count += int(ones_in(table[word, column] & (total[word] if is_in_sum else ~total[word])))
    skip = int(np.random.random() * count)
    for word in range(len(table)):
        bits = table[word, column] & (total[word] if is_in_sum else ~total[word])
        while bits:
            if skip == 0:
                return _row_of(word, bits)
            skip, bits = skip - 1, bits & bits - _ONE
    return -1
