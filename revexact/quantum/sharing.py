"""Let Toffoli gates share the work on the controls that they have in common.

A gate with the controls I and O needs some line to change by I (see `products.py`). If a neighbour
with just the controls I does that anyway, the gate becomes its *guest*, and only pays for O. If two
gates share I, a line that nothing reads between them changes by I at the first and back at the
second: two *twins*, each with a guest. The largest savings are taken first.

A block is the same function as its gates, which all commute, so blocks move as gates do.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, field
from functools import cache
from typing import NamedTuple

from revexact.core.gates import Gate
from revexact.quantum.products import littering_size, restoring_size


class Guest(NamedTuple):
    controls: int  # a bit for each line
    negative: int
    target: int
    host_controls: int
    host_target: int


@dataclass(slots=True, eq=False)
class SharingGate:
    """A Toffoli gate, and the guests around it from the outside in."""

    controls: int
    negative: int
    target: int
    guests: list[Guest] = field(default_factory=list)
    twin: SharingGate | None = None
    reads: int = 0
    writes: int = 0
    watched: int = 0  # the targets of hosts, which no other guest may change

    def __post_init__(self) -> None:
        self.reads, self.writes = self.controls, 1 << self.target

    @staticmethod
    def of(gate: Gate) -> SharingGate:
        controls, negative = (sum(1 << i for i in side) for side in (gate.controls, gate.negative))
        return SharingGate(controls, negative, gate.targets[0])

    def take(self, other: SharingGate) -> None:
        guest = Guest(other.controls, other.negative, other.target, self.controls, self.target)
        self.guests = [*self.guests, *other.guests, guest]
        self.reads |= other.reads
        self.writes |= other.writes
        self.watched |= other.watched | 1 << self.target

    def can_take(self, other: SharingGate) -> bool:
        return not (
            other.twin
            or self.controls & ~other.controls
            or (self.negative ^ other.negative) & self.controls
            or other.writes & (self.watched | 1 << self.target)
            or self.writes & other.watched
        )


def reachable(blocks: Sequence[SharingGate], first: int, reach: int) -> Iterator[tuple[int, bool]]:
    """The next positions, and whether each block commutes with `first` and all that it holds up."""
    reads, writes = blocks[first].reads, blocks[first].writes
    for position in range(first + 1, min(first + reach, len(blocks))):
        block = blocks[position]
        is_free = not (block.reads & writes or block.writes & reads)
        yield position, is_free
        if not is_free:
            reads |= block.reads
            writes |= block.writes


def join(blocks: list[SharingGate], first: int, last: int, joined: Sequence[SharingGate]) -> None:
    """Replace two blocks that can meet. What the first holds up goes after them."""
    between = list(reachable(blocks, first, last - first))
    before, after = ([blocks[i] for i, is_free in between if is_free == x] for x in (True, False))
    blocks[first : last + 1] = [*before, *joined, *after]


def share(
    blocks: list[SharingGate], lines: int, reach: int, keep_alive: Callable[[], None]
) -> None:
    sharing, least = _Sharing(blocks, lines, reach), 1 << 30
    while least > 0:
        least = sharing.sweep(least, keep_alive)


class _Sharing:
    def __init__(self, blocks: list[SharingGate], lines: int, reach: int) -> None:
        self._blocks, self._lines, self._reach = blocks, lines, reach

    def sweep(self, least: int, keep_alive: Callable[[], None]) -> int:
        """Take the savings of at least `least` gates, and return what to ask for next."""
        position = largest_left = 0
        while position < len(self._blocks):
            keep_alive()
            saving, last, common, helpers = self._best_for(position)
            if saving < least:
                largest_left = max(largest_left, saving)
                position += 1
            elif helpers:
                self._make_twins(position, last, common, helpers.bit_length() - 1)
            else:
                host, guest = self._blocks[position], self._blocks[last]
                if host.controls != common or not host.can_take(guest):
                    host, guest = guest, host
                join(self._blocks, position, last, [host])
                host.take(guest)
        return min(largest_left, least * 3 // 4) if largest_left > 8 else largest_left

    def _best_for(self, first: int) -> tuple[int, int, int, int]:
        """A saving, the partner's position, the shared controls, and any lines for twins."""
        one, best = self._blocks[first], (0, 0, 0, 0)
        unchanged, unread = one.controls, (1 << self._lines) - 1 & ~(one.reads | one.writes)
        for position, is_free in reachable(self._blocks, first, self._reach):
            other = self._blocks[position]
            if not (common := unchanged & other.controls & ~(one.negative ^ other.negative)):
                if not (unchanged := unchanged & ~other.writes):
                    break
                unread &= ~other.reads
                continue
            if is_free and (one.can_take(other) or other.can_take(one)):
                sizes = (one.controls | other.controls).bit_count(), common.bit_count()
                if (saving := _guest_saving(*sizes, self._lines)) > best[0]:
                    best = saving, position, common, 0
            unread &= ~other.reads
            if (helpers := unread & ~other.writes) and not (one.twin or other.twin):
                saving, size = _twin_saving(
                    one.controls.bit_count(),
                    other.controls.bit_count(),
                    common.bit_count(),
                    helpers.bit_count() - 1,
                    one.target == other.target,
                    self._lines,
                )
                if saving > best[0]:
                    while common.bit_count() > size:
                        common &= common - 1
                    best = saving, position, common, helpers
            unchanged &= ~other.writes
        return best

    def _make_twins(self, first: int, last: int, common: int, helper: int) -> None:
        one, other = (
            SharingGate(common, self._blocks[first].negative & common, helper) for _ in "12"
        )
        for position, host, twin in ((first, one, other), (last, other, one)):
            host.take(self._blocks[position])
            host.twin, self._blocks[position] = twin, host


@cache
def _guest_saving(controls: int, shared: int, lines: int) -> int:
    outer, free = controls - shared, lines - controls - 1
    as_guest = 4 + 2 * littering_size(outer, free - 1, shared) if outer else 2
    return restoring_size(controls, free) - as_guest


@cache
def _twin_saving(
    one: int, other: int, common: int, spare: int, same_target: bool, lines: int
) -> tuple[int, int]:
    """The most that gates with so many controls save, and how many of them they then share."""
    return max(
        (
            _guest_saving(one, size, lines)
            + _guest_saving(other, size, lines)
            - 2 * littering_size(size, spare, max(lines - size - 3, 1))
            + ((4 if size < min(one, other) else 2) if same_target else 0),
            size,
        )
        for size in range(max(1, min(common - 2, 2 * spare + 2)), common + 1)
    )
