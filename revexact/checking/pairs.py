"""A circuit and its reference, run side by side on the same inputs."""

from __future__ import annotations

import operator
from collections.abc import Callable, Sequence
from functools import reduce

from revexact.checking.alignment import Alignment, align
from revexact.core.bits import ones, set_bits
from revexact.core.circuit import Circuit, Port, distinct
from revexact.core.simulation import Signals, simulate, start_columns
from revexact.core.spec import Matrix, Spec


class Pair:
    def __init__(
        self,
        circuit: Circuit,
        reference: Spec | Matrix | Circuit,
        alignment: Alignment | None = None,
    ) -> None:
        self.circuit, self.reference = circuit, reference
        self.alignment = alignment or align(circuit, reference)
        # The extra inputs come first, so that a table's rows stay the fastest-changing part.
        self.inputs = self.alignment.extra + self.alignment.inputs
        ends = self.alignment.outputs + self.alignment.restored
        self.outputs = tuple(map(Port, distinct(p.label for p in ends), (p.line for p in ends)))

    def start(self, columns: Sequence[int], patterns: int) -> list[int]:
        """The circuit's lines before its first gate."""
        start = [ones(patterns) if value else 0 for value in self.alignment.constants]
        for port, column in zip(self.inputs, columns, strict=True):
            start[port.line] = column
        return start

    def actual(self, columns: Sequence[int], patterns: int, alive: Callable[[], None]) -> Signals:
        end = simulate(self.circuit.gates, self.start(columns, patterns), patterns, alive)
        return _on_lines(end, [port.line for port in self.outputs])

    def expected(self, columns: Sequence[int], patterns: int, alive: Callable[[], None]) -> Signals:
        """For a table, `columns` must list consecutive rows, and `low` marks the don't cares."""
        reference, own = self.reference, columns[len(self.alignment.extra) :]
        if isinstance(reference, Circuit):
            start = start_columns(reference.embedding, own, patterns)
            end = simulate(reference.gates, start, patterns, alive)
            high, low, entangled = _on_lines(end, [p.line for p in reference.embedding.outputs])
        elif isinstance(reference, Matrix):
            high = [ones(patterns) * (reference.offset >> line & 1) for line in range(len(own))]
            for line, row in enumerate(reference.rows):
                for source in set_bits(row):
                    high[line] ^= own[source]
            low, entangled = [0] * len(own), 0
        else:
            first = sum((column & 1) << i for i, column in enumerate(reversed(own)))
            high = [value >> first & ones(patterns) for value in reference.values]
            low, entangled = [~care >> first & ones(patterns) for care in reference.cares], 0
        start = self.start(columns, patterns)
        restored = [start[port.line] for port in self.alignment.restored]
        return Signals(high + restored, low + [0] * len(restored), entangled)

    def differences(
        self, columns: Sequence[int], patterns: int, alive: Callable[[], None]
    ) -> tuple[list[int], int]:
        """Masks of the patterns in which an output differs, and of those that were not followed."""
        wanted, got = self.expected(columns, patterns, alive), self.actual(columns, patterns, alive)
        sides = zip(wanted.high, wanted.low, got.high, got.low, strict=True)
        lost = wanted.entangled | got.entangled
        if isinstance(self.reference, Spec):
            cared = reduce(operator.or_, (~open_ for open_ in wanted.low), 0) if lost else 0
            return [(a ^ b | b_low) & ~open_ & ~lost for a, open_, b, b_low in sides], lost & cared
        return [(a ^ b | a_low ^ b_low) & ~lost for a, a_low, b, b_low in sides], lost


def _on_lines(signals: Signals, lines: Sequence[int]) -> Signals:
    high, low, entangled = signals
    return Signals([high[line] for line in lines], [low[line] for line in lines], entangled)
