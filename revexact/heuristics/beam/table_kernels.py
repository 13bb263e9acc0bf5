"""Kernels for truth tables: the score of every gate at once, from Reed-Muller forms.

A state is one or two tables of columns, 64 rows to a word, and a last word that names each scored
column's own variable. A gate at a table's input side substitutes x_t xor m for x_t, which adds m
times the derivative by x_t to each column's form. Control sets are visited as a tree, so that each
product costs one multiplication by a variable. At the output side only the target's column changes.

A block of states is laid out word by word, and the innermost loops run over all of it, so that the
compiler can use vector instructions.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from revexact.heuristics.beam.candidates import (
    MOVE_BITS,
    Candidates,
    Floats,
    Ints,
    add,
    is_new,
    ones_in,
)
from revexact.runtime.compiled import Words, inlined, kernel, lean_kernel

# The rows of one word in which each of the six lowest variables is 1.
ROWS_WITH = np.array([sum(1 << r for r in range(64) if r >> v & 1) for v in range(6)], np.uint64)
_ONE, _ALL = np.uint64(1), np.uint64(2**64 - 1)
# The rows of a workspace's spare plane. The first two hold the heavy terms.
_WEIGHTS, _NONE, _CHANGE, _UNION, _OTHERS = range(2, 7)


class Tables(NamedTuple):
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
def _transform(block: Words, lines: int, count: int) -> None:
    """Between truth table and Reed-Muller form, for `count` columns laid out word by word."""
    everywhere = _ALL >> np.uint64(64 - (1 << min(lines, 6)))
    for i in range(len(block)):
        word = block[i]
        for variable in range(6):
            word ^= word << np.uint64(1 << variable) & ROWS_WITH[variable]
        block[i] = word & everywhere
    for variable in range(6, lines):
        run = np.uint64(count << variable - 6)
        for start in range(np.uint64(0), np.uint64(len(block)), run + run):
            for i in range(start, start + run):
                block[i + run] ^= block[i]


@inlined
def _times(form: Words, product: Words, variable: int, is_negative: int, count: int) -> None:
    """A Reed-Muller form times a literal."""
    keep = _ALL if is_negative else np.uint64(0)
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
def _derivative(form: Words, result: Words, variable: int, count: int) -> None:
    if variable < 6:
        shift, rows = np.uint64(1 << variable), ROWS_WITH[variable]
        for i in range(len(result)):
            result[i] = (form[i] & rows) >> shift
        return
    run = np.uint64(count << variable - 6)
    for start in range(np.uint64(0), np.uint64(len(result)), run + run):
        for i in range(start, start + run):
            result[i], result[i + run] = form[i + run], 0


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
            own, values[column, state] = _own(states[state], column % shape.scored), 0
            for word in range(words):
                at = word * count + state
                tables[column, at] = forms[column, at] = states[state, column * words + word]
                wrong[column, at] = tables[column, at] ^ shape.variables[own, word]
                spare[0, at], spare[1, at] = score.heavy[0, word], score.heavy[1, word]
                spare[_NONE, at] = 0
        _transform(forms[column], shape.lines, count)
        _transform(wrong[column], shape.lines, count)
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
                flip = _ALL if is_negative else np.uint64(0)
                for column in range(scored):
                    parent, product = space[depth - 1, column], space[depth, column]
                    _times(parent, product, variable, is_negative, count)
                for i in range(len(change) if is_paired else 0):
                    fires[depth, i] = fires[depth - 1, i] & (tables[far + variable, i] ^ flip)
            else:
                for i in range(len(change)):
                    fires[0, i], others[i] = shape.everywhere, 0
                for i in range(count):
                    unchanged[i] = 0
                for column in range(scored):
                    _derivative(forms[near + column], space[0, column], target, count)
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
                _transform(change, shape.lines, count)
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


@lean_kernel
def _own(state: Words, column: int) -> int:
    return int(state[len(state) - 1] >> np.uint64(4 * column) & np.uint64(15))


@lean_kernel
def _apply(state: Words, move: int, shape: Tables, parts: Ints) -> None:
    gate, side, words = move >> shape.sides - 1, move & shape.sides - 1, shape.words
    near, far = side * shape.columns * words, (1 - side) * shape.columns * words
    for step in range(3):
        target, controls, negative = (
            parts[gate, step, 0],
            parts[gate, step, 1],
            parts[gate, step, 2],
        )
        if target < 0:
            return
        for word in range(words):
            rows = fires = shape.everywhere
            for variable in range(shape.lines):
                if controls >> variable & 1:
                    flip = _ALL if negative >> variable & 1 else np.uint64(0)
                    rows &= shape.variables[variable, word] ^ flip
                    if shape.sides == 2:
                        fires &= state[far + variable * words + word] ^ flip
            if shape.sides == 2:
                state[far + target * words + word] ^= fires
            rows &= ~shape.variables[target, word]
            shift = np.uint64(1 << target if target < 6 else 0)
            step_up = 0 if target < 6 else 1 << target - 6
            for column in range(shape.columns if rows else 0):
                at = near + column * words + word
                differs = (state[at] ^ state[at + step_up] >> shift) & rows
                state[at] ^= differs
                state[at + step_up] ^= differs << shift


@lean_kernel
def _value(form: Words, score: Score, column: int) -> float:
    weight = np.uint64(0)
    for word in range(len(form)):
        weight += ones_in(form[word])
        for kind in range(2 if score.shifts[0] < 64 else 0):
            weight += ones_in(form[word] & score.heavy[kind, word]) << score.shifts[kind]
    return score.shares[column] * score.values[weight]  # type: ignore[no-any-return]


@lean_kernel
def _score(state: Words, shape: Tables, score: Score, forms: Words) -> float:
    total, form, union = 0.0, forms[0], forms[1]
    for column in range(shape.sides * shape.scored):
        place = column % shape.scored
        for word in range(shape.words):
            form[word] = (
                state[column * shape.words + word] ^ shape.variables[_own(state, place), word]
            )
        _transform(form, shape.lines, 1)
        total += _value(form, score, column)
        for word in range(shape.words):
            union[word] = form[word] | union[word] if place else form[word]
        if place == shape.scored - 1:
            total += _value(union, score, len(score.shares) - 1)
    return total


@kernel
def expand_others(
    states: Words,
    first: int,
    level: int,
    found: Candidates,
    shape: Tables,
    score: Score,
    prices: Ints,
    parts: Ints,
    gates: Ints,
) -> None:
    """Fredkin and Peres gates change several columns, and are scored afresh."""
    child, form = np.empty(states.shape[1], np.uint64), np.empty((2, shape.words), np.uint64)
    for parent in range(len(states)):
        for gate in gates:
            row = (level + prices[gate * shape.sides]) % len(found.counts)
            for move in range(gate * shape.sides, (gate + 1) * shape.sides):
                for i in range(len(child)):
                    child[i] = states[parent, i]
                _apply(child, move, shape, parts)
                total = _score(child, shape, score, form)
                if total < found.limits[row]:
                    add(found, row, total, first + parent, move)


@lean_kernel
def build(
    parents: Words,
    origins: Ints,
    seen: Words,
    states: Words,
    scores: Floats,
    shape: Tables,
    parts: Ints,
) -> tuple[int, int]:
    count = tried = 0
    while tried < len(origins) and count < len(states):
        origin, state = origins[tried], states[count]
        parent = origin >> MOVE_BITS
        for i in range(len(state)):
            state[i] = parents[parent, i]
        _apply(state, origin & (1 << MOVE_BITS) - 1, shape, parts)
        if is_new(seen, state):
            origins[count], scores[count] = origin, scores[tried]
            count += 1
        tried += 1
    return count, tried


@kernel
def simplify(states: Words, scores: Floats, shape: Tables, score: Score, factors: Ints) -> None:
    """Change each scored column on rows that do not matter, wherever that leaves fewer terms.

    The changes tried are the marking columns times products of variables. Row k of `factors` makes
    the k-th product from an earlier one and a variable.
    """
    words, lines = shape.words, shape.lines
    forms, products = (
        np.empty((shape.scored, words), np.uint64),
        np.empty((len(factors), words), np.uint64),
    )
    trial, values = np.empty(words, np.uint64), np.empty(shape.scored, np.float32)
    scratch = np.empty((2, words), np.uint64)
    for index in range(len(states)):
        state = states[index]
        for column in range(shape.scored):
            for word in range(words):
                own = shape.variables[_own(state, column), word]
                forms[column, word] = state[column * words + word] ^ own
            _transform(forms[column], lines, 1)
            values[column] = _value(forms[column], score, column)
        for mark in range(len(shape.frees)):
            for word in range(words):
                products[0, word] = state[(shape.scored + mark) * words + word]
            _transform(products[0], lines, 1)
            for k in range(len(factors)):
                if k:
                    _times(products[factors[k, 0]], products[k], factors[k, 1], 0, 1)
                for column in range(shape.scored):
                    if shape.frees[mark] >> column & 1:
                        for word in range(words):
                            trial[word] = forms[column, word] ^ products[k, word]
                        if _value(trial, score, column) < values[column]:
                            values[column] = _value(trial, score, column)
                            for word in range(words):
                                forms[column, word] = trial[word]
        for column in range(shape.scored):
            _transform(forms[column], lines, 1)
            for word in range(words):
                own = shape.variables[_own(state, column), word]
                state[column * words + word] = forms[column, word] ^ own
        scores[index] = _score(state, shape, score, scratch)
