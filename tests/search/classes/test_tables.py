import json
import os
import random
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

import revexact
from revexact.core.costs import GATE_COUNT
from revexact.core.library import Library
from revexact.search.classes import table_cache
from revexact.search.four_lines.space import FourLineSpace
from revexact.search.matrices import MatrixSpace
from revexact.search.steps import steps_of
from revexact.sweeps.random_specs import random_matrix
from tests import brute_force
from tests.support import random_circuit, reference, run_process, spec_of, with_dont_cares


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


@pytest.mark.parametrize("row", reference("cnot.tsv"), ids=lambda row: row["rows"][:13])
def test_cnot_minima(row):
    result = revexact.solve(np.array([list(map(int, bits)) for bits in row["rows"].split(",")]))
    assert (result.status, result.cost) == ("optimal", int(row["minimum_cnots"]))


@pytest.mark.parametrize(
    ("library", "negative"), [("mcf", False), ("nctpf", False), ("nct", True), ("t", False)]
)
def test_other_libraries_agree_with_sat(library, negative):
    options = {"library": library, "negative_controls": negative}
    for seed in range(3):
        circuit = random_circuit(4, 5, seed, library, negative)
        for cost in ("gates", "quantum")[: 1 + (library == "t")]:
            found = revexact.solve(circuit, backend="bfs", cost=cost, **options)
            assert found.solver == "class tables"
            assert found.cost == revexact.solve(circuit, backend="sat", cost=cost, **options).cost


def test_dont_cares_and_free_outputs_agree_with_sat():
    rows = with_dont_cares(revexact.load("mperk").permutation(), random.Random(3), 0.25)
    found = revexact.solve(spec_of(rows), backend="bfs", permute_outputs=True)
    assert found.solver == "class tables"
    assert found.cost == revexact.solve(spec_of(rows), backend="sat", permute_outputs=True).cost


@pytest.mark.parametrize(
    "options", [{}, {"permute_outputs": True}, {"coupling": "0-1,0-2,0-3,0-4,1-2,3-4,2-3"}]
)
def test_matrices_agree_with_sat(options):
    matrix = random_matrix(5, random.Random(11))
    found = [revexact.solve(matrix, backend=backend, **options) for backend in ("bfs", "sat")]
    assert (found[0].solver, found[0].cost) == ("class tables", found[1].cost)


@pytest.mark.parametrize(
    ("space", "name", "lines"),
    [(FourLineSpace, "mct", 4), *((MatrixSpace, "cnot", n) for n in (5, 7, 8))],
)
def test_a_class_has_one_canonical_member(space, name, lines):
    space = space(library := Library.named(name, lines), steps_of(library, GATE_COUNT))
    circuits = (list(random_circuit(lines, gates, gates, name).gates) for gates in range(2, 22))
    words = np.array([space.pack(space.function_of(gates)) for gates in circuits], np.uint64)
    members, canonical = space.members(words), space.canonical(words)
    assert (members == canonical).any(axis=0).all()
    assert all(
        (space.canonical(row) == canonical).all() for row in members[:: 1 + len(members) // 500]
    )


def test_function_counts_agree_with_brute_force():
    costs = list(brute_force.costs("nctpf", 4, up_to=3).values())
    assert revexact.census(4, "nctpf", max_cost=3).histogram == tuple(map(costs.count, range(4)))


def test_a_memory_limit_only_slows_the_search(tmp_path, monkeypatch):
    monkeypatch.setenv("REVEXACT_CACHE", str(tmp_path))
    assert revexact.solve("mperk", backend="bfs", memory="500k").cost == 9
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
        assert table_cache.load(path) is None
    assert revexact.solve("mperk", backend="bfs").cost == 9
    table_cache._open.clear()
    assert [table_cache.load(path).classes for path in sorted(tmp_path.iterdir())] == [6538, 101983]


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


def test_a_three_line_run_imports_no_numba():
    ran = run_process("solve", "3_17", env={**os.environ, "PYTHONPROFILEIMPORTTIME": "1"})
    assert "Proven minimal" in ran.stdout
    assert "click" in ran.stderr
    assert "numpy" not in ran.stderr
