import random
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor

import pytest

import revexact
from revexact import CheckError
from revexact.formats.circuits import real
from revexact.runtime.tracker import Tracker
from tests import brute_force
from tests.support import SHARED, needs_shared, random_circuit, reference, spec_of, with_dont_cares


def test_a_sample_of_three_line_functions():
    table = brute_force.costs("mct")
    for function in random.Random(0).sample(sorted(table), 60):
        result = revexact.solve(list(function), backend="sat")
        assert (result.status, result.cost) == ("optimal", table[function])
        assert brute_force.function_of(real.write(result.circuit)) == list(function)


@pytest.mark.slow
@pytest.mark.parametrize("share", range(8))
def test_every_three_line_function(share):
    for function, gates in list(brute_force.costs("mct").items())[share::8]:
        result = revexact.solve(list(function), backend="sat", jobs=1)
        assert (result.status, result.cost) == ("optimal", gates)


@needs_shared
@pytest.mark.slow  # the next test has most of these functions
@pytest.mark.parametrize("row", reference("revlib-mct.tsv"), ids=lambda row: row["circuit"])
def test_revlib_minima(row):
    result = revexact.solve(SHARED / f"corpus/real/{row['circuit']}.real", backend="sat")
    assert (result.status, result.cost) == ("optimal", int(row["minimum_gates"]))


@pytest.mark.parametrize(
    "instance",
    [
        pytest.param(
            each,
            id=each.name,
            marks=[pytest.mark.slow] * (each.minimum > 9 and each.name != "hwb4"),
        )
        for each in revexact.instances()
        if each.minimum <= 11
    ],
)
def test_bundled_minima(instance):
    result = revexact.solve(instance.name, backend="sat")
    assert (result.status, result.cost, result.lines) == (
        "optimal",
        instance.minimum,
        instance.lines,
    )


def test_an_odd_permutation_is_infeasible_without_any_search():
    result = revexact.solve("decode42", backend="sat", library="nct")
    assert (result.status, result.steps, result.circuit) == ("infeasible", (), None)
    assert "--lines 5" in result.reason


@pytest.mark.parametrize(
    "library", ["cnot", "nc", "mcf", "t", "ns", "ct", "f", "n", "p", "ts", "nf", "full"]
)
def test_infeasible_exactly_when_brute_force_finds_nothing(library):
    source, table = random.Random(library), brute_force.costs(library)
    everything = sorted(brute_force.costs("mct"))
    short = [function for function, cost in table.items() if cost <= 6]
    for function in source.sample(everything, 4) + source.sample(short, 3):
        for share in (0, 0.6):
            rows = with_dont_cares(function, source, share)
            expected = brute_force.minimum(table, rows, 3, (0, 1, 2))
            result = revexact.solve(spec_of(rows), backend="sat", library=library, timeout=60)
            status = "infeasible" if expected is None else "optimal"
            assert (result.status, result.cost) == (status, expected)


def test_max_gates():
    short = revexact.solve("3_17", backend="sat", max_gates=5)
    assert (short.status, short.lower_bound, short.circuit) == ("infeasible", 6, None)
    assert revexact.solve("3_17", backend="sat", max_gates=6).cost == 6


def test_a_wide_shallow_function_is_proven():
    circuit = random_circuit(12, 3, seed=2, library="nct")
    result = revexact.solve(circuit.with_gates(circuit.gates * 3), backend="sat", timeout=100)
    assert result.status == "optimal"
    assert result.cost <= 3


def test_a_time_limit_keeps_a_circuit_and_an_honest_bound():
    result = revexact.solve("4b15g_1", backend="sat", timeout=1)
    assert (result.status, result.stopped) == ("feasible", "timeout")
    # All four lines change, so the sizes below four need no solver.
    refuted = [step.size for step in result.steps if step.verdict == "refuted"]
    assert refuted == list(range(4, result.lower_bound))
    assert result.lower_bound < 15
    assert revexact.verify(result.circuit, "4b15g_1")


def test_contradicting_bounds_are_an_error():
    tracker = Tracker(lambda word, keep_alive: len(word))
    tracker.offer("abc")
    with pytest.raises(CheckError):
        tracker.prove(4)
    tracker.prove(3)
    with pytest.raises(CheckError):
        tracker.offer("ab")


def test_threads():
    with ThreadPoolExecutor(3) as pool:
        found = pool.map(
            lambda name: revexact.solve(name, backend="sat").cost, ["3_17", "imark", "ham3"] * 2
        )
    assert list(found) == [6, 7, 5] * 2


def test_a_script_without_a_main_guard_imports_no_solver(tmp_path):
    script = tmp_path / "script.py"
    script.write_text(
        "import sys, revexact\nprint(revexact.solve('3_17', backend='sat').cost)\n"
        "print({'pysat', 'numpy', 'rich'} & set(sys.modules))"
    )
    assert subprocess.check_output([sys.executable, script], text=True) == "6\nset()\n"
