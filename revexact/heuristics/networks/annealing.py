"""A chain under the annealer: its arrays, its prices, and the best chain that it has been."""

from __future__ import annotations

from collections.abc import Sequence
from copy import deepcopy
from typing import NamedTuple

import numpy as np

from revexact.core.bits import ones, set_bits
from revexact.core.spec import Table
from revexact.heuristics.networks import tuning
from revexact.heuristics.networks.chain_kernels import (
    ANDS,
    LATENESS,
    NO_DEADLINE,
    WEIGHT,
    Columns,
    State,
    Workspace,
)
from revexact.heuristics.networks.chains import Chain
from revexact.heuristics.networks.system_kernels import Tariff
from revexact.heuristics.networks.walk_kernels import anneal
from revexact.runtime.compiled import Words, packed


class Prices(NamedTuple):
    """In units of the temperature: a step that costs p more is taken with the chance exp(-p)."""

    an_and: float
    a_use: float  # for each item in each form, which keeps the XORs few
    spread: float  # times the logarithm of an AND's uses, which draws them away from the rare ones


class Timing(NamedTuple):
    """A limit on the AND depth."""

    arrivals: Sequence[int]  # the level of each source
    deadlines: Sequence[int]  # the highest level for each output


class Walk:
    """`table.inputs` has the sources' columns, which need not be independent."""

    def __init__(
        self, chain: Chain, table: Table, timing: Timing | None = None, slack: int = 0
    ) -> None:
        """The walk's best may be heavier than this chain by the slack."""
        self._first = first = 1 + chain.sources
        self._items = items = first + chain.rank[0] + tuning.SPARE_ANDS
        unused = [0] * (2 * tuning.SPARE_ANDS)
        forms = packed([*[0] * 2 * first, *chain.factors, *unused, *chain.outputs], items)
        levels, latest = np.zeros(items, np.int64), np.full(items, NO_DEADLINE, np.int64)
        deadlines, lateness = np.array(timing.deadlines if timing else (), np.int64), 0
        if timing:
            levels[1:first] = timing.arrivals
            lateness = np.maximum(chain.levels(timing.arrivals) - deadlines, 0).sum()
        tally = np.array([lateness, *chain.rank, 0], np.int64)
        self._state = State(forms, np.arange(first, items, dtype=np.int64), tally)
        self._best = deepcopy(self._state)
        self._best.tally[WEIGHT] += slack
        columns = [ones(table.rows), *table.inputs, *[0] * (items - first)]
        sides = columns, table.values, table.cares
        values, wanted, cares = (packed(side, table.rows) for side in sides)
        self._tables = Columns(values, wanted, cares, levels, deadlines, latest)
        self._work = Workspace.of(items, self._tables.values.shape[1])

    @property
    def rank(self) -> tuple[int, ...]:
        """Of its best: by how much its outputs are too deep, its ANDs and its weight."""
        return tuple(self._best.tally[[LATENESS, ANDS, WEIGHT]].tolist())

    def advance(self, prices: Prices, effort: int, seed: int) -> None:
        uses = np.arange(2 * len(self._state.forms) + 4)
        table = np.zeros((3, len(uses)), np.float32)  # for the constant, a source and an AND
        table[1:] = prices.a_use * uses
        table[2, 1:] += prices.an_and + prices.spread * np.log(uses[1:])
        tariff = Tariff(self._first, table)
        anneal(self._state, self._best, self._tables, self._work, tariff, effort, seed)

    def best(self) -> Chain:
        gates = self._best.order[: self._best.tally[ANDS]].tolist()
        moved = {item: 1 << new for new, item in enumerate([*range(self._first), *gates])}
        rows = [2 * gate + side for gate in gates for side in range(2)]

        def forms(words: Words) -> tuple[int, ...]:
            masks = (int.from_bytes(row.astype("<u8").tobytes(), "little") for row in words)
            return tuple(sum(moved[item] for item in set_bits(mask)) for mask in masks)

        outputs = self._best.forms[2 * self._items :]
        return Chain(self._first - 1, forms(self._best.forms[rows]), forms(outputs))
