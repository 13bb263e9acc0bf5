"""Map Toffoli gates to NCV gates together: merge them, let them share work, and write the blocks.

The mapping is right whatever the helper lines hold, so the result has the unitary of the original.
"""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from functools import cache, reduce
from itertools import groupby
from operator import itemgetter, or_

from revexact.core.bits import ones, set_bits
from revexact.core.gates import Gate, Kind, expand
from revexact.quantum import products
from revexact.quantum.merging import merge, without_nots
from revexact.quantum.products import NO_CONTROL, NOT, V_INVERSE, Product, Room, Turn, V, backwards
from revexact.quantum.reduction import reduced
from revexact.quantum.sharing import Guest, SharingGate, share

_KINDS = {V: Kind.V, NOT: Kind.TOFFOLI, V_INVERSE: Kind.V_INVERSE}
_NEARBY = 8  # blocks in which to look for a CNOT that cancels


def mapped(
    gates: Sequence[Gate],
    lines: int,
    keep_alive: Callable[[], None],
    *,
    reach: int,
    moving_nots: bool,
    entangling: bool,
) -> list[Gate]:
    """Classical gates as reduced NCV gates. Each looks for partners among the next `reach`."""
    blocks = [SharingGate.of(gate) for gate in expand(gates)]
    blocks = without_nots(blocks) if moving_nots else blocks
    merge(blocks, reach, keep_alive)
    share(blocks, lines, reach, keep_alive)

    @cache
    def gate_for(target: int, control: int, amount: int) -> Gate:
        return Gate(_KINDS[amount], (target,), () if control == NO_CONTROL else (control,))

    result: list[Gate] = []
    pieces = _Writer(blocks, lines).pieces(entangling, keep_alive)
    for is_entangled, run in groupby(pieces, itemgetter(1)):
        written = [gate_for(*turn) for turns, _ in run for turn in turns]
        # Line labelling takes every control to be Boolean.
        result += written if is_entangled else reduced(written, keep_alive)
    return result


class _Writer:
    def __init__(self, blocks: list[SharingGate], lines: int) -> None:
        self._blocks, self._every = blocks, ones(lines)
        self._positions = {block: position for position, block in enumerate(blocks)}
        self._owed: dict[SharingGate, list[Turn]] = {}  # to the second twins

    def pieces(
        self, entangling: bool, keep_alive: Callable[[], None]
    ) -> Iterator[tuple[list[Turn], bool]]:
        """Each block's gates, and whether they read a line that is v0 or v1."""
        for block in self._blocks:
            keep_alive()
            size, free = block.controls.bit_count(), self._every & ~block.reads & ~block.writes
            is_entangled = entangling and size > 4 and free.bit_count() == 1 and not block.guests
            core = self._owed.pop(block, None) or self._first_twin(block)
            turns = self._with_guests(block, core or self._alone(block, is_entangled))
            gates: list[Guest | SharingGate] = (
                [*block.guests] if block.twin else [*block.guests, block]
            )
            turns += [(g.target, NO_CONTROL, NOT) for g in gates if g.negative == g.controls > 0]
            yield turns, is_entangled

    def _first_twin(self, block: SharingGate) -> list[Turn] | None:
        """Its gates, if they can leave their litter for the second twin to clear."""
        if not (twin := block.twin):
            return None
        first, last = self._positions[block], self._positions[twin]
        read = reduce(or_, (each.reads for each in self._blocks[first + 1 : last]), 0)
        read = reduce(or_, map(_outer, block.guests + twin.guests), read)
        spare = self._every & ~(read | block.writes | twin.writes | block.controls)
        size = block.controls.bit_count()
        if last < first or (size > 2 and not spare):
            return None
        room = Room(_some(spare, size), read=_some(read & block.controls, size))
        core = products.littering(_product(block.controls, block.negative), block.target, room)
        self._owed[twin] = backwards(core)
        return core

    def _alone(self, block: SharingGate, entangling: bool) -> list[Turn]:
        product = _product(block.controls, block.negative)
        if len(product) == 2:
            return self._pair(block, product)
        turning = reduce(or_, (1 << g.target for g in block.guests if _outer(g)), 1 << block.target)
        free = _some(self._every & ~block.controls & ~turning, len(product))
        return products.restoring(product, block.target, free, entangling)

    def _pair(self, block: SharingGate, product: Product) -> list[Turn]:
        """Of the four ways to write it, one whose outer CNOT meets a neighbour's, if any does."""
        position = self._positions[block]
        later = self._blocks[position + 1 : position + _NEARBY]
        earlier = self._blocks[max(position - _NEARBY, 0) : position][::-1]
        for side in (later, earlier):
            for other in side:
                if other.controls | 1 << other.target == block.controls != other.controls:
                    ordered = sorted(product, key=lambda each: each[0] == other.target)
                    turns = products.restoring(ordered, block.target, ())
                    return turns if side is later else backwards(turns)
                if other.writes & block.controls:
                    break
        return products.restoring(product, block.target, ())

    def _with_guests(self, block: SharingGate, turns: list[Turn]) -> list[Turn]:
        read = 0
        for guest in reversed(block.guests):
            size = (outer := _outer(guest)).bit_count()
            spare, borrowed = self._every & ~block.reads & ~block.writes, block.reads & ~outer
            before, after = products.around(
                _product(outer, guest.negative),
                guest.target,
                guest.host_target,
                not guest.host_controls & ~guest.negative,
                Room(*(_some(lines, size) for lines in (spare, borrowed, read & outer))),
            )
            turns, read = [*before, *turns, *after], read | outer
        return turns


def _outer(guest: Guest) -> int:
    return guest.controls & ~guest.host_controls


def _product(controls: int, negative: int) -> Product:
    return [(line, bool(negative >> line & 1)) for line in set_bits(controls)]


def _some(lines: int, most: int) -> list[int]:
    """The highest lines of a mask."""
    found: list[int] = []
    while lines and len(found) < most:
        found.append(lines.bit_length() - 1)
        lines ^= 1 << found[-1]
    return found
