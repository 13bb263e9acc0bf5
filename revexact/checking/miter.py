"""Equivalence at any width. Both sides are simulated on symbols, which builds one graph.

Where they differ only in how they arrange their XORs, that graph already shows that no output can
differ (`sums`). Quadratic functions are compared by their `polynomials`. What is left goes to a SAT
solver in a worker (`sweeping`).
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any

from revexact.checking.polynomials import polynomials
from revexact.checking.sums import FALSE, Gate, Graph
from revexact.checking.sweeping import input_with_a_one
from revexact.runtime.tracker import Clock
from revexact.runtime.worker import call

# From the inputs' columns and their length, masks of the patterns in which the two sides differ.
Differences = Callable[[Sequence[int], int], list[int]]
_STEPS_AT_ONCE = 4096


def distinguishing_input(inputs: int, differences: Differences, clock: Clock) -> list[int] | None:
    """An input that sets a mask, or None if none can. The last mask is tried last."""
    clock.keep_alive()
    graph = _Watched(inputs, clock)
    symbols: list[Any] = [_Symbol(graph, literal) for literal in graph.inputs]
    if not any(literals := [_literal(mask) for mask in differences(symbols, 1)]):
        return None
    differing = polynomials(inputs, graph.gates, literals, clock.keep_alive)
    if differing is not None and not any(map(any, differing)):
        return None
    found: list[int] | None = call(input_with_a_one, inputs, graph.gates, literals, clock=clock)
    return found


class _Watched(Graph):
    def __init__(self, inputs: int, clock: Clock) -> None:
        super().__init__(inputs)
        self._clock = clock

    def stand_in(self, node: int, gate: Gate) -> int:
        if node % _STEPS_AT_ONCE == 0:
            self._clock.keep_alive()
        return 2 * node


def _literal(value: _Symbol | int) -> int:
    return value.literal if isinstance(value, _Symbol) else value & 1


class _Symbol:
    """A literal of the graph with the operators of an integer column, so `simulate` accepts it."""

    __slots__ = ("graph", "literal")

    def __init__(self, graph: Graph, literal: int) -> None:
        self.graph, self.literal = graph, literal

    def __bool__(self) -> bool:
        return self.literal != FALSE

    def __invert__(self) -> _Symbol:
        return _Symbol(self.graph, self.literal ^ 1)

    def __and__(self, other: _Symbol | int) -> _Symbol:
        return _Symbol(self.graph, self.graph.conjunction(self.literal, _literal(other)))

    def __or__(self, other: _Symbol | int) -> _Symbol:
        return ~(~self & ~other)

    def __xor__(self, other: _Symbol | int) -> _Symbol:
        return _Symbol(self.graph, self.graph.parity(self.literal, _literal(other)))

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__
