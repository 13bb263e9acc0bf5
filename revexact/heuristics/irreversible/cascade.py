"""What the finders of this package work on: Toffoli gates as bit masks, and the reached states.

A control may have either polarity here, whatever the library. NOT gates are put in only at the end,
where a line is read in another polarity than the time before. Bit i of a mask or state is line i.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from revexact.beam.search import Floats, Ints
from revexact.core.bits import set_bits
from revexact.core.gates import Gate, expand
from revexact.core.problem import Placement, Problem
from revexact.heuristics.irreversible import tuning
from revexact.heuristics.priced_library import PricedLibrary
from revexact.runtime.compiled import Words, packed

Product = tuple[int, int]  # its controls, and those that are negative
Flags = NDArray[np.bool_]


class Toffoli(NamedTuple):
    target: int
    controls: int = 0
    negative: int = 0


def cascade_of(gates: Iterable[Gate]) -> list[Toffoli]:
    return [Toffoli(g.targets[0], mask_of(g.controls), mask_of(g.negative)) for g in expand(gates)]


def gates_of(cascade: Iterable[Toffoli]) -> list[Gate]:
    return [Gate.toffoli(t, set_bits(controls), set_bits(low)) for t, controls, low in cascade]


def mask_of(lines: Iterable[int]) -> int:
    return sum(1 << line for line in lines)


def with_late_nots(cascade: Iterable[Toffoli], outputs: int, is_signed: bool) -> list[Toffoli]:
    """The same on the lines of `outputs`, with each NOT gate as late as it can be, or left out."""
    result, inverted = list[Toffoli](), 0
    for target, controls, negative in cascade:
        if not controls:
            inverted ^= 1 << target
            continue
        if not is_signed and (changes := (inverted ^ negative) & controls):
            result += map(Toffoli, set_bits(changes))
            inverted ^= changes
        result.append(Toffoli(target, controls, (inverted ^ negative) & controls))
    return result + list(map(Toffoli, set_bits(inverted & outputs)))


class Prices(NamedTuple):
    """In units of the cheapest gate that is not free. Small additions break ties."""

    by_controls: Floats  # a gate that the library cannot spell is very dear
    is_signed: bool  # whether a negative control needs no NOT gate

    @staticmethod
    def of(priced: PricedLibrary) -> Prices:
        lines, costs = priced.library.lines, []
        for controls in range(lines):
            parts = priced.spelled_anywhere([Gate.toffoli(controls, range(controls))])
            costs.append(
                np.inf if parts is None else sum(priced.cost.price(g, lines) for g in parts)
            )
        known = [cost for cost in costs if 0 < cost < np.inf] or [1]
        units = np.minimum(costs, tuning.UNSPELLABLE * max(known)) / min(known)
        ties = tuning.PRICE_OF_A_GATE + tuning.PRICE_OF_A_CONTROL * np.arange(lines)
        return Prices((units + ties).astype(np.float32), priced.library.negative_controls)

    def total(self, cascade: Iterable[Toffoli]) -> float:
        """For gates whose NOT gates are in place."""
        return float(self.by_controls[[gate.controls.bit_count() for gate in cascade]].sum())


class Rows(NamedTuple):
    """The rows in which some output matters. They are shuffled, so that a mismatch shows soon."""

    inputs: Ints  # each row's state, with 0 on the constant lines
    values: Flags  # by output and row
    cares: Flags

    @staticmethod
    def of(problem: Problem) -> Rows:
        table = problem.full_table
        inputs, values, cares = (
            np.unpackbits(
                packed(side, table.rows).astype("<u8").view(np.uint8), 1, table.rows, "little"
            )
            for side in (table.inputs, table.values, table.cares)
        )
        weights = np.array([1 << port.line for port in problem.embedding.inputs], np.int64)
        kept = np.random.RandomState(0).permutation(np.flatnonzero(cares.any(axis=0)))
        return Rows(weights @ inputs[:, kept], values[:, kept] == 1, cares[:, kept] == 1)

    def starts(self, placement: Placement) -> Ints:
        return self.inputs | mask_of(i for i, value in enumerate(placement.constants) if value)

    def cares_by_line(self, placement: Placement) -> Words:
        cares = np.zeros((len(placement.constants), len(self.inputs)), np.bool_)
        cares[list(placement.output_lines)] = self.cares
        return words_of(cares)


def after(states: Ints, cascade: Sequence[Toffoli]) -> Ints:
    states = states.copy()
    for target, controls, negative in cascade:
        states[states & controls == controls ^ negative] ^= 1 << target
    return states


def columns_of(states: Ints, lines: int) -> Words:
    return words_of(states >> np.arange(lines)[:, None] & 1 == 1)


def words_of(flags: Flags) -> Words:
    """The last axis, 64 rows to a word."""
    data = np.zeros((*flags.shape[:-1], -(-flags.shape[-1] // 64) * 8), np.uint8)
    data[..., : -(-flags.shape[-1] // 8)] = np.packbits(flags, axis=-1, bitorder="little")
    return data.view(np.uint64)
