import random
from itertools import product

import numpy as np
import pytest

import revexact
from revexact.core import gf2
from revexact.runtime.compiled import Threads
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Clock
from revexact.search import counting
from revexact.search.classes import table_cache
from revexact.search.toffoli_count import equivalence
from revexact.search.toffoli_count.classes import Ball, ToffoliTables
from revexact.search.toffoli_count.steps import packed, steps_on
from tests.support import random_affine_map, random_permutation, toffolis_between_affine_maps


@pytest.fixture
def threads():
    with Threads(2, Clock(None)) as threads:
        yield threads


def test_the_classes_of_up_to_four_gates():
    found = revexact.census(5, cost="toffoli", max_cost=4)
    assert found.classes == (1, 1, 7, 135, 8027)
    affine_maps = 32 * 31 * 30 * 28 * 24 * 16
    assert found.histogram[:2] == (affine_maps, 1085 * affine_maps)


@pytest.mark.slow
def test_the_classes_of_five_gates():
    found = revexact.census(5, cost="toffoli")
    assert (found.classes[5:], found.stopped) == ((1_642_908,), "memory")


def test_four_lines_give_the_census_of_the_302_classes():
    found = counting.by_toffoli_count(4, 1, Settings(), Clock(None))
    assert list(found) == list(counting.by_affine_classes({2: 1}))


def test_too_little_memory_ends_a_census_with_final_rows(tmp_path, monkeypatch):
    monkeypatch.setenv("REVEXACT_CACHE", str(tmp_path))
    found = revexact.census(5, cost="toffoli", memory="1M")
    assert (found.classes, found.stopped) == ((1, 1, 7, 135), "memory")


def test_affine_maps_keep_the_hash_and_the_class():
    source = random.Random(0)
    for gates in (*range(8), 30):
        function = toffolis_between_affine_maps(gates, source)
        before, after = random_affine_map(5, source), random_affine_map(5, source)
        both = packed([function, [after[function[state]] for state in before]])
        keys = equivalence.hashes(both, 5)
        assert keys[0] == keys[1]
        assert equivalence.first_of_each_class(both, keys, 5).tolist() == [True, False]


def test_the_exact_test_agrees_with_trying_every_map_where_all_hashes_are_equal():
    bases = (rows for rows in product(range(1, 8), repeat=3) if gf2.rank(rows) == 3)
    maps = [[gf2.combination(b, x) ^ c for x in range(8)] for b in bases for c in range(8)]
    affine, functions = set(map(tuple, maps)), [random_permutation(3, seed) for seed in range(12)]

    def ways(one, other):
        return sum(tuple(other[m[one.index(y)]] for y in range(8)) in affine for m in maps)

    expected = [not any(ways(f, g) for g in functions[:i]) for i, f in enumerate(functions)]
    keys = np.zeros(len(functions), np.uint64)
    assert equivalence.first_of_each_class(packed(functions), keys, 3).tolist() == expected
    assert equivalence.symmetries(packed(functions), 3).tolist() == [ways(f, f) for f in functions]


def test_symmetry_leaves_few_classes_beside_chi(threads):
    ball = Ball(
        packed([revexact.load("chi").permutation()]), steps_on(5), 2**30, threads, Clock(None)
    )
    assert ball.grow()
    assert len(ball.shells[1].hashes) == 1085 // 5


def test_a_table_with_other_hashes_is_not_used(threads, tmp_path):
    tables = ToffoliTables(steps_on(5), 2**30, threads, Clock(None))
    for _ in range(4):
        tables.grow()
    (path,) = table_cache.folder().glob("affine-classes-*-4.*.table")
    slots, classes = table_cache.load(path, tables)
    changed = table_cache.ClassTable(
        np.append(slots[:classes] + np.uint64(1), slots[classes:]), classes
    )
    table_cache.store(other := tmp_path / "other.table", tables, changed)
    table_cache._open.pop(other)
    assert other.exists() and table_cache.load(other, tables) is None
