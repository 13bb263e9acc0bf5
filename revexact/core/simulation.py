"""The engines' simulation of classical gates, with one integer a line and one bit a pattern.

The checker has its own in `four_valued`, so that a fault here cannot pass the check.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence

from revexact.core.bits import differing, input_columns, ones, to_words
from revexact.core.circuit import Circuit, Embedding
from revexact.core.gates import Gate, Kind, without_peres
from revexact.core.spec import Table


def simulate(
    gates: Iterable[Gate],
    columns: Sequence[int],
    patterns: int,
    keep_alive: Callable[[], None] = lambda: None,
) -> list[int]:
    """For each line, the patterns in which it ends as 1."""
    high, everywhere = list(columns), ones(patterns)
    for index, gate in enumerate(without_peres(gates)):
        if index % 256 == 255:
            keep_alive()
        fires = everywhere
        for line in gate.controls:
            fires &= ~high[line] if line in gate.negative else high[line]
        if gate.kind is Kind.FREDKIN:
            fires &= high[gate.targets[0]] ^ high[gate.targets[1]]
        for line in gate.targets:
            high[line] ^= fires
    return high


def permutation_of(gates: Iterable[Gate], lines: int) -> list[int]:
    """The images of 0, 1, 2, ..."""
    return to_words(simulate(gates, input_columns(lines), 1 << lines), 1 << lines)


def start_columns(embedding: Embedding, inputs: Sequence[int], patterns: int) -> list[int]:
    given = {port.line: column for port, column in zip(embedding.inputs, inputs, strict=True)}
    return [ones(patterns) if bit else given.get(i, 0) for i, bit in enumerate(embedding.constants)]


def wrong_rows(circuit: Circuit, table: Table) -> int:
    start = start_columns(circuit.embedding, table.inputs, table.rows)
    end = simulate(circuit.gates, start, table.rows)
    return differing([end[p.line] for p in circuit.embedding.outputs], table.values, table.cares)
