"""Functions packed into 64-bit words, with a symmetry that keeps their number of gates."""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Sequence

import numpy as np

from revexact.core.gates import Gate
from revexact.core.library import Library
from revexact.runtime.compiled import Words


class Space(ABC):
    """A *class* is a set of functions that the symmetry sends to each other."""

    kind: str  # names the packing and the symmetry in the cache
    entry_bits: int
    variants: int  # the size of the symmetry group

    def __init__(self, library: Library) -> None:
        self.lines, self.gates = library.lines, list(library.gates())
        self.identity = np.array([self.pack(self.function_of([]))], np.uint64)
        self.packed_gates = np.array(
            [self.pack(self.function_of([gate])) for gate in self.gates], np.uint64
        )

    @abstractmethod
    def function_of(self, gates: list[Gate]) -> list[int]:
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

    def distinct_members(self, functions: Words) -> Words:
        """The members of these classes. A few may repeat, where removing them would cost more."""
        return self.members(functions).ravel()

    def neighbours(self, functions: Words) -> Words:
        """At least one member of each class that is one gate away from these classes."""
        return self.products(self.packed_gates, functions)
