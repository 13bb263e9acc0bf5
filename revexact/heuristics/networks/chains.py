"""A network without its XOR gates: each AND multiplies two sums, and each output is a sum.

A *form* is such a sum, as a bit mask of *items*: the constant 1, the sources, and then the ANDs.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from functools import cache, reduce
from heapq import heapify, heappop, heappush
from typing import NamedTuple

from revexact.core.bits import ones, set_bits
from revexact.core.network import FALSE, TRUE, Builder, Network, Node
from revexact.heuristics.networks import tuning


class Chain(NamedTuple):
    sources: int
    factors: tuple[int, ...]  # two forms for each AND
    outputs: tuple[int, ...]

    @staticmethod
    def of(
        sources: Sequence[int], gates: Iterable[tuple[int, Node]], signals: Iterable[int]
    ) -> Chain:
        """From the numbers of the nodes that are sources, and gates with their numbers."""
        forms = {0: 0} | {node: 2 << index for index, node in enumerate(sources)}
        factors = list[int]()
        for own, (is_and, first, second) in gates:
            left, right = forms[first >> 1] ^ first & 1, forms[second >> 1] ^ second & 1
            forms[own] = 2 << (len(sources) + len(factors) // 2) if is_and else left ^ right
            factors += (left, right) if is_and else ()
        outputs = tuple(forms[signal >> 1] ^ signal & 1 for signal in signals)
        return Chain(len(sources), tuple(factors), outputs)

    @staticmethod
    def of_network(network: Network) -> Chain:
        first = 1 + len(network.inputs)
        return Chain.of(range(1, first), enumerate(network.nodes, first), network.signals)

    @property
    def rank(self) -> tuple[int, int]:
        """Its ANDs, and its weight: the number of items in all forms, without the constant."""
        forms = self.factors + self.outputs
        return len(self.factors) // 2, sum((form >> 1).bit_count() for form in forms)

    def levels(self, arrivals: Sequence[int]) -> list[int]:
        """The AND depth of each output, given that of each source."""
        levels = [0, *arrivals]

        def level(form: int) -> int:
            return max((levels[item] for item in set_bits(form)), default=0)

        for first, second in zip(self.factors[::2], self.factors[1::2], strict=True):
            levels.append(1 + level(first | second))
        return [level(form) for form in self.outputs]

    def build(self, builder: Builder, sources: Sequence[int]) -> list[int]:
        """Add its gates on these signals, and give those of its outputs."""
        signals, forms = [TRUE, *sources], self.factors + self.outputs
        is_heavy = self.rank[1] > tuning.MOST_WEIGHT_FOR_PAAR
        total = summing(builder, signals) if is_heavy else _paars_summing(builder, signals, forms)
        for first, second in zip(self.factors[::2], self.factors[1::2], strict=True):
            signals.append(builder.conjunction(total(first), total(second)))
        return [total(form) for form in self.outputs]

    def network(self, inputs: Iterable[str], outputs: Iterable[str]) -> Network:
        builder = Builder(inputs)
        return builder.network(outputs, self.build(builder, builder.inputs))


def summing(builder: Builder, terms: Sequence[int]) -> Callable[[int], int]:
    """Gives the sum of the terms that a mask picks. Aligned halves recur, and so are shared."""

    @cache
    def add(mask: int) -> int:
        if mask.bit_count() < 2:
            return terms[mask.bit_length() - 1] if mask else FALSE
        first, last = (mask & -mask).bit_length() - 1, mask.bit_length() - 1
        low = mask & ones(last & ~ones((first ^ last).bit_length() - 1))
        return builder.xor(add(low), add(mask ^ low))

    return add


def _paars_summing(
    builder: Builder, signals: list[int], forms: Sequence[int]
) -> Callable[[int], int]:
    """Gives the sum of any of these forms, once its items have their signals."""
    items = max(forms, default=0).bit_length()
    pairs, terms = _shared_sums(distinct := list(dict.fromkeys(forms)), items)
    terms_of = dict(zip(distinct, terms, strict=True))

    @cache
    def signal(term: int) -> int:
        return signals[term] if term < items else builder.xor(*map(signal, pairs[term - items]))

    return lambda form: reduce(builder.xor, map(signal, terms_of[form]), FALSE)


def _shared_sums(forms: Sequence[int], items: int) -> tuple[list[tuple[int, int]], list[list[int]]]:
    """Paar's method (1997): make a new term of the two terms that most forms have in common.

    Returns the new terms, which are numbered after the items, and each form's terms.
    """
    holders = [0] * items  # for each term, a mask of the forms that have it
    for index, form in enumerate(forms):
        for item in set_bits(form):
            holders[item] |= 1 << index
    pairs = list[tuple[int, int]]()
    for start in range(1, items, tuning.ITEMS_THAT_SHARE_SUMS):
        block = range(start, min(items, start + tuning.ITEMS_THAT_SHARE_SUMS))
        # Each term's key is no less than what it has in common with any other.
        queue = [(-holders[term].bit_count(), term) for term in block]
        heapify(queue)
        while len(queue) > 1:
            own = holders[term := heappop(queue)[1]]
            count, other = max([((own & holders[each]).bit_count(), each) for _, each in queue])
            if count > 1 and count >= -queue[0][0]:
                holders.append(common := own & holders[other])
                holders[term] ^= common
                holders[other] ^= common
                pairs.append((term, other))
                heappush(queue, (-count, len(holders) - 1))
            if (key := min(count, holders[term].bit_count())) > 1:
                heappush(queue, (-key, term))
    terms: list[list[int]] = [[] for _ in forms]
    for term, mask in enumerate(holders):
        for index in set_bits(mask):
            terms[index].append(term)
    return pairs, terms
