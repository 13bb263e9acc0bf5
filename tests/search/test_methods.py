import os
import random
import subprocess
import sys

import pytest

import revexact
from revexact.commands.posing import problem
from revexact.runtime.settings import Settings
from revexact.search import methods
from revexact.search.permutations.two_sided import TwoSidedSearch
from revexact.sweeps.random_specs import random_matrix
from tests.searching import searched
from tests.support import ROOT, random_circuit, random_permutation, run_process

DORCIS_DURATIONS = {"not": 1, "cnot": 1, "toffoli": 7}


@pytest.mark.parametrize(
    ("name", "options", "least"),
    [
        ("imark", {"cost": "quantum"}, 19),
        ("gift", {"cost": "quantum"}, 26),
        ("imark", {"cost": "depth"}, 5),
        ("mperk", {"cost": "depth"}, 7),
        ("prince", {"cost": "toffoli"}, 5),
        ("gift", {"cost": "quantum", "library": "nct", "permute_outputs": True}, 24),
        (
            "skinny",
            {
                "cost": "depth",
                "library": "nct",
                "permute_outputs": True,
                "durations": DORCIS_DURATIONS,
            },
            30,
        ),
    ],
)
def test_known_minima(name, options, least):
    result = searched(name, **options)
    assert (result.status, result.cost) == ("optimal", least)


@pytest.mark.parametrize(
    "options",
    [
        {"cost": "toffoli", "library": "mct"},
        {"cost": "toffoli", "library": "ncp", "coupling": "line"},
        {"cost": {"not": 0, "cnot": 1, "toffoli": 2}, "library": "nct"},
        {"cost": "quantum", "library": "nct", "coupling": "ring"},
        {"cost": "quantum", "library": "nctp"},
        {"cost": "depth", "library": "nct", "durations": {"toffoli": 3, "default": 1}},
    ],
)
def test_search_agrees_with_a_solver(options):
    circuit = random_circuit(4, 3, 5, options["library"])
    assert (
        searched(circuit, **options).cost
        == revexact.solve(circuit, backend="sat", upper_bound="construction", **options).cost
    )


@pytest.mark.parametrize(
    ("name", "options", "engine"),
    [
        ("3_17", {}, "bfs"),
        ("imark", {}, "bfs"),
        ("alu", {}, "sat"),
        ("3_17", {"solver": "glucose4"}, "sat"),
    ],
)
def test_auto_names_its_engine(name, options, engine):
    assert revexact.solve(name, **options).backend == engine


def test_a_three_line_run_imports_no_numba():
    ran = run_process("solve", "3_17", env={**os.environ, "PYTHONPROFILEIMPORTTIME": "1"})
    assert "Proven minimal" in ran.stdout
    assert "click" in ran.stderr
    assert "numpy" not in ran.stderr


def test_a_circuit_does_not_depend_on_what_was_imported():
    script = """
import revexact
from tests.support import random_circuit
for lines, gates, library in ((4, 5, "mct"), (4, 9, "mct"), (5, 9, "cnot"), (6, 4, "cnot")):
    for cost in ("gates", "quantum"):
        circuit = random_circuit(lines, gates, 1, library)
        result = revexact.solve(circuit, library=library, cost=cost, upper_bound="none")
        print(result.solver, result.circuit.gates)
"""
    fresh, after_numba = (
        subprocess.run(
            [sys.executable, "-c", first + script], cwd=ROOT, capture_output=True, check=True
        ).stdout
        for first in ("", "import revexact.search.classes.tables")
    )
    assert fresh == after_numba
    assert len(fresh.splitlines()) == 8


@pytest.mark.parametrize(
    ("spec", "options", "expected"),
    [
        ("3_17", {}, "PLAIN"),
        ("imark", {}, "BRIEF WORDS TABLES"),
        (random_permutation(4, 1), {}, "TABLES"),
        ("imark", {"cost": "quantum"}, "BRIEF GUIDED TABLES"),
        ("imark", {"cost": "quantum", "coupling": "line"}, "BRIEF GUIDED"),
        ("imark", {"cost": "toffoli"}, "AFFINE_CLASSES"),
        ("imark", {"cost": "depth", "durations": {"not": 2, "default": 3}}, ""),
        (random_matrix(7, random.Random(0)), {}, "TABLES"),
    ],
)
def test_the_order_of_methods(spec, options, expected):
    posed = problem(spec, **options)
    found = methods.path_methods(posed, Settings(), methods.whole_goals(posed))
    assert [method.name for method in found] == expected.split()


@pytest.mark.parametrize(
    ("options", "status"),
    [
        ({}, "optimal"),
        ({"max_gates": 3}, "infeasible"),
        ({"cost": {"not": 3, "default": 4}}, "optimal"),
    ],
)
def test_the_trial_of_auto_is_not_run_again(monkeypatch, options, status):
    circuit, runs, run = random_circuit(5, 4, 3, "nct"), [], TwoSidedSearch.run
    by_solver = revexact.solve(circuit, backend="sat", library="nct", upper_bound="none", **options)
    monkeypatch.setattr(TwoSidedSearch, "run", lambda search: runs.append(run(search)))
    result = revexact.solve(circuit, library="nct", upper_bound="none", **options)
    assert (result.backend, result.status, result.cost) == ("bfs", status, by_solver.cost)
    assert len(runs) == 1
