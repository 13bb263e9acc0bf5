"""The least that a circuit of a given length can cost, from the non-linear gates that it needs.

Without this, a weighted proof would have to refute long circuits made almost wholly of cheap linear
gates, which solvers find very hard. Two invariants count the dear gates. A gate's permutation is
odd just if it spans all lines. And on three lines every non-linear gate is an affine map and one
exchange of two states, so k of them leave the function equal to some affine map on all but 2k rows.
"""

from __future__ import annotations

from collections.abc import Callable
from itertools import permutations

from revexact.core import gf2
from revexact.core.bits import is_odd
from revexact.core.problem import Problem
from revexact.proving.feasibility import is_affine_function


def cost_floors(problem: Problem) -> Callable[[int], int]:
    """For a number of gates, a lower bound on every circuit with at least that many."""
    surcharge = _least_surcharge(problem) if problem.is_weighted else 0
    return lambda gates: gates * problem.prices[0] + surcharge if gates else 0


def _least_surcharge(problem: Problem) -> int:
    """What the non-linear gates that the function needs cost beyond the cheapest gate."""
    lines, images = problem.lines, problem.permutation
    if lines < 3 or is_affine_function(problem, with_offset=True):
        return 0
    exchanges = _fewest_exchanges(problem) if lines == 3 else 1
    odd = is_odd(images or ())
    if images is not None:
        exchanges += exchanges % 2 != odd
    options = []
    for gate in problem.library.shapes():
        surcharge = problem.cost.price(gate, lines) - problem.prices[0]
        if len(gate.lines) == lines:
            options.append(exchanges * surcharge)
        elif len(gate.lines) > 2 and not odd:
            options.append(surcharge)
    return min(options, default=0)


def _fewest_exchanges(problem: Problem) -> int:
    bases = (basis for basis in permutations(range(1, 8), 3) if gf2.rank(basis) == 3)
    linear = [[gf2.combination(basis, state) for state in range(8)] for basis in bases]
    missed = min(
        sum((images[start] ^ offset) & care != value for start, value, care in rows)
        for rows in map(problem.rows, problem.placements())
        for images in linear
        for offset in range(8)
    )
    return (missed + 1) // 2
