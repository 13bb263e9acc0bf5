"""What each line of a classical circuit holds, as far as it shows constant and equal values.

A value is an integer on which XOR is XOR. With few inputs and gates it is the line's truth table,
and nothing is missed. Otherwise it is a sum of symbols: the constant 1, the inputs, and a new one
for each product that has not been seen. So a product is undone from any lines that hold the same
factors. A sum that cancels is 0 whatever the symbols stand for. Symbols are long random numbers,
which keeps each step short; `checking/clifford_t` proves all that is relied on.
"""

from __future__ import annotations

from collections import defaultdict
from functools import reduce
from operator import and_
from random import Random

from revexact.core.bits import input_columns, ones
from revexact.core.circuit import Embedding
from revexact.core.gates import Gate

_MOST_TABULATED = 16  # inputs
_MOST_BITS = 1 << 28  # in the tables of all gates together
_SYMBOL_BITS = 192  # above the lowest bit, which is the constant's


class Values:
    def __init__(self, embedding: Embedding, gates: int) -> None:
        count, source = len(embedding.inputs), Random(0)
        self._are_tables = count <= _MOST_TABULATED and gates << count <= _MOST_BITS
        self.one = ones(1 << count) if self._are_tables else 1
        self._symbols = defaultdict[object, int](lambda: source.getrandbits(_SYMBOL_BITS) << 1)
        self.of = [self.one if constant else 0 for constant in embedding.constants]
        for index, (_, line) in enumerate(embedding.inputs):
            self.of[line] = input_columns(count)[index] if self._are_tables else self._symbols[line]

    def constant(self, value: int) -> int | None:
        return 0 if value == 0 else 1 if value == self.one else None

    def fires(self, gate: Gate) -> int:
        """The product of a gate's controls."""
        factors = sorted(self.factors(gate))
        return reduce(and_ if self._are_tables else self._product, factors, self.one)

    def factors(self, gate: Gate) -> list[int]:
        negative = gate.negative
        return [self.of[c] ^ self.one if c in negative else self.of[c] for c in gate.controls]

    def even(self, value: int) -> int:
        """Of a value and its complement, the one whose lowest bit is 0."""
        return value ^ self.one if value & 1 else value

    def _product(self, first: int, second: int) -> int:
        """Up to a sum of the factors, it depends only on the plane that they span."""
        u, v = sorted((first & ~1, second & ~1))
        rest = second if first & 1 else 0
        if second & 1:
            rest ^= first & ~1
        if u in (0, v):
            return u ^ rest
        if u ^ v < v:
            v, rest = u ^ v, rest ^ u  # uv = u(u + v) + u
        return self._symbols[min(u, v), max(u, v)] ^ rest
