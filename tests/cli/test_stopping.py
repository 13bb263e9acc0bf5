import json
import os
import pty
import select
import signal

import psutil
import pytest

import revexact
from revexact.backends.registry import BUILT_IN
from tests.processes import busy_solver, cpu_seconds, descendants, is_gone, started, wait_for

HARD = ("solve", "--backend", "sat", "4b15g_1", "--json")


@pytest.mark.parametrize(
    ("backend", "number"),
    [*((name, signal.SIGINT) for name in BUILT_IN), ("sat", signal.SIGTERM)],
)
def test_an_interrupt_gives_the_best_result_and_leaves_no_process(tmp_path, backend, number):
    with started(*HARD, "--backend", backend, "-o", tmp_path / "best.real") as process:
        busy_solver(process)
        children = descendants(process)
        process.send_signal(number)
        out, err = process.communicate(timeout=30)
    fields = json.loads(out)
    assert (process.returncode, err, fields["status"]) == (130, "", "feasible")
    assert fields["lower_bound"] < 15 <= fields["cost"]
    assert revexact.verify(tmp_path / "best.real", "4b15g_1")
    assert all(map(is_gone, children))


@pytest.mark.parametrize("backend", ["bfs", "pidd"])
def test_a_search_can_be_interrupted(backend):
    with started(*HARD, "--backend", backend, "--memory", "300M") as process:
        wait_for(lambda: cpu_seconds(psutil.Process(process.pid)) > 0.8)
        process.send_signal(signal.SIGINT)
        out, _ = process.communicate(timeout=30)
    assert (process.returncode, json.loads(out)["status"]) == (130, "feasible")


@pytest.mark.parametrize("backend", BUILT_IN)
def test_a_solver_that_dies_gives_one_clear_message(backend):
    with started(*HARD, "--backend", backend, "--jobs", 1) as process:
        busy_solver(process).kill()
        out, err = process.communicate(timeout=30)
    assert (process.returncode, out, err.count("\n")) == (1, "", 1)
    assert "the solver died (signal 9)" in err


def test_killing_the_parent_ends_the_solvers():
    with started(*HARD) as process:
        busy_solver(process)
        children = descendants(process)
    assert wait_for(lambda: all(map(is_gone, children)), seconds=10)


def test_a_terminal_shows_depth_bounds_and_time():
    ours, theirs = pty.openpty()
    seen = bytearray()

    def has_progress():
        if select.select([ours], [], [], 0)[0]:
            seen.extend(os.read(ours, 4096))
        return all(part in seen for part in (b" gates | lower bound ", b" | best ", b" s"))

    with started(*HARD, stderr=theirs, env={**os.environ, "TERM": "xterm"}):
        assert wait_for(has_progress)
    os.close(ours)
    os.close(theirs)
