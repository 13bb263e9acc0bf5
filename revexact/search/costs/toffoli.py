"""The cheapest four-line circuit where affine gates are free, and a short one at that.

The affine classes give the cost at once. A beam search then takes the goal to the identity, by free
gates and by such priced gates as lower the class's cost by their whole price. Every path that
arrives is cheapest. The beam prefers functions with few Reed-Muller terms, which are near the end.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from itertools import count
from typing import NamedTuple

import numpy as np

from revexact.core.bits import inverted
from revexact.core.circuit import Circuit
from revexact.core.gates import Gate, undone
from revexact.core.problem import Placement, Problem
from revexact.runtime.tracker import Tracker
from revexact.search.costs import words
from revexact.search.costs.affine_classes import UNREACHABLE, NonlinearCosts
from revexact.search.costs.words import Images, Numbers, Words
from revexact.search.steps import gate_steps

_WIDTH = 300  # functions kept for each cost that is left
_COSTS_KEPT = 3
_PATIENCE = 40  # gates without progress before a wider beam starts
_LOW_HALVES = [
    np.uint64(sum(15 << 4 * x for x in range(16) if not x >> bit & 1)) for bit in range(4)
]


class _Level(NamedTuple):
    functions: Words
    costs: Numbers
    origins: Numbers  # a gate's index times the size of the level before, plus a place in it


def minimise(
    problem: Problem, goals: Sequence[tuple[Sequence[int], Placement]], tracker: Tracker[Circuit]
) -> None:
    costs = NonlinearCosts(problem.nonlinear_prices)
    each = costs(np.array([list(function) for function, _ in goals], np.uint8))
    if (least := int(each.min())) == UNREACHABLE:
        tracker.conclude(math.inf)
        return
    tracker.conclude(least)
    cheapest = [goal for goal, cost in zip(goals, each, strict=True) if cost == least]
    beam, found = _Beam(problem, costs, tracker), []
    for backwards in (False, True):
        starts = [inverted(function) if backwards else list(function) for function, _ in cheapest]
        index, gates = beam.to_identity(np.array(starts, np.uint8), least)
        found.append(problem.circuit(gates if backwards else undone(gates), cheapest[index][1]))
    tracker.offer(min(found, key=lambda circuit: len(circuit.gates)))


class _Beam:
    def __init__(self, problem: Problem, costs: NonlinearCosts, tracker: Tracker[Circuit]) -> None:
        steps = gate_steps(problem.library, problem.cost)
        steps = [step for step in steps if len(step.gates[0].lines) > 2 or not step.price]
        self._costs, self._tracker, self._known = costs, tracker, dict[int, int]()
        self._gates = [step.gates[0] for step in steps]
        self._prices = np.array([step.price for step in steps])
        self._tables = words.on_bytes(step.gates for step in steps)

    def to_identity(self, starts: Images, cost: int) -> tuple[int, list[Gate]]:
        """One of the starts, and gates that undo it. A beam as wide as a coset cannot fail."""
        packed = words.packed(starts)
        first = _Level(packed, np.full(len(packed), cost), np.arange(len(packed)))
        attempts = (self._attempt(first, _WIDTH * 4**retries) for retries in count())
        levels = next(filter(None, attempts))
        index, gates = int((levels[-1].functions == words.IDENTITY).argmax()), []
        for level, before in zip(levels[:0:-1], levels[-2::-1], strict=True):
            gate, index = divmod(int(level.origins[index]), len(before.functions))
            gates.append(self._gates[gate])
        return index, gates[::-1]

    def _attempt(self, first: _Level, width: int) -> list[_Level] | None:
        levels, seen = [first], first.functions
        while not (levels[-1].functions == words.IDENTITY).any():
            self._tracker.keep_alive()
            level = self._after(levels[-1], seen, width)
            if not len(level.costs):
                return None
            if len(levels) > _PATIENCE and level.costs.min() == levels[-_PATIENCE].costs.min():
                return None
            levels.append(level)
            seen = np.concatenate([seen, level.functions])
        return levels

    def _after(self, level: _Level, seen: Words, width: int) -> _Level:
        functions = words.after_each(self._tables, level.functions)
        costs = (level.costs - self._prices[:, None]).ravel()
        is_priced = np.repeat(self._prices > 0, len(level.costs))
        is_allowed = ~is_priced
        is_allowed[is_priced] = self._cost_of(functions[is_priced]) == costs[is_priced]
        origins = np.flatnonzero(is_allowed)
        firsts = np.unique(np.concatenate([seen, functions[origins]]), return_index=True)[1]
        origins = origins[firsts[firsts >= len(seen)] - len(seen)]
        origins = origins[np.argsort(_scores(functions[origins]), kind="stable")]
        lowest = np.unique(costs[origins])[:_COSTS_KEPT]
        kept = np.concatenate(
            [origins[:0], *(origins[costs[origins] == c][:width] for c in lowest)]
        )
        return _Level(functions[kept], costs[kept], kept)

    def _cost_of(self, functions: Words) -> Numbers:
        cosets, places = np.unique(words.cosets(functions), return_inverse=True)
        listed, known = cosets.tolist(), self._known
        new = [coset for coset in listed if coset not in known]
        costs = self._costs(words.unpacked(np.array(new, np.uint64)))
        known.update(zip(new, costs.tolist(), strict=True))
        return np.array([known[coset] for coset in listed], np.int64)[places]


def _scores(functions: Words) -> Numbers:
    """The square roots of how many terms each line differs by from the identity's, summed."""
    terms = functions ^ words.IDENTITY
    for bit, low in enumerate(_LOW_HALVES):
        terms ^= (terms & low) << np.uint64(4 << bit)
    counts = [np.bitwise_count(terms & words.EVERY_NIBBLE << np.uint64(bit)) for bit in range(4)]
    scores: Numbers = (1000 * np.sqrt(np.array(counts, np.float32)).sum(axis=0)).astype(np.int64)
    return scores
