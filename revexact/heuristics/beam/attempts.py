"""Attempts at a whole problem: one search, with one taste, at one width.

Each returns its circuit's gates, their placement, and where its two halves meet; or None.
"""

from __future__ import annotations

import random
from collections.abc import Sequence

import numpy as np
from numpy.typing import ArrayLike

from revexact.constructive.extension import whole_permutation
from revexact.core.bits import ones
from revexact.core.gates import Gate, undone
from revexact.core.problem import Placement, Problem
from revexact.core.simulation import permutation_of
from revexact.heuristics.beam.candidates import Ints
from revexact.heuristics.beam.lane import Lane
from revexact.heuristics.beam.levels import Work
from revexact.heuristics.beam.tables import GateSet, Outputs, PartialTables, Permutations
from revexact.heuristics.beam.taste import Taste

Found = tuple[Sequence[Gate], Placement, int | None] | None
_START_ROWS = 8192  # in all starts together
_ROW_EFFORT = 1500


def last_level(lane: Lane, otherwise: int) -> int:
    """Well past the best so far, so that tastes which fall short can still be compared."""
    return otherwise if lane.best is None else min(otherwise, lane.best.rank[2] * 3 // 2 + 4)


def _gates(lane: Lane, taste: Taste) -> GateSet:
    library = lane.palette.library
    has_all = len(library.toffoli) == library.lines and library.treats_lines_alike
    return lane.palette.whole(with_macros=not has_all and taste.seed % 3 == 0)


def _table_level(lane: Lane, gates: GateSet) -> int:
    return last_level(lane, min(4000, gates.lines << gates.lines) * int(np.median(gates.prices)))


def placements(problem: Problem, taste: Taste) -> list[Placement]:
    """One or many of those that are allowed, since a beam soon settles on a few of its starts."""
    source = random.Random(taste.seed)
    outputs, constants = problem.default_placement
    if not problem.permute_outputs and not problem.free_constants:
        return [problem.default_placement]
    found = []
    for _ in range(int(max(2, _START_ROWS >> problem.lines) ** source.random())):
        chosen = {line: source.getrandbits(1) for line in problem.free_constants}
        values = tuple(chosen.get(line, value) for line, value in enumerate(constants))
        if problem.permute_outputs:
            outputs = _output_lines(problem, source, noise=source.choice((0.02, 0.3, 10)))
        found.append(Placement(outputs, values))
    return list(dict.fromkeys(found))


def _output_lines(problem: Problem, source: random.Random, noise: float) -> tuple[int, ...]:
    """Each output on a line that is like it from the start, or that starts as a constant."""
    table = problem.full_table
    inputs = {
        port.line: column
        for port, column in zip(problem.embedding.inputs, table.inputs, strict=True)
    }
    options, movable = [], len(table.values) - len(problem.restored)
    for output, (value, care) in enumerate(zip(table.values[:movable], table.cares, strict=False)):
        for line in range(problem.restored.start):
            wrong = ((value ^ inputs.get(line, 0)) & care).bit_count() / max(care.bit_count(), 1)
            unlike = min(wrong, 1 - wrong) - 0.1 * (line not in inputs)
            options.append((unlike + noise * source.random(), output, line))
    chosen: dict[int, int] = {}
    for _, output, line in sorted(options):
        if output not in chosen and line not in chosen.values():
            chosen[output] = line
    return (*(chosen[output] for output in range(movable)), *problem.restored)


def from_both_ends(problem: Problem, lane: Lane, taste: Taste, width: int) -> Work[Found]:
    """For a permutation, or for one way to complete the spec to a permutation."""
    gates = _gates(lane, taste)
    if problem.permutation:
        chosen = placements(problem, taste)
        functions = [[row.value for row in problem.rows(each)] for each in chosen]
    else:
        chosen, images = (
            [problem.default_placement],
            whole_permutation(problem, problem.library.is_even),
        )
        functions = [images] if images else []
    yield _ROW_EFFORT * max(1, len(functions)) << problem.lines
    if not functions or not gates.gates:
        return None
    landscape = Permutations(functions, gates, taste)
    path = yield from lane.search(landscape, width, _table_level(lane, gates), 3 * problem.lines)
    first, last = landscape.ends(path)
    return (first + last, chosen[path.start], len(first)) if path.is_solved else None


def forwards(problem: Problem, lane: Lane, taste: Taste, width: int) -> Work[Found]:
    """For a spec with freedom. Some attempts start from a part of the best circuit."""
    gates, best = _gates(lane, taste), lane.best
    chosen, kept = placements(problem, taste), list[Gate]()
    if best and taste.seed % 4 == 1 and len(best.gates) < 500:
        chosen, kept = [best.placement], list(best.gates[: lane.random.randint(0, len(best.gates))])
    before = np.array(permutation_of(undone(kept), problem.lines))
    starts = [_outputs(problem, placement, before) for placement in chosen]
    yield _ROW_EFFORT * len(starts) << problem.lines
    if not gates.gates or not starts[0].values:
        return None
    landscape = PartialTables(starts, gates, taste)
    last = _table_level(lane, gates) - lane.palette.levels(kept)
    path = yield from lane.search(landscape, width, last, 2 * problem.lines)
    return (kept + landscape.ends(path)[0], chosen[path.start], None) if path.is_solved else None


def _outputs(problem: Problem, placement: Placement, before: Ints) -> Outputs:
    """`before` gives, for each state of the lines, the state that it was at the start."""
    table, lines = problem.full_table, problem.lines
    on_line = [before >> (lines - 1 - line) & 1 for line in range(lines)]
    rows = np.zeros_like(before)
    for port in problem.embedding.inputs:
        rows = rows << 1 | on_line[port.line]

    def column(bits: ArrayLike) -> int:
        return int.from_bytes(np.packbits(np.asarray(bits), bitorder="little").tobytes(), "little")

    def now(start: int) -> int:
        data = np.frombuffer(start.to_bytes(-(-table.rows // 8), "little"), np.uint8)
        return column(np.unpackbits(data, bitorder="little")[rows])

    constants = [
        (line, value) for line, value in enumerate(placement.constants) if value is not None
    ]
    marks = {column(on_line[line] ^ value): ones(len(table.values)) for line, value in constants}
    for output, care in enumerate(table.cares):
        if mark := now(ones(table.rows) ^ care):
            marks[mark] = marks.get(mark, 0) | 1 << output
    return Outputs([now(value) for value in table.values], marks, placement.output_lines)
