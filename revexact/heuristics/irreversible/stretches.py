"""A *stretch* is a range of gates in which no gate reads some line.

The gates that write the line there are the terms of a sum, and any other sum will do that agrees
with it on the rows in which an output would notice. The other lines do not depend on this one
within the stretch, so a term may read them at any moment of it.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from revexact.beam.search import Ints
from revexact.heuristics.irreversible import tuning
from revexact.runtime.compiled import Words, inlined, lean_kernel, ones_in

# The columns of an array of gates. A moment counts the gates on other lines since a stretch began.
TARGET, CONTROLS, NEGATIVE, MOMENT = range(4)
ALL_ROWS, NO_ROWS = np.uint64(2**64 - 1), np.uint64(0)
_SPAN = tuning.STRETCH_GATES
ROOM = 2 * _SPAN  # for a stretch that grows


class Stretch(NamedTuple):
    gates: Ints  # the row after the last holds the polarities in which the lines are needed next
    trial: Ints
    terms: Ints  # their positions
    signals: Words  # each line at the start, and then the target of each other gate
    signal_at: Ints  # by moment and line
    observed: Words  # the rows in which the line matters at the stretch's end
    missing: Words  # what the terms that were taken out added
    uncovered: Words  # for a product's literals: the rows outside it that those from here on allow
    literals: Ints
    lines: Words  # twice, for simulating

    @staticmethod
    def of(lines: int, words: int) -> Stretch:
        return Stretch(
            gates=np.zeros((ROOM + 4, 4), np.int64),
            trial=np.zeros((ROOM + 4, 4), np.int64),
            terms=np.zeros(ROOM + 4, np.int64),
            signals=np.empty((lines + _SPAN, words), np.uint64),
            signal_at=np.zeros((_SPAN + 1, lines), np.int64),
            observed=np.zeros(words, np.uint64),
            missing=np.zeros(words, np.uint64),
            uncovered=np.zeros((lines + 2, words), np.uint64),
            literals=np.zeros(lines, np.int64),
            lines=np.zeros((2, lines, words), np.uint64),
        )


@inlined
def below(bound: int) -> int:
    return int(np.random.random() * bound)


@inlined
def lowest_line(mask: int) -> int:
    return int(ones_in(~mask & mask - 1))


@lean_kernel
def bounds(gates: Ints, count: int, chosen: int) -> tuple[int, int]:
    """The stretch around a gate."""
    line, first, end = gates[chosen, TARGET], chosen, chosen + 1
    while first > max(0, chosen - _SPAN // 2) and not gates[first - 1, CONTROLS] >> line & 1:
        first -= 1
    while end < min(count, first + _SPAN) and not gates[end, CONTROLS] >> line & 1:
        end += 1
    return first, end


@lean_kernel
def splice(gates: Ints, count: int, first: int, end: int, new: Ints) -> int:
    shift = len(new) - (end - first)
    for step in range(count - end if shift else 0):
        index = end + step if shift < 0 else count - 1 - step
        for column in range(4):
            gates[index + shift, column] = gates[index, column]
    for index in range(len(new)):
        for column in range(4):
            gates[first + index, column] = new[index, column]
    return count + shift


@inlined
def add_product(total: Words, signals: Words, at: Ints, controls: int, negative: int) -> None:
    """`at` has the number of each line's signal."""
    for word in range(len(total)):
        product, rest = ALL_ROWS, controls
        while rest:
            line = lowest_line(rest)
            product &= signals[at[line], word] ^ np.uint64(-(negative >> line & 1))
            rest &= rest - 1
        total[word] ^= product


@lean_kernel
def _simulate(lines: Words, gates: Ints, own: Ints) -> None:
    for i in range(len(gates)):
        add_product(lines[gates[i, TARGET]], lines, own, gates[i, CONTROLS], gates[i, NEGATIVE])


@lean_kernel
def load(
    stretch: Stretch, gates: Ints, first: int, end: int, line: int, starts: Words, cares: Words
) -> None:
    """Note the stretch's gates and signals, and find the rows in which its line is observed."""
    (width, words), own = starts.shape, stretch.signal_at[0]
    lines, flipped, signals, moment = stretch.lines[0], stretch.lines[1], stretch.signals, 0
    for i in range(width):
        own[i] = i
        for word in range(words):
            lines[i, word] = starts[i, word]
    _simulate(lines, gates[:first], own)
    for i in range(width):
        for word in range(words):
            signals[i, word] = lines[i, word]
    splice(stretch.gates, 0, 0, 0, gates[first:end])
    for index in range(end - first):
        target, stretch.gates[index, MOMENT] = gates[first + index, TARGET], moment
        _simulate(lines, gates[first + index : first + index + 1], own)
        if target != line:
            for word in range(words):
                signals[width + moment, word] = lines[target, word]
            for i in range(width):
                stretch.signal_at[moment + 1, i] = stretch.signal_at[moment, i]
            stretch.signal_at[moment + 1, target] = width + moment
            moment += 1
    stretch.gates[end - first, MOMENT] = moment
    _observe(stretch.observed, lines, flipped, gates[end:], line, cares, own)


@lean_kernel
def _observe(
    observed: Words, lines: Words, flipped: Words, rest: Ints, line: int, cares: Words, own: Ints
) -> None:
    for i in range(len(lines)):
        for word in range(len(observed)):
            flipped[i, word] = ~lines[i, word] if i == line else lines[i, word]
    _simulate(lines, rest, own)
    _simulate(flipped, rest, own)
    for word in range(len(observed)):
        observed[word] = 0
        for i in range(len(lines)):
            observed[word] |= (lines[i, word] ^ flipped[i, word]) & cares[i, word]
