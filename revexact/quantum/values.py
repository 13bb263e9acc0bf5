"""What each line of a classical circuit holds, as far as it shows that a line is constant.

A value is an integer on which XOR is XOR. With few inputs it is the line's truth table, and no
constant is missed. With more it is a sum of symbols: the constant 1, the inputs, and a new symbol
for each product that has not been seen. So a product is undone from any lines that hold the same
factors. A sum that cancels is 0 whatever the symbols stand for. Symbols are long random numbers,
which keeps each step short; `checking/clifford_t` proves every constant that is relied on.
"""

from __future__ import annotations

from collections import defaultdict
from functools import reduce
from operator import and_
from random import Random

from revexact.core.bits import input_columns, ones
from revexact.core.circuit import Embedding
from revexact.core.gates import Gate

_MOST_TABULATED = 16
_SYMBOL_BITS = 192  # above the lowest bit, which is the constant's


class Values:
    def __init__(self, embedding: Embedding) -> None:
        count, source = len(embedding.inputs), Random(0)
        self._are_tables = count <= _MOST_TABULATED
        self._one = ones(1 << count) if self._are_tables else 1
        self._symbols = defaultdict[object, int](lambda: source.getrandbits(_SYMBOL_BITS) << 1)
        self.of = [self._one * (constant or 0) for constant in embedding.constants]
        for index, (_, line) in enumerate(embedding.inputs):
            self.of[line] = input_columns(count)[index] if self._are_tables else self._symbols[line]

    def constant(self, value: int) -> int | None:
        return 0 if value == 0 else 1 if value == self._one else None

    def fires(self, gate: Gate) -> int:
        """The product of a gate's controls."""
        factors = [self.of[line] ^ self._one * (line in gate.negative) for line in gate.controls]
        return reduce(and_ if self._are_tables else self._product, sorted(factors), self._one)

    def _product(self, first: int, second: int) -> int:
        """Up to a sum of the factors, it depends only on the plane that they span."""
        u, v = sorted((first & ~1, second & ~1))
        rest = (second & ~1) * (first & 1) ^ (first & ~1) * (second & 1) ^ first & second & 1
        if u in (0, v):
            return u ^ rest
        if u ^ v < v:
            v, rest = u ^ v, rest ^ u  # uv = u(u + v) + u
        return self._symbols[min(u, v), max(u, v)] ^ rest
