"""A phase on parities of lines as CNOT, S and T gates (Amy, Maslov and Mosca, 2014).

CNOTs bring a parity onto a line, where a T or S gate turns it. Independent parities fit on the
lines together, and so share one layer of T gates. A Toffoli gate is such a phase, with its target y
in the X basis: 4yab = y + a + b - (y ^ a) - (y ^ b) - (a ^ b) + (y ^ a ^ b), in eighths of a turn.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from functools import partial, reduce
from operator import or_

from revexact.core.bits import set_bits
from revexact.core.clifford_t import ONE, Debt, Operation, Product, Recipe

_TURNS = ("", "t", "s", "t s", "s s", "tdg sdg", "sdg", "tdg")  # by eighths
SIGNS = (-1, 1, 1, -1, 1, -1, -1, 1)  # of the `eight_parities`


def eight_parities(a: int, b: int, y: int, shift: int = 0) -> list[int]:
    """Their phases add up to 4yab, whatever the shift. With none, the first takes no gate."""
    with_a, with_b, with_both = shift ^ a, shift ^ b, shift ^ a ^ b
    return [shift, with_a, with_b, with_both, y ^ shift, y ^ with_a, y ^ with_b, y ^ with_both]


def without_constants(terms: Iterable[tuple[int, int]]) -> tuple[dict[int, int], int]:
    """The eighths on each mask of lines, and those of a global phase."""
    phases, constant = Counter[int](), 0
    for parity, eighths in terms:
        if parity & ONE:
            constant, eighths = constant + eighths, -eighths
        phases[parity >> 1] += eighths
    return {mask: k % 8 for mask, k in phases.items() if mask and k % 8}, constant % 8


def targets_of(products: Iterable[Product]) -> int:
    """As a mask of lines."""
    return reduce(or_, (product.targets for product in products), 0) >> 1


def recipe_for(
    width: int,
    products: tuple[Product, ...],
    debts: tuple[Debt, ...],
    phases: Mapping[int, int],
    lag: int,
) -> Recipe:
    """The phases between H gates on the products' targets."""
    used = reduce(or_, phases, 0)
    turned = [Operation("h", (line,)) for line in set_bits(targets_of(products) & used)]
    return Recipe(width, (*turned, *network(phases), *turned), products, debts, lag)


def network(phases: Mapping[int, int]) -> Iterator[Operation]:
    """Gates that turn each mask of lines by its eighths, and leave the lines as they were."""
    for mask, eighths in phases.items():
        if eighths % 2 == 0:
            *others, line = set_bits(mask)
            cnots = [Operation("cx", (other, line)) for other in others]
            yield from (*cnots, *_turn(line, eighths), *cnots)
    yield from _Layers({mask: eighths for mask, eighths in phases.items() if eighths % 2}).gates()


def _turn(line: int, eighths: int) -> list[Operation]:
    return [Operation(name, (line,)) for name in _TURNS[eighths].split()]


class _Layers:
    """Each parity that is still to come is kept as a sum of what the lines hold now."""

    def __init__(self, phases: dict[int, int]) -> None:
        self._waiting = phases
        self._homes = {1 << line: line for line in set_bits(reduce(or_, phases, 0))}

    def gates(self) -> Iterator[Operation]:
        # If one layer cannot be full, let it be the first, where it needs no CNOT to hold lines up.
        ready = sum(mask.bit_count() == 1 for mask in self._waiting)
        if ready and 0 < len(self._waiting) % len(self._homes) <= ready:
            for mask in [mask for mask in self._waiting if mask.bit_count() == 1]:
                yield from _turn(self._homes[mask], self._waiting.pop(mask))
        while self._waiting:
            yield from self._layer()
        while self._homes:
            yield from self._restored()

    def _layer(self) -> Iterator[Operation]:
        turns, taken = [], 0
        while fitting := [mask for mask in self._waiting if mask & ~taken]:
            eighths = self._waiting.pop(mask := min(fitting, key=int.bit_count))
            line = min(set_bits(mask & ~taken), key=partial(self._growth, mask))
            yield from self._add(mask ^ 1 << line, line)
            turns += _turn(line, eighths)
            taken |= 1 << line
        yield from turns

    def _growth(self, mask: int, line: int) -> int:
        """How many more lines the waiting parities take, once this one is brought onto the line."""
        changed = (each for each in self._waiting if each >> line & 1)
        return sum((each ^ mask).bit_count() + 1 - each.bit_count() for each in changed)

    def _restored(self) -> Iterator[Operation]:
        """Give one more line its first value back."""
        homes = self._homes
        mask = min(homes, key=lambda each: (not each >> homes[each] & 1, each.bit_count()))
        line = homes.pop(mask)
        if not mask >> line & 1:
            yield from self._add(1 << line, next(i for i in homes.values() if mask >> i & 1))
        yield from self._add(mask & ~(1 << line), line)

    def _add(self, sources: int, line: int) -> list[Operation]:
        self._waiting, self._homes = (
            {mask ^ sources if mask >> line & 1 else mask: value for mask, value in each.items()}
            for each in (self._waiting, self._homes)
        )
        return [Operation("cx", (source, line)) for source in set_bits(sources)]
