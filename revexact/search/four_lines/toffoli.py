"""The cheapest four-line circuit where affine gates are free, and a short one at that.

The affine classes give the cost at once. A beam search then takes the goal to the identity, by free
gates and by such priced gates as lower the class's cost by their whole price. Every path that
arrives is cheapest. The beam prefers a low cost and few Reed-Muller terms, which are near the end.
"""

from __future__ import annotations

import math
import sys
from collections.abc import Iterator

import numpy as np

from revexact.beam.search import Candidates, Floats, Landscape, Path, finished, search, widths
from revexact.core.bits import inverted
from revexact.core.circuit import Circuit
from revexact.core.gates import Gate, undone
from revexact.core.problem import Problem
from revexact.runtime.tracker import Tracker
from revexact.search.four_lines import words
from revexact.search.four_lines.affine_classes import UNREACHABLE, NonlinearCosts
from revexact.search.four_lines.words import Images, Numbers, Words
from revexact.search.steps import Goals, gate_steps

_WIDTH = 600
_PATIENCE = 40  # gates without progress before a wider beam starts
_LOW_HALVES = [
    np.uint64(sum(15 << 4 * x for x in range(16) if not x >> bit & 1)) for bit in range(4)
]


def minimise(problem: Problem, goals: Goals, tracker: Tracker[Circuit]) -> None:
    costs = NonlinearCosts(problem.nonlinear_prices)
    each = costs(np.array([list(function) for function, _ in goals], np.uint8))
    if (least := int(each.min())) == UNREACHABLE:
        tracker.conclude(math.inf)
        return
    tracker.conclude(least)
    cheapest = [goal for goal, cost in zip(goals, each, strict=True) if cost == least]
    landscape, found = _CheapestPaths(problem, costs), []
    for backwards in (False, True):
        starts = [inverted(function) if backwards else list(function) for function, _ in cheapest]
        path = landscape.to_identity(np.array(starts, np.uint8), least, tracker)
        gates = [landscape.gates[move] for move in path.moves]
        found.append(
            problem.circuit(gates if backwards else undone(gates), cheapest[path.start][1])
        )
    tracker.offer(min(found, key=lambda circuit: len(circuit.gates)))


class _CheapestPaths(Landscape):
    """A state is a function and its cost. Every gate takes one level, so that paths are short."""

    def __init__(self, problem: Problem, costs: NonlinearCosts) -> None:
        steps = gate_steps(problem.library, problem.cost)
        steps = [step for step in steps if len(step.gates[0].lines) > 2 or not step.price]
        self._costs, self._known = costs, dict[int, int]()
        self.gates: list[Gate] = [step.gates[0] for step in steps]
        self.prices = np.ones(len(steps), np.int64)
        self._gate_costs = np.array([step.price for step in steps])
        self._unit = min(problem.nonlinear_prices.values(), default=1)
        self._tables = words.on_bytes(step.gates for step in steps)

    def to_identity(self, starts: Images, cost: int, tracker: Tracker[Circuit]) -> Path:
        """A beam as wide as a coset cannot fail."""
        packed = words.packed(starts).tolist()
        self.starts = np.array([(function, cost) for function in packed], np.uint64)
        self.solved = packed.index(words.IDENTITY) if words.IDENTITY in packed else None
        searches = (search(self, width, sys.maxsize, _PATIENCE) for width in widths(_WIDTH))
        paths = (finished(each, tracker.keep_alive) for each in searches)
        return next(path for path in paths if path.is_solved)

    def expand(self, states: Words, first: int, level: int, found: Candidates) -> Iterator[int]:
        functions = words.after_each(self._tables, states[:, 0].copy())
        costs = (states[:, 1].astype(np.int64) - self._gate_costs[:, None]).ravel()
        scores = (_terms(functions) + costs / self._unit).astype(np.float32)
        priced = np.flatnonzero(np.repeat(self._gate_costs > 0, len(states)))
        scores[priced[self._cost_of(functions[priced]) != costs[priced]]] = np.inf
        found.fill(level, first, scores.reshape(len(self.gates), len(states)))
        yield 0

    def apply(self, states: Words, moves: Numbers) -> None:
        function_bytes = states.view(np.uint8)[:, :8]
        function_bytes[:] = self._tables[moves[:, None], function_bytes]
        states[:, 1] -= self._gate_costs[moves].astype(np.uint64)

    def _cost_of(self, functions: Words) -> Numbers:
        cosets, places = np.unique(words.cosets(functions), return_inverse=True)
        listed, known = cosets.tolist(), self._known
        new = [coset for coset in listed if coset not in known]
        costs = self._costs(words.unpacked(np.array(new, np.uint64)))
        known.update(zip(new, costs.tolist(), strict=True))
        return np.array([known[coset] for coset in listed], np.int64)[places]


def _terms(functions: Words) -> Floats:
    """The square roots of how many terms each line differs by from the identity's, summed."""
    terms = functions ^ words.IDENTITY
    for bit, low in enumerate(_LOW_HALVES):
        terms ^= (terms & low) << np.uint64(4 << bit)
    counts = [np.bitwise_count(terms & words.EVERY_NIBBLE << np.uint64(bit)) for bit in range(4)]
    scores: Floats = np.sqrt(np.array(counts, np.float32)).sum(axis=0)
    return scores
