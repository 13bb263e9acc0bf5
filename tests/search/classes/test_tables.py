import json
import os
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import revexact
from revexact.core.costs import GATE_COUNT
from revexact.core.library import Library
from revexact.search.classes import hashed, table_cache
from revexact.search.four_lines.space import FourLineSpace
from revexact.search.methods import Method
from revexact.search.steps import steps_of
from revexact.sweeps.random_specs import random_matrix
from tests.searching import searched
from tests.support import random_circuit, reference, run_process, spec_of, with_dont_cares

SPACE = FourLineSpace(MCT := Library.named("mct", 4), steps_of(MCT, GATE_COUNT))


@pytest.mark.parametrize(
    "instance",
    [
        pytest.param(each, id=each.name, marks=[pytest.mark.slow] * (each.minimum > 11))
        for each in revexact.instances()
        if each.lines == 4 and each.minimum > 6
    ],
)
def test_four_line_minima(instance):
    result = revexact.solve(instance.name, backend="bfs")
    assert (result.status, result.cost) == ("optimal", instance.minimum)


@pytest.mark.quick(6)
@pytest.mark.parametrize("row", reference("cnot.tsv"), ids=lambda row: row["rows"][:13])
def test_cnot_minima(row):
    result = revexact.solve(np.array([list(map(int, bits)) for bits in row["rows"].split(",")]))
    assert (result.status, result.cost) == ("optimal", int(row["minimum_cnots"]))


@pytest.mark.quick(2)
@pytest.mark.parametrize(
    ("library", "negative"), [("mcf", False), ("nctpf", False), ("nct", True), ("t", False)]
)
def test_other_libraries_agree_with_sat(library, negative):
    options = {"library": library, "negative_controls": negative}
    for seed in range(3):
        circuit = random_circuit(4, 5, seed, library, negative)
        for cost in ("gates", "quantum")[: 1 + (library == "t")]:
            found = searched(circuit, Method.TABLES, cost=cost, **options)
            assert found.cost == revexact.solve(circuit, backend="sat", cost=cost, **options).cost


def test_dont_cares_and_free_outputs_agree_with_sat():
    rows = with_dont_cares(revexact.load("mperk").permutation(), random.Random(3), 0.25)
    found = searched(spec_of(rows), Method.TABLES, permute_outputs=True)
    assert found.cost == revexact.solve(spec_of(rows), backend="sat", permute_outputs=True).cost


@pytest.mark.parametrize(
    "options", [{}, {"permute_outputs": True}, {"coupling": "0-1,0-2,0-3,0-4,1-2,3-4,2-3"}]
)
def test_matrices_agree_with_sat(options):
    matrix = random_matrix(5, random.Random(11))
    found = searched(matrix, Method.TABLES, **options)
    assert found.cost == revexact.solve(matrix, backend="sat", **options).cost


def test_a_memory_limit_only_slows_the_search(tmp_path, monkeypatch):
    monkeypatch.setenv("REVEXACT_CACHE", str(tmp_path))
    assert searched("mperk", Method.TABLES, memory="500k").cost == 9
    assert [path.name[-10:] for path in tmp_path.iterdir()] == ["4.v1.table"]


@pytest.mark.parametrize(
    "damage",
    [
        lambda data: data[:-4000] + bytes(4000),
        lambda data: data[: len(data) // 2],
        lambda data: data[:8] + b"\x02" + data[9:],
        lambda data: b"",
    ],
    ids=["zeroed", "cut short", "another version", "empty"],
)
def test_a_damaged_table_is_rebuilt(tmp_path, monkeypatch, damage):
    monkeypatch.setenv("REVEXACT_CACHE", str(tmp_path))
    revexact.solve("mperk", backend="bfs")
    table_cache._open.clear()
    for path in tmp_path.iterdir():
        path.write_bytes(damage(path.read_bytes()))
        assert table_cache.load(path, SPACE) is None
    assert revexact.solve("mperk", backend="bfs").cost == 9
    table_cache._open.clear()
    assert [table_cache.load(path, SPACE).classes for path in sorted(tmp_path.iterdir())] == [
        6538,
        101983,
    ]


def under_another_hash(slots):
    return np.roll(slots, len(slots) // 2)


def under_another_canonical_form(slots):
    other = np.zeros_like(slots)
    hashed.insert(other, SPACE.members(slots[slots != 0]).max(axis=0))
    return other


@pytest.mark.parametrize("laid_out", [under_another_hash, under_another_canonical_form])
def test_a_table_that_other_code_wrote_is_rebuilt(tmp_path, monkeypatch, laid_out):
    monkeypatch.setenv("REVEXACT_CACHE", str(tmp_path))
    searched("mperk", Method.TABLES)
    paths = sorted(tmp_path.iterdir())
    for path in paths:
        slots, classes = table_cache.load(path, SPACE)
        table_cache.store(path, SPACE, table_cache.ClassTable(laid_out(slots), classes))
    table_cache._open.clear()
    assert [table_cache.load(path, SPACE) for path in paths] == [None, None]
    assert searched("mperk", Method.TABLES).cost == 9
    table_cache._open.clear()
    assert [table_cache.load(path, SPACE).classes for path in paths] == [6538, 101983]


def test_two_runs_at_once_and_a_cache_that_cannot_be_written(tmp_path):
    def cost(cache):
        ran = run_process(
            "solve", "mperk", "--json", env={**os.environ, "REVEXACT_CACHE": str(cache)}
        )
        return json.loads(ran.stdout)["cost"]

    (tmp_path / "file").write_text("")
    with ThreadPoolExecutor(3) as pool:
        assert (
            list(pool.map(cost, [tmp_path / "new", tmp_path / "new", tmp_path / "file" / "x"]))
            == [9] * 3
        )
    assert len(list((tmp_path / "new").iterdir())) == 2
