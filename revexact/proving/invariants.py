"""Lower bounds that need no search. docs/beam.md proves each.

Each counts something that the function needs, and of which one gate supplies only so much.
"""

from __future__ import annotations

from collections.abc import Sequence

from revexact.base import limits
from revexact.core import gf2
from revexact.core.bits import ones
from revexact.core.problem import Problem


def least_cost(problem: Problem) -> int:
    """No circuit for the problem costs less."""
    library = problem.library
    needed = _lines_that_change(problem)
    # A gate that writes two lines is at least as dear as the cheapest gate of all.
    writes = 2 if library.fredkin or library.peres else 1
    gates = -(-needed // writes)
    if library.is_affine and (matrix := problem.matrix):
        gates = max(gates, -(-_rows_that_change(gf2.transposed(matrix.rows), problem) // writes))
    return problem.cost.least(gates, problem.prices[0])


def _lines_that_change(problem: Problem) -> int:
    """The outputs that no line which they may end on holds from the start."""
    if matrix := problem.matrix:
        rows = [
            row | (matrix.offset >> i & 1) << problem.lines for i, row in enumerate(matrix.rows)
        ]
        return _rows_that_change(rows, problem)
    if len(problem.spec.inputs) > limits.SYNTHESIS_INPUTS.most:
        return 0
    table, embedding = problem.table, problem.embedding
    starts = [
        {0, ones(table.rows)}
        if line in problem.free_constants
        else {ones(table.rows) * (value or 0)}
        for line, value in enumerate(embedding.constants)
    ]
    for port, column in zip(embedding.inputs, table.inputs, strict=True):
        starts[port.line] = {column}
    anywhere = set().union(*starts)
    return sum(
        all(
            start & care != value
            for start in (anywhere if problem.permute_outputs else starts[port.line])
        )
        for port, value, care in zip(embedding.outputs, table.values, table.cares, strict=True)
    )


def _rows_that_change(rows: Sequence[int], problem: Problem) -> int:
    if problem.permute_outputs:
        return sum(row.bit_count() > 1 for row in rows)
    return sum(row != 1 << line for line, row in enumerate(rows))
