"""Lower bounds that need no search. docs/beam.md proves each.

Each counts something that the function needs, and of which one gate supplies only so much.
"""

from __future__ import annotations

from collections.abc import Sequence

from revexact.base import limits
from revexact.core import gf2
from revexact.core.bits import ones
from revexact.core.problem import Problem
from revexact.core.spec import Table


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
    return outputs_that_change(problem, problem.table)


def outputs_that_change(problem: Problem, table: Table) -> int:
    """As far as these rows show."""
    embedding = problem.embedding
    starts = [
        {0, ones(table.rows)}
        if line in problem.free_constants
        else {ones(table.rows) * (value or 0)}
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
