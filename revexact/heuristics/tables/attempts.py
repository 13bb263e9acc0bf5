"""Attempts at a whole table: one search, with one scoring, at one width."""

from __future__ import annotations

import random

import numpy as np
from numpy.typing import ArrayLike

from revexact.beam.search import Ints, Work
from revexact.constructive.extension import whole_permutation
from revexact.core.bits import ones
from revexact.core.gates import Gate, undone
from revexact.core.problem import Placement, Problem
from revexact.core.simulation import permutation_of
from revexact.heuristics import tuning
from revexact.heuristics.priced_library import GateSet
from revexact.heuristics.scoring import Scoring
from revexact.heuristics.searcher import Found, Searcher
from revexact.heuristics.tables.landscapes import Outputs, PartialTables, Permutations
from revexact.heuristics.tables.layers import PermutationLayers

_ROW_EFFORT = 1500


def _gates(searcher: Searcher, scoring: Scoring) -> GateSet:
    library = searcher.priced.library
    has_all = len(library.toffoli) == library.lines and library.treats_lines_alike
    return searcher.priced.whole(with_macros=not has_all and scoring.seed % 3 == 0)


def _table_level(searcher: Searcher, gates: GateSet) -> int:
    return searcher.last_level(min(4000, gates.lines << gates.lines) * int(np.median(gates.prices)))


def placements(problem: Problem, scoring: Scoring) -> list[Placement]:
    """One or many of those that are allowed, since a beam soon settles on a few of its starts."""
    source = random.Random(scoring.seed)
    outputs, constants = problem.default_placement
    if not problem.permute_outputs and not problem.free_constants:
        return [problem.default_placement]
    found = []
    for _ in range(int(max(2, tuning.START_ROWS >> problem.lines) ** source.random())):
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
            unlike = min(wrong, 1 - wrong) - (0 if line in inputs else 0.1)
            options.append((unlike + noise * source.random(), output, line))
    chosen: dict[int, int] = {}
    for _, output, line in sorted(options):
        if output not in chosen and line not in chosen.values():
            chosen[output] = line
    return (*(chosen[output] for output in range(movable)), *problem.restored)


def from_both_ends(
    problem: Problem, searcher: Searcher, scoring: Scoring, width: int, in_layers: bool = False
) -> Work[Found]:
    """For a permutation, or for one way to complete the spec to a permutation."""
    gates = searcher.priced.whole(with_macros=False) if in_layers else _gates(searcher, scoring)
    if problem.permutation:
        chosen = placements(problem, scoring)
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
    if in_layers:
        landscape: Permutations = PermutationLayers(functions, gates, scoring, problem.cost)
    else:
        landscape = Permutations(functions, gates, scoring)
    path = yield from searcher.search(
        landscape, width, _table_level(searcher, gates), 3 * problem.lines
    )
    first, last = landscape.ends(path)
    return (first + last, chosen[path.start], len(first)) if path.is_solved else None


def forwards(problem: Problem, searcher: Searcher, scoring: Scoring, width: int) -> Work[Found]:
    """For a spec with freedom. Some attempts start from a part of the best circuit."""
    gates, best = _gates(searcher, scoring), searcher.best
    chosen, kept = placements(problem, scoring), list[Gate]()
    if best and scoring.seed % 4 == 1 and len(best.gates) < 500:
        chosen, kept = (
            [best.placement],
            list(best.gates[: searcher.random.randint(0, len(best.gates))]),
        )
    before = np.array(permutation_of(undone(kept), problem.lines))
    starts = [_outputs(problem, placement, before) for placement in chosen]
    yield _ROW_EFFORT * len(starts) << problem.lines
    if not gates.gates or not starts[0].values:
        return None
    landscape = PartialTables(starts, gates, scoring)
    last = _table_level(searcher, gates) - searcher.priced.price(kept)
    path = yield from searcher.search(landscape, width, last, 2 * problem.lines)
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
