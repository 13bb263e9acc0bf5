"""Kernels for one table at a time: take a gate, score the result, and use its freedom."""

from __future__ import annotations

import numpy as np

from revexact.heuristics.beam.candidates import (
    MOVE_BITS,
    Candidates,
    Floats,
    Ints,
    add,
    is_new,
)
from revexact.heuristics.beam.table_forms import (
    ALL_ROWS,
    Score,
    Tables,
    own_variable,
    times,
    transform,
)
from revexact.runtime.compiled import Words, kernel, lean_kernel, ones_in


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
                    flip = ALL_ROWS if negative >> variable & 1 else np.uint64(0)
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
                state[column * shape.words + word]
                ^ shape.variables[own_variable(state, place), word]
            )
        transform(form, shape.lines, 1)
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
                own = shape.variables[own_variable(state, column), word]
                forms[column, word] = state[column * words + word] ^ own
            transform(forms[column], lines, 1)
            values[column] = _value(forms[column], score, column)
        for mark in range(len(shape.frees)):
            for word in range(words):
                products[0, word] = state[(shape.scored + mark) * words + word]
            transform(products[0], lines, 1)
            for k in range(len(factors)):
                if k:
                    times(products[factors[k, 0]], products[k], factors[k, 1], 0, 1)
                for column in range(shape.scored):
                    if shape.frees[mark] >> column & 1:
                        for word in range(words):
                            trial[word] = forms[column, word] ^ products[k, word]
                        if _value(trial, score, column) < values[column]:
                            values[column] = _value(trial, score, column)
                            for word in range(words):
                                forms[column, word] = trial[word]
        for column in range(shape.scored):
            transform(forms[column], lines, 1)
            for word in range(words):
                own = shape.variables[own_variable(state, column), word]
                state[column * words + word] = forms[column, word] ^ own
        scores[index] = _score(state, shape, score, scratch)
