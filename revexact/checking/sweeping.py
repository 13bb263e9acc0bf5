"""Can a literal of a graph be 1? By SAT sweeping (Kuehlmann et al., 2002; Mishchenko et al., 2005).

The graph is built again, and each node carries its values on sample inputs. When a new node has the
same samples as an old one, a small SAT call tries to prove them equal, and the old one then stands
for both. So the two sides of a miter fold into each other as they are built. Nodes merge only after
a refutation, and whatever remains at the end is decided by a call without a limit.
"""

from __future__ import annotations

import random
from collections.abc import Sequence

from revexact.checking.sums import FALSE, Gate, Graph
from revexact.core.bits import lowest_bit, ones
from revexact.runtime.worker_main import Send

_SAMPLES_A_BIAS = 256
_CONFLICTS_A_MERGE = 2000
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
        if (moved := new[literal >> 1] ^ literal & 1) and graph.solver.solve([graph.loaded(moved)]):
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


class _Sweeper(Graph):
    def __init__(self, inputs: int) -> None:
        from pysat.solvers import Solver

        super().__init__(inputs)
        self.solver = Solver(name="minisat22")  # cheapest to call thousands of times
        self.solver.add_clause([-1])
        self._variables = {0: 1}  # of the nodes that the solver has been told of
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
            if (differs := self._differ(literal, twin)) is False:
                return twin ^ literal & 1
            if differs is None or not self._learn(self.found_input()):
                break
        self._unmerged.append(node)
        return 2 * node

    def _differ(self, first: int, second: int) -> bool | None:
        """None if the solver gave up."""
        a, b = self.loaded(first), self.loaded(second)
        for difference in ([a, -b], [-a, b]):
            self.solver.conf_budget(_CONFLICTS_A_MERGE)
            if (verdict := self.solver.solve_limited(difference)) is not False:
                return None if verdict is None else True
            self.solver.add_clause([-member for member in difference])
        return False

    def loaded(self, literal: int) -> int:
        """The solver's literal. It gets a node's clauses only once it is asked about that node."""
        variables, fresh, stack = self._variables, [], [literal >> 1]
        while stack:
            if (node := stack.pop()) not in variables:
                variables[node] = len(variables) + 1
                if gate := self.gates[node]:
                    fresh.append((variables[node], gate))
                    stack += (gate[1] >> 1, gate[2] >> 1)
        for new, (is_and, first, second) in fresh:
            a, b = (-variables[s >> 1] if s & 1 else variables[s >> 1] for s in (first, second))
            self.solver.append_formula(
                [[-new, a], [-new, b], [new, -a, -b]]
                if is_and
                else [[-new, a, b], [-new, -a, -b], [new, -a, b], [new, a, -b]]
            )
        return -variables[literal >> 1] if literal & 1 else variables[literal >> 1]

    def found_input(self) -> list[int]:
        """An input that the solver has not heard of may be anything."""
        model = self.solver.get_model()
        places = (self._variables.get(literal >> 1, 0) for literal in self.inputs)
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
