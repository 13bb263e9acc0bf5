"""How the kernels hold truth tables, and their steps on Reed-Muller forms.

A state is one or two tables of columns, 64 rows to a word, and a last word that names each scored
column's own variable. A block of states is laid out word by word, so that a loop over it is long
and plain enough for vector instructions.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from revexact.beam.search import Floats, Ints
from revexact.runtime.compiled import Words, inlined, lean_kernel

# The rows of one word in which each of the six lowest variables is 1.
ROWS_WITH = np.array([sum(1 << r for r in range(64) if r >> v & 1) for v in range(6)], np.uint64)
ALL_ROWS = np.uint64(2**64 - 1)


class StateShape(NamedTuple):
    """The shape of a state."""

    lines: int
    words: int  # in a column
    sides: int  # 2 for a permutation and its inverse; 1 for outputs as functions of the lines
    columns: int  # in a table
    scored: int  # the first columns; the others mark rows that do not matter
    variables: Words  # each variable's truth table
    everywhere: np.uint64  # the rows that a word has
    frees: Ints  # for each unscored column, the scored ones that it frees, as bits


class Score(NamedTuple):
    """Each column adds its share of `values[the weight of its wrong terms]`.

    The last share, if it is not 0, is for the terms that are wrong in any column of a table.
    """

    values: Floats
    shares: Floats
    heavy: Words  # two sets of terms that weigh more, by 2 to the power of their shift
    shifts: Words  # 64 if all terms weigh the same


@inlined
def _fold(word: np.uint64, variable: int) -> np.uint64:
    rows: np.uint64 = ROWS_WITH[variable]
    return word ^ word << np.uint64(1 << variable) & rows


@inlined
def transform(block: Words, lines: int, count: int) -> None:
    """Between truth table and Reed-Muller form, for `count` columns laid out word by word."""
    everywhere = ALL_ROWS >> np.uint64(64 - (1 << min(lines, 6)))
    for i in range(len(block)):
        word = _fold(_fold(_fold(block[i], 0), 1), 2)  # with no inner loop, this one is vectorised
        block[i] = _fold(_fold(_fold(word, 3), 4), 5) & everywhere
    for variable in range(6, lines):
        run = np.uint64(count << variable - 6)
        for start in range(np.uint64(0), np.uint64(len(block)), run + run):
            for i in range(start, start + run):
                block[i + run] ^= block[i]


@inlined
def times(form: Words, product: Words, variable: int, is_negative: int, count: int) -> None:
    """A Reed-Muller form times a literal."""
    keep = ALL_ROWS if is_negative else np.uint64(0)
    if variable < 6:
        shift, rows = np.uint64(1 << variable), ROWS_WITH[variable]
        for i in range(len(product)):
            product[i] = (form[i] ^ form[i] << shift) & rows ^ form[i] & keep
        return
    run = np.uint64(count << variable - 6)
    for start in range(np.uint64(0), np.uint64(len(product)), run + run):
        for i in range(start, start + run):
            product[i + run] = form[i] ^ form[i + run] & ~keep
        for i in range(start, start + run):
            product[i] = form[i] & keep


@lean_kernel
def derivative(form: Words, result: Words, variable: int, count: int) -> None:
    if variable < 6:
        shift, rows = np.uint64(1 << variable), ROWS_WITH[variable]
        for i in range(len(result)):
            result[i] = (form[i] & rows) >> shift
        return
    run = np.uint64(count << variable - 6)
    for start in range(np.uint64(0), np.uint64(len(result)), run + run):
        for i in range(start, start + run):
            result[i], result[i + run] = form[i + run], 0


@lean_kernel
def own_variable(state: Words, column: int) -> int:
    return int(state[len(state) - 1] >> np.uint64(4 * column) & np.uint64(15))
