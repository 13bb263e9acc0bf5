"""A network's circuit of low Toffoli depth: the ANDs of one level run side by side.

Gates can share a layer only if they share no line. So before each layer, CNOTs bring every factor
onto a line of its own: in place while the factors are linearly independent, and else as a copy on a
clean line (after Jaques et al., "Implementing Grover oracles for quantum key search on AES and
LowMC", 2020). Likewise the products' sets of targets have to be independent. The same CNOTs
backwards end the layer.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Collection, Sequence
from typing import NamedTuple

from revexact.constructive.products import ONE, Products, Sum
from revexact.constructive.room import Room, fanned_out
from revexact.core.bits import lowest_bit, set_bits
from revexact.core.gates import Gate
from revexact.core.gf2 import Span
from revexact.runtime.tracker import KeepAlive

_MOST_PASSED_OVER = 200  # moves, in search of more for one layer


class _Product(NamedTuple):
    """Sums and sets of lines have a bit for each line."""

    factors: list[tuple[int, bool]]  # each sum, and whether it is inverted
    targets: int


def by_level(products: Products) -> list[int]:
    level = dict[int, int]()
    for product, terms in products.reads().items():
        level[product] = 1 + max((level[term] for term in terms), default=0)
    return sorted(level, key=level.__getitem__)


class Levels:
    """Writes one circuit. The `held` products take a clean line, and the others none."""

    def __init__(self, products: Products, room: Room, held: Collection[int]) -> None:
        self._products, self._room, self._held = products, room, held
        self._reads, self._free = products.reads(), list(room.clean[::-1])
        self._line_of, self._gates = dict(enumerate(room.inputs, 1)), list[Gate]()
        self._read_only = sum(1 << line for line in room.library.read_only)
        self._users = defaultdict[int, int](int)  # the targets that still lack each term
        for target, terms in zip(room.targets, products.outputs, strict=True):
            for term in terms:
                self._users[term] |= 1 << target

    def gates(self, moves: Sequence[int], alive: KeepAlive) -> list[Gate] | None:
        """For these moves of the pebble game. None if one of them finds too few lines."""
        for term in (ONE, *self._line_of):
            self._copy_to_targets(term)
        waiting = list(moves[::-1])
        while waiting:
            alive()
            if not (layer := self._next_layer(waiting)):
                return None
            self._run(layer)
        return self._gates

    def _copy_to_targets(self, term: int) -> None:
        if targets := list(set_bits(self._users.pop(term, 0))):
            self._gates += fanned_out(targets, [] if term == ONE else [self._line_of[term]])

    def _next_layer(self, waiting: list[int]) -> list[int]:
        """Take the moves that fit, where they commute with all that they overtake."""
        layer, passed, moved, read = list[int](), list[int](), set[int](), set[int]()
        factors, targets, free, may_pebble = Span(), Span(), len(self._free), True
        while waiting and len(passed) < _MOST_PASSED_OVER:
            move, is_taken = waiting.pop(), False
            is_new = move in self._held and (move not in self._line_of or move in moved)
            is_ready = (
                move not in moved and move not in read and moved.isdisjoint(self._reads[move])
            )
            if is_ready and (may_pebble or not is_new):
                sums = [self._lines(factor) for factor in self._products.factors[move]]
                # Only a sum's writable lines can take it in place.
                sums = [each & ~self._read_only for each in sums]
                lines = len(sums) - factors.rank_gained_by(sums) + int(is_new)
                is_taken = lines <= free and (move in self._held or targets.add(self._users[move]))
            if is_taken:
                free -= lines
                for each in sums:
                    factors.add(each)
            elif is_new:  # a later one could take the line that it needs
                may_pebble = False
            (layer if is_taken else passed).append(move)
            moved.add(move)
            read.update(self._reads[move])
        waiting += passed[::-1]
        return layer

    def _lines(self, terms: Sum) -> int:
        return sum(1 << self._line_of[term] for term in terms if term != ONE)

    def _run(self, layer: Sequence[int]) -> None:
        undone = [move for move in layer if move in self._line_of]
        products = []
        for move in layer:
            if move in self._held and move not in self._line_of:
                self._line_of[move] = self._free.pop()
            factors = [(self._lines(each), ONE in each) for each in self._products.factors[move]]
            targets = 1 << self._line_of[move] if move in self._held else self._users.pop(move)
            products.append(_Product(factors, targets))
        self._gates += self._side_by_side(products)
        for move in layer:
            self._copy_to_targets(move)
        self._free += map(self._line_of.pop, undone)

    def _side_by_side(self, products: Sequence[_Product]) -> list[Gate]:
        sums = [lines for product in products for lines, _ in product.factors]
        gathering, controls = _apart(sums, self._free, self._read_only)
        # Transposed, the CNOTs that gather a sum on a line spread that line's changes over it.
        spreading, targets = _apart([product.targets for product in products], [], 0)
        cnots = [Gate.toffoli(target, [control]) for control, target in gathering]
        cnots += (Gate.toffoli(control, [target]) for control, target in spreading)
        places, toffolis = iter(controls), []
        for product, target in zip(products, targets, strict=True):
            signs = {next(places): is_inverted for _, is_inverted in product.factors}
            toffolis.append(Gate.toffoli(target, signs, filter(signs.get, signs)))
        return [*cnots, *toffolis, *cnots[::-1]]


def _apart(
    sums: Sequence[int], clean: Sequence[int], read_only: int
) -> tuple[list[tuple[int, int]], list[int]]:
    """CNOTs, as control and target, that put each sum on a line of its own. And those lines."""
    cnots, places, taken, spare = list[tuple[int, int]](), [], 0, list(clean)
    waiting = list(sums[::-1])
    while waiting:
        lines = waiting.pop()
        own = lines & ~taken & ~read_only if lines.bit_count() > 1 else lines & ~taken
        place = lowest_bit(own) if own else spare.pop()
        others = lines & ~(1 << place)
        cnots += ((line, place) for line in set_bits(others))
        waiting = [each ^ others if each >> place & 1 else each for each in waiting]
        places.append(place)
        taken |= 1 << place
    return cnots, places
