"""The polynomials of a graph's nodes, for as long as their degree is at most 2.

Two multipliers of one field may share no inner signal, and are then far beyond a SAT solver. But a
function has only one polynomial, so equal polynomials are a proof.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Sequence
from typing import NamedTuple

from revexact.checking.sums import Gate
from revexact.core.bits import set_bits

MOST_INPUTS = 256
_NODES_AT_ONCE = 1024


class Polynomial(NamedTuple):
    constant: int
    linear: int  # bit i for x_i
    quadratic: int  # bits i * inputs + j and j * inputs + i for x_i x_j


def polynomials(
    inputs: int, gates: Sequence[Gate | None], literals: Sequence[int], alive: Callable[[], None]
) -> list[Polynomial] | None:
    """Those of the literals, or None if some node on the way has a higher degree.

    `gates` has an entry for each node: None for the constant 0 and then for each input.
    """
    if inputs > MOST_INPUTS:
        return None
    uses, needed = Counter(literal >> 1 for literal in literals), dict[int, Gate]()
    for node in reversed(range(1 + inputs, len(gates))):
        if uses[node] and (gate := gates[node]):
            needed[node] = _as_xor(gate, gates) or gate
            uses.update(literal >> 1 for literal in needed[node][1:])
    known = {node: Polynomial(0, 1 << node >> 1, 0) for node in range(1 + inputs)}

    def taken(literal: int) -> Polynomial:
        node = literal >> 1
        uses[node] -= 1
        constant, linear, quadratic = known[node] if uses[node] else known.pop(node)
        return Polynomial(constant ^ literal & 1, linear, quadratic)

    for count, (node, (is_and, *operands)) in enumerate(reversed(needed.items())):
        if count % _NODES_AT_ONCE == 0:
            alive()
        first, second = map(taken, operands)
        if not is_and:
            known[node] = Polynomial(*(a ^ b for a, b in zip(first, second, strict=True)))
        elif first.quadratic or second.quadratic:
            return None
        else:
            known[node] = _product(first, second, inputs)
    return [taken(literal) for literal in literals]


def _as_xor(gate: Gate, gates: Sequence[Gate | None]) -> Gate | None:
    """Neither both nor none of p and q: that is how a graph of ANDs alone spells p xor q."""
    is_and, first, second = gate
    both, none = gates[first >> 1], gates[second >> 1]
    if not (is_and and first & second & 1 and both and none and both[0] and none[0]):
        return None
    return (False, both[1], both[2]) if {both[1] ^ 1, both[2] ^ 1} == {none[1], none[2]} else None


def _product(first: Polynomial, second: Polynomial, inputs: int) -> Polynomial:
    linear, quadratic = first.linear & second.linear, 0
    for one, other in ((first, second), (second, first)):
        if one.constant:
            linear ^= other.linear
        for index in set_bits(one.linear):
            quadratic ^= other.linear << index * inputs
    return Polynomial(first.constant & second.constant, linear, quadratic)
