"""Tell when a circuit and its reference differ only in the order of their lines.

Orders of the inputs are tried on sample patterns, and the outputs' order then follows by matching.
An order is reported only after the full comparison has confirmed it.
"""

from __future__ import annotations

import random
from collections.abc import Iterator, Sequence
from itertools import chain, combinations, permutations

from revexact.checking.equivalence import compare
from revexact.checking.pairs import Pair
from revexact.core.bits import input_columns
from revexact.core.circuit import Port
from revexact.runtime.tracker import Clock

_SECONDS = 1.0  # the verdict is already known, so a hint may not take long
_SAMPLE_INPUTS = 10
_ALL_ORDERS_UP_TO = 8  # inputs; beyond that, only reversal, rotations and single exchanges


def line_order_note(pair: Pair, is_equivalent: bool, clock: Clock) -> str | None:
    if is_equivalent:
        own = pair.circuit.embedding
        sides = (
            ("inputs", own.inputs, pair.alignment.inputs),
            ("outputs", own.outputs, pair.alignment.outputs),
        )
        moved = [name for name, side, matched in sides if not _is_in_order(matched, side)]
        if not moved:
            return None
        return f"Matched by label, the {' and '.join(moved)} are in another order: {_places(pair)}."
    with clock.at_most(_SECONDS):
        for candidate in _reorderings(pair, clock):
            check = compare(candidate, Clock(max(clock.remaining, 0)))
            if check.stopped == "interrupt":
                raise KeyboardInterrupt
            if check:
                return (
                    f"They differ only in the order of lines, and agree with {_places(candidate)}."
                )
    return None


def _is_in_order(matched: Sequence[Port], own: Sequence[Port]) -> bool:
    lines = [port.line for port in matched]
    used = set(lines)
    return lines == [port.line for port in own if port.line in used]


def _places(pair: Pair) -> str:
    def listed(side: Sequence[Port]) -> str:
        shown = side[:16]
        labels = " ".join(port.label for port in shown)
        if len(side) > len(shown):
            labels += " ..."
        return f"{labels} on lines {' '.join(pair.circuit.embedding.names[p.line] for p in shown)}"

    return f"inputs {listed(pair.alignment.inputs)}, and outputs {listed(pair.alignment.outputs)}"


def _reorderings(pair: Pair, clock: Clock) -> Iterator[Pair]:
    columns, patterns = _samples(pair)
    alignment = pair.alignment
    wanted, cares = pair.expected(columns, patterns, clock.keep_alive)
    count = len(alignment.outputs)
    for order in _orders(len(alignment.inputs)):
        clock.keep_alive()
        inputs = _moved(alignment.inputs, order)
        trial = Pair(pair.circuit, pair.reference, alignment._replace(inputs=inputs))
        got = trial.actual(columns, patterns, clock.keep_alive).high
        options = [
            [j for j in range(count) if not (value ^ got[j]) & care]
            for value, care in zip(wanted.high[:count], cares, strict=False)
        ]
        if (places := _one_each(options)) is not None:
            outputs = _moved(alignment.outputs, places)
            yield Pair(pair.circuit, pair.reference, trial.alignment._replace(outputs=outputs))


def _samples(pair: Pair) -> tuple[list[int], int]:
    extra, inputs = len(pair.alignment.extra), len(pair.alignment.inputs)
    if pair.is_table or inputs <= _SAMPLE_INPUTS:
        return [0] * extra + list(input_columns(inputs)), 1 << inputs
    source, patterns = random.Random(0), 1 << _SAMPLE_INPUTS
    return [source.getrandbits(patterns) for _ in pair.inputs], patterns


def _orders(count: int) -> Iterator[Sequence[int]]:
    lines = list(range(count))
    exchanges = ([{a: b, b: a}.get(i, i) for i in lines] for a, b in combinations(lines, 2))
    rotations = (lines[shift:] + lines[:shift] for shift in lines[1:])
    rest = permutations(lines) if count <= _ALL_ORDERS_UP_TO else ()
    return chain([lines, lines[::-1]], rotations, exchanges, rest)


def _moved(side: Sequence[Port], order: Sequence[int]) -> tuple[Port, ...]:
    return tuple(
        Port(port.label, side[index].line) for port, index in zip(side, order, strict=True)
    )


def _one_each(options: Sequence[Sequence[int]]) -> list[int] | None:
    """A different option for each, taking the most restricted first."""
    chosen: dict[int, int] = {}
    taken: set[int] = set()
    for index in sorted(range(len(options)), key=lambda index: len(options[index])):
        if (place := next((j for j in options[index] if j not in taken), None)) is None:
            return None
        chosen[index] = place
        taken.add(place)
    return [chosen[index] for index in range(len(options))]
