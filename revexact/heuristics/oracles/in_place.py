"""Parts of a network that permute four values, rewritten to work on those values' own lines.

The inverse in GF(16) at the heart of AES's S-box is one, and so is each S-box of a light cipher.
In place such a part takes a few more ANDs, but none of them needs a line (Huang and Sun, 2022).
Its circuit is the one with the fewest Toffoli gates, by the search of affine classes.

A *form* is a sum of items, as in a `Chain`: the constant 1, the inputs, and then the ANDs.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache, lru_cache, reduce
from itertools import chain as chained
from typing import NamedTuple

from revexact.core.bits import input_columns, ones, set_bits, to_words
from revexact.core.circuit import Circuit, Embedding
from revexact.core.costs import TOFFOLI
from revexact.core.gates import Gate
from revexact.core.gf2 import Basis, Span, combination
from revexact.core.library import Library
from revexact.core.network import FALSE, TRUE, Builder, Network
from revexact.core.problem import Problem
from revexact.core.spec import Spec
from revexact.heuristics.networks.chains import Chain
from revexact.runtime.tracker import KeepAlive, Tracker, watched

_WIDTH = 4
_MOST_ANDS = 400
SEARCH_EFFORT = 300_000_000  # for a part's circuit


class _Part(NamedTuple):
    ands: int  # a form with all of them
    sources: list[int]  # forms
    results: list[int]  # forms, of which all that the rest reads from it is a sum
    images: tuple[int, ...]


def with_parts_in_place(network: Network, alive: KeepAlive) -> Network | None:
    """None if it has no such part."""
    if network.and_count > _MOST_ANDS:
        return None
    chain = Chain.of_network(network)
    parts = list(_Parts(chain, alive).disjoint())
    return _rebuilt(network, chain, parts) if parts else None


class _Parts:
    def __init__(self, chain: Chain, alive: KeepAlive) -> None:
        self._chain, self._alive = chain, alive
        pairs = zip(chain.factors[::2], chain.factors[1::2], strict=True)
        self._factors = dict(enumerate(pairs, 1 + chain.sources))
        self._below = dict[int, int]()  # a form with all the items that each AND depends on
        for item, (first, second) in self._factors.items():
            self._below[item] = self._depended_on(first | second)

    def _depended_on(self, form: int) -> int:
        return reduce(int.__or__, (self._below.get(item, 0) for item in set_bits(form)), form)

    def disjoint(self) -> Iterator[_Part]:
        """No part reads a later one."""
        taken = 0
        for item in watched(self._factors, self._alive):
            if not taken >> item & 1:
                parts = filter(None, map(self._as_part, self._grown(1 << item, taken)))
                if part := next(parts, None):
                    taken |= self._depended_on(part.ands)
                    yield part

    def _sources(self, ands: int) -> list[int]:
        forms = chained(*(self._factors[item] for item in set_bits(ands)))
        return Basis(form & ~ands & ~1 for form in forms).vectors

    def _grown(self, ands: int, taken: int) -> Iterator[int]:
        """Sets of ANDs that read just four sums from outside. Each has all that read no others."""
        sources, wider = Span(forms := self._sources(ands)), []
        near = reduce(int.__or__, forms, 0)
        for item, pair in watched(self._factors.items(), self._alive, 50):
            if not (ands | taken) >> item & 1 and (pair[0] | pair[1]) & (near | ands):
                self._alive()
                growth = sources.rank_gained_by(form & ~ands & ~1 for form in pair)
                is_related = growth < 2 or (pair[0] | pair[1]) & ands
                if not growth:
                    ands |= 1 << item
                elif is_related and len(sources) + growth <= _WIDTH:
                    wider.append(item)
        if len(sources) == _WIDTH:
            yield ands
        for item in wider[:_WIDTH]:
            yield from self._grown(ands | 1 << item, taken)

    def _as_part(self, ands: int) -> _Part | None:
        sources = self._sources(ands)
        if len(sources) != _WIDTH or any(self._depended_on(form) & ands for form in sources):
            return None
        outside = [pair for item, pair in self._factors.items() if not ands >> item & 1]
        read = (form for form in chained(*outside, self._chain.outputs) if form & ands)
        results = Basis(_share(form, ands, sources) for form in read).vectors
        if len(results) != _WIDTH:
            return None
        # Each source's column stands for it, and each AND's for the AND.
        known, columns = Basis([*sources, 1]), [*input_columns(_WIDTH), ones(1 << _WIDTH)]

        def column(form: int) -> int:
            return combination(columns, known.add(form))

        for item in set_bits(ands):
            first, second = map(column, self._factors[item])
            known.add(1 << item)
            columns.append(first & second)
        images = tuple(to_words([column(form) for form in results], 1 << _WIDTH))
        return _Part(ands, sources, results, images) if len(set(images)) == len(images) else None


def _share(form: int, ands: int, sources: Sequence[int]) -> int:
    """What a form has of a part: its ANDs, and the sources whose last items it has."""
    rest, echelon = form & ~ands, list[int]()
    for source in sources:
        echelon.append(reduce(lambda one, other: min(one, one ^ other), echelon, source))
    return form ^ reduce(lambda one, other: min(one, one ^ other), echelon, rest)


def _rebuilt(network: Network, chain: Chain, parts: Sequence[_Part]) -> Network:
    builder = Builder(network.inputs)
    first_and = 1 + chain.sources

    @cache
    def results_of(index: int) -> list[int]:
        lines = [total(form) for form in parts[index].sources]
        for gate in _cheapest_gates(parts[index].images):
            product = reduce(builder.conjunction, (lines[line] for line in gate.controls), TRUE)
            lines[gate.targets[0]] = builder.xor(lines[gate.targets[0]], product)
        return lines

    @cache
    def signal(item: int) -> int:
        if item < first_and:
            return builder.inputs[item - 1] if item else TRUE
        index = 2 * (item - first_and)
        return builder.conjunction(*map(total, chain.factors[index : index + 2]))

    def total(form: int) -> int:
        terms = []
        for index, part in reversed(list(enumerate(parts))):
            if form & part.ands:
                share = _share(form, part.ands, part.sources)
                chosen = Basis(part.results).add(share)
                terms += [results_of(index)[place] for place in set_bits(chosen)]
                form ^= share
        return reduce(builder.xor, [*terms, *map(signal, set_bits(form))], FALSE)

    for item in range(first_and, first_and + chain.rank[0]):  # in order, so as to recurse little
        if not any(part.ands >> item & 1 for part in parts):
            signal(item)
    return builder.network(network.outputs, [total(form) for form in chain.outputs])


@lru_cache(64)
def _cheapest_gates(images: tuple[int, ...]) -> tuple[Gate, ...]:
    from revexact.search.four_lines import toffoli

    spec = Spec.from_permutation(images)
    embedding = Embedding.in_place(spec.inputs, spec.outputs)
    problem = Problem(spec, embedding, Library.named("mct", _WIDTH), TOFFOLI)
    tracker = Tracker[Circuit](lambda circuit, _: circuit.toffoli_count)
    toffoli.minimise(problem, [(images, problem.default_placement)], tracker)
    assert tracker.best is not None, "these gates make every permutation"
    return tracker.best.gates
