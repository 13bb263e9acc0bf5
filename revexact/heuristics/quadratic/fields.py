"""Arithmetic in GF(2)[x] modulo a polynomial. Bit i of a number is the coefficient of x^i."""

from __future__ import annotations

from functools import cache
from itertools import count


def remainder(polynomial: int, modulus: int) -> int:
    while (excess := polynomial.bit_length() - modulus.bit_length()) >= 0:
        polynomial ^= modulus << excess
    return polynomial


def times(first: int, second: int, modulus: int) -> int:
    product = 0
    for shift in range(second.bit_length()):
        if second >> shift & 1:
            product ^= first << shift
    return remainder(product, modulus)


def powers(element: int, number: int, modulus: int) -> list[int]:
    """So many, from 1 on."""
    listed = [1]
    while len(listed) < number:
        listed.append(times(listed[-1], element, modulus))
    return listed


def conjugates(element: int, subfield_degree: int, modulus: int) -> list[int]:
    """Its images in a field under the automorphisms that fix GF(2^subfield_degree)."""
    found = list[int]()
    while element not in found:
        found.append(element)
        for _ in range(subfield_degree):
            element = times(element, element, modulus)
    return found


def is_irreducible(modulus: int) -> bool:
    """Ben-Or's test: x^(2^i) + x is the product of the irreducibles whose degree divides i."""
    x = power = 0b10
    for _ in range((modulus.bit_length() - 1) // 2):
        power = times(power, power, modulus)
        divisor, rest = modulus, power ^ x
        while rest:
            divisor, rest = rest, remainder(divisor, rest)
        if divisor != 1:
            return False
    return True


@cache
def first_modulus(degree: int) -> int:
    return next(filter(is_irreducible, count((1 << degree) + 1)))
