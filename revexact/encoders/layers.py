"""The layered encoding, for depth: one variable for each gate and each time at which it may start.

No line is held by two gates at once, and every gate ends by the deadline. Listed by starting time,
the gates are a circuit that is no deeper. Conversely, start each gate of a circuit as early as it
can: it starts at a sum of durations, and those are the times here. Gates that take no time come in
a block before each time, on lines that no gate is holding.

Of the circuits within the deadline take one with the fewest gates, started as early as they can.
There no gate follows its inverse, and each starts at 0 or as another on its lines ends. Those are
the breaks `cancel` and `commute`.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import takewhile
from typing import Any

from revexact.core.circuit import Circuit
from revexact.core.costs import sums_of
from revexact.core.gates import Gate
from revexact.core.problem import Problem
from revexact.encoders.free_gates import spanning_row
from revexact.encoders.steps import Step, StepEncoding
from revexact.model.constraints import Term

_Holders = defaultdict[tuple[int, int], list[int]]  # by time and line


class LayerEncoding(StepEncoding):
    """Circuits of depth at most `budget`, and of at most `gates` gates. One may be left open.

    `nonlinear_time` is a proven floor under the summed durations of the non-linear gates. Without
    it, a solver would have to find out that no number of quick linear gates can replace them.
    """

    def __init__(
        self, problem: Problem, gates: int | None, *, nonlinear_time: int = 0, **options: Any
    ) -> None:
        self._nonlinear_time = nonlinear_time
        self._layers: dict[int, Step] = {}
        super().__init__(problem, gates, **options)

    def _choose_gates(self) -> None:
        model, prices = self.model, self.prices
        deadline = self._size * self.problem.prices[-1] if self._budget is None else self._budget
        running: list[tuple[int, Gate, int]] = []  # each with its end and its variable
        instant = self._instant_gates()
        for time in takewhile(deadline.__ge__, sums_of(prices.values())):
            running = [entry for entry in running if entry[0] > time]
            holders: list[list[int]] = [[] for _ in self.lines]
            for _, gate, chosen in running:
                for line in gate.lines:
                    holders[line].append(chosen)
            held = [model.any_of(each) for each in holders]
            for gate in instant:
                chosen = self._new_step([gate])[gate]
                for line in gate.lines:
                    model.add_clause(-chosen, -held[line])
            fitting = (gate for gate, price in prices.items() if 0 < price <= deadline - time)
            layer = self._layers[time] = self._new_step(fitting)
            running += [(time + prices[gate], gate, chosen) for gate, chosen in layer.items()]
            for line in self.lines:
                model.add_at_most_one([held[line], *(layer[g] for g in layer if line in g.lines)])
        if deadline < 0:
            model.add_clause()
        if self._most_gates is not None:
            every = [(1, chosen) for step in self.steps for chosen in step.values()]
            model.add_linear(every, self._size if self._exact else None, self._size)
        if self._nonlinear_time:
            model.add_linear(self._nonlinear_terms(), at_least=self._nonlinear_time)
        if not instant:
            self._add_breaks()

    def _nonlinear_terms(self) -> Iterator[Term]:
        for layer in self._layers.values():
            alike = defaultdict[int, list[int]](list)
            for gate, chosen in layer.items():
                if len(gate.lines) > 2:
                    alike[self.prices[gate]].append(chosen)
            for price, options in alike.items():
                has_room_for_one = len(self.lines) <= 5
                for chosen in [self.model.any_of(options)] if has_room_for_one else options:
                    yield price, chosen

    def _instant_gates(self) -> Sequence[Gate]:
        free = [gate for gate, price in self.prices.items() if not price]
        if self._most_gates is not None:  # a shorter way to write a block must not be lost
            return free * self._size
        return spanning_row(free, self.problem.lines, on_any_lines=True)

    def _add_breaks(self) -> None:
        model, ending = self.model, _Holders(list)
        for time, layer in self._layers.items():
            has_ended = [model.any_of(ending[time, line]) for line in self.lines]
            for gate, chosen in layer.items():
                end = time + self.prices[gate]
                if time and "commute" in self._breaks:
                    model.add_clause(-chosen, *(has_ended[line] for line in gate.lines))
                if "cancel" in self._breaks and (undo := self._layers[end].get(gate.inverse())):
                    model.add_clause(-chosen, -undo)
                for line in gate.lines:
                    ending[end, line].append(chosen)

    def choices(self) -> Iterable[Sequence[int]]:
        layers = [layer for layer in self._layers.values() if layer]
        middle = layers[len(layers) // 2] if layers else {}
        return ([chosen, -chosen] for g, chosen in reversed(middle.items()) if len(g.lines) > 1)

    def decode(self, assignment: Iterable[int]) -> Circuit:
        circuit = super().decode(assignment)
        return circuit if self._exact else self._tidied(circuit)
