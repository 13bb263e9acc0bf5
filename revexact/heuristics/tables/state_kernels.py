"""Kernels for one table at a time: take a gate, score the result, and use its freedom."""

from __future__ import annotations

import numpy as np

from revexact.beam.compiled import add
from revexact.beam.search import Candidates, Floats, Ints
from revexact.heuristics.tables.forms import (
    ALL_ROWS,
    Score,
    StateShape,
    own_variable,
    times,
    transform,
)
from revexact.runtime.compiled import Words, inlined, kernel, lean_kernel, ones_in


@inlined
def _apply_toffoli(state: Words, side: int, part: Ints, shape: StateShape) -> None:
    """It exchanges rows of the table on its own side, and changes one column of the other."""
    target, controls, negative, words = part[0], part[1], part[2], shape.words
    near, far = side * shape.columns * words, (1 - side) * shape.columns * words
    shift, step = (np.uint64(1 << target), 0) if target < 6 else (np.uint64(0), 1 << target - 6)
    for word in range(words):
        rows = fires = shape.everywhere
        for variable in range(shape.lines):
            if controls >> variable & 1:
                flip = ALL_ROWS if negative >> variable & 1 else np.uint64(0)
                rows &= shape.variables[variable, word] ^ flip
                if shape.sides == 2:
                    fires &= state[far + variable * words + word] ^ flip
        if shape.sides == 2:
            state[far + target * words + word] ^= fires
        rows &= ~shape.variables[target, word]
        for column in range(shape.columns if rows else 0):
            at = near + column * words + word
            differs = (state[at] ^ state[at + step] >> shift) & rows
            state[at] ^= differs
            state[at + step] ^= differs << shift


@lean_kernel
def apply_move(state: Words, move: int, shape: StateShape, parts: Ints) -> None:
    gate, side = move >> shape.sides - 1, move & shape.sides - 1
    for step in range(3):
        if parts[gate, step, 0] >= 0:
            _apply_toffoli(state, side, parts[gate, step], shape)


@lean_kernel
def apply(states: Words, moves: Ints, shape: StateShape, parts: Ints) -> None:
    for index in range(len(states)):
        apply_move(states[index], moves[index], shape, parts)


@lean_kernel
def _wrong_terms(state: Words, column: int, shape: StateShape, form: Words) -> None:
    own = shape.variables[own_variable(state, column % shape.scored)]
    for word in range(shape.words):
        form[word] = state[column * shape.words + word] ^ own[word]
    transform(form, shape.lines, 1)


@lean_kernel
def _value(form: Words, score: Score, column: int) -> float:
    weight = np.uint64(0)
    for word in range(len(form)):
        weight += ones_in(form[word])
        for kind in range(2 if score.shifts[0] < 64 else 0):
            weight += ones_in(form[word] & score.heavy[kind, word]) << score.shifts[kind]
    return score.shares[column] * score.values[weight]  # type: ignore[no-any-return]


@lean_kernel
def score_of(state: Words, shape: StateShape, score: Score, forms: Words) -> float:
    total, form, union = 0.0, forms[0], forms[1]
    for column in range(shape.sides * shape.scored):
        place = column % shape.scored
        _wrong_terms(state, column, shape, form)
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
    shape: StateShape,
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
                apply_move(child, move, shape, parts)
                total = score_of(child, shape, score, form)
                if total < found.limits[row]:
                    add(found, row, total, first + parent, move)


@kernel
def simplify(states: Words, scores: Floats, shape: StateShape, score: Score, factors: Ints) -> None:
    """Change each scored column on rows that do not matter, wherever that leaves fewer terms.

    The changes tried are the marking columns times products of variables. Row k of `factors` makes
    the k-th product from an earlier one and a variable.
    """
    words, lines = shape.words, shape.lines
    forms = np.empty((shape.scored, words), np.uint64)
    products = np.empty((len(factors), words), np.uint64)
    scratch = np.empty((2, words), np.uint64)
    for index in range(len(states)):
        state = states[index]
        for column in range(shape.scored):
            _wrong_terms(state, column, shape, forms[column])
        for mark in range(len(shape.frees)):
            for word in range(words):
                products[0, word] = state[(shape.scored + mark) * words + word]
            transform(products[0], lines, 1)
            for k in range(1, len(factors)):
                times(products[factors[k, 0]], products[k], factors[k, 1], 0, 1)
            for column in range(shape.scored):
                if shape.frees[mark] >> column & 1:
                    _add_what_gains(forms[column], products, score, column, scratch[0])
        for column in range(shape.scored):
            transform(forms[column], lines, 1)
            own = shape.variables[own_variable(state, column)]
            for word in range(words):
                state[column * words + word] = forms[column, word] ^ own[word]
        scores[index] = score_of(state, shape, score, scratch)


@inlined
def _add_what_gains(form: Words, changes: Words, score: Score, column: int, trial: Words) -> None:
    value = _value(form, score, column)
    for k in range(len(changes)):
        for word in range(len(form)):
            trial[word] = form[word] ^ changes[k, word]
        trial_value = _value(trial, score, column)
        if trial_value < value:
            value = trial_value
            for word in range(len(form)):
                form[word] = trial[word]
