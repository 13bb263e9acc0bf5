"""Kernels for matrices over GF(2): the score of every row and column operation at once.

A state is four matrices of packed rows: M, its transpose, its inverse, and that one's transpose.
Move (side, i, j) adds row j to row i of the matrix numbered `side`. That is the opposite addition
in the transposed inverse, and changes single entries of the two others.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from revexact.heuristics.beam.candidates import (
    MOVE_BITS,
    Candidates,
    Floats,
    Ints,
    add,
    is_new,
)
from revexact.runtime.compiled import Words, lean_kernel, ones_in

_ONE = np.uint64(1)


class Score(NamedTuple):
    """Each row of the four matrices adds its share of `values[its weight]`."""

    values: Floats
    shares: Floats  # for each matrix
    own: Words  # what to take from each row first: its diagonal entry, or nothing if any will do


@lean_kernel
def _add_row(state: Words, matrix: int, row: int, source: int, lines: int, words: int) -> None:
    """In one matrix, and in its transpose."""
    here, there = matrix * lines * words, (matrix ^ 1) * lines * words + (row >> 6)
    for word in range(words):
        bits = state[here + source * words + word]
        state[here + row * words + word] ^= bits
        while bits:
            column = 64 * word + np.int64(ones_in(~bits & bits - _ONE))
            state[there + column * words] ^= _ONE << np.uint64(row & 63)
            bits &= bits - _ONE


@lean_kernel
def _child(parent: Words, child: Words, move: int, lines: int) -> None:
    side, row, source = move // lines // lines, move // lines % lines, move % lines
    for i in range(len(child)):
        child[i] = parent[i]
    _add_row(child, side, row, source, lines, len(child) // (4 * lines))
    _add_row(child, 3 - side, source, row, lines, len(child) // (4 * lines))


@lean_kernel
def _changes(
    state: Words, matrix: int, score: Score, weights: Words, flips: Floats, changes: Floats
) -> None:
    """`changes[j, i]` is what adding row j to row i does to the value of it and its transpose.

    `flips[k, i]` is what flipping entry (i, k) does to column k's value.
    """
    lines, words = score.own.shape
    values, share = score.values, score.shares[matrix]
    here, there = matrix * lines * words, (matrix ^ 1) * lines * words
    rows, sums = weights[4], weights[5]
    for k in range(lines):
        weight = weights[matrix ^ 1, k]
        up = share * (values[weight + _ONE] - values[weight])
        down = share * (values[weight - np.uint64(weight > 0)] - values[weight])
        for word in range(words):
            bits, part = state[there + k * words + word] ^ score.own[k, word], flips[k, 64 * word :]
            for i in range(min(64, len(part))):
                part[i] = down if bits >> np.uint64(i) & _ONE else up
        flips[lines, k] = values[weights[matrix, k]]
    for j in range(lines):
        for word in range(words):
            for i in range(lines if words > 1 or j == 0 else 0):
                rows[i] = state[here + i * words + word] ^ score.own[i, word]
            bits, keep = state[here + j * words + word], np.uint64(word > 0)
            for i in range(lines):
                sums[i] = sums[i] * keep + ones_in(rows[i] ^ bits)
        change = changes[j]
        for i in range(lines):
            change[i] = share * (values[sums[i]] - flips[lines, i])
        for word in range(words):
            bits = state[here + j * words + word]
            while bits:
                flip = flips[64 * word + np.int64(ones_in(~bits & bits - _ONE))]
                for i in range(len(change)):
                    change[i] += flip[i]
                bits &= bits - _ONE


@lean_kernel
def expand(
    states: Words,
    first: int,
    row: int,
    found: Candidates,
    score: Score,
    weights: Words,
    space: Floats,
) -> None:
    lines, words = score.own.shape
    flips, near, far = space[0], space[1], space[2]
    for parent in range(len(states)):
        state, total = states[parent], np.float32(0)
        for matrix in range(4):
            for k in range(lines):
                weight = np.uint64(0)
                for word in range(words):
                    weight += ones_in(
                        state[(matrix * lines + k) * words + word] ^ score.own[k, word]
                    )
                weights[matrix, k] = weight
                total += score.shares[matrix] * score.values[weight]
        for side in range(2):
            _changes(state, side, score, weights, flips, near)
            _changes(state, 3 - side, score, weights, flips, far)
            for j in range(lines):
                limit = found.limits[row] - total
                for i in range(lines):
                    if near[j, i] + far[i, j] < limit and i != j:
                        move = (side * lines + i) * lines + j
                        add(found, row, abs(total + near[j, i] + far[i, j]), first + parent, move)


@lean_kernel
def expand_coupled(
    states: Words,
    first: int,
    row: int,
    found: Candidates,
    score: Score,
    moves: Ints,
    paths: Words,
    focus: Floats,
    child: Words,
) -> None:
    """On up to 64 coupled lines, where a row weighs as many operations as clear it along a tree.

    `paths[k, b, v]` holds the lines on the way from line k to those that byte b names if it is v.
    """
    lines = len(paths)
    for parent in range(len(states)):
        for move in moves:
            _child(states[parent], child, move, lines)
            total = 0.0
            for matrix in range(4):
                for k in range(lines):
                    bits, tree = child[matrix * lines + k], np.uint64(0)
                    for byte in range(paths.shape[1]):
                        tree |= paths[k, byte, bits >> np.uint64(8 * byte) & np.uint64(255)]
                    weight = ones_in(tree) + ones_in(tree & ~bits) - _ONE
                    total += focus[k] * score.shares[matrix] * score.values[weight]
            if total < found.limits[row]:
                add(found, row, total, first + parent, move)


@lean_kernel
def build(
    parents: Words, origins: Ints, seen: Words, states: Words, scores: Floats, lines: int
) -> tuple[int, int]:
    count = tried = 0
    while tried < len(origins) and count < len(states):
        origin, state = origins[tried], states[count]
        _child(parents[origin >> MOVE_BITS], state, origin & (1 << MOVE_BITS) - 1, lines)
        if is_new(seen, state[: len(state) // 4]):
            origins[count], scores[count] = origin, scores[tried]
            count += 1
        tried += 1
    return count, tried
