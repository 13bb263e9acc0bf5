"""Equivalence of wide circuits by SAT sweeping (Kuehlmann et al., 2002; Mishchenko et al., 2005).

Both circuits are simulated on symbolic values, which builds one graph of AND and XOR nodes. Each
node also carries its values on sample inputs. When a new node has the same samples as an old one,
a small SAT call tries to prove them equal, and the old one then stands for both. So the circuits
fold into each other as they are built. Nodes merge only after a refutation, and whatever difference
remains at the end is decided by a call without a limit.
"""

from __future__ import annotations

import random
from typing import Any

from pysat.solvers import Solver

from revexact.checking.pairs import Pair
from revexact.core.bits import ones
from revexact.model.constraints import FALSE, TRUE
from revexact.runtime.worker_main import Send

_SAMPLES_A_BIAS = 256
_CONFLICTS_A_MERGE = 2000


def distinguishing_input(send: Send, pair: Pair) -> list[int] | None:
    """An input on which the two differ, or else one that was not followed, or else None."""
    graph = _Graph(len(pair.inputs))
    samples = [graph.samples[variable] for variable in graph.inputs]
    for mask in pair.differences(samples, graph.sample_count, lambda: None)[0]:
        if mask:
            return [int(column & mask & -mask != 0) for column in samples]
    symbols: list[Any] = [_Symbol(graph, variable) for variable in graph.inputs]
    masks, lost = pair.differences(symbols, 1, lambda: None)
    for difference in map(_literal, [*masks, lost]):
        if graph.solver.solve(assumptions=[difference]):
            model = graph.solver.get_model()
            return [int(model[variable - 1] > 0) for variable in graph.inputs]
    return None


class _Graph:
    def __init__(self, inputs: int) -> None:
        self.solver = Solver(name="minisat22")  # cheapest to call thousands of times
        self.solver.add_clause([TRUE])
        self.inputs = range(2, inputs + 2)
        for variable in self.inputs:  # so that every model mentions every input
            self.solver.add_clause([variable, -variable])
        source = random.Random(0)
        columns = [_biased_samples(source) for _ in self.inputs]
        self.sample_count = 7 * _SAMPLES_A_BIAS
        self.samples = [0, ones(self.sample_count), *columns]
        self.by_operands: dict[tuple[str, int, int], int] = {}
        self._index_samples()

    def _samples_of(self, literal: int) -> int:
        return self.samples[abs(literal)] ^ (ones(self.sample_count) if literal < 0 else 0)

    def _phased(self, variable: int) -> int:
        """The literal that is false on the first sample, so that complements meet."""
        return -variable if self.samples[variable] & 1 else variable

    def _index_samples(self) -> None:
        phased = map(self._phased, reversed(range(1, len(self.samples))))
        self.by_samples = {self._samples_of(literal): literal for literal in phased}

    def conjunction(self, first: int, second: int) -> int:
        if FALSE in (first, second) or first == -second:
            return FALSE
        if TRUE in (first, second) or first == second:
            return second if first == TRUE else first
        return self._node("and", *sorted((first, second)))

    def parity(self, first: int, second: int) -> int:
        sign = 1 if (first > 0) == (second > 0) else -1
        low, high = sorted((abs(first), abs(second)))
        if low == high:
            return FALSE * sign
        return sign * (-high if low == TRUE else self._node("xor", low, high))

    def _node(self, operator: str, a: int, b: int) -> int:
        if (operator, a, b) not in self.by_operands:
            new = len(self.samples)
            if operator == "and":
                self.samples.append(self._samples_of(a) & self._samples_of(b))
                self.solver.append_formula([[-new, a], [-new, b], [new, -a, -b]])
            else:
                self.samples.append(self._samples_of(a) ^ self._samples_of(b))
                self.solver.append_formula(
                    [[-new, a, b], [-new, -a, -b], [new, -a, b], [new, a, -b]]
                )
            self.by_operands[operator, a, b] = self._merged(new)
        return self.by_operands[operator, a, b]

    def _merged(self, new: int) -> int:
        literal = self._phased(new)
        twin = self.by_samples.setdefault(self._samples_of(literal), literal)
        if twin == literal:
            return new
        for difference in ([literal, -twin], [-literal, twin]):
            self.solver.conf_budget(_CONFLICTS_A_MERGE)
            verdict = self.solver.solve_limited(assumptions=difference)
            if verdict is None:
                return new
            if verdict:
                self._add_sample(self.solver.get_model())
                return new
            self.solver.add_clause([-member for member in difference])
        return twin if literal > 0 else -twin

    def _add_sample(self, model: list[int]) -> None:
        for literal in model:
            if literal > 0:
                self.samples[literal] |= 1 << self.sample_count
        self.sample_count += 1
        self._index_samples()


def _biased_samples(source: random.Random) -> int:
    """Samples from mostly 0 to mostly 1, so that gates with many controls fire too."""
    a, b, c, d = (source.getrandbits(_SAMPLES_A_BIAS) for _ in range(4))
    fair = source.getrandbits(_SAMPLES_A_BIAS)
    parts = (a & b & c & d, a & b, fair, c, a | d, b | c | d, a | b | c | d | fair)
    return sum(part << index * _SAMPLES_A_BIAS for index, part in enumerate(parts))


def _literal(value: _Symbol | int) -> int:
    if isinstance(value, _Symbol):
        return value.literal
    return TRUE if value & 1 else FALSE


class _Symbol:
    """A node of the graph with the operators of an integer column, so `simulate` accepts it."""

    def __init__(self, graph: _Graph, literal: int) -> None:
        self.graph, self.literal = graph, literal

    def __bool__(self) -> bool:
        return self.literal != FALSE

    def __invert__(self) -> _Symbol:
        return _Symbol(self.graph, -self.literal)

    def __and__(self, other: _Symbol | int) -> _Symbol:
        return _Symbol(self.graph, self.graph.conjunction(self.literal, _literal(other)))

    def __or__(self, other: _Symbol | int) -> _Symbol:
        return ~(~self & ~other)

    def __xor__(self, other: _Symbol | int) -> _Symbol:
        return _Symbol(self.graph, self.graph.parity(self.literal, _literal(other)))

    __rand__, __ror__, __rxor__ = __and__, __or__, __xor__
