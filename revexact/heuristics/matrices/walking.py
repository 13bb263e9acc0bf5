"""Local search on a whole CNOT circuit: where each walk starts, and how long it is.

A walk starts from a beam's fresh circuit, from the best one, or from the best with a long stretch
synthesised again. Walks get longer as the search goes on, and one that ends level with the best
takes its place.
"""

from __future__ import annotations

from collections.abc import Iterator

from revexact.beam.search import Work
from revexact.core import gf2
from revexact.core.costs import DEPTH
from revexact.core.gates import Gate
from revexact.core.problem import Problem
from revexact.core.simulation import simulate
from revexact.heuristics import tuning
from revexact.heuristics.matrices.annealing import Walk, unpacked
from revexact.heuristics.matrices.attempts import completed, is_cnot, without_permutation
from revexact.heuristics.matrices.landscapes import Layers, Matrices
from revexact.heuristics.scoring import layer_scoring, matrix_scoring
from revexact.heuristics.searcher import Draft, Searcher

_IDLE_EFFORT = 1_000_000


def cnots_of(draft: Draft | None, lines: int) -> list[Gate] | None:
    """Its CNOTs, if those are on so many lines and its other gates are NOTs."""
    if draft is None or len(draft.gates) > tuning.MOST_WALK_GATES:
        return None
    gates = [gate for gate in draft.gates if len(gate.lines) > 1]
    return gates if all(is_cnot(g) and max(g.lines) < lines for g in gates) else None


def walking(problem: Problem, searcher: Searcher) -> Iterator[int]:
    assert problem.leading_matrix is not None
    source, rows = searcher.random, problem.leading_matrix.rows
    nearest: Walk | None = None  # the walk that came closest to saving another layer
    while True:
        yield _IDLE_EFFORT
        start, may_stretch = searcher.best, True
        if searcher.newcomer and source.random() < tuning.CHANCE_OF_A_FRESH_WALK:
            start, may_stretch, searcher.newcomer = searcher.newcomer, False, None
        gates = cnots_of(start, len(rows))
        if start is searcher.best and nearest and source.random() < tuning.CHANCE_OF_THE_NEAREST:
            gates = unpacked(nearest.nearest)
        if not (start and gates):
            continue
        effort = searcher.between(*tuning.PART_FOR_A_WALK) * searcher.spent + _IDLE_EFFORT
        if may_stretch and source.random() < tuning.CHANCE_OF_A_STRETCH:
            gates = yield from _with_a_new_stretch(gates, len(rows), searcher, effort / 3)
        walk = Walk(gates, rows, searcher, is_placed=not searcher.may_permute)
        yield from walk.improve(effort)
        if walk.nearness and (not nearest or walk.nearness <= nearest.nearness):
            nearest = walk
        newcomer = searcher.newcomer
        found = completed(problem, searcher, unpacked(walk.best))
        yield from searcher.propose(*found, origin=start.made_by)
        searcher.newcomer = newcomer


def _with_a_new_stretch(
    gates: list[Gate], lines: int, searcher: Searcher, effort: float
) -> Work[list[Gate]]:
    """The stretch may come out longer. The walk that follows decides whether it was a gain."""
    source, is_deep = searcher.random, searcher.priced.cost.depends_on_order
    length = round(len(gates) * source.uniform(*tuning.STRETCH_PARTS))
    start = source.randint(0, len(gates) - length)
    old, after = gates[start : start + length], gates[start + length :]
    if lines > tuning.MOST_MATRIX_LINES or length < 2:
        return gates
    scoring = (layer_scoring if is_deep else matrix_scoring)(source)
    single = Matrices(simulate(old, gf2.identity(lines), lines), scoring, not searcher.may_permute)
    landscape = Layers(single, scoring) if is_deep else single
    steps = DEPTH.total(old, lines) if is_deep else length
    width = max(1, round(effort / (landscape.state_effort * steps)))
    path = yield from searcher.search(landscape, width, 2 * steps, tuning.MATRIX_PATIENCE)
    if not path.is_solved:
        return gates
    new, line_for = without_permutation(*landscape.ends(path))
    return [*gates[:start], *new, *(gate.relabelled(line_for) for gate in after)] or gates
