"""Toffoli gates as NCV-|v1> gates (Sasanian, Wille and Miller, 2012, sections 4.1 and 6).

V takes 1 to v1, and V+ takes 0 to v1. A chain of these, each controlled by the line before it, ends
in v1 just when all controls hold. One NOT uses that, and the chain is undone: 2c + 1 gates. Any
order of the controls is right, and where two gates start their chains alike, reduction removes that
part. So, beyond the paper, the orders are chosen to share as much as possible.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import takewhile

from revexact.core.gates import Gate, Kind, undone

Order = Callable[[Sequence[Gate]], Iterator[Sequence[int]]]
_Control = tuple[int, bool]


def ncv_v1_cost(gate: Gate, lines: int) -> int:
    return sum(2 * len(part.controls) + 1 for part in gate.expanded())


def mapped(gates: Sequence[Gate], order: Order) -> list[Gate]:
    """These Toffoli gates, one after another, with no reduction."""
    result = []
    for gate, controls in zip(gates, order(gates), strict=True):
        chain, previous = [], tuple[int, ...]()
        for line in controls:
            kind = Kind.V1_V_INVERSE if line in gate.negative else Kind.V1_V
            chain.append(Gate(kind, (line,), previous))
            previous = (line,)
        result += [*chain, Gate(Kind.V1_NOT, gate.targets, previous), *undone(chain)]
    return result


def by_line(gates: Sequence[Gate]) -> Iterator[Sequence[int]]:
    return (gate.controls for gate in gates)


def towards_target(gates: Sequence[Gate]) -> Iterator[Sequence[int]]:
    """The farthest control first, which needs no swap when the gate's lines are a block."""
    for gate in gates:
        target = gate.targets[0]
        below = [line for line in gate.controls if line < target]
        above = [line for line in reversed(gate.controls) if line > target]
        yield below + above if len(below) <= len(above) else above + below


def by_lifetime(gates: Sequence[Gate]) -> Iterator[Sequence[int]]:
    """Keep as much of the last chain as still applies, and put the longest-lived controls next."""
    lifetimes: list[dict[_Control, int]] = [{}]
    for gate in reversed(gates):
        controls = ((line, line in gate.negative) for line in gate.controls)
        lifetimes.append({control: lifetimes[-1].get(control, 0) + 1 for control in controls})
    chain: list[_Control] = []
    for lifetime in lifetimes[:0:-1]:
        kept = list(takewhile(lifetime.__contains__, chain))
        chain = kept + sorted(lifetime.keys() - set(kept), key=lambda c: (-lifetime[c], c))
        yield [line for line, _ in chain]


def with_nots_absorbed(gates: Iterable[Gate], plain_cnots: bool = False) -> list[Gate]:
    """Move the NOT gates to the end by negating controls. `plain_cnots` pass them on instead."""
    inverted, moved = set[int](), []
    for gate in gates:
        negative = inverted.intersection(gate.controls).symmetric_difference(gate.negative)
        if not gate.controls or (plain_cnots and negative and len(gate.controls) == 1):
            inverted ^= set(gate.targets)
            negative.clear()
        if gate.controls:
            moved.append(Gate(gate.kind, gate.targets, gate.controls, tuple(sorted(negative))))
    return moved + [Gate.toffoli(line) for line in sorted(inverted)]
