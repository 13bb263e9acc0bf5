"""The fewest ANDs for a table of up to six inputs, in this process. `chains.py` has the method."""

from __future__ import annotations

from functools import reduce
from operator import or_

import numpy as np

from revexact.core.network import Network
from revexact.core.spec import Spec
from revexact.core.xag import SEARCH_INPUTS, network_of
from revexact.search.xags import chains

MOST_SIGNALS = 20  # inputs and ANDs together: each of their sums has a mark
_STEPS_AT_ONCE = 20_000


class Search:
    """The question whether so many ANDs are enough. It can be put aside and taken up again."""

    def __init__(self, spec: Spec, ands: int) -> None:
        self._spec, table, signals = spec, spec.table(), len(spec.inputs) + ands
        if len(spec.inputs) > SEARCH_INPUTS or signals > MOST_SIGNALS:
            raise ValueError("the search does not reach that far")
        self._rows = reduce(or_, spec.cares, 0)
        first: list[int] = []  # a basis in the kernel's form
        for column in (self._rows, *table.inputs):
            if rest := reduce(lambda v, other: min(v, v ^ other), first, column & self._rows):
                first.append(rest)
        self._spaces = np.zeros((ands + 1, signals + 4), np.uint64)
        self._spaces[0, : len(first)] = first
        levels = np.zeros((ands + 1, chains.FIELDS), np.int64)
        levels[0, : chains.LOW + 1] = max(len(first) - 1, 0), ands, 2, 1
        order = sorted(range(len(spec.cares)), key=lambda output: -spec.cares[output].bit_count())
        self._arrays = (
            self._spaces,
            levels,
            np.zeros((ands + 1, 1 << signals), np.int8),
            np.array([spec.values[output] for output in order], np.uint64),
            np.array([spec.cares[output] for output in order], np.uint64),
            np.empty((3, chains.SCRATCH), np.uint64),
        )
        self._verdict, self._depth = chains.OPEN, 0

    @property
    def is_open(self) -> bool:
        return self._verdict == chains.OPEN

    def advance(self) -> None:
        """Work for some milliseconds."""
        self._verdict, self._depth, _ = chains.advance(*self._arrays, self._depth, _STEPS_AT_ONCE)

    def network(self) -> Network | None:
        if self._verdict != chains.REACHED:
            return None
        factors = self._spaces[:, chains.FACTORS :].tolist()
        return network_of(self._spec, factors[: factors.index([0, 0])], self._rows)
