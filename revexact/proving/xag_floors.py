"""Floors on the ANDs of a function of any width.

A table gets the whole bound of `core/degrees.py`. A wider function is sampled in two ways. Rows at
random show the outputs' rank. On an affine subspace the inputs are sums of a few new ones, so a
network for the function is one for that small table too, and the table's floor holds.
"""

from __future__ import annotations

from collections.abc import Iterator
from functools import reduce
from operator import and_
from random import Random

from revexact.core.bits import input_columns, ones
from revexact.core.degrees import polynomials_within, rank_and_products
from revexact.core.gf2 import combination
from revexact.core.network import Network
from revexact.core.spec import Function, Table
from revexact.core.xag import ALL_DEGREES_INPUTS, least_ands, least_ands_within
from revexact.runtime.tracker import KeepAlive

# Comparators and decoders show themselves only where nearly all inputs are 0, or nearly all 1.
_SPARSENESS = (1, 2, 3, 5, 7)  # an input is 1, or else 0, with a chance of 2 to minus this
_ROWS_A_DENSITY, _SUBSPACES = 1024, 12
_BITS_A_DENSITY = 2**27  # in the columns of all nodes


def floors(
    function: Function, keep_alive: KeepAlive, max_depth: int | None = None
) -> Iterator[int]:
    """Lower bounds, each true by itself."""
    if function.is_table:
        yield least_ands(function.table(), keep_alive)
        if max_depth is not None:
            yield least_ands_within(function.table(), max_depth, keep_alive)
    if function.is_affine or (function.is_table and len(function.inputs) <= ALL_DEGREES_INPUTS):
        return
    source = Random(0)
    if isinstance(function, Network):
        ports = len(function.inputs) + len(function.outputs)
        rows = min(_ROWS_A_DENSITY + ports, _BITS_A_DENSITY // (ports + len(function.nodes)))
        columns = [_random_column(rows, source) for _ in function.inputs]
        sample = function.evaluate(columns, 2 * len(_SPARSENESS) * rows)
        yield rank_and_products(sample, keep_alive, most_degree=2)[0]
    for part in _parts(function, source, keep_alive):
        yield least_ands(part, keep_alive)


def exceeds_degree(function: Function, degree: int, keep_alive: KeepAlive) -> bool:
    """True is a proof that some output has a higher degree. No subspace raises a degree."""
    if function.is_affine:
        return False
    tables = [function.table()] if function.is_table else []
    if not tables or len(function.inputs) > ALL_DEGREES_INPUTS:
        tables += _parts(function, Random(0), keep_alive)
    return any(polynomials_within(table, degree, keep_alive) is None for table in tables)


def _parts(function: Function, source: Random, keep_alive: KeepAlive) -> Iterator[Table]:
    own = input_columns(ALL_DEGREES_INPUTS)
    for attempt in range(_SUBSPACES):
        keep_alive()
        columns = _subspace(len(function.inputs), attempt, source)
        yield function.evaluate(columns, 1 << len(own))._replace(inputs=own)


def _random_column(rows: int, source: Random) -> int:
    """So many rows for each density."""
    column = 0
    for sparseness in _SPARSENESS:
        for flip in (0, ones(rows)):
            sparse = reduce(and_, (source.getrandbits(rows) for _ in range(sparseness)))
            column = column << rows | sparse ^ flip
    return column


def _subspace(inputs: int, attempt: int, source: Random) -> list[int]:
    """In turn: a subcube through all 0s, all 1s or any point, and then any affine subspace."""
    own, kind = input_columns(ALL_DEGREES_INPUTS), attempt % 4
    point = [kind if kind < 2 else source.getrandbits(1) for _ in range(inputs)]
    columns = [bit * ones(1 << len(own)) for bit in point]
    if kind == 3:
        return [column ^ combination(own, source.getrandbits(len(own))) for column in columns]
    for index, column in zip(
        source.sample(range(inputs), min(inputs, len(own))), own, strict=False
    ):
        columns[index] = column
    return columns
