"""The reversible pebble game as constraints (Meuli et al., "Reversible pebbling game for quantum
memory management", 2019).

A variable says that a product has a pebble after a step. In one step any pebbles may change, if
all that they read have pebbles both before and after it. The rules are in constructive/pebbling.
"""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from itertools import chain, pairwise

from revexact.model.constraints import FALSE, holds
from revexact.model.model import Model


class PebblingEncoding:
    def __init__(self, reads: Mapping[int, Sequence[int]], pebbles: int, steps: int) -> None:
        self.model = model = Model()
        self._reads, inner = reads, sorted(set(chain(*reads.values())))
        self._sinks = [product for product in reads if product not in inner]
        between = [{each: model.new_variable() for each in inner} for _ in range(steps - 1)]
        self._states = [dict.fromkeys(inner, FALSE), *between, dict.fromkeys(inner, FALSE)]
        self._puts = []
        for before, after in pairwise(self._states):
            model.add_linear([(1, held) for held in after.values()], at_most=pebbles)
            for product in inner:
                old, new = before[product], after[product]
                self._puts.append(model.all_of([-old, new]))
                for needed in (state[term] for term in reads[product] for state in (before, after)):
                    model.add_equal(old, new, -needed)
        for sink in self._sinks:
            visits = [model.all_of(state[term] for term in reads[sink]) for state in self._states]
            model.add_clause(*visits)

    def limit_moves(self, most: int) -> None:
        """Each pebble is put and taken, and each sink visited once."""
        most_puts = (most - len(self._sinks)) // 2
        self.model.add_linear([(1, put) for put in self._puts], at_most=most_puts)

    def moves(self, true: frozenset[int]) -> list[int]:
        moves, held, waiting = list[int](), set[int](), self._sinks
        for state in self._states:
            now = {product for product, literal in state.items() if holds(literal, true)}
            due = [sink for sink in waiting if now.issuperset(self._reads[sink])]
            moves += [*sorted(held - now), *sorted(now - held), *due]
            held, waiting = now, [sink for sink in waiting if sink not in due]
        return moves
