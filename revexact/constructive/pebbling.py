"""The reversible pebble game, played by a heuristic.

A pebble is a line that holds a product. It may be put or taken only while the products that it
reads have pebbles. A *sink*, which no product reads, needs none: it is added to its outputs once.
A move is a product's number.

Products that do not fit are cut in two, where few values cross. The first part is computed and
cleared but for those values, then the second, and then the first once more to clear them (Bennett,
1989). Afterwards a pebble is left in place wherever there is room until it is needed again.
"""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from itertools import accumulate, chain

from revexact.runtime.tracker import KeepAlive, watched

Reads = Mapping[int, Sequence[int]]
_MOST_MOVES, _MOST_PARTS = 200_000, 16
_BETWEEN_LOOKS = 10


class _NoFitError(Exception):
    pass


def sinks_of(reads: Reads) -> list[int]:
    inner = set(chain(*reads.values()))
    return [product for product in reads if product not in inner]


def pebbled(reads: Reads, pebbles: int, alive: KeepAlive) -> list[int] | None:
    """Moves that visit every sink and leave no pebble, or None if none were found."""
    games = (_Game(reads, alive, cuts_early) for cuts_early in (False, True))
    found = chain.from_iterable(game.plays(pebbles) for game in games)
    return min((shortened(moves, reads, pebbles, alive) for moves in found), key=len, default=None)


def enough_pebbles(reads: Reads, alive: KeepAlive) -> Iterator[int]:
    """Ever smaller numbers with which `pebbled` succeeds."""
    game, too_few, enough = _Game(reads, alive), -1, len(reads) - len(sinks_of(reads)) + 1
    while enough - too_few > 1:
        if next(game.plays(middle := (too_few + enough) // 2), None) is None:
            too_few = middle
        else:
            yield (enough := middle)


class _Game:
    def __init__(self, reads: Reads, alive: KeepAlive, cuts_early: bool = False) -> None:
        """A first part that just fits takes fewer moves, and one of half the size fewer pebbles."""
        self._reads, self._alive, self._left, self._cuts_early = reads, alive, 0, cuts_early

    def plays(self, pebbles: int) -> Iterator[list[int]]:
        """Those that succeed, of visiting the sinks all at once and one by one."""
        sinks = sinks_of(self._reads)
        for groups in ([sinks], [[sink] for sink in sinks])[: 1 + (len(sinks) > 1)]:
            moves, self._left = [], _MOST_MOVES
            with suppress(_NoFitError):
                for group in groups:
                    wanted = set(chain(*(self._reads[sink] for sink in group)))
                    there = self._reach(wanted, set(self._cone(wanted)), pebbles, is_tidy=False)
                    moves += [*there, *group, *there[::-1]]
                yield moves

    def _cone(self, roots: Iterable[int], within: set[int] | None = None) -> list[int]:
        """The roots and what they read, depth first, so that few values are live at a time."""
        order, seen, stack = [], set(), [(root, False) for root in sorted(roots)]
        while stack:
            product, is_done = stack.pop()
            if is_done:
                order.append(product)
                if len(order) % _BETWEEN_LOOKS == 0:
                    self._alive()
            elif product not in seen and (within is None or product in within):
                seen.add(product)
                stack += [(product, True), *((term, False) for term in self._reads[product])]
        return order

    def _reach(
        self, wanted: Iterable[int], within: set[int], pebbles: int, is_tidy: bool = True
    ) -> list[int]:
        """Pebble the wanted products, and if `is_tidy` no others. Those not `within` have one."""
        self._alive()
        order = self._cone(wanted := within.intersection(wanted), within)
        self._left -= len(order)
        if len(wanted) > pebbles or self._left < 0:
            raise _NoFitError
        if len(order) <= pebbles:
            return order + [each for each in order[::-1] if is_tidy and each not in wanted]
        cut, crossing = self._cut(order, wanted, pebbles)
        first, second = set(order[:cut]), set(order[cut:])
        moves = self._reach(crossing, first, pebbles)
        moves += self._reach(wanted, second, pebbles - len(crossing), is_tidy)
        if is_tidy:
            moves += self._reach(crossing - wanted, first - wanted, pebbles - len(wanted))[::-1]
        return moves

    def _cut(self, order: list[int], wanted: set[int], pebbles: int) -> tuple[int, set[int]]:
        """The narrowest cut near the middle, and the products whose values cross it."""
        size = len(order)
        last_use = {term: at for at, each in enumerate(order) for term in self._reads[each]}
        last_use.update(dict.fromkeys(wanted, size))
        changes = [0] * (size + 2)
        for at, product in enumerate(order):
            changes[at + 1] += 1
            changes[last_use[product] + 1] -= 1
        live = list(accumulate(changes))

        def rank(cut: int) -> tuple[bool, int, int]:
            both_fit = cut <= pebbles and size - cut + live[cut] <= pebbles
            return not both_fit, live[cut], abs(2 * cut - size)

        cut = min(range(max(size // 3, 1), size - size // 3), key=rank)
        if self._cuts_early and 1 < pebbles < cut and size < _MOST_PARTS * pebbles:
            cut = min(range(pebbles, pebbles // 2, -1), key=live.__getitem__)
        return cut, {product for product in order[:cut] if last_use[product] >= cut}


def shortened(moves: list[int], reads: Reads, pebbles: int, alive: KeepAlive) -> list[int]:
    """Without pebbles that nothing reads, and without the gaps that there is room to bridge."""
    sinks, size = set(sinks_of(reads)), len(moves) + 1
    while len(moves) < size:
        size, moves = len(moves), _without_unread(moves, reads, sinks)
        held, taken_at, gaps, load = set[int](), dict[int, int](), [], []
        for at, product in enumerate(moves):
            held ^= {product} - sinks
            if product in held and product in taken_at:
                gaps.append((taken_at[product], at))
            taken_at[product] = at
            load.append(len(held))
        dropped = set[int]()
        for start, end in watched(sorted(gaps, key=lambda gap: gap[1] - gap[0]), alive, 100):
            if max(load[start:end]) < pebbles:
                load[start:end] = [count + 1 for count in load[start:end]]
                dropped.update((start, end))
        moves = [product for at, product in enumerate(moves) if at not in dropped]
    return moves


def _without_unread(moves: list[int], reads: Reads, sinks: set[int]) -> list[int]:
    put_at, unread, dropped = dict[int, int](), set[int](), set[int]()
    for at, product in enumerate(moves):
        unread.difference_update(reads[product])
        if product in put_at:
            start = put_at.pop(product)
            dropped.update((start, at) if product in unread else ())
        elif product not in sinks:
            put_at[product] = at
            unread.add(product)
    return [product for at, product in enumerate(moves) if at not in dropped]
