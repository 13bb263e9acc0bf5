"""Depth and count of matrices: layers, walks, windows and blocks."""

import random
from itertools import islice

import numpy as np
import pytest

import revexact
from revexact import Gate, Matrix
from revexact.beam.search import Path, finished
from revexact.commands import posing
from revexact.core import gf2
from revexact.core.costs import DEPTH
from revexact.core.simulation import simulate
from revexact.heuristics.matrices import layer_windows, walk_kernels
from revexact.heuristics.matrices.blocks import blocks_of
from revexact.heuristics.matrices.landscapes import Layers, Matrices
from revexact.heuristics.scoring import layer_scoring
from revexact.sweeps.random_specs import random_matrix, random_specs
from tests.finding import cost_of, searched
from tests.heuristics.matrices.test_kernels import naive_score
from tests.landscapes import after, scores_of_moves
from tests.support import random_circuit


def rows_of(gates, lines):
    return tuple(simulate(gates, gf2.identity(lines), lines))


def side_by_side(*matrices):
    rows = []
    for matrix in matrices:
        rows += [row << len(rows) for row in matrix.rows]
    return Matrix(rows)


@pytest.mark.parametrize("lines", [4, 17, 66])
def test_a_move_is_one_layer_and_has_the_score_of_what_it_leaves(lines):
    source = random.Random(lines)
    rows, scoring = random_matrix(lines, source).rows, layer_scoring(source)
    landscape, values = (
        Layers(Matrices(rows, scoring, False), scoring),
        scoring.values(2 * lines + 1),
    )
    scores = scores_of_moves(landscape, landscape.starts)
    assert len(scores) >= 8
    for (_, move), score in scores.items():
        first, rest, last = landscape.ends(Path(0, [move], score))
        assert DEPTH.total(first + last, lines) == 1 and not (first and last)
        child = after(landscape, landscape.starts[0], move)
        assert child.tolist() == Matrices(rest, scoring, False).starts[0].tolist()
        expected = naive_score(rest, scoring, lambda k, row: values[row.bit_count() - 1])
        assert score == pytest.approx(expected, rel=1e-4)


@pytest.mark.parametrize("owing", [0.0, 0.01, 1.0])
@pytest.mark.parametrize("deadline", [0, 12])
def test_a_walk_keeps_the_matrix_but_for_the_swaps_that_it_owes(owing, deadline):
    gates = random_circuit(6, 30, 0, "cnot").gates
    circuits = np.zeros((3, 80), np.int32)
    circuits[0, :30] = [g.controls[0] * walk_kernels.LINES + g.targets[0] for g in gates]
    arrays = (np.array(each, np.int32) for each in ([30, 0, 99], range(6), [0] * 6))
    state, rows = walk_kernels.State(circuits, *arrays), rows_of(gates, 6)

    def at(row):
        pairs = (divmod(int(g), walk_kernels.LINES) for g in circuits[row, : state.counts[row]])
        return [Gate.toffoli(target, [control]) for control, target in pairs]

    for seed in range(200):
        walk_kernels.walk(
            state, walk_kernels.Rules(0.05, deadline, 0.4, owing), 500, np.uint64(seed)
        )
        if owing < 1:
            assert rows_of(at(0), 6) == tuple(rows[line] for line in state.due)
        assert sorted(rows_of(at(0), 6)) == sorted(rows)
    assert len(at(2)) < 20 and DEPTH.total(at(2), 6) <= (deadline or 99)
    assert owing == 1 or rows_of(at(2), 6) == rows


@pytest.mark.parametrize("coupling", [None, "line"])
def test_a_solved_window_keeps_the_matrix_and_the_layers(coupling):
    library, gains = posing.problem(Matrix(gf2.identity(7)), coupling=coupling).library, 0
    for seed in range(12):
        source = random.Random(seed)
        gates = source.choices(list(library.gates()), k=16)
        timed = layer_windows._in_layers(gates, 7)
        window, is_at_the_end = layer_windows._Window(timed, timed[-1], source), seed % 2 == 0
        if new := finished(window.solved(library, timed[-1][0], is_at_the_end), lambda: None):
            gains += 1
            assert rows_of([gate for _, gate in new], 7) == rows_of(gates, 7)
            assert all(gate in library for _, gate in new)
            slots = [(time, line) for time, gate in new for line in gate.lines]
            assert len(set(slots)) == len(slots)
            assert timed[-1] not in new if is_at_the_end else len(new) < len(timed)
    assert gains >= 3


def test_the_beam_alone_reaches_the_true_depth_on_five_lines():
    matrices = list(islice(random_specs("matrix", 5, 26), 10))
    depths = [revexact.solve(each, cost="depth", backend="bfs").cost for each in matrices]
    found = (
        cost_of(m, cost="depth", effort=150, enough=d)
        for m, d in zip(matrices, depths, strict=True)
    )
    assert sum(map(int.__eq__, found, depths)) >= 9


def test_mixcolumns():
    assert cost_of("mixcolumns", cost="depth", permute_outputs=True, effort=3000, enough=10) <= 10
    assert cost_of("mixcolumns", permute_outputs=True, effort=3000, enough=94) <= 94


@pytest.mark.quick(5)
@pytest.mark.parametrize("cost", ["gates", "depth"])
@pytest.mark.parametrize(
    "options",
    [{}, {"permute_outputs": True}, {"coupling": "line"}, {"library": "ncs"}],
    ids=str,
)
def test_equal_blocks_get_equal_circuits(cost, options):
    block, other = (random_matrix(n, random.Random(n)) for n in (5, 4))
    whole = side_by_side(block, Matrix([1]), block, other)
    alone = cost_of(block, cost=cost, start=True, **options)
    together = cost_of(whole, cost=cost, start=True, effort=150, **options)
    small = cost_of(other, cost=cost, start=True, **options)
    assert together <= (2 * alone + small if cost == "gates" else max(alone, small))
    assert len({id(each.problem) for each in blocks_of(posing.problem(whole, **options))}) == 3


def test_blocks_take_weights():
    whole = side_by_side(*(random_matrix(4, random.Random(0)),) * 2)
    assert cost_of(whole, cost={"cnot": 2}, start=True) == 2 * cost_of(whole, start=True)


def test_blocks_may_be_interleaved_and_move_only_if_the_outputs_may():
    rows = [0b0101, 0b0010, 0b0100, 0b1010]
    assert [block.lines for block in blocks_of(posing.problem(Matrix(rows)))] == [[0, 2], [1, 3]]
    crossed = Matrix([rows[1], rows[0], *rows[2:]], offset=0b0110)
    assert not blocks_of(posing.problem(crossed))
    assert len(blocks_of(posing.problem(crossed, permute_outputs=True))) == 2
    assert cost_of(crossed, permute_outputs=True) <= 4


def test_among_equal_depths_fewer_gates_win():
    found = searched("mixcolumns", cost="depth", permute_outputs=True, effort=1000)
    ranks = [(cost, len(circuit.gates)) for cost, circuit in found]
    assert ranks == sorted(set(ranks), reverse=True) and len(ranks) > len(dict(ranks))


@pytest.mark.quick(3)
@pytest.mark.parametrize("cost", ["gates", "depth"])
@pytest.mark.parametrize("options", [{"ancillas": 1}, {"lines": 10}, {"library": "mct"}], ids=str)
def test_added_lines_and_gates_do_no_harm(cost, options):
    matrix = Matrix(random_matrix(9, random.Random(0)).rows, offset=5)
    found = searched(matrix, cost=cost, start=True, effort=150, **options)
    assert found[-1][0] < 0.85 * found[0][0]
