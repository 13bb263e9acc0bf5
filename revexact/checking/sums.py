"""The miter's graph of AND and XOR nodes, in which equal sums are one node.

Every node is a sum of *terms*, which are inputs and ANDs. XORs that add up the same terms, in
whatever order and with whatever cancels, get the same node, and so do ANDs of the same nodes. So a
circuit that makes a network's XORs by CNOTs in place, and later undoes them, lands on the network's
own nodes. A hash finds a node that may have the same sum, and both are then
taken apart until all cancels. Keeping all sums themselves would take memory by the square.

A literal is twice a node's number, plus 1 if it is inverted. Node 0 is the constant 0.
"""

from __future__ import annotations

from heapq import heappop, heappush
from random import Random

FALSE, TRUE = 0, 1
Gate = tuple[bool, int, int]  # whether it is an AND, and its operands
_FEW_TERMS = 2048  # so many have a bit of their own in a hash, which then tells their sums apart
_RANDOM_BITS = 60


class Graph:
    def __init__(self, inputs: int) -> None:
        self.inputs = range(2, 2 * inputs + 2, 2)  # their literals
        self.gates: list[Gate | None] = [None] * (1 + inputs)
        self._source, self._terms = Random(0), 0
        # By node: the XOR of its terms' hashes, two older nodes that add up to it, and its literal.
        self._hashes = [0, *(self._new_term() for _ in self.inputs)]
        self._parts: list[tuple[int, ...]] = [()] * (1 + inputs)
        self._literals = [FALSE, *self.inputs]
        self._of_hash = {value: node for node, value in enumerate(self._hashes)}
        self._of_operands: dict[tuple[int, int], int] = {}

    def conjunction(self, first: int, second: int) -> int:
        low, high = operands = (first, second) if first < second else (second, first)
        if low in (FALSE, high ^ 1):
            return FALSE
        if low in (TRUE, high):
            return high
        if operands not in self._of_operands:
            self._of_operands[operands] = self._added((True, low, high), self._new_term(), ())
        return self._of_operands[operands]

    def parity(self, first: int, second: int) -> int:
        if first <= TRUE or second <= TRUE:
            return first ^ second
        a, b = first >> 1, second >> 1
        node = self._of_hash.get(value := self._hashes[a] ^ self._hashes[b])
        if node is not None and (self._terms <= _FEW_TERMS or self._cancel(*sorted((a, b, node)))):
            literal = self._literals[node]
        else:
            literal = self._added((False, 2 * a, 2 * b), value, (a, b))
        return literal ^ (first ^ second) & 1

    def _new_term(self) -> int:
        self._terms += 1
        own_bit = 1 << _RANDOM_BITS + self._terms if self._terms <= _FEW_TERMS else 0
        return own_bit | self._source.getrandbits(_RANDOM_BITS)

    def _cancel(self, oldest: int, middle: int, newest: int) -> bool:
        """Whether three nodes add up to 0. The newest that is left is taken apart first."""
        left, waiting = {oldest} ^ {middle} ^ {newest}, [-newest, -middle, -oldest]
        while waiting:
            if (node := -heappop(waiting)) and node in left:
                if not self._parts[node]:
                    return False
                for part in self._parts[node]:
                    left ^= {part}
                    heappush(waiting, -part)
                left.remove(node)
        if newest > middle:  # a short cut for the next time
            self._parts[newest] = oldest, middle
        return True

    def _added(self, gate: Gate, value: int, parts: tuple[int, ...]) -> int:
        self._of_hash[value] = node = len(self.gates)
        self.gates.append(gate)
        self._hashes.append(value)
        self._parts.append(parts)
        self._literals.append(self.stand_in(node, gate))
        return self._literals[node]

    def stand_in(self, node: int, gate: Gate) -> int:
        """The literal to use for a new node. A subclass may prove an older one equal."""
        return 2 * node
