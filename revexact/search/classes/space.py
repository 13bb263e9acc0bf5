"""Functions packed into 64-bit words, with a symmetry that keeps their cost."""

from __future__ import annotations

import hashlib
import math
from abc import ABC, abstractmethod
from collections.abc import Sequence
from functools import cached_property

import numpy as np
from numpy.typing import NDArray

from revexact.core.gates import Gate
from revexact.core.library import Library
from revexact.runtime.compiled import Words
from revexact.search.classes.hashed import contains
from revexact.search.classes.table_cache import ClassTable
from revexact.search.steps import Edge

_SAMPLE = 1024  # slots


class Space(ABC):
    """A *class* is a set of functions that the symmetry sends to each other."""

    kind: str  # names the packing and the symmetry in the cache
    entry_bits: int
    variants: int  # the size of the symmetry group
    has_roughness = False

    def __init__(self, library: Library, steps: Sequence[Edge]) -> None:
        self.lines, self.steps = library.lines, steps
        self.identity = np.array([self.pack(self.function_of([]))], np.uint64)
        self.packed = np.array([self.pack(self.function_of(s.gates)) for s in steps], np.uint64)
        self.by_price: dict[int, list[int]] = {}
        for index, step in sorted(enumerate(steps), key=lambda entry: entry[1].price):
            self.by_price.setdefault(step.price, []).append(index)
        self.unit = math.gcd(*self.by_price)

    @cached_property
    def name(self) -> str:
        """Names the kind and, unless they are all equal, the prices."""
        if len(self.by_price) == 1:
            return self.kind
        pairs = zip(self.packed.tolist(), self.steps, strict=True)
        prices = sorted((word, step.price // self.unit) for word, step in pairs)
        return f"{self.kind}-{hashlib.sha256(repr(prices).encode()).hexdigest()[:16]}"

    @abstractmethod
    def function_of(self, gates: Sequence[Gate]) -> list[int]:
        """A circuit's function, as the entries that `pack` takes."""

    def pack(self, entries: Sequence[int]) -> int:
        return sum(entry << self.entry_bits * index for index, entry in enumerate(entries))

    @abstractmethod
    def products(self, outer: Words, inner: Words) -> Words:
        """`outer[i]` after `inner[j]`, at index i * len(inner) + j."""

    @abstractmethod
    def canonical(self, functions: Words) -> Words:
        """For each function, the one member that stands for its class."""

    @abstractmethod
    def members(self, functions: Words) -> Words:
        """Each function's image under every symmetry, one row a symmetry."""

    def can_look_up(self, table: ClassTable) -> bool:
        sample = table.slots[:: max(1, len(table.slots) // _SAMPLE)]
        sample = sample[sample != 0]
        return bool(
            (self.canonical(sample) == sample).all() and contains(table.slots, sample).all()
        )

    def distinct_members(self, functions: Words) -> Words:
        """The members of these classes. A few may repeat, where removing them would cost more."""
        return self.members(functions).ravel()

    def roughness(self, functions: Words) -> NDArray[np.float32]:
        """A quick score that tends to be low for cheap functions, if `has_roughness`."""
        return np.zeros(len(functions), np.float32)

    def neighbours(self, functions: Words, price: int) -> Words:
        """At least one member of each class that a step of this price reaches from these."""
        return self.products(self.packed[self.by_price[price]], functions)
