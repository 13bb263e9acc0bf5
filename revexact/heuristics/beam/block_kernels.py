"""The score of every Toffoli gate at once, for a block of states.

A gate at a table's input side substitutes x_t xor m for x_t, which adds m times the derivative by
x_t to each column's Reed-Muller form. Control sets are visited as a tree, so that each product
costs one multiplication by a variable. At the output side only the target's column changes.
"""

from __future__ import annotations

import math

import numpy as np

from revexact.heuristics.beam.candidates import (
    Candidates,
    Floats,
    Ints,
    add,
)
from revexact.heuristics.beam.table_forms import (
    ALL_ROWS,
    Score,
    Tables,
    derivative,
    own_variable,
    times,
    transform,
)
from revexact.runtime.compiled import Words, inlined, lean_kernel, ones_in

_ONE = np.uint64(1)
# The rows of a workspace's spare plane. The first two hold the heavy terms.
_WEIGHTS, _NONE, _CHANGE, _UNION, _OTHERS = range(2, 7)


@inlined
def _add_value(
    wrong: Words, change: Words, score: Score, column: int, spare: Words, totals: Floats
) -> None:
    """Add each state's value for one column."""
    weights, first, second = spare[_WEIGHTS], score.shifts[0], score.shifts[1]
    share = score.shares[column]
    if first == 64 and len(wrong) == len(totals):  # the common case, in one pass
        for i in range(len(totals)):
            totals[i] += share * score.values[ones_in(wrong[i] ^ change[i])]
        return
    if first < 64:
        for i in range(len(wrong)):
            terms = wrong[i] ^ change[i]
            extra = ones_in(terms & spare[0, i]) << first
            weights[i] = ones_in(terms) + extra + (ones_in(terms & spare[1, i]) << second)
    else:
        for i in range(len(wrong)):
            weights[i] = ones_in(wrong[i] ^ change[i])
    size = np.uint64(len(weights))
    while size > len(totals):  # sum each state's words
        size >>= _ONE
        for i in range(size):
            weights[i] += weights[i + size]
    for i in range(len(totals)):
        totals[i] += share * score.values[weights[i]]


def workspace(shape: Tables, count: int) -> tuple[Words, Floats]:
    """Room for a block of states, aligned for vector instructions."""
    sizes = (shape.lines + 5, max(2 * shape.lines, 8), count * shape.words)
    raw = np.empty(math.prod(sizes) + 8, np.uint64)
    aligned = raw[-raw.ctypes.data % 64 // 8 :][: math.prod(sizes)]
    return aligned.reshape(sizes), np.empty((2 * shape.lines + 2, count), np.float32)


@lean_kernel
def load_block(states: Words, shape: Tables, score: Score, space: Words, values: Floats) -> None:
    """Lay the states out in a workspace, with each column's forms and value."""
    count, words = len(states), shape.words
    tables, forms, wrong, spare = space[-1], space[-2], space[-3], space[-4]
    for column in range(shape.sides * shape.scored):
        for state in range(count):
            own, values[column, state] = own_variable(states[state], column % shape.scored), 0
            for word in range(words):
                at = word * count + state
                tables[column, at] = forms[column, at] = states[state, column * words + word]
                wrong[column, at] = tables[column, at] ^ shape.variables[own, word]
                spare[0, at], spare[1, at] = score.heavy[0, word], score.heavy[1, word]
                spare[_NONE, at] = 0
        transform(forms[column], shape.lines, count)
        transform(wrong[column], shape.lines, count)
        _add_value(wrong[column], spare[_NONE], score, column, spare, values[column])


@lean_kernel
def expand_toffolis(
    first: int,
    level: int,
    found: Candidates,
    shape: Tables,
    score: Score,
    prices: Ints,
    tree: Ints,
    space: Words,
    values: Floats,
) -> None:
    """Score the gates of `tree` for the loaded block. `space[depth]` holds the products."""
    tables, forms, wrong, spare, fires = space[-1], space[-2], space[-3], space[-4], space[-5]
    totals, unchanged, change = values[-1], values[-2], spare[_CHANGE]
    union, others, last = spare[_UNION], spare[_OTHERS], len(score.shares) - 1
    count, scored, is_paired = len(totals), shape.scored, shape.sides == 2
    for side in range(shape.sides):
        near, far = side * scored, (1 - side) * scored  # the tables with the gate before, after
        for node in range(len(tree)):
            target, depth, variable = tree[node, 0], tree[node, 1], tree[node, 2]
            is_negative, gate = tree[node, 3], tree[node, 4]
            if depth:
                flip = ALL_ROWS if is_negative else np.uint64(0)
                for column in range(scored):
                    parent, product = space[depth - 1, column], space[depth, column]
                    times(parent, product, variable, is_negative, count)
                for i in range(len(change) if is_paired else 0):
                    fires[depth, i] = fires[depth - 1, i] & (tables[far + variable, i] ^ flip)
            else:
                for i in range(len(change)):
                    fires[0, i], others[i] = shape.everywhere, 0
                for i in range(count):
                    unchanged[i] = 0
                for column in range(scored):
                    derivative(forms[near + column], space[0, column], target, count)
                    if is_paired and column != target:
                        for i in range(count):
                            unchanged[i] += values[far + column, i]
                        for i in range(len(others)):
                            others[i] |= wrong[far + column, i]
            if gate < 0:
                continue
            for i in range(count):
                totals[i] = unchanged[i]
            for column in range(near, near + scored):
                _add_value(wrong[column], space[depth, column - near], score, column, spare, totals)
            if is_paired:
                for i in range(len(change)):
                    change[i] = fires[depth, i]
                transform(change, shape.lines, count)
                _add_value(wrong[far + target], change, score, far + target, spare, totals)
            if score.shares[last]:
                for i in range(len(union)):
                    union[i] = wrong[near, i] ^ space[depth, 0, i]
                for column in range(1, scored):
                    for i in range(len(union)):
                        union[i] |= wrong[near + column, i] ^ space[depth, column, i]
                _add_value(union, spare[_NONE], score, last, spare, totals)
            if score.shares[last] and is_paired:
                for i in range(len(union)):
                    union[i] = others[i] | wrong[far + target, i] ^ change[i]
                _add_value(union, spare[_NONE], score, last, spare, totals)
            move = gate * shape.sides + side
            row = (level + prices[move]) % len(found.counts)
            limit, chances = found.limits[row], 0
            for i in range(count):
                chances += totals[i] < limit
            for i in range(count if chances else 0):
                if totals[i] < limit:
                    add(found, row, totals[i], first + i, move)
