"""Exported files give the right verdict in each solver's own reader."""

import re
import shutil
import subprocess
from functools import partial

import highspy
import pytest
import z3
from pysat.formula import CNF
from pysat.solvers import Solver

import revexact
from scripts import make_models
from tests.support import ROOT


def by_pysat(path):
    with Solver(bootstrap_with=CNF(from_file=str(path))) as solver:
        return solver.solve()


def by_z3(path):
    solver = z3.Solver()
    solver.from_file(str(path))
    return {"sat": True, "unsat": False}[str(solver.check())]


def by_highs(path):
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    assert solver.readModel(str(path)) == highspy.HighsStatus.kOk
    solver.run()
    return {"kOptimal": True, "kInfeasible": False}[solver.getModelStatus().name]


def by_minisat_plus(path):
    if not shutil.which("minisat+"):
        pytest.skip("minisat+ is not installed")
    output = subprocess.run(["minisat+", path], capture_output=True, text=True).stdout
    return (
        re.search(r"^s (OPTIMUM FOUND|SATISFIABLE|UNSATISFIABLE)", output, re.MULTILINE)[1][0]
        != "U"
    )


READERS = [
    ("cnf", by_pysat),
    ("smt2", by_z3),
    ("lp", by_highs),
    ("opb", by_minisat_plus),
]
MODELS = {
    "default": (partial(revexact.encode, "fredkin"), 3),
    "gate-ilp": (partial(revexact.encode, "fredkin", encoding="gate-ilp"), 3),
    "columns": (partial(revexact.encode, "fredkin", encoding="columns", breaks=["commute"]), 3),
    "cost": (
        lambda most, path: revexact.encode("peres", 3, path, cost="quantum", max_cost=most),
        6,
    ),
    "bounded": (partial(revexact.encode_esop, [0, 1, 3, 2]), 2),
    "cover": (partial(revexact.encode_esop, [3, 0, 1, 2], encoding="cover"), 2),
}


@pytest.mark.parametrize("name", MODELS)
@pytest.mark.parametrize(("extension", "reader"), READERS)
def test_verdicts_below_at_and_above_the_minimum(tmp_path, name, extension, reader):
    (export, least), path = MODELS[name], tmp_path / f"model.{extension}"
    for size in (least - 1, least, least + 1):
        export(size, path)
        assert reader(path) == (size >= least)


def test_the_map_names_the_gates(tmp_path):
    revexact.encode([0, 1, 3, 2], 1, path := tmp_path / "model.cnf")
    with Solver(bootstrap_with=CNF(from_file=str(path))) as solver:
        assert solver.solve()
        legend = re.findall(r"^c map (-?\d+) (gate\S+)", path.read_text(), re.MULTILINE)
        true = {name for literal, name in legend if int(literal) in solver.get_model()}
    assert true == {"gate[0].active", "gate[0].target[1]", "gate[0].positive[0]"}


def test_the_documented_models_are_current():
    for name, text in make_models.files().items():
        assert (ROOT / "encodings" / name).read_text() == text
        assert f"({name})" in (ROOT / "encodings" / name).with_suffix(".md").read_text()
    assert not list((ROOT / "encodings").rglob("*.py"))
