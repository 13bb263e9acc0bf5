"""Find the renamings of lines under which a problem is itself, or its own inverse."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from itertools import combinations, islice, permutations

from revexact.core import gf2
from revexact.core.bits import inverted, set_bits, to_columns
from revexact.core.problem import Problem

_ALL_RENAMINGS_UP_TO = 5  # lines; beyond that, only swaps, rotations and reflections are tried
_MOST_ROWS, _MOST_MAPS = 1024, 128

Renaming = tuple[int, ...]


def relabellings(problem: Problem) -> list[Renaming]:
    """Renamings that send every circuit for the problem to another."""
    if problem.table.rows > _MOST_ROWS:
        return []
    identity = tuple(range(problem.lines))
    found = (r for r in _candidates(problem) if r != identity and _keeps_function(problem, r))
    return list(islice(found, _MOST_MAPS))


def reversals(problem: Problem) -> list[Renaming]:
    """Renamings that send every circuit for the problem, run backwards, to another."""
    if problem.table.rows > _MOST_ROWS or problem.permute_outputs:
        return []
    if problem.library.is_affine and (matrix := problem.matrix):
        if matrix.offset:
            return []
        backwards = (*gf2.inverse(matrix.rows),)
    elif problem.permutation:
        backwards = (*to_columns(inverted(problem.permutation), problem.lines),)
    else:
        return []
    values = problem.table.values
    found = []
    for renaming in _candidates(problem):
        row_for = _row_map(problem, renaming)
        if all(_moved(values[a], row_for) == backwards[b] for a, b in enumerate(renaming)):
            found.append(renaming)
    return found[:_MOST_MAPS]


def _candidates(problem: Problem) -> Iterator[Renaming]:
    """Renamings that keep the gate library and what each line starts with."""
    library, lines = problem.library, range(problem.lines)
    roles = [
        (
            "free" if line in problem.free_constants else value,
            line in library.read_only,
            line in problem.restored,
        )
        for line, value in enumerate(problem.embedding.constants)
    ]
    edges = library.coupling or frozenset()
    for renaming in _renamings(len(lines)):
        keeps_edges = all(renaming[b] in library.neighbours[renaming[a]] for a, b in edges)
        if keeps_edges and all(roles[line] == roles[renaming[line]] for line in lines):
            yield renaming


def _renamings(count: int) -> Iterator[Renaming]:
    lines = tuple(range(count))
    if count <= _ALL_RENAMINGS_UP_TO:
        yield from permutations(lines)
        return
    for shift in lines:
        yield (rotated := lines[shift:] + lines[:shift])
        yield rotated[::-1]
    for a, b in combinations(lines, 2):
        yield tuple({a: b, b: a}.get(line, line) for line in lines)


def _keeps_function(problem: Problem, renaming: Renaming) -> bool:
    table, row_for = problem.table, _row_map(problem, renaming)
    columns = list(zip(table.values, table.cares, strict=True))
    moved = ((_moved(value, row_for), _moved(care, row_for)) for value, care in columns)
    if problem.permute_outputs:
        return sorted(moved) == sorted(columns)
    lines = [port.line for port in problem.embedding.outputs]
    on_line = dict(zip(lines, columns, strict=True))
    return all(on_line.get(renaming[line]) == c for line, c in zip(lines, moved, strict=True))


def _row_map(problem: Problem, renaming: Renaming) -> Sequence[int]:
    """For each row of the table, the row with the same values on the renamed lines."""
    inputs = problem.embedding.inputs
    starts, renamed = [0] * problem.table.rows, [0] * problem.table.rows
    for port, column in zip(inputs, problem.table.inputs, strict=True):
        for row in set_bits(column):
            starts[row] |= 1 << port.line
            renamed[row] |= 1 << renaming[port.line]
    row_of = {start: row for row, start in enumerate(starts)}
    return [row_of[start] for start in renamed]


def _moved(column: int, row_for: Sequence[int]) -> int:
    return sum(1 << row_for[row] for row in set_bits(column))
