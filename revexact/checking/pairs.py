"""A circuit and its reference, run side by side on the same inputs."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from functools import reduce

from revexact.checking.alignment import Alignment, align
from revexact.core.bits import ones
from revexact.core.circuit import Circuit, Port, distinct
from revexact.core.four_valued import Signals, outputs_of, simulate, start_columns
from revexact.core.spec import Function


class Pair:
    def __init__(
        self, circuit: Circuit, reference: Function | Circuit, alignment: Alignment | None = None
    ) -> None:
        self.circuit, self.reference = circuit, reference
        self.is_table = not isinstance(reference, Circuit) and reference.is_table
        self.alignment = alignment or align(circuit, reference)
        # The extra inputs come first, so that a table's rows stay the fastest-changing part.
        self.inputs = self.alignment.extra + self.alignment.inputs
        ends = self.alignment.outputs + self.alignment.restored
        self.outputs = tuple(map(Port, distinct(p.label for p in ends), (p.line for p in ends)))

    def start(self, columns: Sequence[int], patterns: int) -> list[int]:
        """The circuit's lines before its first gate."""
        return start_columns(self.alignment.constants, self.inputs, columns, patterns)

    def actual(self, columns: Sequence[int], patterns: int, alive: Callable[[], None]) -> Signals:
        end = simulate(self.circuit.gates, self.start(columns, patterns), patterns, alive)
        return end.on(self.outputs)

    def expected(
        self, columns: Sequence[int], patterns: int, alive: Callable[[], None]
    ) -> tuple[Signals, list[int]]:
        """The reference's outputs, and for each the patterns in which it matters."""
        reference, own = self.reference, columns[len(self.alignment.extra) :]
        if isinstance(reference, Circuit):
            high, low, entangled = outputs_of(reference, own, patterns, alive)
            cares = []
        else:
            table = reference.evaluate(own, patterns)
            high, low, entangled, cares = [*table.values], [], 0, [*table.cares]
        start = self.start(columns, patterns)
        high += [start[port.line] for port in self.alignment.restored]
        low += [0] * (len(high) - len(low))
        cares += [ones(patterns)] * (len(high) - len(cares))
        return Signals(high, low, entangled), cares

    def differences(
        self, columns: Sequence[int], patterns: int, alive: Callable[[], None]
    ) -> tuple[list[int], int]:
        """Masks of the patterns in which an output differs, and of those that were not followed."""
        wanted, cares = self.expected(columns, patterns, alive)
        got = self.actual(columns, patterns, alive)
        sides = zip(wanted.high, wanted.low, got.high, got.low, cares, strict=True)
        lost = (wanted.entangled | got.entangled) & reduce(operator.or_, cares, 0)
        return [(a ^ b | a_low ^ b_low) & care & ~lost for a, a_low, b, b_low, care in sides], lost
