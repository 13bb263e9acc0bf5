"""A network as products of sums, which is how a reversible circuit sees it.

A *term* is the constant 1, an input or a product, and has its node's number. A sum is a set of
terms. XOR gates vanish into the sums, since CNOT gates can form any sum in place.
"""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Callable, Iterable, Iterator
from functools import reduce
from itertools import chain
from typing import NamedTuple

from revexact.constructive.reed_muller import completed, kronecker_cubes
from revexact.core.bits import bit_on, lines_of
from revexact.core.circuit import numbered
from revexact.core.network import FALSE, TRUE, Builder, Network
from revexact.core.spec import Table
from revexact.runtime.tracker import watched

ONE = 0
Sum = frozenset[int]
# Long sums that are often used would make the circuit grow faster than the network. So one with
# more terms than this, or than its share of all, becomes a product of one factor, and gets a line.
_FEW_TERMS, _ALL_TERMS = 16, 200_000
_MOST_REPEATED_FACTORS = 32


class Products(NamedTuple):
    inputs: int
    factors: dict[int, tuple[Sum, ...]]  # of each product, after those that it reads
    outputs: tuple[Sum, ...]

    def reads(self) -> dict[int, list[int]]:
        """For each product, the products in its factors."""
        return {
            product: sorted({term for term in chain(*factors) if term > self.inputs})
            for product, factors in self.factors.items()
        }

    def inner(self) -> set[int]:
        """The products that others read, and that so need a line."""
        return set(chain(*self.reads().values()))


def products_of(network: Network, holds_sums: bool = False) -> Products:
    """With `holds_sums`, each shared sum of products gets a line, and they can give theirs up."""
    inputs = len(network.inputs)
    longest = max(_FEW_TERMS, _ALL_TERMS // (len(network.nodes) + 1))
    operands = (signal for node in network.nodes for signal in node[1:])
    uses = Counter(signal >> 1 for signal in chain(operands, network.signals))
    sums = {0: set[int]()} | {node: {node} for node in range(1, inputs + 1)}
    factors: dict[int, tuple[Sum, ...]] = {}

    def taken(signal: int) -> set[int]:
        node = signal >> 1
        uses[node] -= 1
        terms = set(sums[node]) if uses[node] else sums.pop(node)
        terms ^= {ONE} if signal & 1 else set()
        return terms

    for node, (is_and, first, second) in enumerate(network.nodes, inputs + 1):
        shorter, terms = sorted((taken(first), taken(second)), key=len)
        if is_and:
            factors[node] = Sum(shorter), Sum(terms)
        else:
            terms ^= shorter
            if uses[node] > 1 and (
                len(terms) > longest or (holds_sums and sum(t > inputs for t in terms) > 1)
            ):
                factors[node] = (Sum(terms),)
        sums[node] = {node} if node in factors else terms
    return _needed(inputs, factors, [Sum(taken(signal)) for signal in network.signals])


def merged(products: Products, most_factors: int, repeats: bool) -> Products:
    """A factor that is a product gives way to its own factors, to make one wide gate of several.

    That is done to a product with other uses only if it `repeats`.
    """
    uses = Counter(chain(*chain(*products.factors.values()), *products.outputs))
    factors: dict[int, tuple[Sum, ...]] = {}
    for product, own in products.factors.items():
        wider = dict.fromkeys(own)
        for factor in own:
            term = min(factor, default=ONE)
            if len(factor) == 1 and factor in wider and term in factors:
                fits = len(wider) - 1 + len(factors[term]) <= most_factors
                if fits and (repeats or uses[term] == 1):
                    del wider[factor]
                    wider.update(dict.fromkeys(factors[term]))
        factors[product] = tuple(wider)
    return _needed(products.inputs, factors, products.outputs)


def forms_of(products: Products, lines: int, alive: Callable[[], None]) -> Iterator[Products]:
    """The products as they are, and then merged in each way that changes them."""
    seen = [products]
    yield products
    for most_factors, repeats in ((lines, False), (_MOST_REPEATED_FACTORS, True), (3, False)):
        alive()
        if (wider := merged(products, most_factors, repeats)) not in seen:
            seen.append(wider)
            yield wider


def _needed(inputs: int, factors: dict[int, tuple[Sum, ...]], outputs: Iterable[Sum]) -> Products:
    needed = set(chain(*(outputs := tuple(outputs))))
    for product in reversed(factors):
        if product in needed:
            needed.update(*factors[product])
    return Products(inputs, {term: own for term, own in factors.items() if term in needed}, outputs)


def cubes_of(table: Table, alive: Callable[[], None]) -> Network:
    """A table as sums of cubes. Each is a chain of products, which `merged` can make one gate."""
    inputs, outputs_of = len(table.inputs), defaultdict[tuple[int, ...], list[int]](list)
    builder, signals = Builder(numbered("x", inputs)), [FALSE] * len(table.values)
    for output, (column, cares) in enumerate(zip(table.values, table.cares, strict=True)):
        whole = completed(column, cares, inputs, alive)
        for care, value in kronecker_cubes(whole, inputs, alive):
            lines = lines_of(care, inputs)
            cube = tuple(builder.inputs[i] ^ bit_on(~value, i, inputs) for i in lines)
            outputs_of[cube].append(output)
    for cube in watched(sorted(outputs_of), alive, 1000):  # neighbours share their first products
        for output in outputs_of[cube]:
            signals[output] = builder.xor(signals[output], reduce(builder.conjunction, cube, TRUE))
    return builder.network(numbered("y", len(signals)), signals)
