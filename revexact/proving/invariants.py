"""Lower bounds that need no search. docs/beam.md and docs/linear-layers.md prove them.

Each counts something that the function needs, and of which one gate supplies only so much.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import reduce
from operator import or_

from revexact.base import limits
from revexact.core import gf2
from revexact.core.bits import ones
from revexact.core.library import Library
from revexact.core.problem import Problem
from revexact.core.spec import Table

_MOST_INVERTED_LINES = 400  # beyond, this would hold up a run that has a short time limit


def least_cost(problem: Problem) -> int:
    """No circuit for the problem costs less."""
    library = problem.library
    needed = _lines_that_change(problem)
    # A gate that writes two lines is at least as dear as the cheapest gate of all.
    writes = 2 if library.fredkin or library.peres else 1
    gates = -(-needed // writes)
    if library.is_affine and (matrix := problem.matrix):
        gates = max(gates, -(-_rows_that_change(gf2.transposed(matrix.rows), problem) // writes))
    least = problem.cost.least(gates, problem.prices[0])
    return max(least, _least_depth(problem)) if problem.cost.depends_on_order else least


def _least_depth(problem: Problem) -> int:
    """For a matrix. A gate on k lines lets a value depend on at most k times as many inputs."""
    library, matrix = problem.library, problem.matrix
    times = [
        problem.cost.price(g, problem.lines)
        for g in problem.small_library.shapes()
        if len(g.lines) > 1
    ]
    if matrix is None or not times or not min(times):
        return 0
    is_small = problem.lines <= _MOST_INVERTED_LINES
    inverse = gf2.inverse(matrix.rows) if is_small else matrix.rows
    vectors = (*matrix.rows, *inverse, *gf2.transposed(matrix.rows), *gf2.transposed(inverse))
    heaviest, gates = max(map(int.bit_count, vectors)), 0
    while library.widest**gates < heaviest:
        gates += 1
    if is_small and library.coupling is not None and not problem.permute_outputs:
        needs = [row | other for row, other in zip(matrix.rows, inverse, strict=True)]
        gates = max(gates, -(-_furthest(needs, library) // (library.widest - 1)))
    return gates * min(times)


def _furthest(rows: Sequence[int], library: Library) -> int:
    """The most edges between a line and one that its row depends on."""
    near, edges = gf2.identity(len(rows)), 0
    while any(row & ~reached for row, reached in zip(rows, near, strict=True)):
        near = tuple(
            reduce(or_, (near[other] for other in others), own)
            for own, others in zip(near, library.neighbours, strict=True)
        )
        edges += 1
    return edges


def _lines_that_change(problem: Problem) -> int:
    """The outputs that no line which they may end on holds from the start."""
    if matrix := problem.matrix:
        rows = [
            row | (matrix.offset >> i & 1) << problem.lines for i, row in enumerate(matrix.rows)
        ]
        return _rows_that_change(rows, problem)
    if len(problem.spec.inputs) > limits.SYNTHESIS_INPUTS.most:
        return 0
    return outputs_that_change(problem, problem.table)


def outputs_that_change(problem: Problem, table: Table) -> int:
    """As far as these rows show."""
    embedding = problem.embedding
    starts = [
        {0, ones(table.rows)}
        if line in problem.free_constants
        else {ones(table.rows) if value else 0}
        for line, value in enumerate(embedding.constants)
    ]
    for port, column in zip(embedding.inputs, table.inputs, strict=True):
        starts[port.line] = {column}
    anywhere = set().union(*starts)
    changed, everywhere = 0, ones(table.rows)
    for port, value, care in zip(embedding.outputs, table.values, table.cares, strict=True):
        held = anywhere if problem.permute_outputs else starts[port.line]
        changed += value not in (held if care == everywhere else {start & care for start in held})
    return changed


def _rows_that_change(rows: Sequence[int], problem: Problem) -> int:
    if problem.permute_outputs:
        return sum(row.bit_count() > 1 for row in rows)
    return sum(row != 1 << line for line, row in enumerate(rows))
