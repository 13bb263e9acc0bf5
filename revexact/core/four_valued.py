"""The checker's simulation, which no engine uses. A line holds one bit for each input pattern.

A line's value is one of 0, v0, 1 and v1, the cycle that V steps through. It is kept as a two-bit
counter (`high`, `low`), so V adds 1, NOT adds 2 and V+ adds 3. A qubit that is v0 or v1 when it
controls a gate becomes entangled, which four values cannot express. Such a qubit is V applied to a
Boolean value, so the gates are run on that value and on its opposite. Once the two runs differ only
by that NOT again, the gates so far have turned both values alike, and by linearity the qubit too.
Patterns in which that never happens, or in which a second such qubit is read first, are marked.
"""

from __future__ import annotations

import operator
from collections.abc import Callable, Iterable, Sequence
from functools import reduce
from typing import NamedTuple

from revexact.base import limits
from revexact.base.errors import InputError
from revexact.core.bits import input_columns, lowest_bit, ones
from revexact.core.circuit import Circuit, Port, distinct
from revexact.core.gates import FOUR_LEVEL_KINDS, PERES_KINDS, QUARTER_TURNS, Gate, Kind
from revexact.core.spec import Matrix, Spec


class Signals(NamedTuple):
    high: list[int]  # the line's value, where it is Boolean
    low: list[int]  # the patterns in which the line is v0 or v1
    entangled: int  # the patterns in which the other two fields mean nothing

    def on(self, ports: Sequence[Port]) -> Signals:
        high, low = ([plane[port.line] for port in ports] for plane in (self.high, self.low))
        return Signals(high, low, self.entangled)


def simulate(
    gates: Iterable[Gate],
    columns: Sequence[int],
    patterns: int,
    keep_alive: Callable[[], None] = lambda: None,
) -> Signals:
    """Run the gates on `patterns` Boolean inputs at once. `keep_alive` may raise to stop."""
    cascade, everywhere = tuple(gates), ones(patterns)
    high, low = list(columns), [0] * len(columns)
    if _run(cascade, high, low, everywhere, keep_alive):
        return _in_two_runs(cascade, columns, everywhere, keep_alive)
    return Signals(high, low, 0)


def _run(
    gates: Sequence[Gate],
    high: list[int],
    low: list[int],
    everywhere: int,
    keep_alive: Callable[[], None] = lambda: None,
) -> int:
    """Change the lines in place. Return the patterns in which a qubit was read at v0 or v1."""
    entangled = 0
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
    return entangled


def _in_two_runs(
    gates: Sequence[Gate], columns: Sequence[int], everywhere: int, keep_alive: Callable[[], None]
) -> Signals:
    high, other_high = list(columns), list(columns)
    low, other_low, split = ([0] * len(columns) for _ in range(3))
    any_split = entangled = 0
    for gate in gates:
        keep_alive()
        if not any_split:  # the two runs are one
            if not any(low[line] for line in gate.controls):
                _run([gate], high, low, everywhere)
                continue
            other_high, other_low = list(high), list(low)
        if gate.kind in FOUR_LEVEL_KINDS:
            entangled |= any_split
        for line in () if gate.kind in FOUR_LEVEL_KINDS else gate.controls:
            if fresh := low[line] & ~any_split:
                for plane in (low, other_low, other_high, split):
                    plane[line] ^= fresh
                any_split |= fresh
        entangled |= _run([gate], high, low, everywhere)
        entangled |= _run([gate], other_high, other_low, everywhere)
        if gate.kind is Kind.FREDKIN and not gate.controls:
            first, second = gate.targets
            split[first], split[second] = split[second], split[first]
        joined = any_split
        for line in range(len(columns)) if any_split else ():
            joined &= ~(high[line] ^ other_high[line] ^ split[line] | low[line] ^ other_low[line])
        for line in range(len(columns)) if joined else ():
            if turned := split[line] & joined:
                high[line] ^= turned & low[line]
                other_high[line] ^= turned & ~low[line]
                for plane in (low, other_low, split):
                    plane[line] ^= turned
        any_split ^= joined
    return Signals(high, low, entangled | any_split)


def start_columns(
    constants: Sequence[int | None], ports: Sequence[Port], inputs: Sequence[int], patterns: int
) -> list[int]:
    """Each line's starting column, given one column for each input port."""
    columns = [ones(patterns) if value else 0 for value in constants]
    for port, column in zip(ports, inputs, strict=True):
        columns[port.line] = column
    return columns


def outputs_of(
    circuit: Circuit,
    inputs: Sequence[int],
    patterns: int,
    keep_alive: Callable[[], None] = lambda: None,
) -> Signals:
    """The circuit's outputs in order, from its inputs in order and its constants."""
    embedding = circuit.embedding
    start = start_columns(embedding.constants, embedding.inputs, inputs, patterns)
    return simulate(circuit.gates, start, patterns, keep_alive).on(embedding.outputs)


def tabulate(circuit: Circuit) -> Spec:
    """The function that a circuit computes, under its own constants and garbage."""
    embedding, inputs = circuit.embedding, len(circuit.embedding.inputs)
    limits.TABLE_INPUTS.check(inputs)
    limits.TABLE_OUTPUTS.check(len(embedding.outputs))
    rows = 1 << inputs
    end = outputs_of(circuit, input_columns(inputs), rows)
    if not_boolean := reduce(operator.or_, end.low, end.entangled):
        raise InputError(
            f"no Boolean result was found for the input {lowest_bit(not_boolean):0{inputs}b}",
            "Check that its V and V+ gates pair up before their target is read",
        )
    return Spec(
        distinct(port.label for port in embedding.inputs),
        distinct(port.label for port in embedding.outputs),
        tuple(end.high),
        (ones(rows),) * len(embedding.outputs),
        embedding,
    )


def matrix_of(circuit: Circuit) -> Matrix | None:
    """The function of NOT, CNOT and swap gates on lines that all stay in place, at any width."""
    embedding, lines = circuit.embedding, range(circuit.lines)
    sides, is_matrix = (embedding.inputs, embedding.outputs), circuit.lines <= limits.LINES.most
    if (
        not is_matrix
        or not circuit.is_affine
        or any([port.line for port in side] != list(lines) for side in sides)
    ):
        return None
    columns = simulate(circuit.gates, [1 << line for line in lines], len(lines) + 1).high
    offsets = [column >> len(lines) for column in columns]  # the last pattern is zero
    rows = (c ^ ones(len(lines) + 1) * offset for c, offset in zip(columns, offsets, strict=True))
    return Matrix(
        tuple(rows), sum(offset << line for line, offset in enumerate(offsets)), embedding
    )
