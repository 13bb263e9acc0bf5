"""`tradeoff`, `--lines auto` and the advice on lines."""

import csv
import xml.etree.ElementTree as ElementTree

import pytest

import revexact
from revexact import Gate
from revexact.checking.advice import Adviser
from revexact.commands import posing
from revexact.core.problem import Placement
from revexact.formats.own import results
from tests.processes import started, wait_for
from tests.support import random_permutation

PRODUCTS = "p = a & b\nq = a & c\nr = b & c\ns = a & b & c"


@pytest.mark.slow
def test_each_row_is_what_solve_proves_on_its_lines():
    found = revexact.tradeoff(PRODUCTS, lines=7)
    assert [result.lines for result in found.results] == [6, 7]
    for result in found.results:
        exact = revexact.solve(PRODUCTS, lines=result.lines, upper_bound="construction")
        assert (result.status, result.cost) == ("optimal", exact.cost)
        assert revexact.verify(result.circuit, PRODUCTS)
    assert found.results[0].cost > found.results[1].cost == 4


def test_auto_takes_the_lines_that_gain_and_no_others():
    result = revexact.solve(PRODUCTS, lines="auto")
    assert (result.status, result.cost, result.lines, result.circuit.lines) == ("optimal", 4, 7, 7)
    assert revexact.solve("a ^ b ^ c", lines="auto").lines == 3


@pytest.mark.parametrize(
    ("line", "gates", "lines"),
    [
        (["1 0", "--library", "cnot", "--constants", 1], 1, 2),
        (["0 2 2 1 0 0 2 2", "--library", "nct", "--max-gates", 4], 4, 5),
    ],
)
def test_auto_goes_on_where_the_fewest_lines_are_infeasible(cli, line, gates, lines):
    quick = ("--upper-bound", "construction")
    ran = cli("solve", *line, *quick, "--lines", "auto", "--json")
    assert (ran.code, ran.json["gates"], ran.json["lines"]) == (0, gates, lines)
    ran = cli("solve", *line, *quick)
    assert ran.code == 4 and f"Infeasible (library {line[2]}, {lines - 1} line" in ran.out


def test_auto_is_infeasible_only_on_the_most_lines_that_it_tries(cli):
    ran = cli("solve", "a & b", "--library", "nc", "--lines", "auto")
    assert ran.code == 4 and "Infeasible (library nc, 9 lines, " in ran.out


def test_auto_keeps_the_ancillas_last_and_finds_the_line_that_nct_needs():
    result = revexact.solve("a & b", lines="auto", ancillas=1)
    assert (result.cost, result.lines, result.ancillas) == (1, 4, 1)
    odd = revexact.solve(
        [*range(14), 15, 14], lines="auto", library="nct", effort=0.2, backend="beam"
    )
    assert odd.lines == 5 and revexact.verify(odd.circuit, [*range(14), 15, 14])


def test_the_table_the_files_and_the_plot(cli, tmp_path):
    ran = cli("tradeoff", "rd32", "--lines", 5, "-o", "curve.csv", "--keep", "kept")
    assert ran.code == 0 and "Each bound is for its own lines" in ran.out
    rows = list(csv.DictReader((tmp_path / "curve.csv").open()))
    for row in rows:
        circuit = revexact.load(tmp_path / "kept" / f"{row['lines']}-lines.real")
        assert (circuit.lines, len(circuit.gates)) == (int(row["lines"]), int(row["cost"]))
    ran = cli("tradeoff", "rd32", "--lines", 5, "-o", "curve.svg", "--json")
    assert [each["cost"] for each in ran.json["results"]] == [int(row["cost"]) for row in rows]
    assert ElementTree.parse(tmp_path / "curve.svg").getroot().tag.endswith("svg")


@pytest.mark.quick(1)
@pytest.mark.parametrize(
    ("command", "file"),
    [
        (["tradeoff", "rd53", "--keep", "."], "7-lines.real"),
        (["xag", " ".join(map(str, random_permutation(8, 0))), "-o", "a.v"], "a.v"),
    ],
    ids=["tradeoff", "xag"],
)
def test_a_run_that_is_killed_has_saved_its_gains(tmp_path, monkeypatch, command, file):
    monkeypatch.chdir(tmp_path)
    with started(*command, "--timeout", 600, "--jobs", 1) as process:
        assert wait_for((tmp_path / file).exists, 150) and process.poll() is None
    assert revexact.verify(file, command[1])


def test_a_folder_that_cannot_be_written_is_refused_before_the_run(cli, monkeypatch):
    monkeypatch.setattr("revexact.cli.tradeoff.tradeoff", pytest.fail)
    monkeypatch.setattr("os.access", lambda path, mode: False)
    assert cli("tradeoff", "rd53", "--keep", "kept").code == 2


@pytest.mark.parametrize(
    ("line", "cause"),
    [
        ("solve rd32 --lines auto --coupling line", "one number of lines"),
        ("solve rd53 --lines auto --constants 01", "one number of lines"),
        ("solve rd32 --lines many", "neither a whole number nor auto"),
        ("solve rd32 --lines auto --backend nonesuch", "unknown backend"),
        ("encode rd32 --lines auto --gates 2 -o x.cnf", "is for solve and tradeoff"),
        ("tradeoff rd32 -o x.real", "cannot write the format"),
        ("tradeoff rd32 --lines 2", "at least 4 lines"),
    ],
)
def test_refusals(cli, line, cause):
    ran = cli(*line.split())
    assert ran.code == 2 and cause in ran.err


def test_advice_names_the_fewest_lines_of_a_checked_circuit():
    adviser = Adviser.of(posing.problem(PRODUCTS, cost="quantum"))
    wide = adviser.problem
    gates = [Gate.toffoli(9, [0, 1]), Gate.toffoli(4, [0, 2]), Gate.toffoli(5, [1, 2])]
    placement = Placement((9, 4, 5, 7), wide.embedding.constants)
    with pytest.raises(revexact.CheckError):
        adviser.report(wide.circuit(gates, placement))
    adviser.report(wide.circuit([*gates, Gate.toffoli(7, [9, 2])], placement))
    assert (adviser.advice(40), adviser.advice(24)) == ((7, 20), None)


def test_the_result_gives_the_option_and_the_figure():
    products = "\n".join(f"y{i}{j} = x{i} & x{j}" for i in range(5) for j in range(i) if i + j < 6)
    result = revexact.solve(products, backend="beam", effort=0.6, jobs=1)
    lines, cost = result.advice
    assert result.lines < lines and cost <= 0.75 * result.cost
    assert f"--lines {lines} gave {cost} gates" in results.advice(result)
    assert results.as_json(result)["advice"] == {"lines": lines, "cost": cost}


@pytest.mark.parametrize("option", ["cost", "durations"])
def test_advice_needs_no_price_for_a_gate_that_the_problem_lacks(option, tmp_path):
    (path := tmp_path / "prices.toml").write_text("t1 = 1\nt2 = 9\nt3 = 2\nt4 = 3\n")
    problem = posing.problem("m = a & b | a & c | b & c", **{"cost": "depth", option: path})
    assert (problem.lines, Adviser.of(problem).problem.lines) == (3, 4)
