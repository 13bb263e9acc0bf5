"""Use sums of the other lines, where constants have left some values on the lines twice.

A product that is such a sum takes only CNOTs. A target that is one, before its gate or after it, is
0 between those CNOTs, and that makes the gate cheaper.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from revexact.core.bits import set_bits
from revexact.core.circuit import Embedding
from revexact.core.gates import Gate
from revexact.core.gf2 import Span
from revexact.quantum.values import Values
from revexact.runtime.tracker import KeepAlive, watched

_MOST_LINES = 128  # far fewer than a symbol's bits, or values would be dependent by chance
_MOST_STEPS = 20_000_000  # gates times lines squared: a second or two


def is_worth_trying(gates: int, embedding: Embedding) -> bool:
    lines = embedding.lines
    return len(embedding.inputs) < lines <= _MOST_LINES and gates * lines**2 <= _MOST_STEPS


def with_sums(gates: Sequence[Gate], embedding: Embedding, keep_alive: KeepAlive) -> Iterator[Gate]:
    values, lines = Values(embedding, len(gates)), embedding.lines
    for gate in watched(gates, keep_alive):
        (target,), product = gate.targets, values.fires(gate)
        before = values.of[target]
        after = values.of[target] = before ^ product
        if len(gate.controls) < 2:
            yield gate
            continue
        # The low bits of a vector say which lines add up to its high bits. The target stands for 1.
        span = Span([values.one << lines | 1 << target])
        for line, value in enumerate(values.of):
            if line != target and (rest := span.reduced(value << lines | 1 << line)) >> lines:
                span.add(rest)
        as_product, *as_target = (
            span.reduced(value << lines) for value in (product, before, after)
        )
        if not as_product >> lines:
            yield from _added(as_product, target)
        elif not (summed := min(as_target)) >> lines:
            yield from (*_added(summed, target), gate, *_added(summed, target))
        else:
            yield gate


def _added(summed: int, target: int) -> list[Gate]:
    return [Gate.toffoli(target, {line} - {target}) for line in set_bits(summed)]
