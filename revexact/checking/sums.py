"""The miter's graph of AND and XOR nodes, in which equal sums are one node.

Every node is a sum of *terms*, which are inputs and ANDs. XORs that add up the same terms, in
whatever order and with whatever cancels, get the same node, and so do ANDs of the same nodes. So a
circuit that makes a network's XORs by CNOTs in place, and later undoes them, lands on the network's
own nodes. Sums are compared in full, never by a hash alone.

A literal is twice a node's number, plus 1 if it is inverted. Node 0 is the constant 0.
"""

from __future__ import annotations

from revexact.core.bits import set_bits

FALSE, TRUE = 0, 1
Gate = tuple[bool, int, int]  # whether it is an AND, and its operands
_Sum = tuple[int, ...] | int  # a few terms in rising order, or a bit for each of many
_FEW_TERMS = 24


class Graph:
    def __init__(self, inputs: int) -> None:
        self.inputs = range(2, 2 * inputs + 2, 2)  # their literals
        self.gates: list[Gate | None] = [None] * (1 + inputs)
        self._sums: list[_Sum] = [(), *((term,) for term in range(inputs))]
        self._terms = inputs
        self._of_sum = {terms: 2 * node for node, terms in enumerate(self._sums)}
        self._of_operands: dict[tuple[int, int], int] = {}

    def conjunction(self, first: int, second: int) -> int:
        low, high = operands = (first, second) if first < second else (second, first)
        if low in (FALSE, high ^ 1):
            return FALSE
        if low in (TRUE, high):
            return high
        if operands not in self._of_operands:
            self._terms += 1
            self._of_operands[operands] = self._added((True, low, high), (self._terms - 1,))
        return self._of_operands[operands]

    def parity(self, first: int, second: int) -> int:
        if first <= TRUE or second <= TRUE:
            return first ^ second
        terms = _plus(self._sums[first >> 1], self._sums[second >> 1])
        if (literal := self._of_sum.get(terms)) is None:
            literal = self._added((False, first & ~1, second & ~1), terms)
        return literal ^ (first ^ second) & 1

    def _added(self, gate: Gate, terms: _Sum) -> int:
        self.gates.append(gate)
        self._sums.append(terms)
        literal = self._of_sum[terms] = self.stand_in(len(self.gates) - 1, gate)
        return literal

    def stand_in(self, node: int, gate: Gate) -> int:
        """The literal to use for a new node. A subclass may prove an older one equal."""
        return 2 * node


def _plus(first: _Sum, second: _Sum) -> _Sum:
    if isinstance(first, tuple) and isinstance(second, tuple):
        terms = tuple(sorted(set(first).symmetric_difference(second)))
        return terms if len(terms) <= _FEW_TERMS else _as_bits(terms)
    bits = _as_bits(first) ^ _as_bits(second)
    return bits if bits.bit_count() > _FEW_TERMS else tuple(set_bits(bits))


def _as_bits(terms: _Sum) -> int:
    return terms if isinstance(terms, int) else sum(1 << term for term in terms)
