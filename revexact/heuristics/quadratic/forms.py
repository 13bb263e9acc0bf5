"""A quadratic function as a sum of terms: products (a·x)(b·x), each added to some outputs c.

Any terms with the function's monomials x_i x_j will do, because what they get wrong is affine, and
XORs are free. Each term is one AND, or one Toffoli gate between CNOTs with no ancilla.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

from revexact.core.bits import ones, set_bits
from revexact.core.gf2 import Basis
from revexact.core.network import Network
from revexact.heuristics.networks.chains import Chain


class Term(NamedTuple):
    first: int  # bit i says that input i is in the sum
    second: int
    outputs: int


class Sides(NamedTuple):
    """Inputs that only monomials with one from each side connect."""

    left: list[int]
    right: list[int]


class Quadratic:
    def __init__(self, network: Network) -> None:
        """The network has to be quadratic. Rows with at most two 1s then decide it."""
        self._network, count = network, len(network.inputs)
        every_row = sum(1 << count * i for i in range(count))
        # Row i * count + j has 1s at i and j, and the last has none.
        columns = [ones(count) << count * i | every_row << i for i in range(count)]
        self.monomials = defaultdict[tuple[int, int], int](int)  # the outputs that have each
        self._affine = []  # for each output, the constant and then the inputs
        for output, column in enumerate(network.evaluate(columns, count**2 + 1).values):
            constant = column >> count**2
            if constant:
                column ^= ones(count**2 + 1)
            linear = sum((column >> (count + 1) * i & 1) << i for i in range(count))
            self._affine.append(linear << 1 | constant)
            for i in range(count):
                partners = column >> count * i ^ linear
                if linear >> i & 1:
                    partners = ~partners
                for j in set_bits(partners & ones(i)):
                    self.monomials[j, i] |= 1 << output
        self.parts = list(_bipartite_parts(self.monomials))

    def outputs_of(self, one: int, other: int) -> int:
        """Those that have the product of these two inputs."""
        return self.monomials.get((min(one, other), max(one, other)), 0)

    def schoolbook(self, sides: Sides) -> list[Term]:
        """A term for each of a part's monomials."""
        terms = (
            Term(1 << i, 1 << j, self.outputs_of(i, j)) for i in sides.left for j in sides.right
        )
        return [term for term in terms if term.outputs]

    def terms_of(self, network: Network) -> list[Term]:
        """The ANDs of one of its networks, if they are all on one level."""
        if network.and_depth > 1:
            return []
        chain, terms = Chain.of_network(network), []
        left = sum(1 << index for part in self.parts for index in part.left)
        pairs = zip(chain.factors[::2], chain.factors[1::2], strict=True)
        for item, pair in enumerate(pairs, 1 + chain.sources):
            first, second = sorted((form >> 1 for form in pair), key=lambda form: form & ~left)
            users = sum((form >> item & 1) << output for output, form in enumerate(chain.outputs))
            terms.append(Term(first, second, users))
        return terms

    def monomial_terms(self) -> list[Term]:
        return [term for part in self.parts for term in self.schoolbook(part)] + self.rest()

    def rest(self) -> list[Term]:
        """A term for each monomial outside the parts."""
        placed = {index for part in self.parts for index in part.left + part.right}
        pairs = self.monomials.items()
        return [Term(1 << i, 1 << j, outputs) for (i, j), outputs in pairs if i not in placed]

    def network(self, terms: Sequence[Term]) -> Network:
        count, forms = len(self._network.inputs), list(self._affine)
        for item, term in enumerate(terms, 1 + count):
            for output in set_bits(term.outputs):
                forms[output] ^= 1 << item | (term.first & term.second) << 1  # since x x = x
        factors = tuple(factor << 1 for term in terms for factor in term[:2])
        chain = Chain(count, factors, tuple(forms))
        return chain.network(self._network.inputs, self._network.outputs)


def _bipartite_parts(monomials: Iterable[tuple[int, int]]) -> Iterator[Sides]:
    partners = defaultdict[int, set[int]](set)
    for i, j in monomials:
        partners[i].add(j)
        partners[j].add(i)
    while partners:
        is_left, waiting, is_bipartite = {min(partners): True}, [min(partners)], True
        for index in waiting:
            for other in partners.pop(index):
                if other not in is_left:
                    is_left[other] = not is_left[index]
                    waiting.append(other)
                is_bipartite &= is_left[other] != is_left[index]
        if is_bipartite:
            left = sorted(index for index in waiting if is_left[index])
            yield Sides(left, sorted(set(waiting).difference(left)))


def merged(terms: Iterable[Term]) -> list[Term]:
    """Terms that share a factor form a matrix, and need only as many as its rank."""
    listed = list(terms)
    for shared, reduced, summed in permutations(range(3)):
        groups = defaultdict[int, list[Term]](list)
        for term in listed:
            groups[term[shared]].append(term)
        listed = []
        for factor, group in groups.items():
            basis, sums = Basis(), defaultdict[int, int](int)
            for term in group:
                for index in set_bits(basis.add(term[reduced])):
                    sums[index] ^= term[summed]
            for index, vector in enumerate(basis.vectors):
                parts = {shared: factor, reduced: vector, summed: sums[index]}
                if sums[index]:
                    listed.append(Term(parts[0], parts[1], parts[2]))
    return listed
