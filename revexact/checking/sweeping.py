"""Can a literal of a graph be 1? By SAT sweeping (Kuehlmann et al., 2002; Mishchenko et al., 2005).

The graph is built again, and each node carries its values on sample inputs. When a new node has the
same samples as an old one, a small SAT call tries to prove them equal, and the old one then stands
for both. So the two sides of a miter fold into each other as they are built. Nodes merge only after
a refutation, and whatever remains at the end is decided by a call without a limit.

Most twins are equal for a reason close by, and deep XORs would lead a solver astray. So it first
sees only the nearest gates. What holds for all values of their inputs holds for those that occur.
"""

from __future__ import annotations

import math
import random
from collections import deque
from collections.abc import Sequence

from revexact.checking.sums import FALSE, Gate, Graph
from revexact.core.bits import lowest_bit, ones
from revexact.runtime.worker_main import Send

_SAMPLES_A_BIAS = 256
_CONFLICTS_A_MERGE = 2000
_NEAREST_GATES = (12, 60, 400)
_NEIGHBOURS = 32  # samples made from each input that told two nodes apart
_NODES_A_WAITING_INPUT = 5000  # a larger graph is simulated again only for several such inputs


def input_with_a_one(
    send: Send, inputs: int, gates: Sequence[Gate | None], literals: list[int]
) -> list[int] | None:
    """An input on which a literal is 1. The last is tried only if no other can be."""
    graph = _Sweeper(inputs)
    samples = graph.samples[1 : inputs + 1]
    values = _simulated(gates, samples, graph.everywhere)
    for literal in literals[:-1]:
        if mask := values[literal >> 1] ^ graph.everywhere * (literal & 1):
            return [column >> lowest_bit(mask) & 1 for column in samples]
    needed = {literal >> 1 for literal in literals}
    for node in reversed(range(len(gates))):
        if node in needed and (gate := gates[node]):
            needed.update((gate[1] >> 1, gate[2] >> 1))
    new = dict(enumerate([FALSE, *graph.inputs]))
    for node in sorted(needed):
        if gate := gates[node]:
            is_and, first, second = gate
            operands = new[first >> 1] ^ first & 1, new[second >> 1] ^ second & 1
            new[node] = graph.conjunction(*operands) if is_and else graph.parity(*operands)
    for literal in literals:
        if (moved := new[literal >> 1] ^ literal & 1) and graph.whole.can_hold(moved):
            return graph.found_input()
    return None


def _simulated(gates: Sequence[Gate | None], columns: Sequence[int], everywhere: int) -> list[int]:
    values = [0, *columns]
    for gate in filter(None, gates):
        values.append(_value(gate, values, everywhere))
    return values


def _value(gate: Gate, values: Sequence[int], everywhere: int) -> int:
    is_and, first, second = gate
    a = values[first >> 1] ^ everywhere if first & 1 else values[first >> 1]
    b = values[second >> 1] ^ everywhere if second & 1 else values[second >> 1]
    return a & b if is_and else a ^ b


class _Clauses:
    """A solver that gets a gate's clauses only once it is asked about that gate."""

    def __init__(self, gates: Sequence[Gate | None], most_gates: float = math.inf) -> None:
        from pysat.solvers import Solver

        self.solver = Solver(name="minisat22")  # cheapest to call thousands of times
        self.solver.add_clause([-1])
        self.variables, self._gates, self._room = {0: 1}, gates, most_gates

    def can_hold(self, literal: int) -> bool:
        return bool(self.solver.solve(self._loaded(literal)))

    def can_differ(self, first: int, second: int) -> bool | None:
        """None if the solver gave up."""
        a, b = self._loaded(first, second)
        for difference in ([a, -b], [-a, b]):
            self.solver.conf_budget(_CONFLICTS_A_MERGE)
            if (verdict := self.solver.solve_limited(difference)) is not False:
                return None if verdict is None else True
            self.solver.add_clause([-member for member in difference])
        return False

    def _loaded(self, *literals: int) -> list[int]:
        """The solver's literals for these. The nearest gates come first."""
        variables, waiting = self.variables, deque[int]()

        def named(literal: int) -> int:
            if (node := literal >> 1) not in variables:
                variables[node] = len(variables) + 1
                waiting.append(node)
            return -variables[node] if literal & 1 else variables[node]

        roots = list(map(named, literals))
        while waiting and self._room > 0:
            if gate := self._gates[node := waiting.popleft()]:
                new, a, b = variables[node], named(gate[1]), named(gate[2])
                self._room -= 1
                self.solver.append_formula(
                    [[-new, a], [-new, b], [new, -a, -b]]
                    if gate[0]
                    else [[-new, a, b], [-new, -a, -b], [new, -a, b], [new, a, -b]]
                )
        return roots


class _Sweeper(Graph):
    def __init__(self, inputs: int) -> None:
        super().__init__(inputs)
        self.whole = _Clauses(self.gates)
        self._random = random.Random(0)
        self.everywhere = ones(7 * _SAMPLES_A_BIAS)
        self.samples = [0, *(_biased_samples(self._random) for _ in self.inputs)]
        self._waiting: list[list[int]] = []
        self._unmerged = list(range(len(self.samples)))
        self._index()

    def _phased(self, node: int) -> tuple[int, int]:
        """The samples and literal that are 0 on the first sample, so that complements meet."""
        samples = self.samples[node]
        return (samples ^ self.everywhere, 2 * node + 1) if samples & 1 else (samples, 2 * node)

    def _index(self) -> None:
        self._by_samples = dict(map(self._phased, reversed(self._unmerged)))

    def stand_in(self, node: int, gate: Gate) -> int:
        self.samples.append(_value(gate, self.samples, self.everywhere))
        while True:
            samples, literal = self._phased(node)
            if (twin := self._by_samples.setdefault(samples, literal)) == literal:
                break
            near = (_Clauses(self.gates, size).can_differ(literal, twin) for size in _NEAREST_GATES)
            if False in near or (differs := self.whole.can_differ(literal, twin)) is False:
                return twin ^ literal & 1
            if differs is None or not self._learn(self.found_input()):
                break
        self._unmerged.append(node)
        return 2 * node

    def found_input(self) -> list[int]:
        """An input that the solver has not heard of may be anything."""
        model = self.whole.solver.get_model()
        places = (self.whole.variables.get(literal >> 1, 0) for literal in self.inputs)
        anything = self._random.getrandbits
        return [int(model[p - 1] > 0) if 0 < p <= len(model) else anything(1) for p in places]

    def _learn(self, pattern: list[int]) -> bool:
        """Add it and its neighbours to the samples. False if that has to wait."""
        self._waiting.append(pattern)
        if len(self._waiting) < len(self.gates) // _NODES_A_WAITING_INPUT:
            return False
        columns, count = [0] * len(pattern), _NEIGHBOURS * len(self._waiting)
        for each in self._waiting:
            pairs = zip(columns, each, strict=True)
            columns = [column << _NEIGHBOURS | ones(_NEIGHBOURS) * bit for column, bit in pairs]
            for sample in range(1, _NEIGHBOURS):
                columns[self._random.randrange(len(columns))] ^= 1 << sample
        added, known = _simulated(self.gates, columns, ones(count)), self.everywhere.bit_length()
        self.samples = [old | new << known for old, new in zip(self.samples, added, strict=True)]
        self.everywhere, self._waiting = ones(known + count), []
        self._index()
        return True


def _biased_samples(source: random.Random) -> int:
    """Samples from mostly 0 to mostly 1, so that gates with many controls fire too."""
    a, b, c, d = (source.getrandbits(_SAMPLES_A_BIAS) for _ in range(4))
    fair = source.getrandbits(_SAMPLES_A_BIAS)
    parts = (a & b & c & d, a & b, fair, c, a | d, b | c | d, a | b | c | d | fair)
    return sum(part << index * _SAMPLES_A_BIAS for index, part in enumerate(parts))
