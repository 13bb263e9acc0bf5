"""Simulated annealing on a cascade, by resubstitution on the states that the inputs reach.

A *stretch* is a range of gates in which no gate reads some line. The gates that write the line
there are the terms of a sum, and any other sum will do that agrees with it on the rows in which an
output would notice. The other lines do not depend on this one within the stretch, so a term may
read them at any moment of it. A move takes one or two terms out, perhaps guesses one new term, and
looks for a single product that equals what is missing. This holds the exorlink moves of an ESOP,
and also finds finished outputs, partial sums and don't cares to use.
"""

from __future__ import annotations

from collections.abc import Sequence
from random import Random
from typing import NamedTuple

import numpy as np

from revexact.beam.search import STEP_EFFORT, Ints, Work
from revexact.heuristics import tuning
from revexact.heuristics.irreversible.cascade import Prices, Toffoli, with_late_nots
from revexact.runtime.compiled import Words, inlined, kernel, lean_kernel, ones_in

# The columns of an array of gates. A moment counts the gates on other lines since a stretch began.
_TARGET, _CONTROLS, _NEGATIVE, _MOMENT = range(4)
_ALL, _NONE = np.uint64(2**64 - 1), np.uint64(0)
_NO_PRODUCT, _ZERO = -1, -2  # in place of a mask of controls
_SPAN = tuning.STRETCH_GATES
_ROOM = 2 * _SPAN  # for a stretch that grows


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
            gates=np.zeros((_ROOM + 4, 4), np.int64),
            trial=np.zeros((_ROOM + 4, 4), np.int64),
            terms=np.zeros(_ROOM + 4, np.int64),
            signals=np.empty((lines + _SPAN, words), np.uint64),
            signal_at=np.zeros((_SPAN + 1, lines), np.int64),
            observed=np.zeros(words, np.uint64),
            missing=np.zeros(words, np.uint64),
            uncovered=np.zeros((lines + 2, words), np.uint64),
            literals=np.zeros(lines, np.int64),
            lines=np.zeros((2, lines, words), np.uint64),
        )


def annealed(
    cascade: Sequence[Toffoli],
    starts: Words,
    cares: Words,
    prices: Prices,
    effort: float,
    source: Random,
) -> Work[list[Toffoli]]:
    """The cheapest cascade met, with its NOT gates in place.

    `starts` and `cares` hold a column for each line: its first values, and where its last matter.
    """
    outputs = sum(1 << line for line in np.flatnonzero(cares.any(axis=1)).tolist())
    cascade = with_late_nots(cascade, outputs, is_signed=True)
    heat = prices.total(cascade) / max(len(cascade), 1) * source.uniform(*tuning.FIRST_HEAT)
    gates = np.zeros((2 * len(cascade) + 2 * _ROOM, 4), np.int64)
    gates[: len(cascade), :3] = np.array(cascade).reshape(-1, 3)
    best, counts = gates.copy(), np.array([len(cascade), len(cascade)])
    stretch, spent, step = Stretch.of(*starts.shape), 0, int(min(STEP_EFFORT, effort / 8))
    while spent < effort and counts[0]:
        done, seed = spent / effort, source.getrandbits(32)
        now = heat * (tuning.LAST_HEAT / heat) ** done
        used = _anneal(
            gates, best, counts, starts, cares, outputs, prices, stretch, now, step, seed
        )
        spent += used
        yield used + 10_000
    found = (Toffoli(*gate) for gate in best[: counts[1], :3].tolist())
    return with_late_nots(found, outputs, prices.is_signed)


@kernel
def _anneal(
    gates: Ints,
    best: Ints,
    counts: Ints,
    starts: Words,
    cares: Words,
    outputs: int,
    prices: Prices,
    stretch: Stretch,
    heat: float,
    effort: int,
    seed: int,
) -> int:
    """Work on one stretch after another. `counts` has the lengths of `gates` and of `best`."""
    np.random.seed(seed)
    lowest, spent = _cost(best, counts[1], 0, outputs, 0, prices), 0
    while spent < effort and 0 < counts[0] < len(gates) - _ROOM:
        count, chosen = counts[0], _below(counts[0])
        line = gates[chosen, _TARGET]
        first, end = _bounds(gates, count, chosen)
        _load(stretch, gates[:count], first, end, line, starts, cares)
        inverted = _note_polarities(stretch, gates[:count], first, end, outputs, prices)
        setup = 500 + count * (30 + 3 * starts.shape[1])
        length, used = _walk(stretch, end - first, line, inverted, prices, heat)
        counts[0] = _splice(gates, count, first, end, stretch.gates[:length])
        spent += setup + used
        cost = _cost(gates, counts[0], 0, outputs, 0, prices)
        if cost <= lowest:
            lowest, counts[1] = cost, _splice(best, 0, 0, 0, gates[: counts[0]])
    return max(spent, effort)


@inlined
def _below(bound: int) -> int:
    return int(np.random.random() * bound)


@inlined
def _lowest_line(mask: int) -> int:
    return int(ones_in(~mask & mask - 1))


@lean_kernel
def _bounds(gates: Ints, count: int, chosen: int) -> tuple[int, int]:
    """The stretch around a gate."""
    line, first, end = gates[chosen, _TARGET], chosen, chosen + 1
    while first > max(0, chosen - _SPAN // 2) and not gates[first - 1, _CONTROLS] >> line & 1:
        first -= 1
    while end < min(count, first + _SPAN) and not gates[end, _CONTROLS] >> line & 1:
        end += 1
    return first, end


@lean_kernel
def _splice(gates: Ints, count: int, first: int, end: int, new: Ints) -> int:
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
def _add_product(total: Words, signals: Words, at: Ints, controls: int, negative: int) -> None:
    """`at` has the number of each line's signal."""
    for word in range(len(total)):
        product, rest = _ALL, controls
        while rest:
            line = _lowest_line(rest)
            product &= signals[at[line], word] ^ np.uint64(-(negative >> line & 1))
            rest &= rest - 1
        total[word] ^= product


@lean_kernel
def _simulate(lines: Words, gates: Ints, own: Ints) -> None:
    for i in range(len(gates)):
        _add_product(lines[gates[i, _TARGET]], lines, own, gates[i, _CONTROLS], gates[i, _NEGATIVE])


@lean_kernel
def _load(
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
    _splice(stretch.gates, 0, 0, 0, gates[first:end])
    for index in range(end - first):
        target, stretch.gates[index, _MOMENT] = gates[first + index, _TARGET], moment
        _simulate(lines, gates[first + index : first + index + 1], own)
        if target != line:
            for word in range(words):
                signals[width + moment, word] = lines[target, word]
            for i in range(width):
                stretch.signal_at[moment + 1, i] = stretch.signal_at[moment, i]
            stretch.signal_at[moment + 1, target] = width + moment
            moment += 1
    stretch.gates[end - first, _MOMENT] = moment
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


@inlined
def _changes(inverted: int, gate: Ints, prices: Prices) -> int:
    """The lines whose polarity a gate changes. A NOT gate only notes that it is due."""
    if not gate[_CONTROLS]:
        return int(1 << gate[_TARGET])
    return 0 if prices.is_signed else int((inverted ^ gate[_NEGATIVE]) & gate[_CONTROLS])


@lean_kernel
def _note_polarities(
    stretch: Stretch, gates: Ints, first: int, end: int, outputs: int, prices: Prices
) -> int:
    """Give the lines that are inverted at the start, and note how they are needed at the end."""
    inverted, needed, negative = 0, outputs, 0
    for index in range(first):
        inverted ^= _changes(inverted, gates[index], prices)
    for index in range(len(gates) - 1, end - 1, -1):
        needed |= 0 if prices.is_signed else gates[index, _CONTROLS]
        negative ^= _changes(negative, gates[index], prices)
    stretch.gates[end - first, _CONTROLS], stretch.gates[end - first, _NEGATIVE] = needed, negative
    return inverted


@lean_kernel
def _cost(
    gates: Ints, count: int, inverted: int, needed: int, negative: int, prices: Prices
) -> float:
    total, nots = 0.0, 0
    for index in range(count):
        changes, controls = _changes(inverted, gates[index], prices), gates[index, _CONTROLS]
        inverted ^= changes
        nots += ones_in(changes) if controls else 0
        total += prices.by_controls[ones_in(controls)] if controls else tuning.PRICE_OF_A_GATE
    return float(total + prices.by_controls[0] * (nots + ones_in((inverted ^ negative) & needed)))


@lean_kernel
def _walk(
    stretch: Stretch, length: int, line: int, inverted: int, prices: Prices, heat: float
) -> tuple[int, int]:
    """Some moves for each term. Give the stretch's new length, and the effort."""
    gates, trial = stretch.gates, stretch.trial
    needed, negative = gates[length, _CONTROLS], gates[length, _NEGATIVE]
    cost = _cost(gates, length, inverted, needed, negative, prices)
    terms, spent = _list_terms(stretch, length, line), 0
    for _ in range(tuning.MOVES_A_TERM * terms):
        if not terms or length > _ROOM or spent > STEP_EFFORT:
            break
        new_length = _propose(stretch, length, terms, line)
        spent += 120 + 2 * terms + 14 * len(stretch.observed)
        if new_length >= 0:
            spent += 100 + 4 * length + 20 * len(stretch.observed)
            new_cost = _cost(trial, new_length, inverted, needed, negative, prices)
            if new_cost - cost <= -heat * np.log(1 - np.random.random()):
                cost, length = new_cost, _splice(gates, 0, 0, 0, trial[: new_length + 1]) - 1
                terms = _list_terms(stretch, length, line)
    return length, spent


@inlined
def _list_terms(stretch: Stretch, length: int, line: int) -> int:
    count = 0
    for index in range(length):
        stretch.terms[count] = index
        count += stretch.gates[index, _TARGET] == line
    return count


@inlined
def _differing(gates: Ints, a: int, b: int) -> int:
    controls = gates[a, _CONTROLS] ^ gates[b, _CONTROLS]
    return int(controls | gates[a, _NEGATIVE] ^ gates[b, _NEGATIVE])


@inlined
def _partner(stretch: Stretch, terms: int, a: int) -> int:
    """Mostly a term that differs from this one in few literals."""
    start, near = _below(terms), tuning.NEAR_LITERALS[_below(len(tuning.NEAR_LITERALS))]
    best, fewest = -1, 64
    for step in range(terms):
        b = stretch.terms[start + step - terms * (start + step >= terms)]
        distance = ones_in(_differing(stretch.gates, a, b))
        distance = distance if distance < 2 else max(distance, near)
        if distance < fewest and b != a:
            best, fewest = b, distance
    return best


@inlined
def _guess(gates: Ints, a: int, b: int, line: int, width: int) -> tuple[int, int]:
    """Term a with one literal changed, mostly one in which it differs from b."""
    controls, negative = gates[a, _CONTROLS], gates[a, _NEGATIVE]
    differing = _differing(gates, a, b) if b >= 0 else 0
    bit = 1 << _below(width)
    if differing and np.random.random() < tuning.CHANCE_OF_EXORLINK:
        for _ in range(_below(ones_in(differing))):
            differing &= differing - 1
        bit = differing & -differing
    if bit == 1 << line:
        return controls, negative
    if not controls & bit:
        return controls | bit, negative | bit * _below(2)
    return (controls, negative ^ bit) if _below(2) else (controls ^ bit, negative & ~bit)


@lean_kernel
def _propose(stretch: Stretch, length: int, terms: int, line: int) -> int:
    """Write the stretch after a random move into `trial`. Give its length, or -1 if none fits."""
    gates, missing, kind = stretch.gates, stretch.missing, np.random.random()
    a = stretch.terms[_below(terms)]
    b = _partner(stretch, terms, a) if kind > tuning.CHANCE_OF_ONE_TERM else -1
    guess_at, guess, guess_negative = -1, 0, 0
    if np.random.random() < (tuning.CHANCE_TO_GUESS if b >= 0 else tuning.CHANCE_TO_SPLIT):
        guess, guess_negative = _guess(gates, a, b, line, stretch.signal_at.shape[1])
        guess_at = _below(length + 1) if _below(4) == 0 else a
    for word in range(len(missing)):
        missing[word] = 0
    for index in (a, b):
        if index >= 0:
            at = stretch.signal_at[gates[index, _MOMENT]]
            _add_product(
                missing, stretch.signals, at, gates[index, _CONTROLS], gates[index, _NEGATIVE]
            )
    if guess_at >= 0:
        at = stretch.signal_at[gates[guess_at, _MOMENT]]
        _add_product(missing, stretch.signals, at, guess, guess_negative)
    fit_at = _below(length + 1) if b < 0 or _below(3) == 0 else b if _below(3) else a
    hint = gates[a, _CONTROLS] | gates[max(a, b), _CONTROLS] if _below(3) else 0
    fit, fit_negative = _fit(stretch, stretch.signal_at[gates[fit_at, _MOMENT]], line, hint)
    if fit == _NO_PRODUCT:
        return -1
    count = 0
    for index in range(length + 1):
        if index == guess_at:
            count = _put(stretch.trial, count, line, guess, guess_negative, gates[index, _MOMENT])
        if index == fit_at and fit != _ZERO:
            count = _put(stretch.trial, count, line, fit, fit_negative, gates[index, _MOMENT])
        if index != a and index != b:
            gate = gates[index]
            count = _put(stretch.trial, count, gate[0], gate[1], gate[2], gate[3])
    return count - 1


@inlined
def _put(gates: Ints, at: int, target: int, controls: int, negative: int, moment: int) -> int:
    gates[at, _TARGET], gates[at, _CONTROLS] = target, controls
    gates[at, _NEGATIVE], gates[at, _MOMENT] = negative, moment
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
                other = _lowest_line(rest)
                ones = signals[at[other], word] & rows
                never_one &= ~(int(ones != _NONE) << other)
                never_zero &= ~(int(ones != rows) << other)
                rest &= rest - 1
    if is_zero:
        return _ZERO, 0
    controls = never_one | never_zero
    for word in range(len(missing)):
        rows, rest = observed[word] & ~missing[word], controls
        while rest and rows:
            other = _lowest_line(rest)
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
            other = start + _below(count + 1 - start)
            literals[count] = literals[other]
            literals[other] = _lowest_line(rest)
            count, rest = count + 1, rest & rest - 1


@inlined
def _needed_literals(stretch: Stretch, at: Ints, literals: Ints, negative: int) -> int:
    """Drop each in turn, unless the product would then be 1 in a row where it has to be 0."""
    uncovered, signals, count = stretch.uncovered, stretch.signals, len(literals)
    kept_rows, kept = uncovered[-1], 0
    for word in range(len(kept_rows)):
        kept_rows[word], uncovered[count, word] = (
            _ALL,
            stretch.observed[word] & ~stretch.missing[word],
        )
    for i in range(count - 1, 0, -1):
        signal, flip = at[literals[i]], np.uint64(-(negative >> literals[i] & 1))
        for word in range(len(kept_rows)):
            uncovered[i, word] = uncovered[i + 1, word] & (signals[signal, word] ^ flip)
    for i in range(count):
        wrong = _NONE
        for word in range(len(kept_rows)):
            wrong |= kept_rows[word] & uncovered[i + 1, word]
        if wrong:
            kept |= 1 << literals[i]
            signal, flip = at[literals[i]], np.uint64(-(negative >> literals[i] & 1))
            for word in range(len(kept_rows)):
                kept_rows[word] &= signals[signal, word] ^ flip
    return kept
