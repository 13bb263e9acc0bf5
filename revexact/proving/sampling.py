"""A lower bound at any width, from a sample of rows. Fewer rows can only lower it.

An output that differs on some row from all that its line may start with needs a gate. And a gate
adds at most one function to the span of the lines, so outputs of rank r modulo the affine functions
need r non-linear gates.
"""

from __future__ import annotations

from functools import reduce
from operator import and_, or_
from random import Random

from revexact.core.bits import ones
from revexact.core.gf2 import Span
from revexact.core.problem import Problem
from revexact.proving.invariants import outputs_that_change
from revexact.runtime.tracker import KeepAlive, watched

_FEWEST_ROWS, _MOST_ROWS = 256, 1024  # for each bias
_MOST_RANKED = 2000  # inputs and outputs
_MOST_MIXED = 5  # random words for a bias


def least_cost_by_sampling(problem: Problem, alive: KeepAlive) -> int:
    spec, library, source = problem.spec, problem.library, Random(0)
    ports = len(spec.inputs) + len(spec.outputs) - problem.ancillas
    rows = min(max(ports, _FEWEST_ROWS), _MOST_ROWS)
    columns = [_biased(source, rows) for _ in watched(spec.inputs, alive, 1000)]
    table = spec.evaluate(columns, rows * (2 * _MOST_MIXED - 1))
    writes = 2 if library.fredkin or library.peres else 1
    gates, rank = -(-outputs_that_change(problem, table) // writes), 0
    if ports <= _MOST_RANKED:
        known = reduce(and_, table.cares, ones(table.rows))
        affine = Span(column & known for column in (known, *watched(columns, alive, 100)))
        rank = affine.rank_gained_by(value & known for value in watched(table.values, alive, 100))
    cheapest = problem.prices[0]
    nonlinear = min(problem.nonlinear_prices.values(), default=cheapest)
    for_all = problem.cost.least(max(gates, rank), cheapest)
    return for_all + problem.cost.least(rank, nonlinear - cheapest)


def _biased(source: Random, rows: int) -> int:
    """From mostly 0 to mostly 1, so that long products are seen too."""
    kinds = [(and_, 1), *((mix, n) for mix in (and_, or_) for n in range(2, _MOST_MIXED + 1))]
    parts = (reduce(mix, (source.getrandbits(rows) for _ in range(n))) for mix, n in kinds)
    return sum(part << index * rows for index, part in enumerate(parts))
