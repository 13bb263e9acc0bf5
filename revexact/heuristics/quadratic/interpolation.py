"""Products of polynomials and of field elements, by evaluation and interpolation.

The product of two polynomials is decided by its values at enough *places*: points of the
coefficients' field or of its extensions, where a point of degree e counts e times. Each value is a
product in a smaller field, which is made in the same way. Karatsuba's method is the case of three
places. GF(2^n) can also be read as polynomials over any subfield, and the cheapest is taken. See
Ballet et al., "On the tensor rank of multiplication in finite extensions of finite fields" (2021).

Only the factors come from that theory. Each term's outputs are then solved for, so a function that
merely looked like such a product gives no terms, and never wrong ones.

A *form* is a sum of coordinates, with a bit for each. A linear map is the list of its unit vectors'
images.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from functools import cache, reduce
from operator import xor
from random import Random
from typing import NamedTuple

from revexact.core.bits import set_bits
from revexact.core.gf2 import Basis, combination, identity, inverse
from revexact.heuristics.quadratic import fields
from revexact.heuristics.quadratic.forms import Quadratic, Sides, Term, merged
from revexact.runtime.tracker import KeepAlive, watched

_LARGEST_SUBFIELD, _LARGEST_PLACE = 4, 8  # by their degrees over GF(2)
_TRIES_AT_A_GENERATOR = 20
Products = list[list[int]]  # the outputs that have the product of left input i and right input j


class _Place(NamedTuple):
    degree: int
    forms: list[int]  # each is multiplied by the same of the other polynomial


def interpolated(quadratic: Quadratic, alive: KeepAlive) -> list[Term]:
    """Terms for the whole function. Parts that are no such products keep their monomials."""
    terms = merged(quadratic.rest())
    for part in quadratic.parts:
        options = [merged(quadratic.schoolbook(part)), *_of_part(quadratic, part, alive)]
        terms.extend(sorted(options, key=len)[0])
    return terms


def _of_part(quadratic: Quadratic, sides: Sides, alive: KeepAlive) -> Iterator[list[Term]]:
    """Terms for a part, in each way in which it turns out to be such a product."""
    products = [[quadratic.outputs_of(i, j) for j in sides.right] for i in sides.left]
    left, right = ([1 << index for index in side] for side in sides)
    for pairs in _factors(products, alive):
        if terms := _solved(products, pairs, alive):
            yield [Term(combination(left, a), combination(right, b), c) for a, b, c in terms]


def _factors(products: Products, alive: KeepAlive) -> Iterator[list[tuple[int, int]]]:
    rows, columns = len(products), len(products[0])
    if rows == columns and (powers := _as_powers(products, alive)):
        left, right, modulus = powers
        forms = (
            _for_field(modulus)
            if fields.is_irreducible(modulus)
            else _for_length(rows, 2 * rows - 1)
        )
        yield [(_pulled_back(form, left), _pulled_back(form, right)) for form in forms]
    firsts, seconds = (_for_length(length, rows + columns - 1) for length in (rows, columns))
    for order in (identity(columns), identity(columns)[::-1]):  # by i + j, or by i - j
        yield [(a, _pulled_back(b, order)) for a, b in zip(firsts, seconds, strict=True)]


def _solved(products: Products, pairs: Sequence[tuple[int, int]], alive: KeepAlive) -> list[Term]:
    """Each pair of factors with its outputs, or nothing if some output is no sum of them."""
    width, basis, kept = len(products[0]), Basis(), list[tuple[int, int]]()
    for first, second in watched(pairs, alive):
        if basis.add(sum(second << width * i for i in set_bits(first))) >> len(kept):
            kept.append((first, second))
    matrices: dict[int, int] = {}
    for place, outputs in enumerate(outputs for row in products for outputs in row):
        for output in set_bits(outputs):
            matrices[output] = matrices.get(output, 0) | 1 << place
    users = [0] * len(kept)
    for output, matrix in watched(matrices.items(), alive):
        if (chosen := basis.coordinates(matrix)) is None:
            return []
        for index in set_bits(chosen):
            users[index] |= 1 << output
    return [Term(*pair, outputs) for pair, outputs in zip(kept, users, strict=True) if outputs]


def _as_powers(
    products: Products, alive: KeepAlive
) -> tuple[Sequence[int], Sequence[int], int] | None:
    """Maps from both sides to polynomials in some g, and g's modulus, whatever bases they had.

    The first input of each side is taken for 1. Then 1 * v = u * 1 pairs the two sides' elements.
    """
    size, source = len(products), Random(0)
    by_right, by_left = Basis(products[0]), Basis(row[0] for row in products)
    if len(by_right.vectors) < size or len(by_left.vectors) < size:
        return None
    tries = (source.getrandbits(size) for _ in range(_TRIES_AT_A_GENERATOR))
    for g in watched([*identity(size), *tries], alive):
        times_g = [reduce(xor, (products[i][j] for i in set_bits(g)), 0) for j in range(size)]
        rights, power = Basis(), 1
        while (lower := rights.coordinates(power)) is None:
            rights.add(power)
            if (found := by_right.coordinates(combination(times_g, power))) is None:
                return None
            power = found
        lefts = [by_left.coordinates(combination(products[0], v)) or 0 for v in rights.vectors]
        if len(lefts) == size and all(lefts) and len(Basis(lefts).vectors) == size:
            return inverse(lefts), inverse(rights.vectors), 1 << size | lower
    return None


def _pulled_back(form: int, images: Sequence[int]) -> int:
    """The form after a linear map, as a form before it."""
    return sum(((form & image).bit_count() & 1) << index for index, image in enumerate(images))


@cache
def _for_field(modulus: int) -> list[int]:
    degree = modulus.bit_length() - 1
    if degree == 1:
        return [1]
    options = [_for_length(degree, 2 * degree - 1)]
    for subfield in range(2, min(_LARGEST_SUBFIELD, degree // 2) + 1):
        if degree % subfield == 0:
            options.append(_over_subfield(modulus, subfield))
    return min(filter(None, options), key=len, default=[])


def _over_subfield(modulus: int, subfield: int) -> list[int]:
    """Coordinate i * subfield + j goes with x^i w^j, where w generates the subfield."""
    degree, source = modulus.bit_length() - 1, Random(0)
    length, own = degree // subfield, fields.first_modulus(subfield)
    while True:  # traces lie in the subfield
        w = reduce(xor, fields.conjugates(source.getrandbits(degree), subfield, modulus))
        if _is_root(w, own, modulus):
            break
    of_w = fields.powers(w, subfield, modulus)
    basis = [fields.times(power, 1 << i, modulus) for i in range(length) for power in of_w]
    forms = _cheapest(list(_places(length, subfield, degree - 1)), 2 * length - 1)
    coordinates = inverse(basis)
    return [_pulled_back(form, coordinates) for form in forms]


def _is_root(element: int, polynomial: int, modulus: int) -> bool:
    return not combination(fields.powers(element, polynomial.bit_length(), modulus), polynomial)


def _for_length(length: int, degrees: int) -> list[int]:
    """For a polynomial over GF(2), in a product that has so many coefficients."""
    places = list(_places(length, 1, max(1, degrees // 2)))
    # The next coefficients of its expansion at 0, 1 and infinity cost two products each.
    for order in (1, 2):
        for point in range(3):
            value, coefficient = (_expansion(length, each)[point] for each in (0, order))
            places.append(_Place(1, [coefficient, value ^ coefficient]))
    return _cheapest(places, degrees)


def _expansion(length: int, order: int) -> tuple[int, int, int]:
    at_one = sum(1 << i for i in range(length) if i & order == order)  # Lucas's theorem
    return (1 << order, at_one, 1 << length - 1 - order) if order < length else (0, 0, 0)


def _places(length: int, subfield: int, largest: int) -> Iterator[_Place]:
    """Those whose values lie in fields of at most the `largest` degree."""
    own = fields.first_modulus(subfield)
    yield _Place(1, [form << subfield * (length - 1) for form in _for_field(own)])  # infinity
    for degree in range(1, min(largest, _LARGEST_PLACE) // subfield + 1):
        modulus, elements = fields.first_modulus(subfield * degree), range(1 << subfield * degree)
        w = next(each for each in elements if _is_root(each, own, modulus))
        of_w = fields.powers(w, subfield, modulus)
        for point in elements:
            orbit = fields.conjugates(point, subfield, modulus)
            if len(orbit) == degree and point == min(orbit):
                of_point = fields.powers(point, length, modulus)
                values = [fields.times(a, b, modulus) for a in of_point for b in of_w]
                yield _Place(degree, [_pulled_back(form, values) for form in _for_field(modulus)])


def _cheapest(places: Sequence[_Place], degrees: int) -> list[int]:
    """The fewest forms of places with so many degrees in all, if any. Earlier places win ties."""
    best: dict[int, list[int]] = {0: []}
    for place in places:
        for total, forms in list(best.items()):
            reached, longer = min(total + place.degree, degrees), forms + place.forms
            if reached not in best or len(longer) < len(best[reached]):
                best[reached] = longer
    return best.get(degrees, [])
