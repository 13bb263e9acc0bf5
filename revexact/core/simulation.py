"""Bit-parallel simulation: each line holds one integer, with one bit for each input pattern.

A line's value is one of 0, v0, 1 and v1, the cycle that V steps through. It is kept as a two-bit
counter (`high`, `low`), so V adds 1, NOT adds 2 and V+ adds 3. A qubit that is v0 or v1 when it
controls a gate would become entangled, which four values cannot express; such patterns are marked.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

from revexact.base import limits
from revexact.base.errors import InputError
from revexact.core.bits import input_columns, lowest_bit, ones, to_words
from revexact.core.circuit import Circuit, Embedding, distinct
from revexact.core.gates import FOUR_LEVEL_KINDS, PERES_KINDS, QUARTER_TURNS, Gate, Kind
from revexact.core.spec import Matrix, Spec


class Signals(NamedTuple):
    high: list[int]  # the line's value, where it is Boolean
    low: list[int]  # the patterns in which the line is v0 or v1
    entangled: int  # the patterns in which the other two fields mean nothing


def simulate(
    gates: Iterable[Gate],
    columns: Sequence[int],
    patterns: int,
    keep_alive: Callable[[], None] = lambda: None,
) -> Signals:
    """Run the gates on `patterns` Boolean inputs at once. `keep_alive` may raise to stop."""
    everywhere = ones(patterns)
    high, low, entangled = list(columns), [0] * len(columns), 0
    for index, whole in enumerate(gates):
        if index % 256 == 255:
            keep_alive()
        for gate in whole.expanded() if whole.kind in PERES_KINDS else (whole,):
            fires = everywhere
            for line in gate.controls:
                if gate.kind in FOUR_LEVEL_KINDS:
                    fires &= high[line] & low[line]
                else:
                    fires &= ~high[line] if line in gate.negative else high[line]
                    if low[line]:
                        entangled |= low[line]
            if gate.kind is Kind.FREDKIN:
                first, second = gate.targets
                for plane in (high, low):
                    change = fires & (plane[first] ^ plane[second])
                    plane[first] ^= change
                    plane[second] ^= change
                continue
            (target,), turns = gate.targets, QUARTER_TURNS[gate.kind]
            if turns == 2:
                high[target] ^= fires
            else:
                high[target] ^= fires & (low[target] if turns == 1 else ~low[target])
                low[target] ^= fires
    return Signals(high, low, entangled)


def start_columns(embedding: Embedding, inputs: Sequence[int], patterns: int) -> list[int]:
    """Each line's starting column, given one column for each of the embedding's inputs."""
    columns = [ones(patterns) if value else 0 for value in embedding.constants]
    for port, column in zip(embedding.inputs, inputs, strict=True):
        columns[port.line] = column
    return columns


def permutation_of(gates: Iterable[Gate], lines: int) -> list[int]:
    """The images of 0, 1, 2, ... under classical gates."""
    return to_words(simulate(gates, input_columns(lines), 1 << lines).high, 1 << lines)


def tabulate(circuit: Circuit) -> Spec:
    """The function that a circuit computes, under its own constants and garbage."""
    embedding, inputs = circuit.embedding, len(circuit.embedding.inputs)
    limits.TABLE_INPUTS.check(inputs)
    limits.TABLE_OUTPUTS.check(len(embedding.outputs))
    rows = 1 << inputs
    end = simulate(circuit.gates, start_columns(embedding, input_columns(inputs), rows), rows)
    not_boolean = end.entangled
    for port in embedding.outputs:
        not_boolean |= end.low[port.line]
    if not_boolean:
        raise InputError(
            f"the circuit has no Boolean result for the input {lowest_bit(not_boolean):0{inputs}b}",
            "Check that its V and V+ gates pair up before their target is read",
        )
    return Spec(
        distinct(port.label for port in embedding.inputs),
        distinct(port.label for port in embedding.outputs),
        tuple(end.high[port.line] for port in embedding.outputs),
        (ones(rows),) * len(embedding.outputs),
        embedding,
    )


def matrix_of(circuit: Circuit) -> Matrix | None:
    """The function of NOT, CNOT and swap gates on lines that all stay in place, at any width."""
    embedding, lines = circuit.embedding, range(circuit.lines)
    sides = (embedding.inputs, embedding.outputs)
    if not circuit.is_affine or any([port.line for port in side] != list(lines) for side in sides):
        return None
    columns = simulate(circuit.gates, [1 << line for line in lines], len(lines) + 1).high
    offsets = [column >> len(lines) for column in columns]  # the last pattern is zero
    rows = (c ^ ones(len(lines) + 1) * offset for c, offset in zip(columns, offsets, strict=True))
    return Matrix(
        tuple(rows), sum(offset << line for line, offset in enumerate(offsets)), embedding
    )
