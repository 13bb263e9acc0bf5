"""The score of every Toffoli gate at once, for a block of states.

A gate at a table's input side substitutes x_t xor m for x_t, which adds m times the derivative by
x_t to each column's Reed-Muller form. Control sets are visited as a tree, so that each product
costs one multiplication by a variable. At the output side only the target's column changes.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from revexact.beam.compiled import add
from revexact.beam.search import Candidates, Floats, Ints
from revexact.heuristics.tables import forms
from revexact.heuristics.tables.forms import ALL_ROWS, Score, StateShape, transform
from revexact.runtime.compiled import Words, inlined, lean_kernel, ones_in

_ONE = np.uint64(1)


class StateBatch(NamedTuple):
    """Room for some states. The last axis has word 0 of every state, then word 1, and so on."""

    tables: Words  # by column
    forms: Words
    wrong: Words  # the terms by which a column differs from its own variable
    changes: Words  # by depth in the tree and column: what the gate adds to the near table's forms
    fires: Words  # by depth: the rows of the far table that the gate changes
    heavy: Words  # the score's two sets of terms
    far_change: Words  # `fires` as a form
    far_others: Words  # the terms that are wrong in any far column but the target's
    union: Words
    weights: Words
    nothing: Words
    values: Floats  # by column and state
    unchanged: Floats  # the sum over the far columns but the target's
    totals: Floats

    @staticmethod
    def of(shape: StateShape, count: int) -> StateBatch:
        def aligned(*axes: int) -> Words:  # for vector instructions
            size = math.prod(axes) * count * shape.words
            raw = np.zeros(size + 8, np.uint64)
            start = -raw.__array_interface__["data"][0] % 64 // 8
            return raw[start : start + size].reshape(*axes, count * shape.words)

        columns = shape.sides * shape.scored
        return StateBatch(
            tables=aligned(columns),
            forms=aligned(columns),
            wrong=aligned(columns),
            changes=aligned(shape.lines, shape.scored),
            fires=aligned(shape.lines),
            heavy=aligned(2),
            far_change=aligned(),
            far_others=aligned(),
            union=aligned(),
            weights=aligned(),
            nothing=aligned(),
            values=np.zeros((columns, count), np.float32),
            unchanged=np.zeros(count, np.float32),
            totals=np.zeros(count, np.float32),
        )


@inlined
def _add_value(
    totals: Floats, wrong: Words, change: Words, score: Score, column: int, block: StateBatch
) -> None:
    """Add each state's value for one column, with these wrong terms and this change to them."""
    weights, first, second = block.weights, score.shifts[0], score.shifts[1]
    share = score.shares[column]
    if first == 64 and len(wrong) == len(totals):  # the common case, in one pass
        for i in range(len(totals)):
            totals[i] += share * score.values[ones_in(wrong[i] ^ change[i])]
        return
    if first < 64:
        for i in range(len(wrong)):
            terms = wrong[i] ^ change[i]
            extra = ones_in(terms & block.heavy[0, i]) << first
            weights[i] = ones_in(terms) + extra + (ones_in(terms & block.heavy[1, i]) << second)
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


@lean_kernel
def load(block: StateBatch, states: Words, shape: StateShape, score: Score) -> None:
    """Lay the states out in a block, with each column's forms and value."""
    count, words = len(states), shape.words
    for column in range(shape.sides * shape.scored):
        table, form, wrong = block.tables[column], block.forms[column], block.wrong[column]
        for state in range(count):
            own = forms.own_variable(states[state], column % shape.scored)
            block.values[column, state] = 0
            for word in range(words):
                at = word * count + state
                table[at] = form[at] = states[state, column * words + word]
                wrong[at] = table[at] ^ shape.variables[own, word]
                block.heavy[0, at], block.heavy[1, at] = score.heavy[0, word], score.heavy[1, word]
        transform(form, shape.lines, count)
        transform(wrong, shape.lines, count)
        _add_value(block.values[column], wrong, block.nothing, score, column, block)


@inlined
def _begin_target(block: StateBatch, shape: StateShape, near: int, far: int, target: int) -> None:
    """The root of a tree: the NOT gate on the target."""
    count = len(block.totals)
    for i in range(len(block.far_others)):
        block.fires[0, i], block.far_others[i] = shape.everywhere, 0
    for i in range(count):
        block.unchanged[i] = 0
    for column in range(shape.scored):
        forms.derivative(block.forms[near + column], block.changes[0, column], target, count)
        if shape.sides == 2 and column != target:
            for i in range(count):
                block.unchanged[i] += block.values[far + column, i]
            for i in range(len(block.far_others)):
                block.far_others[i] |= block.wrong[far + column, i]


@inlined
def _add_control(block: StateBatch, shape: StateShape, far: int, node: Ints) -> None:
    depth, variable, is_negative = node[1], node[2], node[3]
    for column in range(shape.scored):
        parent, child = block.changes[depth - 1, column], block.changes[depth, column]
        forms.times(parent, child, variable, is_negative, len(block.totals))
    flip = ALL_ROWS if is_negative else np.uint64(0)
    for i in range(len(block.union) if shape.sides == 2 else 0):
        block.fires[depth, i] = block.fires[depth - 1, i] & (block.tables[far + variable, i] ^ flip)


@inlined
def _add_near_values(block: StateBatch, score: Score, near: int, changes: Words) -> None:
    totals, union, last = block.totals, block.union, len(score.shares) - 1
    for i in range(len(totals)):
        totals[i] = block.unchanged[i]
    for column in range(len(changes)):
        _add_value(totals, block.wrong[near + column], changes[column], score, near + column, block)
    if score.shares[last]:
        for i in range(len(union)):
            union[i] = block.wrong[near, i] ^ changes[0, i]
        for column in range(1, len(changes)):
            for i in range(len(union)):
                union[i] |= block.wrong[near + column, i] ^ changes[column, i]
        _add_value(totals, union, block.nothing, score, last, block)


@inlined
def _add_far_values(block: StateBatch, score: Score, column: int, fires: Words, lines: int) -> None:
    wrong, change, last = block.wrong[column], block.far_change, len(score.shares) - 1
    for i in range(len(change)):
        change[i] = fires[i]
    transform(change, lines, len(block.totals))
    _add_value(block.totals, wrong, change, score, column, block)
    if score.shares[last]:
        for i in range(len(change)):
            block.union[i] = block.far_others[i] | wrong[i] ^ change[i]
        _add_value(block.totals, block.union, block.nothing, score, last, block)


@inlined
def _add_candidates(found: Candidates, row: int, totals: Floats, first: int, move: int) -> None:
    limit, chances = found.limits[row], 0
    for i in range(len(totals)):  # a vector loop, which mostly spares the next
        chances += totals[i] < limit
    for i in range(len(totals) if chances else 0):
        if totals[i] < limit:
            add(found, row, totals[i], first + i, move)


@lean_kernel
def expand_toffolis(
    first: int,
    level: int,
    found: Candidates,
    shape: StateShape,
    score: Score,
    prices: Ints,
    tree: Ints,
    block: StateBatch,
) -> None:
    """Score the gates of a `GateSet`'s tree for the loaded block."""
    for side in range(shape.sides):
        # The first columns of the table that has the gate before it, and of the one after.
        near, far = side * shape.scored, (1 - side) * shape.scored
        for node in range(len(tree)):
            target, depth, gate = tree[node, 0], tree[node, 1], tree[node, 4]
            if depth:
                _add_control(block, shape, far, tree[node])
            else:
                _begin_target(block, shape, near, far, target)
            if gate >= 0:
                _add_near_values(block, score, near, block.changes[depth])
                if shape.sides == 2:
                    _add_far_values(block, score, far + target, block.fires[depth], shape.lines)
                move = gate * shape.sides + side
                row = (level + prices[move]) % len(found.counts)
                _add_candidates(found, row, block.totals, first, move)
