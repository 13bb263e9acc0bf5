"""Linear algebra over GF(2) on rows packed into integers: bit j of a row is column j."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from revexact.core.bits import set_bits, to_columns


class Span:
    """The vectors that are sums of those added so far."""

    def __init__(self, vectors: Iterable[int] = ()) -> None:
        self._by_length: dict[int, int] = {}
        for vector in vectors:
            self.add(vector)

    def __len__(self) -> int:
        return len(self._by_length)

    def __contains__(self, vector: int) -> bool:
        return self.reduced(vector) == 0

    def reduced(self, vector: int) -> int:
        """The vector, less members of the span, until its leading 1 is no member's."""
        while (member := self._by_length.get(vector.bit_length())) is not None:
            vector ^= member
        return vector

    def rank_gained_by(self, vectors: Iterable[int]) -> int:
        return len(Span([*self._by_length.values(), *vectors])) - len(self)

    def add(self, vector: int) -> bool:
        """Add a vector, and tell whether it was independent of the others."""
        if rest := self.reduced(vector):
            self._by_length[rest.bit_length()] = rest
        return rest != 0


def rank(rows: Iterable[int]) -> int:
    return len(Span(rows))


def identity(size: int) -> tuple[int, ...]:
    return tuple(1 << line for line in range(size))


def transposed(rows: Sequence[int]) -> tuple[int, ...]:
    return tuple(to_columns(rows, len(rows))[::-1])


def inverse(rows: Sequence[int]) -> tuple[int, ...]:
    """The inverse of an invertible matrix."""
    size = len(rows)
    # The low half of each vector records which rows were summed to give its high half.
    span = Span(row << size | 1 << index for index, row in enumerate(rows))
    return tuple(span.reduced(1 << (size + column)) for column in range(size))


def combination(rows: Sequence[int], chosen: int) -> int:
    """The sum of the rows that the bits of `chosen` pick."""
    total = 0
    for index in set_bits(chosen):
        total ^= rows[index]
    return total


class Basis:
    """The first independent ones of some vectors, and how to sum any other from them."""

    def __init__(self, vectors: Iterable[int] = ()) -> None:
        self.vectors: list[int] = []
        self._by_length: dict[int, tuple[int, int]] = {}  # a sum, and which vectors it has
        for vector in vectors:
            self.add(vector)

    def _reduced(self, vector: int) -> tuple[int, int]:
        chosen = 0
        while member := self._by_length.get(vector.bit_length()):
            vector, chosen = vector ^ member[0], chosen ^ member[1]
        return vector, chosen

    def coordinates(self, vector: int) -> int | None:
        """A bit for each of `vectors` that is a term of it. None if it is no sum of them."""
        rest, chosen = self._reduced(vector)
        return None if rest else chosen

    def add(self, vector: int) -> int:
        """Its coordinates, once it has joined `vectors` if it has to."""
        rest, chosen = self._reduced(vector)
        if not rest:
            return chosen
        own = 1 << len(self.vectors)
        self._by_length[rest.bit_length()] = rest, chosen | own
        self.vectors.append(vector)
        return own
