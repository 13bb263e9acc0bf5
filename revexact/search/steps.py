"""The edges of a search: single gates or, for depth, layers of gates on different lines.

Depth is a shortest path over layers whenever no gate need straddle two of them. That holds if all
gates take equally long. On up to four lines a gate on three leaves room only for NOTs, so it holds
too if the narrow gates take equally long, and each wider gate a whole number of times as long.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import islice
from typing import NamedTuple

from revexact.base.limits import Limit
from revexact.core.costs import Cost
from revexact.core.gates import Gate
from revexact.core.library import Library

LINES = Limit(8, "lines for search", "Use --backend sat")
_LAYERS = Limit(6000, "different layers of gates", "Use --backend sat")
_LONGEST_PATH = 1 << 24  # more gates than any circuit may have


class Step(NamedTuple):
    gates: tuple[Gate, ...]
    price: int

    def inverse(self) -> Step:
        return Step(tuple(gate.inverse() for gate in self.gates), self.price)


def gate_steps(library: Library, cost: Cost) -> list[Step]:
    LINES.check(library.lines)
    return [Step((gate,), cost.price(gate, library.lines)) for gate in library.gates()]


def is_path_cost(library: Library, cost: Cost) -> bool:
    """Whether the least cost is the length of a shortest path over `steps_of`."""
    if cost.is_sum:
        return True
    times = {(len(gate.lines), cost.price(gate, library.lines)) for gate in library.shapes()}
    beats = {time for width, time in times if width < 3 or library.lines > 4}
    if len(beats) > 1 or not all(time for _, time in times):
        return False
    return all(time % beat == 0 for beat in beats for width, time in times if width < library.lines)


def steps_of(library: Library, cost: Cost) -> list[Step]:
    singles = gate_steps(library, cost)
    if cost.is_sum:
        return singles
    layers = list(islice(_layers(singles), _LAYERS.most + 1))
    _LAYERS.check(len(layers))
    return sorted(layers, key=lambda layer: len(layer.gates))


def _layers(singles: Sequence[Step]) -> Iterator[Step]:
    for index, first in enumerate(singles):
        yield first
        used = set(first.gates[0].lines)
        for rest in _layers([s for s in singles[index + 1 :] if used.isdisjoint(s.gates[0].lines)]):
            yield Step(first.gates + rest.gates, max(first.price, rest.price))


def all_priced(steps: Sequence[Step]) -> tuple[Sequence[Step], int]:
    """The steps with no price of 0, and how many of their units make one of the old.

    Each gate gains a fee too small to add up to a unit. So the cheapest path stays among the
    cheapest, and is the shortest of them.
    """
    if all(step.price for step in steps):
        return steps, 1
    return [Step(gates, price * _LONGEST_PATH + 1) for gates, price in steps], _LONGEST_PATH
