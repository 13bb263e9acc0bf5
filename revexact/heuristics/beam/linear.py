"""Attempts at a linear or affine permutation."""

from __future__ import annotations

from collections.abc import Sequence

from revexact.constructive.elimination import finish_line, parents
from revexact.core import gf2
from revexact.core.bits import cycles, inverted, lowest_bit, set_bits
from revexact.core.gates import Gate
from revexact.core.problem import Placement, Problem
from revexact.heuristics.beam.attempts import Found, last_level
from revexact.heuristics.beam.lane import Lane
from revexact.heuristics.beam.levels import Work
from revexact.heuristics.beam.matrices import CoupledMatrices, Matrices
from revexact.heuristics.beam.taste import Taste

_PATIENCE, _COUPLED_PATIENCE = 25, 8


def by_weights(problem: Problem, lane: Lane, taste: Taste, width: int) -> Work[Found]:
    matrix = problem.leading_matrix
    assert matrix is not None
    size = len(matrix.rows)
    landscape = Matrices(matrix.rows, taste, not lane.may_permute and taste.seed % 2 == 0)
    path = yield from lane.search(landscape, width, last_level(lane, size * size + 8), _PATIENCE)
    if not path.is_solved:
        return None
    first, rest, last = landscape.ends(path)
    gates, lines = without_permutation(first, rest, last)
    if not lane.may_permute:
        gates, lines = in_place(gates, lines, lane), list(problem.default_placement.output_lines)
    gates += (Gate.toffoli(lines[output]) for output in set_bits(matrix.offset))
    return gates, Placement(tuple(lines), problem.embedding.constants), len(first)


def without_permutation(
    first: Sequence[Gate], rest: Sequence[int], last: Sequence[Gate]
) -> tuple[list[Gate], list[int]]:
    """Gates that do without the permutation matrix between them, and each output's line then."""
    lines = [lowest_bit(row) for row in rest]
    return [*first, *(gate.relabelled(lines) for gate in last)], lines


def in_place(gates: Sequence[Gate], lines: Sequence[int], lane: Lane) -> list[Gate]:
    """CNOTs that also bring output i from `lines[i]` to line i.

    A swap after a CNOT on the same two lines takes one more CNOT, not three. So wherever a gate's
    lines lie on one cycle of the permutation that is still due, a swap there splits that cycle.
    """
    due, line_for, result = inverted(lines), list(range(len(lines))), []
    swap, cnot = Gate.fredkin(0, 1), Gate.toffoli(0, [1])
    has_cheap_swaps = swap in lane.palette.library and (
        lane.palette.levels([swap]) <= lane.palette.levels([cnot])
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
        result += [Gate.fredkin(cycle[0], line) for line in cycle[1:]]
    return result


def _are_on_one_cycle(line_for: Sequence[int], due: Sequence[int], a: int, b: int) -> bool:
    line = line_for.index(due[a])
    while line not in (a, b):
        line = line_for.index(due[line])
    return line == b


def along_edges(problem: Problem, lane: Lane, taste: Taste, width: int) -> Work[Found]:
    """On coupled lines. Where the beam stalls, elimination finishes one line for it."""
    matrix = problem.matrix
    assert matrix is not None
    rows, neighbours = list(matrix.rows), problem.library.neighbours
    firsts, lasts = list[Gate](), list[Gate]()
    for _ in range(2 * len(rows)):
        landscape = CoupledMatrices(rows, taste, neighbours)
        path = yield from lane.search(landscape, width, 4 * len(rows) ** 2, _COUPLED_PATIENCE)
        first, rows, last = landscape.ends(path)
        firsts, lasts = firsts + first, last + lasts
        if path.is_solved:
            gates = [*firsts, *lasts, *map(Gate.toffoli, set_bits(matrix.offset))]
            return gates, problem.default_placement, len(firsts)
        columns, order = gf2.transposed(rows), list(landscape.order)
        while rows[order[-1]] == columns[order[-1]] == 1 << order[-1]:
            order.pop()
        first, last = finish_line(rows, parents(neighbours, order.pop(), order))
        firsts, lasts = firsts + first, last + lasts
    return None
