"""The least number of products that a function takes, from its outputs' ranks and degrees.

Each product adds one function to the span of those before it, and the first d - 2 give nothing of
degree d (Schnorr, 1988). So if the outputs have rank r > 0 modulo the functions of lower degree,
there are at least d - 2 + r products. Ranks are taken on rows where all the outputs in question
matter. Leaving out rows or outputs can only lower a rank, so any sample of rows gives a true bound.
"""

from __future__ import annotations

from collections.abc import Callable
from functools import reduce
from itertools import accumulate, combinations
from operator import and_

from revexact.core.bits import ones, reed_muller, set_bits
from revexact.core.gf2 import Basis, Span, combination
from revexact.core.spec import Table

_MOST_MONOMIALS = 4096  # to choose from, where there are don't cares


def rank_and_products(
    table: Table, keep_alive: Callable[[], None], most_degree: int | None = None
) -> tuple[int, int]:
    """The outputs' rank modulo the affine functions, and the bound on the products."""
    highest, products = 0, 0
    fullest_first = sorted(table.cares, key=int.bit_count, reverse=True)
    for rows in {*table.cares, *accumulate(fullest_first, and_)}:
        known = zip(table.values, table.cares, strict=True)
        outputs = [value & rows for value, cares in known if cares & rows == rows]
        lower = Span([rows])
        for degree in range(2, (most_degree or len(table.inputs)) + 1):
            for count, factors in enumerate(combinations(table.inputs, degree - 1), 1):
                if count % 64 == 0:
                    keep_alive()
                lower.add(reduce(and_, factors, rows))
            if not (rank := lower.rank_gained_by(outputs)):
                break
            highest, products = max(highest, rank), max(products, degree - 2 + rank)
    return highest, products


def products_of_complete_outputs(table: Table, keep_alive: Callable[[], None]) -> int:
    """The same bound from the polynomials of a whole table's outputs that have no don't cares."""
    inputs, polynomials = len(table.inputs), []
    for value, cares in zip(table.values, table.cares, strict=True):
        keep_alive()
        if cares == ones(table.rows):
            polynomials.append(reed_muller(value, inputs))
    at_least = [ones(table.rows)] + [0] * inputs  # the monomials of each degree or more
    for column in table.inputs:
        for degree in range(inputs, 0, -1):
            at_least[degree] |= at_least[degree - 1] & column
    products = 0
    for degree in range(2, inputs + 1):
        keep_alive()
        if rank := len(Span(polynomial & at_least[degree] for polynomial in polynomials)):
            products = max(products, degree - 2 + rank)
    return products


def degree_at_depth(and_depth: int, inputs: int) -> int:
    """The highest degree that so many levels of ANDs reach. Each at most doubles it."""
    return min(inputs, 1 << min(and_depth, inputs))


def degree_of(polynomial: int) -> int:
    return max((monomial.bit_count() for monomial in set_bits(polynomial)), default=0)


def polynomials_within(
    table: Table, degree: int, keep_alive: Callable[[], None]
) -> list[int] | None:
    """A polynomial for each output of a whole table, or None if some output needs a higher degree.

    Don't cares keep each within the degree, unless there are too many monomials to try.
    """
    inputs, polynomials = len(table.inputs), []
    monomials = [word for word in range(table.rows) if word.bit_count() <= degree]
    for value, cares in zip(table.values, table.cares, strict=True):
        keep_alive()
        polynomial = reed_muller(value, inputs)
        if degree_of(polynomial) > degree:
            if cares == ones(table.rows):
                return None
            if len(monomials) <= _MOST_MONOMIALS:
                basis, independent = Basis(), list[int]()
                for word in sorted(monomials, key=int.bit_count):
                    keep_alive()
                    if basis.add(reed_muller(1 << word, inputs) & cares) >> len(independent):
                        independent.append(1 << word)
                if (chosen := basis.coordinates(value & cares)) is None:
                    return None
                polynomial = combination(independent, chosen)
        polynomials.append(polynomial)
    return polynomials
