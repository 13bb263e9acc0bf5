"""Place one output at a time, looking only at the states that the inputs reach.

An output goes onto a line that has no collision for it, such as one that is still 0. There it is
the line's value plus a sum of products of the other lines, finished outputs among them. No later
gate writes a finished line, so the circuit is right once every output is placed.
"""

from __future__ import annotations

from collections.abc import Sequence
from contextlib import suppress
from typing import NamedTuple

import numpy as np

from revexact.beam.search import Ints, Work
from revexact.heuristics.irreversible import sums, tuning
from revexact.heuristics.irreversible.annealing import annealed
from revexact.heuristics.irreversible.cascade import (
    Flags,
    Prices,
    Product,
    Rows,
    Toffoli,
    after,
    columns_of,
    mask_of,
    with_late_nots,
    words_of,
)
from revexact.heuristics.irreversible.collisions import Collisions, collisions
from revexact.heuristics.irreversible.pursuit import pursued
from revexact.heuristics.searcher import Searcher
from revexact.runtime.compiling import NotCompiled


class PlacedOutput(NamedTuple):
    """The gates that finish one output."""

    output: int
    line: int
    cascade: list[Toffoli]


class Placer:
    def __init__(
        self, searcher: Searcher, rows: Rows, prices: Prices, fixed: dict[int, int]
    ) -> None:
        """`fixed` has the line of each output that is not free to choose one."""
        self._searcher, self._rows, self._prices, self._fixed = searcher, rows, prices, fixed
        self._lines, self._source = searcher.priced.library.lines, searcher.random
        # The beam keeps states for every level of price, so the prices are flattened.
        ratios = prices.by_controls / prices.by_controls.min()
        self._levels = np.clip(np.rint(np.sqrt(ratios)), 1, 16).astype(np.int64)
        self._input_lines = int(np.bitwise_or.reduce(rows.inputs))

    def step(self, states: Ints, output: int, finished: Sequence[int]) -> Work[PlacedOutput | None]:
        care = self._rows.cares[output]
        reached, values = states[care], self._rows.values[output][care]
        open_lines = [line for line in range(self._lines) if line not in finished]
        line, count = self._line_for(output, reached, values, open_lines)
        yield len(open_lines) * (10_000 + 15 * len(reached))
        first: list[Toffoli] | None = []
        if count:
            first = yield from self._without_collisions(reached, values, line, open_lines)
        if first is None:
            return None
        moved = after(reached, first)
        rest = yield from self._sum(moved, values ^ (moved >> line & 1 == 1), line)
        if rest is None:
            return None
        cascade, prices = first + rest, self._prices
        if len(cascade) > 2:
            cares = np.zeros((self._lines, len(states)), np.bool_)
            cares[line], cares[list(finished)] = care, True
            starts = columns_of(states, self._lines)
            effort = tuning.STEP_EFFORT_A_GATE * len(cascade)
            with suppress(NotCompiled):  # a first run does without it for now
                cascade = yield from annealed(
                    cascade, starts, words_of(cares), prices, effort, self._source
                )
        return PlacedOutput(output, line, cascade)

    def _line_for(
        self, output: int, states: Ints, values: Flags, open_lines: list[int]
    ) -> tuple[int, int]:
        """One with few collisions, and their number."""
        lines = [line for line in open_lines if line not in self._fixed.values()]
        lines = [self._fixed[output]] if output in self._fixed else lines
        counts = {line: len(collisions(states, values, line)) for line in lines}
        clean = ~int(np.bitwise_or.reduce(states ^ states[:1]))
        bonus = tuning.CLEAN_LINE_BONUS * self._source.random()

        def rank(line: int) -> float:
            noise = self._source.random()
            return counts[line] * (1 + noise) + noise - bonus * (clean >> line & 1)

        line = min(lines, key=rank)
        return line, counts[line]

    def _without_collisions(
        self, states: Ints, values: Flags, line: int, open_lines: list[int]
    ) -> Work[list[Toffoli] | None]:
        """After the first search, each has the polarity of one collision, and closes in on it."""
        source, cascade, stalls = self._source, list[Toffoli](), 0
        writable = [each for each in open_lines if each != line]
        others = [each for each in range(self._lines) if each not in open_lines]
        most = tuning.COLLISION_CONTROLS
        left, negative, fixed_count = collisions(states, values, line), 0, 0
        if self._prices.is_signed:
            negative = source.getrandbits(self._lines)
        while writable and stalls < tuning.COLLISION_STALLS:
            source.shuffle(writable)
            lines = [*writable, *source.sample(others, len(others))]
            fixed = mask_of(lines[most:][:fixed_count])
            landscape = Collisions(
                states ^ negative, values, line, writable[:most], lines[:most], self._levels, fixed
            )
            width = min(
                tuning.COLLISION_WIDTH, 1 + tuning.COLLISION_EFFORT // landscape.state_effort
            )
            path = yield from self._searcher.search(landscape, width, len(states), 1 + stalls // 2)
            found = [
                gate._replace(negative=gate.controls & negative)
                for gate in landscape.cascade(path.moves)
            ]
            moved = after(states, found)
            if len(fewer := collisions(moved, values, line)) < len(left):
                cascade, states, left, stalls = cascade + found, moved, fewer, 0
            else:
                stalls += 1
            if not len(left):
                return cascade
            negative = ~int(source.choice(left.tolist()))
            fixed_count = source.randint(0, len(others)) + stalls * len(others) // 2
        return None

    def _sum(self, states: Ints, values: Flags, line: int) -> Work[list[Toffoli] | None]:
        """Gates that add these values to the line."""
        source, prices = self._source, self._prices
        if not values.any():
            return []
        lines = [each for each in range(self._lines) if each != line]
        source.shuffle(lines)
        if source.random() < tuning.CHANCE_TO_AVOID_OUTPUTS:
            lines.sort(key=lambda each: self._input_lines >> each & 1)
        if (products := (yield from sums.expansion(states, values, lines))) is None:
            return None

        def price(products: list[Product]) -> float:
            gates = (Toffoli(line, *product) for product in products)
            return prices.total(with_late_nots(gates, 0, prices.is_signed))

        without = self._searcher.without
        if len(products) > 1 and len(states) <= tuning.DECODED_ROWS and "decoding" not in without:
            negative = source.getrandbits(self._lines)
            if source.random() >= 0.5 and not prices.is_signed:
                negative = 0
            with suppress(NotCompiled):
                found = yield from sums.decoded(states, values, lines, products, negative, source)
                products = min(products, found, key=price)
        is_long = len(products) >= tuning.FEWEST_PURSUED_PRODUCTS
        if is_long and len(states) <= tuning.PURSUED_ROWS and "pursuit" not in without:
            other = yield from pursued(states, values, lines, prices, price(products), source)
            products = min(products, other or products, key=price)
        return [Toffoli(line, *product) for product in products]
