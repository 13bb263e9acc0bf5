"""The edges of a search: single gates or, for depth, layers of gates on different lines."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from revexact.base.limits import Limit
from revexact.core.costs import Cost
from revexact.core.gates import Gate
from revexact.core.library import Library
from revexact.core.problem import Placement

Goals = Sequence[tuple[Sequence[int], Placement]]  # whole functions, and how each is a solution
LINES = Limit(8, "lines for search", "Use --backend sat")
_LONGEST_PATH = 1 << 24  # more gates than any circuit may have


class Edge(NamedTuple):
    gates: tuple[Gate, ...]
    price: int

    def inverse(self) -> Edge:
        return Edge(tuple(gate.inverse() for gate in self.gates), self.price)


def gate_steps(library: Library, cost: Cost) -> list[Edge]:
    LINES.check(library.lines)
    prices, steps = dict[object, int](), []  # pricing a gate can mean mapping it
    for gate in library.gates():
        shape = gate.kind, *(line in gate.negative for line in gate.lines)
        if shape not in prices:
            prices[shape] = cost.price(gate, library.lines)
        steps.append(Edge((gate,), prices[shape]))
    return steps


def steps_of(library: Library, cost: Cost) -> list[Edge]:
    prices = {gates[0]: price for gates, price in gate_steps(library, cost)}
    return [Edge(gates, max(prices[gate] for gate in gates)) for gates in cost.steps(list(prices))]


def all_priced(steps: Sequence[Edge]) -> tuple[Sequence[Edge], int]:
    """The steps with no price of 0, and how many of their units make one of the old.

    Each gate gains a fee too small to add up to a unit. So the cheapest path stays among the
    cheapest, and is the shortest of them.
    """
    if all(step.price for step in steps):
        return steps, 1
    return [Edge(gates, price * _LONGEST_PATH + 1) for gates, price in steps], _LONGEST_PATH
