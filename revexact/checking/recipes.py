"""Is a recipe of Clifford+T gates, with its debts and its lag, the gate that it claims to be?

Most are CNOTs and phases between H gates on their targets. Adding the product ab to a target y is
then the phase 4yab, in eighths of a turn. A phase on a parity is a polynomial in the lines, of
degree three modulo 8, and two such polynomials are the same function only if they are equal. That
works at any width. The others are narrow, and run on state vectors for every outcome.
"""

from __future__ import annotations

import cmath
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence
from functools import lru_cache
from itertools import combinations, product

from revexact.core.bits import set_bits
from revexact.core.clifford_t import ONE, RECIPES_KEPT, Operation, Recipe

_EIGHTHS = {"t": 1, "s": 2, "sdg": 6, "tdg": 7}  # of a turn
_HALF, _TOLERANCE = 0.5**0.5, 1e-9


@lru_cache(RECIPES_KEPT)
def acts_as_claimed(recipe: Recipe) -> bool:
    return _by_polynomials(recipe) if recipe.products and not recipe.premise else _by_states(recipe)


def _by_polynomials(recipe: Recipe) -> bool:
    targets = {line for each in recipe.products for line in set_bits(each.targets >> 1)}
    start = [2 << line for line in range(recipe.width)]
    holds, in_x_basis = list(start), set[int]()
    terms = Counter({ONE: recipe.lag})
    for name, lines, condition in recipe.gates:
        if name == "h":
            in_x_basis ^= set(lines)
        elif condition is not None or any((i in in_x_basis) != (i in targets) for i in lines):
            return False
        elif name == "cx":
            holds[lines[1]] ^= holds[lines[0]]
        elif name in _EIGHTHS:
            terms[holds[lines[0]]] += _EIGHTHS[name]
        else:
            return False
    for parity, eighths in recipe.debts:
        terms[parity] += eighths
    for a, b, y in recipe.products:
        if y & ONE or targets.intersection(set_bits((a | b) >> 1)):
            return False
        for parity in (a, b, y, a ^ b ^ y):
            terms[parity] -= 1
        for parity in (a ^ b, a ^ y, b ^ y):
            terms[parity] += 1
    return holds == start and not in_x_basis and _is_zero(terms.items())


def _is_zero(terms: Iterable[tuple[int, int]]) -> bool:
    """A parity is the sum of its lines, less 2 times their pairs, plus 4 times their triples.

    The coefficients of all triples with one pair in common are the bits of one mask.
    """
    constant, singles = 0, Counter[int]()
    pairs, triples = Counter[tuple[int, int]](), Counter[tuple[int, int]]()
    for parity, eighths in terms:
        if parity & ONE:
            constant, eighths = constant + eighths, -eighths
        lines = list(set_bits(parity >> 1)) if eighths % 8 else []
        for line in lines:
            singles[line] += eighths
        for pair in combinations(lines, 2):
            pairs[pair] -= 2 * eighths
            if eighths % 2:
                triples[pair] ^= parity >> 1
    coefficients = (constant, *singles.values(), *pairs.values())
    return not any(each % 8 for each in coefficients) and not any(triples.values())


def _by_states(recipe: Recipe) -> bool:
    measurements = sum(gate.name == "measure" for gate in recipe.gates)
    if recipe.products and recipe.debts:
        return False  # they would be in the X basis
    for start in range(1 << recipe.width):
        if recipe.premise:
            first, second, held = (_value(parity, start) for parity in recipe.premise)
            if first & second != held:
                continue
        end = start
        for first, second, targets in recipe.products:
            if _value(first, start) and _value(second, start):
                end ^= targets >> 1
        owed = recipe.lag + sum(k * _value(parity, start) for parity, k in recipe.debts)
        for outcomes in product((0, 1), repeat=measurements):
            amplitude = _run(recipe.gates, start, outcomes)[end] * _turned(owed)
            if abs(amplitude - _HALF**measurements) > _TOLERANCE:
                return False
    return True


def _value(parity: int, state: int) -> int:
    return (parity & (state << 1 | ONE)).bit_count() % 2


def _turned(eighths: int) -> complex:
    return cmath.exp(1j * cmath.pi / 4 * eighths)


def _run(gates: Sequence[Operation], start: int, outcomes: Sequence[int]) -> dict[int, complex]:
    state, waiting, seen = defaultdict(complex, {start: 1 + 0j}), iter(outcomes), dict[int, int]()
    for name, lines, condition in gates:
        if condition is not None and not seen[condition]:
            continue
        if name == "measure":
            seen[lines[0]] = next(waiting)
        bit, after = 1 << lines[-1], defaultdict[int, complex](complex)
        for basis, amplitude in state.items():
            value = basis >> lines[-1] & 1
            if name == "h":
                after[basis & ~bit] += amplitude * _HALF
                after[basis | bit] += amplitude * (-_HALF if value else _HALF)
            elif name == "measure":
                if value == seen[lines[0]]:
                    after[basis] += amplitude
            elif name in ("x", "cx"):
                fires = all(basis >> line & 1 for line in lines[:-1])
                after[basis ^ bit if fires else basis] += amplitude
            else:
                after[basis] += amplitude * _turned(_EIGHTHS[name] * value)
        state = after
    return state
