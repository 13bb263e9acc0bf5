"""Simulated annealing on a cascade, one stretch after another.

Every move keeps the outputs on the states that the inputs reach, so only its price is judged. That
includes the NOT gates which the order and polarities of the gates will need.
"""

from __future__ import annotations

from collections.abc import Sequence
from random import Random

import numpy as np

from revexact.beam.search import STEP_EFFORT, Ints, Work
from revexact.heuristics.irreversible import tuning
from revexact.heuristics.irreversible.cascade import Prices, Toffoli, with_late_nots
from revexact.heuristics.irreversible.resubstitution import propose
from revexact.heuristics.irreversible.stretches import (
    CONTROLS,
    NEGATIVE,
    ROOM,
    TARGET,
    Stretch,
    below,
    bounds,
    load,
    splice,
)
from revexact.runtime.compiled import Words, inlined, kernel, lean_kernel, ones_in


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
    gates = np.zeros((2 * len(cascade) + 2 * ROOM, 4), np.int64)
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
    while spent < effort and 0 < counts[0] < len(gates) - ROOM:
        count, chosen = counts[0], below(counts[0])
        line = gates[chosen, TARGET]
        first, end = bounds(gates, count, chosen)
        load(stretch, gates[:count], first, end, line, starts, cares)
        inverted = _note_polarities(stretch, gates[:count], first, end, outputs, prices)
        setup = 500 + count * (30 + 3 * starts.shape[1])
        length, used = _walk(stretch, end - first, line, inverted, prices, heat)
        counts[0] = splice(gates, count, first, end, stretch.gates[:length])
        spent += setup + used
        cost = _cost(gates, counts[0], 0, outputs, 0, prices)
        if cost <= lowest:
            lowest, counts[1] = cost, splice(best, 0, 0, 0, gates[: counts[0]])
    return max(spent, effort)


@inlined
def _changes(inverted: int, gate: Ints, prices: Prices) -> int:
    """The lines whose polarity a gate changes. A NOT gate only notes that it is due."""
    if not gate[CONTROLS]:
        return int(1 << gate[TARGET])
    return 0 if prices.is_signed else int((inverted ^ gate[NEGATIVE]) & gate[CONTROLS])


@lean_kernel
def _note_polarities(
    stretch: Stretch, gates: Ints, first: int, end: int, outputs: int, prices: Prices
) -> int:
    """Give the lines that are inverted at the start, and note how they are needed at the end."""
    inverted, needed, negative = 0, outputs, 0
    for index in range(first):
        inverted ^= _changes(inverted, gates[index], prices)
    for index in range(len(gates) - 1, end - 1, -1):
        needed |= 0 if prices.is_signed else gates[index, CONTROLS]
        negative ^= _changes(negative, gates[index], prices)
    stretch.gates[end - first, CONTROLS], stretch.gates[end - first, NEGATIVE] = needed, negative
    return inverted


@lean_kernel
def _cost(
    gates: Ints, count: int, inverted: int, needed: int, negative: int, prices: Prices
) -> float:
    total, nots = 0.0, 0
    for index in range(count):
        changes, controls = _changes(inverted, gates[index], prices), gates[index, CONTROLS]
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
    needed, negative = gates[length, CONTROLS], gates[length, NEGATIVE]
    cost = _cost(gates, length, inverted, needed, negative, prices)
    terms, spent = _list_terms(stretch, length, line), 0
    for _ in range(tuning.MOVES_A_TERM * terms):
        if not terms or length > ROOM or spent > STEP_EFFORT:
            break
        new_length = propose(stretch, length, terms, line)
        spent += 120 + 2 * terms + 14 * len(stretch.observed)
        if new_length >= 0:
            spent += 100 + 4 * length + 20 * len(stretch.observed)
            new_cost = _cost(trial, new_length, inverted, needed, negative, prices)
            if new_cost - cost <= -heat * np.log(1 - np.random.random()):
                cost, length = new_cost, splice(gates, 0, 0, 0, trial[: new_length + 1]) - 1
                terms = _list_terms(stretch, length, line)
    return length, spent


@inlined
def _list_terms(stretch: Stretch, length: int, line: int) -> int:
    count = 0
    for index in range(length):
        stretch.terms[count] = index
        count += stretch.gates[index, TARGET] == line
    return count
