import json
import subprocess
import sys
from contextlib import ExitStack
from pathlib import Path

import pytest

import revexact
from revexact.sweeps.suite import bundled_suites, load_suite
from tests.processes import descendants, is_gone, started, wait_for
from tests.support import slow_where

SUITE = 'instances = ["peres", "fredkin", "ham3"]\nbackends = ["bfs", "sat"]\nseeds = [0, 1]\n'


def rows_in(path):
    return [json.loads(line) for line in Path(path).read_text().splitlines()]


def line_count(path):
    return path.read_text().count("\n") if path.exists() else 0


def test_the_smoke_suite(cli):
    ran = cli("bench", "smoke", "--backends", "sat", "-o", "runs.jsonl")
    rows = rows_in("runs.jsonl")
    assert (ran.code, "6 of 6" in ran.out) == (0, True)
    assert {(row["version"], row["backend"], row["status"]) for row in rows} == {
        (1, "sat", "optimal")
    }
    assert [row["encoding"] for row in rows][-3:] == ["rows", "matrix", "bounded"]
    assert any(row["variables"] for row in rows)
    for row in rows:
        assert 0 < row["encoding_seconds"] + row["solving_seconds"] < row["wall_seconds"]
        assert min(row["cpu_seconds"], row["peak_memory_bytes"]) > 0
        assert bool(row["variables"]) == bool(row["steps"])  # a floor may leave no size to ask
        assert row["versions"]["revexact"] == revexact.__version__


def test_a_backend_for_another_kind_of_problem_is_marked(cli):
    Path("suite.toml").write_text('instances = ["peres", { spec = "rd32", problem = "esop" }]')
    ran = cli("bench", "suite.toml", "--backends", "bfs,table", "-o", "runs.jsonl")
    statuses = [row["status"] for row in rows_in("runs.jsonl")]
    assert (ran.code, statuses) == (0, ["optimal", "unsupported", "unsupported", "optimal"])
    assert "bfs does not find ESOPs" in ran.out and "table does not synthesise circuits" in ran.out


@pytest.mark.parametrize("name", slow_where(lambda name: name == "sat", bundled_suites()))
def test_bundled_suites_load(name):
    assert not any(instance.refusal for instance in load_suite(name, {}).instances)


def test_a_killed_sweep_resumes_with_no_row_lost_or_doubled(cli, tmp_path):
    (suite := tmp_path / "suite.toml").write_text(SUITE)
    runs = tmp_path / "runs.jsonl"
    with started("bench", suite, "-o", runs) as process:
        wait_for(lambda: line_count(runs) >= 3)
        assert cli("bench", suite, "-o", runs).code == 2  # the file is taken
        children = descendants(process)
    wait_for(lambda: all(map(is_gone, children)))
    before = runs.read_text()
    runs.write_text(before + before[:50])
    resumed = cli("bench", suite, "-o", runs, "--json").json
    assert runs.read_text().startswith(before)
    assert 0 < resumed["new_rows"] == 12 - before.count("\n")
    assert len({row["id"] for row in rows_in(runs)}) == len(rows_in(runs)) == 12
    assert cli("bench", suite, "-o", runs, "--json").json["new_rows"] == 0


def test_a_crash_a_time_out_and_a_memory_hog_are_rows(cli, plugin):
    plugin(crashes="tests.plugins:Crashes", hoards="tests.plugins:Hoards")
    Path("specs").mkdir()
    revexact.convert("4b15g_1", "specs/hard.PERM")
    options = (
        "--backends",
        "crashes,sat,hoards,pmh",
        "--timeout",
        3,
        "--memory",
        "350M",
        "--jobs",
        1,
    )
    assert cli("bench", "specs", *options, "-o", "runs.jsonl").code == 0
    endings = [(row["status"], row["stopped"]) for row in rows_in("runs.jsonl")]
    assert endings == [
        ("error", None),
        ("feasible", "timeout"),
        ("unknown", "memory"),
        ("unsupported", None),
    ]


def test_disagreements_exit_1(cli, plugin):
    plugin(wrong="tests.plugins:RefutesEverything")
    Path("engines.toml").write_text(
        'instances = ["3_17"]\nlibrary = "nctpf"\nbackends = ["bfs", "wrong"]'
    )
    Path("known.toml").write_text('instances = [{ spec = "3_17", minimum = 5 }]')
    for suite in ("engines.toml", "known.toml"):
        ran = cli("bench", suite, "-o", f"{suite}.jsonl")
        assert (ran.code, "Disagreement on 3_17" in ran.out) == (1, True)


@pytest.mark.parametrize(
    "text",
    [
        "",
        "instances = 3",
        'instances = ["nonesuch"]',
        f"{SUITE}timeout = 'x'",
        f"{SUITE}backend = 'sat'",
        'instances = [{ random = "matrix" }]',
        'instances = ["ham3"]\nbackends = ["nonesuch"]',
    ],
)
def test_a_bad_suite_starts_nothing(cli, text):
    Path("suite.toml").write_text(text)
    ran = cli("bench", "suite.toml", "-o", "runs.jsonl")
    assert (ran.code, ran.err.count("\n"), Path("runs.jsonl").exists()) == (2, 1, False)


def test_a_file_that_is_no_results_file_is_left_alone(cli):
    Path("notes.txt").write_text("precious")
    assert cli("bench", "smoke", "-o", "notes.txt").code == 2
    assert Path("notes.txt").read_text() == "precious"


def test_a_dask_cluster_that_loses_a_worker(tmp_path):
    (suite := tmp_path / "suite.toml").write_text(SUITE)
    (elsewhere := tmp_path / "workers").mkdir()
    runs, address_file = tmp_path / "runs.jsonl", tmp_path / "scheduler.json"
    with ExitStack() as stack:

        def dask(*arguments):
            command = [
                sys.executable,
                "-m",
                "dask",
                *arguments,
                "--host",
                "127.0.0.1",
                "--no-dashboard",
            ]
            process = subprocess.Popen(
                [*command, "--dashboard-address", "127.0.0.1:0"], cwd=elsewhere
            )
            stack.callback(process.wait)
            stack.callback(process.kill)
            return process

        dask("scheduler", "--port", "0", "--scheduler-file", address_file)
        wait_for(lambda: address_file.exists() and address_file.read_text().rstrip().endswith("}"))
        address = json.loads(address_file.read_text())["address"]
        doomed = dask("worker", address, "--nthreads", "1", "--no-nanny")
        sweep = stack.enter_context(started("bench", suite, "--scheduler", address, "-o", runs))
        wait_for(lambda: line_count(runs) >= 2 and descendants(doomed))
        doomed.kill()
        assert line_count(runs) < 12
        dask("worker", address, "--nthreads", "1", "--no-nanny")
        assert sweep.wait(timeout=100) == 0
    assert len({row["id"] for row in rows_in(runs)}) == 12
    assert [row["status"] for row in rows_in(runs)] == ["optimal"] * 12


def test_a_suite_takes_durations_and_added_lines(cli, tmp_path):
    (tmp_path / "times.toml").write_text("t4 = 9\ntoffoli = 7\ndefault = 1\n")
    (tmp_path / "suite.toml").write_text(
        'instances = [{ spec = "peres", cost = "depth", durations = "times.toml", ancillas = 1 },'
        '{ spec = "peres", cost = { not = 0, cnot = 0, default = 2 }, borrowed = 1 }]'
    )
    assert cli("bench", "suite.toml", "--backends", "sat", "-o", "runs.jsonl").code == 0
    found = [(r["cost"], r["lines"], r["toffoli_count"]) for r in rows_in("runs.jsonl")]
    assert found == [(8, 4, 1), (2, 4, 1)]
    header, body, _ = revexact.report("runs.jsonl")
    assert (header[-2:], body[0][-2:]) == (["toffoli_count", "depth"], ["1", "2"])


def test_effort_is_recorded_and_makes_a_new_run(cli):
    Path("suite.toml").write_text('instances = ["peres"]\nbackends = ["beam"]')
    for flags in ([], ["--effort", "1"], []):
        assert cli("bench", "suite.toml", *flags, "-o", "runs.jsonl").code == 0
    assert revexact.bench("suite.toml", "runs.jsonl", effort=1).new_rows == 0
    rows = rows_in("runs.jsonl")
    assert [row["options"]["effort"] for row in rows] == [None, 1]
    assert (rows[1]["effort"], rows[1]["made_by"]) == (0, [])  # a construction is already minimal
