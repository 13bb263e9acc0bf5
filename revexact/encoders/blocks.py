"""The block encoding, for weights of which some are 0: only the priced gates are counted.

Before, between and after them stands a block that can be any product of free gates. So the
solutions are all circuits with that many priced gates, up to how each block is written.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from revexact.base import limits
from revexact.core.circuit import Circuit
from revexact.encoders.free_gates import spanning_row
from revexact.encoders.steps import Step, StepEncoding


class BlockEncoding(StepEncoding):
    def _choose_gates(self) -> None:
        limits.ENCODED_GATES.check(self._size)
        self._priced: list[Step] = []
        model, prices = self.model, self.prices
        block = spanning_row([g for g in prices if not prices[g]], self.problem.lines)
        for index in range(self._size + 1):
            if index:
                self._priced.append(step := self._new_step(g for g in prices if prices[g]))
                model.add_at_most_one(step.values())
                if self._exact:
                    model.add_clause(*step.values())
                for price in sorted({prices[gate] for gate in step}):
                    chosen = model.any_of(step[gate] for gate in step if prices[gate] == price)
                    model.objective.append((price, chosen))
            for gate in block:
                self._new_step([gate])
        model.add_linear(model.objective, at_most=self._budget)

    def choices(self) -> Iterable[Sequence[int]]:
        return (list(step.values()) for step in self._priced if self._exact and step)

    def decode(self, assignment: Iterable[int]) -> Circuit:
        return self._tidied(super().decode(assignment))
