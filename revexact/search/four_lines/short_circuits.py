"""Short four-line circuits from both ends, in numpy alone: it ends before numba would have loaded.

Each side holds what exactly so many steps reach, and each round adds one step to one side. So the
first round in which the two meet gives the fewest steps. All steps must have one price.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from revexact.core.circuit import Circuit
from revexact.core.gates import Gate, undone
from revexact.core.problem import Placement, Problem
from revexact.runtime.tracker import Tracker
from revexact.search.four_lines.words import IDENTITY, Words, after_each, on_bytes, packed
from revexact.search.steps import steps_of

_MOST_EDGES = 700_000  # in one round; enough for eight mct gates
_MOST_STEPS = 16  # a small group would never pass that


def try_short_circuits(
    problem: Problem, goals: Sequence[tuple[Sequence[int], Placement]], tracker: Tracker[Circuit]
) -> bool:
    """Whether that ended the search."""
    steps = steps_of(problem.library, problem.cost)
    tables = on_bytes(step.gates for step in steps)
    ends = packed(np.array([list(function) for function, _ in goals], np.uint8))
    forward, backward = [np.array([IDENTITY])], [np.sort(ends)]

    def to_end(layers: list[Words], function: Words) -> tuple[list[Gate], Words]:
        gates = list[Gate]()
        for layer in layers[-2::-1]:
            neighbours = after_each(tables, function)
            index = int(_holds(layer, neighbours).argmax())
            function = neighbours[[index]]
            gates += steps[index].gates
        return gates, function

    while True:
        few, many = sorted((forward, backward), key=lambda layers: len(layers[-1]))
        if len(middle := few[-1][_holds(many[-1], few[-1])][:1]):
            (first, _), (last, goal) = to_end(forward, middle), to_end(backward, middle)
            placement = goals[int((ends == goal).argmax())][1]
            tracker.offer(problem.circuit([*undone(first), *last], placement))
        size = len(forward) + len(backward) - 1 - len(middle)
        if tracker.conclude(size * steps[0].price) or len(middle):
            return True
        if len(few[-1]) * len(steps) > _MOST_EDGES or size > _MOST_STEPS:
            return False
        tracker.keep_alive()
        reached = np.sort(after_each(tables, few[-1]))
        few.append(np.delete(reached, np.flatnonzero(reached[1:] == reached[:-1])))


def _holds(ordered: Words, functions: Words) -> NDArray[np.bool_]:
    return np.equal(ordered.take(np.searchsorted(ordered, functions), mode="clip"), functions)
