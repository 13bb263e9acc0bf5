"""`--effort` and `--explain`."""

import time

import pytest

import revexact
from revexact.runtime.tracker import Clock
from tests.classical import adder
from tests.support import random_circuit, random_permutation, run_process, slow_where

SQUARE = revexact.Spec.from_table([row * row >> 2 for row in range(32)], 8)
RUNS = {
    "table": (revexact.solve, SQUARE, {}),
    "lines": (revexact.solve, SQUARE, {"lines": "auto", "cost": "quantum"}),
    "matrix": (revexact.solve, "mixcolumns", {"cost": "depth"}),
    "oracle": (revexact.oracle, adder(8), {}),
    "optimize": (revexact.optimize, random_circuit(8, 50, 0, "nct"), {}),
    "xag": (revexact.xag, random_permutation(7, 0), {"backend": "heuristic"}),
}


def solution(result):
    return getattr(result, "network", None) or result.circuit


@pytest.mark.quick(2)
@pytest.mark.parametrize("name", slow_where(lambda name: name in ("oracle", "lines"), RUNS))
def test_a_slow_machine_gives_the_same_and_so_does_the_results_own_effort(name, monkeypatch):
    command, source, options = RUNS[name]
    first = command(source, effort=0.15, jobs=2, **options)
    assert 0 < first.effort < 0.3 and first.made_by
    assert solution(command(source, effort=first.effort, jobs=2, **options)) == solution(first)
    # Each second seems like ten, so every turn and every check falls elsewhere.
    tenfold = property(lambda clock: 10 * (time.monotonic() - clock.started))
    monkeypatch.setattr(Clock, "seconds", tenfold)
    assert solution(command(source, effort=0.15, jobs=2, **options)) == solution(first)


def test_a_run_that_a_time_limit_ended_can_be_repeated():
    options = {"backend": "beam", "jobs": 2}
    revexact.solve(SQUARE, effort=0.5, **options)  # compiles
    timed = revexact.solve(SQUARE, timeout=0.5, **options)
    assert revexact.solve(SQUARE, effort=timed.effort, **options).circuit == timed.circuit


def test_another_process_writes_the_same_file(tmp_path, monkeypatch):
    for salt in "12":
        monkeypatch.setenv("PYTHONHASHSEED", salt)
        ran = run_process("solve", "rd53", "--effort", 0.1, "-o", tmp_path / f"{salt}.real")
        assert ran.returncode == 3 and "The effort was spent first" in ran.stdout
    assert (tmp_path / "1.real").read_text() == (tmp_path / "2.real").read_text()


def test_a_proof_ends_a_run_long_before_its_effort():
    result = revexact.solve("3_17", effort=1000)
    assert (result.status, result.stopped, result.found_by) == ("optimal", None, "beam")
    assert revexact.solve("3_17", effort=result.effort).circuit == result.circuit


def test_a_provers_circuit_names_no_effort():
    result = revexact.solve("3_17", backend="sat", upper_bound="none")
    assert (result.effort, result.made_by, result.tactics) == (None, (), ())


def test_explain_prints_the_plan_and_what_each_tactic_did(cli):
    line = ("solve", "hwb6", "--backend", "beam", "--effort", 0.1, "--jobs", 1)
    ran, fields = cli(*line, "--explain"), cli(*line, "--json").json
    assert ran.code == 0 and "Starts for 6 lines: mmd." in ran.err
    assert sum(tactic["share"] for tactic in fields["tactics"]) == pytest.approx(1, abs=0.01)
    assert sum(tactic["effort"] for tactic in fields["tactics"]) == pytest.approx(0.1, rel=0.5)
    assert min(tactic["best"] or 999 for tactic in fields["tactics"]) == fields["cost"]
    for tactic in fields["tactics"]:
        assert f"{tactic['name']} {tactic['share']:.1%}" in ran.err
        assert f"\n{tactic['name']} " in ran.out
    assert f"circuit from {' + '.join(fields['made_by'])}," in ran.out


@pytest.mark.parametrize("value", [-1, "much", float("nan")])
def test_a_bad_effort_is_refused(value):
    with pytest.raises(revexact.InputError, match="--effort"):
        revexact.solve("3_17", effort=value)
