"""A block-diagonal matrix as its blocks, of which equal ones share a problem.

The blocks' circuits together are a circuit for the whole. Their lower bounds do not add up, since a
shorter circuit might mix the blocks, so this serves only the finders.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from revexact.core.bits import lowest_bit, set_bits
from revexact.core.problem import Problem
from revexact.core.spec import Matrix


class DiagonalBlock(NamedTuple):
    problem: Problem
    lines: list[int]
    outputs: list[int]
    kind: int  # equal blocks have the same, and share their problem


def blocks_of(problem: Problem) -> list[DiagonalBlock]:
    """There are none if the matrix is one block, or if the library cannot keep to each."""
    matrix, library = problem.matrix, problem.library
    if matrix is None or not library.is_affine or 1 not in library.toffoli or library.read_only:
        return []
    may_move = problem.permute_outputs and not problem.restored and library.coupling is None
    reads = [row | (not may_move) << output for output, row in enumerate(matrix.rows)]
    groups, blocks, problems = _groups(reads), [], dict[object, tuple[Problem, int]]()
    for group, outputs in groups.items() if len(groups) > 1 else ():
        number = {line: index for index, line in enumerate(set_bits(group))}
        rows = tuple(sum(1 << number[c] for c in set_bits(matrix.rows[i])) for i in outputs)
        part = Matrix(rows, sum((matrix.offset >> i & 1) << k for k, i in enumerate(outputs)))
        inner = library.among(list(number))
        if not inner.connects(range(len(rows))) or (part.offset and 0 not in inner.toffoli):
            return []
        posed = Problem(part, part.embedding, inner, problem.cost, may_move)
        posed, kind = problems.setdefault((part, inner), (posed, len(problems)))
        blocks.append(DiagonalBlock(posed, list(number), outputs, kind))
    return blocks


def different(blocks: Sequence[DiagonalBlock]) -> list[Problem]:
    """A problem for each kind, in their order."""
    return list({block.kind: block.problem for block in blocks}.values())


def _groups(reads: Sequence[int]) -> dict[int, list[int]]:
    """The sets of lines that the outputs join, and the outputs of each."""
    groups, seen = list[int](), 0
    for lines in reads:
        if lines & seen:
            lines |= sum(group for group in groups if group & lines)
            groups = [group for group in groups if not group & lines]
        groups.append(lines)
        seen |= lines
    home = {line: group for group in groups for line in set_bits(group)}
    outputs: dict[int, list[int]] = {group: [] for group in sorted(groups, key=lowest_bit)}
    for output, lines in enumerate(reads):
        outputs[home[lowest_bit(lines)]].append(output)
    return outputs
