"""Circulant and Hadamard matrices: their symmetries, folds, and searches that keep them."""

import random

import numpy as np
import pytest

import revexact
from revexact import Matrix
from revexact.beam.search import Path, finished, search
from revexact.core import gf2
from revexact.core.bits import set_bits
from revexact.core.costs import DEPTH
from revexact.core.simulation import simulate
from revexact.heuristics.matrices.folding import folded
from revexact.heuristics.matrices.landscapes import Layers, Matrices
from revexact.heuristics.matrices.symmetry import drawn_group, symmetries
from revexact.heuristics.scoring import layer_scoring
from revexact.sweeps.random_specs import random_matrix
from tests.finding import searched
from tests.heuristics.matrices.test_kernels import naive_score


def structured(kind, words, bits, source):
    """An invertible matrix whose blocks repeat, each row of them shifted or XOR-ed."""
    while True:
        blocks = [[source.getrandbits(bits) for _ in range(bits)] for _ in range(words)]
        place = (lambda i, j: (j - i) % words) if kind == "circulant" else int.__xor__
        rows = tuple(
            sum(blocks[place(i, j)][row] << j * bits for j in range(words))
            for i in range(words)
            for row in range(bits)
        )
        if gf2.rank(rows) == len(rows):
            return rows


SHAPES = [("circulant", 4, 4), ("circulant", 8, 3), ("circulant", 16, 1), ("hadamard", 8, 2)]


def is_kept(rows, symmetry):
    moved = [sum(1 << symmetry.columns[column] for column in set_bits(row)) for row in rows]
    return [rows[image] for image in symmetry.rows] == moved


def product(first, rest, last):
    lines = len(rest)
    before = simulate(first, gf2.identity(lines), lines)
    return tuple(simulate(last, [gf2.combination(before, row) for row in rest], lines))


def test_a_random_matrix_has_no_symmetry():
    assert not symmetries(random_matrix(32, random.Random(0)).rows)


@pytest.mark.parametrize("shape", SHAPES)
def test_a_group_keeps_the_matrix_and_moves_every_line(shape):
    source = random.Random(1)
    rows = structured(*shape, source)
    groups = [drawn_group(rows, 2, source) for _ in range(10)]
    assert max(map(len, groups)) >= 4
    for group in groups:
        assert all(is_kept(rows, symmetry) for symmetry in group)
        for side in np.array(group).swapaxes(0, 1):
            assert all(len(set(images)) == len(group) for images in side.T)


def test_a_fold_leaves_a_quarter_of_mixcolumns_empty():
    rows = revexact.load("mixcolumns").rows
    first, rest, last = folded(rows, 1, random.Random(0))
    assert (DEPTH.total(first, 32), DEPTH.total(last, 32)) == (1, 1)
    changed = [gate.targets[0] for gate in last]
    assert sum(not any(rest[row] >> column & 1 for row in changed) for column in range(32)) == 16


@pytest.mark.parametrize("times", [1, 2, 3])
@pytest.mark.parametrize("shape", SHAPES)
def test_folds_keep_the_matrix_and_take_two_layers_each(shape, times):
    source = random.Random(times)
    rows = structured(*shape, source)
    first, rest, last = folded(rows, times, source)
    assert product(first, rest, last) == rows
    assert 1 <= DEPTH.total(first, len(rows)) == DEPTH.total(last, len(rows)) <= times


@pytest.mark.parametrize("in_layers", [False, True])
@pytest.mark.parametrize("shape", SHAPES)
def test_a_symmetric_search_keeps_the_symmetry_and_knows_its_score(shape, in_layers):
    source = random.Random(2)
    rows, scoring = structured(*shape, source), layer_scoring(source)
    group, values = drawn_group(rows, 2, source), scoring.values(2 * len(rows) + 1)
    single = Matrices(rows, scoring, False, group)
    landscape = Layers(single, scoring) if in_layers else single
    path = finished(search(landscape, 4, 4, 4), lambda: None)
    first, rest, last = landscape.ends(path)
    assert path.moves and product(first, rest, last) == rows
    assert all(is_kept(rest, symmetry) for symmetry in group)
    expected = naive_score(rest, scoring, lambda k, row: values[row.bit_count() - 1])
    assert path.score == pytest.approx(expected, rel=1e-4)
    one_step = landscape.ends(Path(0, path.moves[:1], 1.0))
    assert DEPTH.total(one_step[0] + one_step[2], len(rows)) == 1


@pytest.mark.parametrize("cost", ["gates", "depth"])
@pytest.mark.parametrize("permute_outputs", [False, True])
def test_a_rotation_of_the_lines_is_symmetric_too(cost, permute_outputs):
    rotation = Matrix([1 << (line + 1) % 12 for line in range(12)])
    _, circuit = searched(rotation, cost=cost, permute_outputs=permute_outputs)[-1]
    assert (not circuit.gates) == permute_outputs
