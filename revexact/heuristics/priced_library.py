"""The gates that a beam may use on some of a problem's lines, and their prices in levels."""

from __future__ import annotations

import threading
from collections.abc import Iterable, Sequence
from dataclasses import replace
from functools import lru_cache
from math import comb

import numpy as np

from revexact.constructive.rewrite import into_library
from revexact.core.bits import word_of
from revexact.core.costs import Cost
from revexact.core.gates import Gate, Kind
from revexact.core.library import Library
from revexact.heuristics import tuning
from revexact.quantum.windows import Window


class GateSet:
    """Gates with their prices in levels, in the form that the kernels read."""

    def __init__(self, lines: int, gates: Sequence[Gate], prices: Sequence[int]) -> None:
        self.lines, self.gates = lines, gates
        # Each gate as up to three Toffoli gates: target or -1, controls, and negative controls.
        parts = np.full((len(gates), 3, 3), -1, np.int64)
        nodes: dict[tuple[int, ...], int] = {}
        for number, gate in enumerate(gates):
            for index, part in enumerate(gate.expanded()):
                masks = word_of(part.controls, lines), word_of(part.negative, lines)
                parts[number, index] = lines - 1 - part.targets[0], *masks
            if gate.kind is Kind.TOFFOLI:
                literals = (2 * (lines - 1 - c) + (c in gate.negative) for c in gate.controls)
                path = (lines - 1 - gate.targets[0], *literals)
                for end in range(1, len(path)):
                    nodes.setdefault(path[:end], -1)
                nodes[path] = number
        rows = [(p[0], len(p) - 1, *divmod(p[-1], 2), gate) for p, gate in sorted(nodes.items())]
        # A row of the tree: target, depth, variable, whether it is negative, and its gate or -1.
        self.tree = tree = np.array(rows, np.int64).reshape(-1, 5)
        self.parts, self.prices = parts, np.array(prices, np.int64)
        self.subtrees = [np.ascontiguousarray(tree[tree[:, 0] == line]) for line in range(lines)]
        self.others = np.flatnonzero(parts[:, 1, 0] >= 0)


class PricedLibrary:
    def __init__(self, library: Library, cost: Cost) -> None:
        self.library, self.cost, self._lock = library, cost, threading.Lock()
        self._levels_a_unit = _levels_a_unit(library, cost)
        self._by_shape: dict[object, int | None] = {}
        self._gate_set = lru_cache(maxsize=256)(self._built)

    def price(self, gates: Iterable[Gate]) -> int:
        """In levels, whether or not the library has these gates."""
        return sum(self._price(gate) for gate in gates)

    def _price(self, gate: Gate) -> int:
        levels = round(self.cost.price(gate, self.library.lines) * self._levels_a_unit)
        return max(1, min(levels, tuning.DEAREST_GATE_LEVELS))

    def spelled(self, gates: Sequence[Gate]) -> list[Gate] | None:
        """The same function from the library's gates."""
        return into_library(gates, self.library, lambda: None)

    def spelled_anywhere(self, gates: Sequence[Gate]) -> list[Gate] | None:
        """As if all lines were alike."""
        alike = replace(self.library, coupling=None, read_only=frozenset())
        return into_library(gates, alike, lambda: None)

    def _spelled_price(self, gate: Gate) -> int | None:
        shape = gate.kind, len(gate.controls), len(gate.negative)
        key = shape if self.library.treats_lines_alike else gate
        if key not in self._by_shape:
            parts = self.spelled([gate])
            self._by_shape[key] = None if parts is None else self.price(parts)
        return self._by_shape[key]

    def whole(self, with_macros: bool) -> GateSet:
        return self.inside(Window((), tuple(range(self.library.lines)), frozenset()), with_macros)

    def inside(self, window: Window, with_macros: bool = False) -> GateSet:
        """Gates on a window's lines. A macro is a Toffoli gate made of the library's gates."""
        lines, shared = window.lines, window.shared
        if self.library.treats_lines_alike:
            signs = sorted(is_negative for _, is_negative in shared)
            lines, shared = tuple(range(len(lines))), frozenset(enumerate(signs, len(lines)))
        with self._lock:
            return self._gate_set(Window((), lines, shared), with_macros)

    def _built(self, window: Window, with_macros: bool) -> GateSet:
        library, width = self.library, len(window.lines)
        name = f"{library.name}+mct" if with_macros or window.shared else library.name
        gates, prices = [], []
        inner = Library.named(name, width, library.negative_controls)
        if not with_macros and not window.shared:
            inner = inner.within(library)
        for gate in _affordable(inner).gates():
            parts = window.outer([gate])
            if all(part in library for part in parts):
                price: int | None = self.price(parts)
            else:
                price = self._spelled_price(parts[0]) if with_macros and len(parts) == 1 else None
            if price is not None:
                gates.append(gate)
                prices.append(min(price, tuning.DEAREST_GATE_LEVELS))
        return GateSet(width, gates, prices)


def _levels_a_unit(library: Library, cost: Cost) -> float:
    """The cheapest gate takes a level or a few, unless small gates would then take too many."""
    small = replace(library, toffoli=library.toffoli & {0, 1, 2}, fredkin=library.fredkin & {0, 1})
    prices = {cost.price(gate, library.lines) for gate in small.shapes() or library.shapes()}
    unit = min(prices - {0}, default=1)
    is_even = all(price % unit == 0 for price in prices)
    levels = (tuning.FREE_GATES_A_UNIT if 0 in prices else 1 if is_even else 3) / unit
    return min(levels, tuning.DEAREST_SMALL_GATE_LEVELS / max(*prices, unit, 1))


def _affordable(library: Library) -> Library:
    """On many lines, the gates with few controls."""
    lines, signs = library.lines, 1 + library.negative_controls
    room = min(tuning.MOST_GATES, tuning.MOST_GATE_WORDS * 64 >> lines)
    kept: tuple[set[int], set[int]] = (set(), set())
    for controls in range(lines):
        for targets, counts in ((1, library.toffoli), (2, library.fredkin)):
            if controls in counts:
                room -= comb(lines, targets) * comb(lines - targets, controls) * signs**controls
                if room >= 0 or controls <= 1:
                    kept[targets - 1].add(controls)
    return replace(library, toffoli=frozenset(kept[0]), fredkin=frozenset(kept[1]))
