"""A random walk among the sums of terms that give one quadratic function.

Two terms that share a factor can trade parts of the other two: abc + ab'c' = a(b + b')c + ab'(c +
c'). That is a *flip* (Kauers and Moosbauer, "Flip graphs for matrix multiplication", 2023). A term
goes when a factor becomes 0. A walk that has long gained nothing splits a term in two (Arai et al.,
2024). Each of these steps keeps the sum.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from revexact.beam.search import Ints
from revexact.heuristics.networks.system_kernels import below
from revexact.runtime.compiled import Words, inlined, lean_kernel

FIRST, SECOND, OUTPUTS = range(3)  # a term's factors
TERMS, FEWEST, MATCHES, IDLE = range(4)  # the entries of a tally
SPARE_TERMS = 3  # a walk may rise this far above its best
_CHANCE_OF_A_NEW_BASIS = 0.25
_EFFORT_A_FLIP, _EFFORT_A_COMPARISON = 60, 2


class Scheme(NamedTuple):
    factors: Words  # by kind of factor, and term
    best: Words
    matches: Ints  # rows of a kind of factor, and two terms that share it
    tally: Ints
    is_bilinear: bool  # whether first and second factors are sums of different inputs


@inlined
def _match(scheme: Scheme, kind: int, term: int, others: int) -> None:
    factors, matches, tally = scheme.factors[kind], scheme.matches, scheme.tally
    for other in range(others):
        if factors[other] == factors[term] and other != term:
            row = tally[MATCHES]
            matches[row, 0], matches[row, 1], matches[row, 2] = kind, term, other
            tally[MATCHES] += 1


@lean_kernel
def _tidy(scheme: Scheme) -> None:
    """Drop the terms that are 0 or affine, and list all matches anew."""
    factors, tally, kept = scheme.factors, scheme.tally, 0
    for term in range(tally[TERMS]):
        if not _is_void(scheme, term):
            for kind in range(3):
                factors[kind, kept] = factors[kind, term]
            kept += 1
    tally[TERMS], tally[MATCHES] = kept, 0
    for kind in range(3):
        for term in range(kept):
            _match(scheme, kind, term, term)


@inlined
def _is_void(scheme: Scheme, term: int) -> bool:
    first, second = scheme.factors[FIRST, term], scheme.factors[SECOND, term]
    is_square = first == second and not scheme.is_bilinear
    return bool(not first or not second or not scheme.factors[OUTPUTS, term] or is_square)


@lean_kernel
def _add(scheme: Scheme, kind: int, term: int, change: np.uint64) -> None:
    matches, tally = scheme.matches, scheme.tally
    for row in range(tally[MATCHES] - 1, -1, -1):
        if matches[row, 0] == kind and (matches[row, 1] == term or matches[row, 2] == term):
            tally[MATCHES] -= 1
            for column in range(3):
                matches[row, column] = matches[tally[MATCHES], column]
    scheme.factors[kind, term] ^= change
    _match(scheme, kind, term, tally[TERMS])


@lean_kernel
def _flip(scheme: Scheme, shared: int, one: int, other: int) -> None:
    given = (shared + 1 + below(2)) % 3
    taken = 3 - shared - given
    _add(scheme, given, one, scheme.factors[given, other])
    _add(scheme, taken, other, scheme.factors[taken, one])
    if _is_void(scheme, one) or _is_void(scheme, other):
        _tidy(scheme)


@lean_kernel
def _split(scheme: Scheme) -> None:
    """One term becomes two. The new one shares a factor with a third, and flips with it."""
    factors, new = scheme.factors, scheme.tally[TERMS]
    kind, one = below(3), below(new)
    other = (one + 1 + below(new - 1)) % new
    for each in range(3):
        factors[each, new] = factors[each, other if each == kind else one]
    factors[kind, one] ^= factors[kind, other]
    scheme.tally[TERMS] += 1
    _tidy(scheme)
    if scheme.tally[TERMS] > new:
        _flip(scheme, kind, new, other)


@inlined
def _copy(target: Words, source: Words, terms: int) -> None:
    for kind in range(3):
        for term in range(terms):
            target[kind, term] = source[kind, term]


@lean_kernel
def walk(scheme: Scheme, patience: int, effort: int, seed: int) -> None:
    """It splits a term after `patience` flips. `best` takes each sum with no more terms."""
    np.random.seed(seed)
    factors, matches, tally = scheme.factors, scheme.matches, scheme.tally
    _tidy(scheme)
    while effort > 0 and tally[TERMS] > 1:
        if not scheme.is_bilinear and np.random.random() < _CHANCE_OF_A_NEW_BASIS:
            kind, term = below(2), below(tally[TERMS])  # ab is a(a + b), but for an affine part
            _add(scheme, kind, term, factors[1 - kind, term])
        elif tally[MATCHES] and tally[IDLE] < patience:
            row, side = below(tally[MATCHES]), below(2)
            _flip(scheme, matches[row, 0], matches[row, 1 + side], matches[row, 2 - side])
            tally[IDLE] += 1
        else:
            if tally[TERMS] == tally[FEWEST]:
                _copy(scheme.best, factors, tally[TERMS])
            elif tally[TERMS] >= tally[FEWEST] + SPARE_TERMS - 1:
                tally[TERMS] = tally[FEWEST]
                _copy(factors, scheme.best, tally[TERMS])
            _split(scheme)
            tally[IDLE] = 0
            effort -= _EFFORT_A_COMPARISON * tally[TERMS] ** 2
        if tally[TERMS] < tally[FEWEST]:
            tally[FEWEST], tally[IDLE] = tally[TERMS], 0
            _copy(scheme.best, factors, tally[TERMS])
        effort -= _EFFORT_A_FLIP + _EFFORT_A_COMPARISON * (tally[TERMS] + tally[MATCHES])
