"""A block-diagonal matrix's circuit, from the best that are known for its blocks."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

from revexact.constructive.linear import gauss_gates
from revexact.core.gates import Gate
from revexact.core.problem import Placement, Problem
from revexact.heuristics import tuning
from revexact.heuristics.matrices.attempts import completed
from revexact.heuristics.matrices.blocks import DiagonalBlock, blocks_of, different
from revexact.heuristics.searcher import Draft, Searcher


def block_by_block(whole: Problem, searcher: Searcher) -> Iterator[int]:
    """The searcher's parts work on the different blocks, in their order."""
    blocks, inner = blocks_of(whole), searcher.parts
    for problem, own in zip(different(blocks), inner, strict=True):
        assert problem.matrix is not None
        if problem.lines <= tuning.MOST_MATRIX_LINES:  # in case the first circuit mixes the blocks
            gates = gauss_gates(problem.matrix.rows, lambda: None)
            yield from own.propose(*completed(problem, own, gates))
    if best := searcher.best:
        for kind, gates, placement in _parts_of(blocks, best.gates, best.placement):
            inner[kind].submit(gates, placement, origin=best.made_by)
    ranks = None
    while True:
        drafts = [own.best for own in inner if own.best]
        if len(drafts) < len(inner) or ranks == [draft.rank for draft in drafts]:
            yield 0
            continue
        ranks = [draft.rank for draft in drafts]
        origin = [name for draft in drafts for name in draft.made_by]
        yield from searcher.propose(*_joined(whole, blocks, drafts), origin=origin)


def _parts_of(
    blocks: Sequence[DiagonalBlock], gates: Iterable[Gate], placement: Placement
) -> Iterator[tuple[int, list[Gate], Placement]]:
    """What a circuit for the whole does in each block. Nothing, if it mixes any two."""
    home = {line: index for index, block in enumerate(blocks) for line in block.lines}
    number = {line: index for block in blocks for index, line in enumerate(block.lines)}
    own: list[list[Gate]] = [[] for _ in blocks]
    for gate in gates:
        if len({home[line] for line in gate.lines}) > 1:
            return
        own[home[gate.targets[0]]].append(gate.relabelled(number))
    for (problem, _, outputs, kind), inside in zip(blocks, own, strict=True):
        ends = tuple(number[placement.output_lines[output]] for output in outputs)
        yield kind, inside, problem.default_placement._replace(output_lines=ends)


def _joined(
    whole: Problem, blocks: Sequence[DiagonalBlock], drafts: Sequence[Draft]
) -> tuple[list[Gate], Placement]:
    gates, ends = list[Gate](), list(whole.default_placement.output_lines)
    for _, lines, outputs, kind in blocks:
        draft = drafts[kind]
        gates += (gate.relabelled(lines) for gate in draft.gates)
        for output, line in zip(outputs, draft.placement.output_lines, strict=True):
            ends[output] = lines[line]
    return gates, whole.default_placement._replace(output_lines=tuple(ends))
