"""Two Toffoli gates on one target as one, where their products differ little.

Kx xor K is K(not x), and Kx xor K(not x) is K. Kx xor Ky is K(x xor y), and Kxy xor K(not x)(not y)
is K times its complement: one gate, between two CNOTs from x onto y.
"""

from __future__ import annotations

from collections.abc import Callable

from revexact.core.bits import set_bits
from revexact.quantum.sharing import SharingGate, join, reachable


def without_nots(blocks: list[SharingGate]) -> list[SharingGate]:
    """Move the NOT gates to the end by negating controls, which is free but on a CNOT."""
    inverted, moved = 0, []
    for block in blocks:
        negative = block.negative ^ inverted & block.controls
        if block.controls.bit_count() <= 1 and negative == block.controls:
            inverted, negative = inverted ^ block.writes, 0
        if block.controls:
            moved.append(SharingGate(block.controls, negative, block.target))
    return moved + [SharingGate(0, 0, line) for line in set_bits(inverted)]


def merge(blocks: list[SharingGate], reach: int, keep_alive: Callable[[], None]) -> None:
    for rule in (_as_one_gate, _between_cnots, _as_one_gate):
        first = 0
        while first < len(blocks):
            keep_alive()
            one = blocks[first]
            for last, is_free in reachable(blocks, first, reach):
                can_meet = is_free and blocks[last].target == one.target
                if can_meet and (merged := rule(one, blocks[last])) is not None:
                    join(blocks, first, last, merged)
                    break
            else:
                first += 1


def _differing(one: SharingGate, other: SharingGate) -> int:
    return one.controls ^ other.controls | one.negative ^ other.negative


def _as_one_gate(one: SharingGate, other: SharingGate) -> list[SharingGate] | None:
    if (line := _differing(one, other)).bit_count() > 1:
        return None
    if line & one.controls & other.controls:
        return [SharingGate(one.controls ^ line, one.negative & ~line, one.target)]
    negative = (one.negative | other.negative) ^ line
    return [SharingGate(one.controls | line, negative, one.target)] if line else []


def _between_cnots(one: SharingGate, other: SharingGate) -> list[SharingGate] | None:
    lines = _differing(one, other)
    if lines.bit_count() != 2 or not one.controls & ~lines:
        return None
    shared = one.controls & other.controls & lines
    if shared == lines:
        fires_on_zero = (one.negative & lines).bit_count() != 1
    elif not shared and (one.controls & lines).bit_count() == 1:
        fires_on_zero = ((one.negative | other.negative) & lines).bit_count() == 1
    else:
        return None
    x = lines & -lines
    y = lines ^ x
    negative = one.negative & ~lines | (y if fires_on_zero else 0)
    gate = SharingGate(one.controls & ~x | y, negative, one.target)
    return [SharingGate(x, 0, y.bit_length() - 1), gate, SharingGate(x, 0, y.bit_length() - 1)]
