"""Attempts at a linear or affine permutation."""

from __future__ import annotations

from collections.abc import Sequence
from random import Random

from revexact.beam.search import Work
from revexact.constructive.elimination import finish_line, parents
from revexact.core import gf2
from revexact.core.bits import cycles, inverted, lowest_bit, set_bits
from revexact.core.gates import Gate, Kind
from revexact.core.problem import Placement, Problem
from revexact.core.simulation import simulate
from revexact.heuristics import tuning
from revexact.heuristics.matrices.folding import folded
from revexact.heuristics.matrices.landscapes import CoupledMatrices, Layers, Matrices
from revexact.heuristics.matrices.symmetry import drawn_group
from revexact.heuristics.scoring import Scoring
from revexact.heuristics.searcher import Found, Searcher


def by_weights(
    problem: Problem, searcher: Searcher, scoring: Scoring, width: int, in_layers: bool = False
) -> Work[Found]:
    """Fold the matrix, clear what its symmetry allows, and then clear the rest."""
    assert problem.leading_matrix is not None
    source = Random(scoring.seed)
    before, rows, after = folded(problem.leading_matrix.rows, scoring.folds, source)
    patience = tuning.LAYER_PATIENCE if in_layers else tuning.MATRIX_PATIENCE
    last = searcher.last_level(len(rows) ** 2 + 8)
    group = drawn_group(rows, scoring.symmetries, source)
    is_placed = not searcher.may_permute or (in_layers and scoring.aims_in_place)
    while True:
        single = Matrices(rows, scoring, is_placed, group)
        landscape = Layers(single, scoring) if in_layers else single
        # With symmetry, single operations take fewer levels, so each level can hold more states.
        wider = 1 if in_layers else len(group)
        path = yield from searcher.search(landscape, width * wider, last, patience // len(group))
        if not path.is_solved:
            if len(group) == 1:
                return None
            # The end often needs gates that break the symmetry. So go back, and on without it.
            kept = round(len(path.moves) * searcher.random.uniform(*tuning.SYMMETRIC_PARTS))
            path, group = path._replace(moves=path.moves[:kept]), group[:1]
        first, rows, final = landscape.ends(path)
        before, after = before + first, final + after
        if path.is_solved:
            gates, _ = without_permutation(before, rows, after)
            return *completed(problem, searcher, gates), len(before)


def is_cnot(gate: Gate) -> bool:
    return gate.kind is Kind.TOFFOLI and len(gate.controls) == 1 and not gate.negative


def completed(
    problem: Problem, searcher: Searcher, gates: list[Gate]
) -> tuple[list[Gate], Placement]:
    """A solution from CNOTs that put the matrix's rows on any lines."""
    matrix = problem.leading_matrix
    assert matrix is not None
    size = len(matrix.rows)
    holder = {row: line for line, row in enumerate(simulate(gates, gf2.identity(size), size))}
    lines = [holder[row] for row in matrix.rows]
    if not searcher.may_permute:
        if lines != list(range(size)):
            gates = in_place(gates, lines, searcher)
        lines = list(problem.default_placement.output_lines)
    nots = (Gate.toffoli(lines[output]) for output in set_bits(matrix.offset))
    return [*gates, *nots], Placement(tuple(lines), problem.embedding.constants)


def without_permutation(
    first: Sequence[Gate], rest: Sequence[int], last: Sequence[Gate]
) -> tuple[list[Gate], list[int]]:
    """Gates that do without the permutation matrix between them, and each output's line then."""
    lines = [lowest_bit(row) for row in rest]
    return [*first, *(gate.relabelled(lines) for gate in last)], lines


def in_place(gates: Sequence[Gate], lines: Sequence[int], searcher: Searcher) -> list[Gate]:
    """CNOTs that also bring output i from `lines[i]` to line i.

    A swap after a CNOT on the same two lines takes one more CNOT, not three. So wherever a gate's
    lines lie on one cycle of the permutation that is still due, a swap there splits that cycle.
    """
    due, line_for, result = inverted(lines), list(range(len(lines))), []
    swap, cnot = Gate.fredkin(0, 1), Gate.toffoli(0, [1])
    has_cheap_swaps = swap in searcher.priced.library and (
        searcher.priced.price([swap]) <= searcher.priced.price([cnot])
    )
    for gate in gates:
        placed = gate.relabelled(line_for)
        (a,), (b,) = gate.controls, gate.targets
        if not has_cheap_swaps and _are_on_one_cycle(line_for, due, a, b):
            result += [Gate.toffoli(placed.controls[0], placed.targets), placed]
            line_for[a], line_for[b] = line_for[b], line_for[a]
        else:
            result.append(placed)
    for cycle in cycles([due[line] for line in inverted(line_for)]):
        # A turn of a cycle is two reflections, whose swaps run side by side.
        for turned in (cycle, cycle[1:]):
            result += map(Gate.fredkin, turned[: len(turned) // 2], reversed(turned))
    return result


def _are_on_one_cycle(line_for: Sequence[int], due: Sequence[int], a: int, b: int) -> bool:
    line = line_for.index(due[a])
    while line not in (a, b):
        line = line_for.index(due[line])
    return line == b


def along_edges(
    problem: Problem, searcher: Searcher, scoring: Scoring, width: int, in_layers: bool = False
) -> Work[Found]:
    """On coupled lines. Where the beam stalls, elimination finishes one line for it."""
    matrix = problem.matrix
    assert matrix is not None
    rows, neighbours = list(matrix.rows), problem.library.neighbours
    firsts, lasts = list[Gate](), list[Gate]()
    for _ in range(2 * len(rows)):
        single = CoupledMatrices(rows, scoring, neighbours)
        landscape = Layers(single, scoring) if in_layers else single
        path = yield from searcher.search(
            landscape, width, 4 * len(rows) ** 2, tuning.COUPLED_PATIENCE
        )
        first, rows, last = landscape.ends(path)
        firsts, lasts = firsts + first, last + lasts
        if path.is_solved:
            gates = [*firsts, *lasts, *map(Gate.toffoli, set_bits(matrix.offset))]
            return gates, problem.default_placement, len(firsts)
        columns, order = gf2.transposed(rows), list(single.order)
        while rows[order[-1]] == columns[order[-1]] == 1 << order[-1]:
            order.pop()
        first, last = finish_line(rows, parents(neighbours, order.pop(), order))
        firsts, lasts = firsts + first, last + lasts
    return None
