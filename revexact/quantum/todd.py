"""Fewer T gates for one cubic phase, by TODD (Heyfron and Campbell, 2018) as Vandaele sped it up
("Lower T-count with faster algorithms", 2024).

Each T gate acts on a parity of the lines: a *point*. Up to Clifford gates, the phase is fixed by
whether an odd number of points contains each set of up to three lines. Adding one *shift* to a
*group* of points keeps all that, if the group's size is even and its squares (each point's outer
product with itself) add up to 0, or to something that the shift *hides*. The point 0 is free, and
makes any size even. Points that then meet cancel.

With the sum 0 any shift will do, and those groups are tried first. A Toffoli gate's seven points
are one, which is why n gates take at most 6n + 1 (Campbell and Howard, 2017).
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from copy import deepcopy
from itertools import islice
from random import Random

from revexact.core.bits import set_bits
from revexact.core.gf2 import Span, combination

MOST_LINES = 56  # fewer than a digest's bits, or its vectors would be dependent by chance
_DIGEST_BITS = 64
_MOVES_COMPARED = 4
_SUMS_TRIED = 4  # of a shift's groups
_FEW_POINTS = 24  # up to here, groups that need a certain shift are too rare to look for
_NUMPY_WORDS_A_STEP, _STEPS_TO_START = 100, 2000
Spend = Callable[[int], None]  # is told of the work done, in steps of Python


def fewer_points(points: set[int], source: Random, spend: Spend) -> Iterator[set[int]]:
    """Ever smaller sets of points for the same phase."""
    while points:
        search = _Moves(points, source, spend)
        for moves in (search.with_any_shift(), search.with_one_shift()):
            gaining = (moved for moved in moves if len(moved) < search.count)
            if found := list(islice(gaining, _MOVES_COMPARED)):
                yield (points := min(found, key=len))
                break
        else:
            return


class _Moves:
    """A group has a bit for each point."""

    def __init__(self, points: set[int], source: Random, spend: Spend) -> None:
        self._points, self._source, self._spend = sorted(points), source, spend
        source.shuffle(self._points)
        self.count, self._width = len(points), max(points).bit_length()
        spend(_STEPS_TO_START)
        # The low bits of a vector in the span are the group whose squares add up to its high bits.
        self._span = Span()
        squares = (self._outer(point, point) | 1 << i for i, point in enumerate(self._points))
        self._groups = self._cancelling(squares, self._span)
        source.shuffle(self._groups)

    def with_any_shift(self) -> Iterator[set[int]]:
        for group in self._groups:
            inside = self._members(group)
            outside = {0, *self._points}.difference(inside)
            self._spend(len(inside) * len(outside))
            # Two points that meet save two gates, and one that meets the point 0 saves one.
            gains = Counter([p ^ q for p in inside for q in outside if p and q] * 2)
            gains.update([p ^ q for p in inside for q in outside if not p or not q])
            if 0 in inside:
                gains.update(inside[:-1])
            most = max(gains.values())
            shift = self._source.choice([shift for shift, gain in gains.items() if gain == most])
            yield self._shifted(group, shift)

    def with_one_shift(self) -> Iterator[set[int]]:
        for shift in self._promising_shifts() if self.count > _FEW_POINTS else ():
            units = (1 << line for line in range(self._width))
            hidden = [self._outer(shift, unit) ^ self._outer(unit, shift) for unit in units]
            groups = self._cancelling([*hidden, self._outer(shift, shift)], deepcopy(self._span))
            for _ in range(_SUMS_TRIED):
                chosen = self._source.getrandbits(len(groups) + len(self._groups))
                yield self._shifted(combination(groups + self._groups, chosen), shift)

    def _promising_shifts(self) -> list[int]:
        """Differences of two points that hide more than the pairs which they merely exchange.

        What a shift hides is linear in it, and a linear digest that is 0 on the span fits a word.
        So all shifts go through one Gaussian elimination side by side.
        """
        import numpy as np

        width, digests = self._width, list[int]()
        for bit in range(width**2):
            rest = self._span.reduced(1 << bit + self.count) >> self.count
            is_free = rest >> bit
            digests.append(
                self._source.getrandbits(_DIGEST_BITS) if is_free else combination(digests, rest)
            )
        entries = np.array(digests, np.uint64).reshape(width, width)
        points = np.array([0, *self._points])
        has_line = (points[:, None] >> np.arange(width) & 1).astype(np.uint64)
        hidden = np.bitwise_xor.reduce(has_line[:, :, None] * (entries ^ entries.T), axis=1).T
        p, q = np.triu_indices(len(points), 1)
        shifts, one, pairs = np.unique(points[p] ^ points[q], return_index=True, return_counts=True)
        vectors = np.ascontiguousarray(hidden[:, p[one]] ^ hidden[:, q[one]])
        for index, vector in enumerate(vectors):
            later = vectors[index + 1 :]
            np.minimum(later, later ^ vector, out=later)  # clears the vector's leading bit
        self._spend(vectors.size * width // _NUMPY_WORDS_A_STEP + self.count * width**2 // 8)
        found: list[int] = shifts[(vectors == 0).sum(axis=0) > pairs].tolist()
        self._source.shuffle(found)
        return found

    def _cancelling(self, vectors: Iterable[int], span: Span) -> list[int]:
        """The groups by which these vectors fall into the span. The others are added to it."""
        groups = []
        for vector in vectors:
            self._spend(self.count)
            if (rest := span.reduced(vector)) >> self.count:
                span.add(rest)
            elif rest:
                groups.append(rest)
        return groups

    def _outer(self, first: int, second: int) -> int:
        """A bit for each line of the one and line of the other, above the bits of a group."""
        return sum(second << line * self._width for line in set_bits(first)) << self.count

    def _members(self, group: int) -> list[int]:
        members = [self._points[index] for index in set_bits(group)]
        return [*members, 0] if len(members) % 2 else members

    def _shifted(self, group: int, shift: int) -> set[int]:
        inside = self._members(group)
        return (set(self._points).difference(inside) ^ {point ^ shift for point in inside}) - {0}
