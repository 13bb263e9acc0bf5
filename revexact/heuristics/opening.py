"""A narrow beam search for small permutations, which is over before numba could start.

A step puts one gate at either end of what is left of the function. The states kept are those whose
columns, and whose inverse's, differ from their own variables by the fewest Reed-Muller terms. It
proves nothing: a short first circuit only spares a solver the search for one.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from revexact.core.bits import input_columns, inverted, ones, to_columns
from revexact.core.gates import Gate, undone
from revexact.core.library import Library

# The axes: the function and its inverse, the line, and the state. Each entry is a whole column.
States = NDArray[np.unsignedinteger[Any]]

_CANDIDATES_A_STEP = 64_000
_COPIES = 4  # about how many orders of the same gates lead to one state


def opening(
    images: Sequence[int], library: Library, most_gates: int, keep_alive: Callable[[], None]
) -> list[Gate] | None:
    """Gates for a permutation of up to five lines, if the beam reaches it within `most_gates`."""
    gates, lines = list(library.gates()), library.lines
    if not gates:
        return None
    columns = [to_columns(table, lines) for table in (images, inverted(images))]
    states: States = np.array(columns, "uint16" if lines <= 4 else "uint32")[:, :, None]
    width, seen, steps = _CANDIDATES_A_STEP // (2 * len(gates)), _keys(states), list[Any]()
    while _scores(states[:, :, :1])[0] > 0:
        keep_alive()
        if len(steps) >= most_gates:
            return None
        # A gate before the function is a gate after its inverse.
        both_ends = np.concatenate([states, states[::-1]], axis=2)
        moved = [_followed_by(gate, both_ends) for gate in gates]
        best = _lowest(np.concatenate([_scores(each) for each in moved]), _COPIES * width)
        moves, is_before, parents = np.unravel_index(best, (len(gates), 2, states.shape[2]))
        states = np.concatenate(moved, axis=2)[:, :, best]
        states = np.where(is_before, states[::-1], states)
        keys, firsts = np.unique(_keys(states), return_index=True)
        kept = np.sort(firsts[~np.isin(keys, seen, assume_unique=True)])[:width]
        if not len(kept):
            return None
        states = states[:, :, kept]
        seen = np.concatenate([seen, _keys(states)])
        steps.append((moves[kept], is_before[kept], parents[kept]))
    after, before, state = list[Gate](), list[Gate](), 0
    for moves, is_before, parents in reversed(steps):
        (before if is_before[state] else after).insert(0, gates[moves[state]])
        state = parents[state]
    return before + undone(after)


def _followed_by(gate: Gate, states: States) -> States:
    """The gate changes one column of the function, and exchanges rows of the inverse."""
    states = states.copy()
    function, inverse = states
    lines = len(function)
    variables, everywhere = input_columns(lines), ones(1 << lines)
    for part in gate.expanded():
        (target,) = part.targets
        fires: Any = everywhere
        rows, distance = variables[target] ^ everywhere, 1 << (lines - 1 - target)
        for line in part.controls:
            is_negative = line in part.negative
            fires = fires & (~function[line] if is_negative else function[line])
            rows &= ~variables[line] if is_negative else variables[line]
        function[target] ^= fires
        differ = (inverse ^ inverse >> distance) & rows
        inverse ^= differ | differ << distance
    return states


def _scores(states: States) -> NDArray[np.float32]:
    variables = input_columns(states.shape[1])
    terms = states ^ np.array(variables, states.dtype)[:, None]
    for position, where_one in enumerate(reversed(variables)):
        terms ^= terms << (1 << position) & where_one
    scores: NDArray[np.float32] = np.sqrt(np.bitwise_count(terms), dtype=np.float32).sum((0, 1))
    return scores


def _lowest(scores: NDArray[np.float32], count: int) -> NDArray[np.intp]:
    """The positions of the lowest scores, in an order that does not depend on the processor."""
    count = min(count, len(scores))
    low = np.flatnonzero(scores <= np.partition(scores, count - 1)[count - 1])
    return low[np.argsort(scores[low], kind="stable")[:count]]


def _keys(states: States) -> NDArray[np.uint64]:
    """A hash of each state. A collision only drops a candidate."""
    keys = np.zeros(states.shape[2], np.uint64)
    for column in states[0]:
        keys = keys * np.uint64(0x9E3779B97F4A7C15) + column
    return keys
