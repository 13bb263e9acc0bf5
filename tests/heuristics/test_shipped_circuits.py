import json
import re

import pytest

import revexact
from revexact.commands import posing
from revexact.core.checker import check
from scripts.benchmarks import best_known
from tests.support import ROOT

RUNS = json.loads((best_known.FOLDER / "runs.json").read_text())["runs"]


@pytest.mark.parametrize(
    "row", [row for row in best_known.ROWS if not row.is_random], ids=lambda row: row.name
)
def test_a_shipped_circuit_solves_its_problem(row):
    circuit = revexact.load(best_known.FOLDER / f"{row.name}.real")
    problem = posing.problem(row.function, **best_known.OPTIONS[row.terms])
    check(circuit, problem, lambda: None)
    assert RUNS[row.name]["bounds"][0] <= best_known.shipped_cost(row) <= RUNS[row.name]["costs"][0]


def test_the_shipped_mixcolumns_has_the_gates_that_the_manual_says():
    circuit = revexact.load(best_known.FOLDER / "mixcolumns-permuted.real")
    check(circuit, posing.problem("mixcolumns", permute_outputs=True), lambda: None)
    assert f"[{len(circuit.gates)} CNOTs](" in (ROOT / "docs/linear-layers.md").read_text()


def test_the_shipped_shallow_mixcolumns_has_the_depth_that_the_manual_says():
    circuit = revexact.load(best_known.FOLDER / "mixcolumns-depth.real")
    check(circuit, posing.problem("mixcolumns"), lambda: None)
    depth = circuit.to_qiskit().depth()
    assert f"[depth {depth}](" in (ROOT / "docs/linear-layers.md").read_text()


def test_the_results_page_is_current():
    assert (ROOT / "docs/results.md").read_text() == best_known.page(RUNS)


def test_the_results_page_agrees_with_the_circuits_that_it_links():
    page = (ROOT / "docs/results.md").read_text()
    rows = re.findall(r"\| (Gates|Quantum cost).*\*\*(\d+)\*\* \| \[(\d+)\]\((.*?)\)", page)
    assert len(rows) > 20
    for measure, of_the_run, stated, link in rows:
        circuit = revexact.load(ROOT / "docs" / link)
        counted = len(circuit.gates) if measure == "Gates" else circuit.quantum_cost
        assert counted == int(stated) <= int(of_the_run), link
