"""Another sum for a stretch, by resubstitution on simulated signals.

A move takes one or two terms out, perhaps guesses one new term, and looks for a single product that
equals what is missing. This holds the exorlink moves of an ESOP (Song and Perkowski, 1996), and
also finds finished outputs, partial sums and don't cares to use.
"""

from __future__ import annotations

import numpy as np

from revexact.beam.search import Ints
from revexact.heuristics.irreversible import tuning
from revexact.heuristics.irreversible.stretches import (
    ALL_ROWS,
    CONTROLS,
    MOMENT,
    NEGATIVE,
    NO_ROWS,
    TARGET,
    Stretch,
    add_product,
    below,
    lowest_line,
)
from revexact.runtime.compiled import inlined, lean_kernel, ones_in

_NO_PRODUCT, _ZERO = -1, -2  # in place of a mask of controls


@inlined
def _differing(gates: Ints, a: int, b: int) -> int:
    controls = gates[a, CONTROLS] ^ gates[b, CONTROLS]
    return int(controls | gates[a, NEGATIVE] ^ gates[b, NEGATIVE])


@inlined
def _partner(stretch: Stretch, terms: int, a: int) -> int:
    """Mostly a term that differs from this one in few literals."""
    start, near = below(terms), tuning.NEAR_LITERALS[below(len(tuning.NEAR_LITERALS))]
    best, fewest = -1, 64
    for step in range(terms):
        b = stretch.terms[start + step if start + step < terms else start + step - terms]
        distance = ones_in(_differing(stretch.gates, a, b))
        distance = distance if distance < 2 else max(distance, near)
        if distance < fewest and b != a:
            best, fewest = b, distance
    return best


@inlined
def _guess(gates: Ints, a: int, b: int, line: int, width: int) -> tuple[int, int]:
    """Term a with one literal changed, mostly one in which it differs from b."""
    controls, negative = gates[a, CONTROLS], gates[a, NEGATIVE]
    differing = _differing(gates, a, b) if b >= 0 else 0
    bit = 1 << below(width)
    if differing and np.random.random() < tuning.CHANCE_OF_EXORLINK:
        for _ in range(below(ones_in(differing))):
            differing &= differing - 1
        bit = differing & -differing
    if bit == 1 << line:
        return controls, negative
    if not controls & bit:
        return controls | bit, negative | bit * below(2)
    return (controls, negative ^ bit) if below(2) else (controls ^ bit, negative & ~bit)


@lean_kernel
def propose(stretch: Stretch, length: int, terms: int, line: int) -> int:
    """Write the stretch after a random move into `trial`. Give its length, or -1 if none fits."""
    gates, missing, kind = stretch.gates, stretch.missing, np.random.random()
    a = stretch.terms[below(terms)]
    b = _partner(stretch, terms, a) if kind > tuning.CHANCE_OF_ONE_TERM else -1
    guess_at, guess, guess_negative = -1, 0, 0
    if np.random.random() < (tuning.CHANCE_TO_GUESS if b >= 0 else tuning.CHANCE_TO_SPLIT):
        guess, guess_negative = _guess(gates, a, b, line, stretch.signal_at.shape[1])
        guess_at = below(length + 1) if below(4) == 0 else a
    for word in range(len(missing)):
        missing[word] = 0
    for index in (a, b):
        if index >= 0:
            at = stretch.signal_at[gates[index, MOMENT]]
            add_product(
                missing, stretch.signals, at, gates[index, CONTROLS], gates[index, NEGATIVE]
            )
    if guess_at >= 0:
        at = stretch.signal_at[gates[guess_at, MOMENT]]
        add_product(missing, stretch.signals, at, guess, guess_negative)
    fit_at = below(length + 1) if b < 0 or below(3) == 0 else b if below(3) else a
    hint = gates[a, CONTROLS] | gates[max(a, b), CONTROLS] if below(3) else 0
    fit, fit_negative = _fit(stretch, stretch.signal_at[gates[fit_at, MOMENT]], line, hint)
    if fit == _NO_PRODUCT:
        return -1
    count = 0
    for index in range(length + 1):
        if index == guess_at:
            count = _put(stretch.trial, count, line, guess, guess_negative, gates[index, MOMENT])
        if index == fit_at and fit != _ZERO:
            count = _put(stretch.trial, count, line, fit, fit_negative, gates[index, MOMENT])
        if index != a and index != b:
            gate = gates[index]
            count = _put(stretch.trial, count, gate[0], gate[1], gate[2], gate[3])
    return count - 1


@inlined
def _put(gates: Ints, at: int, target: int, controls: int, negative: int, moment: int) -> int:
    gates[at, TARGET], gates[at, CONTROLS] = target, controls
    gates[at, NEGATIVE], gates[at, MOMENT] = negative, moment
    return at + 1


@lean_kernel
def _fit(stretch: Stretch, at: Ints, line: int, hint: int) -> tuple[int, int]:
    """A product that equals `missing` where it is observed, with no literal to spare.

    If any product does, then so does that of all literals which hold wherever it has to be 1.
    """
    missing, observed, signals = stretch.missing, stretch.observed, stretch.signals
    never_one = never_zero = (1 << len(at)) - 1 ^ 1 << line
    is_zero = True
    for word in range(len(missing)):
        rows = missing[word] & observed[word]
        if rows:
            is_zero, rest = False, never_one | never_zero
            while rest:
                other = lowest_line(rest)
                ones = signals[at[other], word] & rows
                never_one &= ~(int(ones != NO_ROWS) << other)
                never_zero &= ~(int(ones != rows) << other)
                rest &= rest - 1
    if is_zero:
        return _ZERO, 0
    controls = never_one | never_zero
    for word in range(len(missing)):
        rows, rest = observed[word] & ~missing[word], controls
        while rest and rows:
            other = lowest_line(rest)
            rows &= signals[at[other], word] ^ np.uint64(-(never_one >> other & 1))
            rest &= rest - 1
        if rows:
            return _NO_PRODUCT, 0
    _shuffle(stretch.literals, controls, hint)
    controls = _needed_literals(stretch, at, stretch.literals[: ones_in(controls)], never_one)
    return controls, controls & never_one


@inlined
def _shuffle(literals: Ints, controls: int, last: int) -> None:
    count = 0
    for part in (controls & ~last, controls & last):
        start, rest = count, part
        while rest:
            other = start + below(count + 1 - start)
            literals[count] = literals[other]
            literals[other] = lowest_line(rest)
            count, rest = count + 1, rest & rest - 1


@inlined
def _needed_literals(stretch: Stretch, at: Ints, literals: Ints, negative: int) -> int:
    """Drop each in turn, unless the product would then be 1 in a row where it has to be 0."""
    uncovered, signals, count = stretch.uncovered, stretch.signals, len(literals)
    kept_rows, kept = uncovered[-1], 0
    for word in range(len(kept_rows)):
        kept_rows[word], uncovered[count, word] = (
            ALL_ROWS,
            stretch.observed[word] & ~stretch.missing[word],
        )
    for i in range(count - 1, 0, -1):
        signal, flip = at[literals[i]], np.uint64(-(negative >> literals[i] & 1))
        for word in range(len(kept_rows)):
            uncovered[i, word] = uncovered[i + 1, word] & (signals[signal, word] ^ flip)
    for i in range(count):
        wrong = NO_ROWS
        for word in range(len(kept_rows)):
            wrong |= kept_rows[word] & uncovered[i + 1, word]
        if wrong:
            kept |= 1 << literals[i]
            signal, flip = at[literals[i]], np.uint64(-(negative >> literals[i] & 1))
            for word in range(len(kept_rows)):
                kept_rows[word] &= signals[signal, word] ^ flip
    return kept
