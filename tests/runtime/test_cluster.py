"""Proofs on a Dask cluster that the tests start on the loopback interface."""

import json
import os
import shutil
import socket
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import psutil
import pytest

import revexact
from tests.processes import started, wait_for
from tests.support import ROOT

distributed = pytest.importorskip("distributed")
LOCAL = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
QUIET = {"scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}


@pytest.fixture(scope="module")
def address():
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **LOCAL, **QUIET) as local:
        yield local.scheduler_address


def test_killing_a_worker_changes_no_answer(address, tmp_path):
    with distributed.Client(address, set_as_default=False) as client:
        pids = client.run(os.getpid)
        killed, lines = [], []

        def kill_a_busy_worker(progress):
            lines.append(progress.activity)
            if progress.activity.startswith("size 9") and not killed:
                for worker, tasks in client.processing().items():
                    if tasks and not killed:
                        killed.append(psutil.Process(pids[worker]))
                        killed[0].kill()

        path = tmp_path / "proof.json"
        options = {"scheduler": address, "checkpoint": path, "progress": kill_a_busy_worker}
        result = revexact.solve("gift", **options)
    assert killed
    assert (result.status, result.cost, result.backend) == ("optimal", 10, "sat")
    assert any(line.endswith("cases done, 0 left") for line in lines)
    questions = json.loads(path.read_text())["questions"].values()
    assert [cases["refuted"] for cases in questions] == [[[]]] * len(result.steps)


def test_a_cluster_finds_circuits_and_a_certificate_follows(address, tmp_path):
    result = revexact.solve("ham3", scheduler=address, upper_bound="none", proof=tmp_path)
    assert (result.status, result.cost, result.found_by) == ("optimal", 5, "sat")
    assert revexact.verify_proof(tmp_path).cost == 5


def test_a_cluster_finds_the_fewest_ands(address):
    result = revexact.xag("0xEA7B5BF5", scheduler=address)
    assert (result.status, result.cost, result.steps[0].verdict) == ("optimal", 4, "refuted")


def test_a_workers_error_arrives_as_it_is(address):
    with pytest.raises(revexact.InputError, match="only z3"):
        revexact.solve("ham3", backend="smt", solver="nonesuch", scheduler=address)


def test_a_cluster_without_workers_proves_nothing():
    seen = []
    with distributed.LocalCluster(n_workers=0, **LOCAL, **QUIET) as empty:
        options = {"scheduler": empty.scheduler_address, "timeout": 1, "progress": seen.append}
        result = revexact.solve("3_17", upper_bound="construction", **options)
    assert (result.status, result.steps, result.stopped) == ("feasible", (), "timeout")
    assert seen[-1].activity == "waiting for a Dask worker"


def test_no_scheduler_is_bad_input(cli):
    with socket.socket() as silent:
        silent.bind(("127.0.0.1", 0))
        address = f"tcp://127.0.0.1:{silent.getsockname()[1]}"
        ran = cli("solve", "3_17", "--scheduler", address, "--timeout", 1)
    assert ran.code == 2 and "no Dask scheduler answers" in ran.err


@contextmanager
def odd_worker(address, folder, kind):
    """A worker whose import of revexact finds a package in this folder first."""
    package = folder / kind / "revexact"
    shutil.copytree(ROOT / "revexact", package, ignore=shutil.ignore_patterns("__pycache__"))
    file, text = {
        "older": ("__init__.py", '__version__ = "0.1.0"'),
        "absent": ("__init__.py", "raise ModuleNotFoundError('revexact')"),
        "edited": ("_moved.py", ""),
    }[kind]
    (package / file).write_text(text)
    if kind == "older":
        shutil.rmtree(package / "base")
    command = [sys.executable, "-m", "dask", "worker", address, "--name", kind, "--no-nanny"]
    command += ["--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0"]
    with subprocess.Popen([*command, "--nthreads", "1"], cwd=package.parent) as process:
        try:
            yield
        finally:
            process.kill()


FOUND = {
    "older": "(older) has revexact 0.1.0",
    "absent": "(absent) has no revexact",
    "edited": f"(edited) has revexact {revexact.__version__} (sources ",
}
COMMANDS = [("solve", "3_17", "--upper-bound", "none"), ("bench", "smoke", "-o", "runs.jsonl")]


def test_workers_with_another_revexact_are_named_before_any_work(cli, tmp_path):
    with distributed.LocalCluster(n_workers=1, threads_per_worker=1, **LOCAL, **QUIET) as local:
        older, absent, edited = (odd_worker(local.scheduler_address, tmp_path, k) for k in FOUND)
        with older, absent, edited:
            wait_for(lambda: len(local.scheduler.workers) == 4)
            for command in COMMANDS:
                ran = cli(*command, "--scheduler", local.scheduler_address)
                assert (ran.code, ran.out) == (2, "")
                assert all(words in ran.err for words in FOUND.values())
                assert ran.err.count("the Dask worker tcp://127.0.0.1:") == 3
            assert local.scheduler.n_tasks == 0
    assert Path("runs.jsonl").read_text() == ""


@pytest.mark.quick(1)
@pytest.mark.parametrize(("command", "kind"), [(COMMANDS[0], "older"), (COMMANDS[1], "absent")])
def test_so_is_one_that_joins_later(tmp_path, monkeypatch, command, kind):
    monkeypatch.chdir(tmp_path)
    with (
        distributed.LocalCluster(n_workers=0, **LOCAL, **QUIET) as local,
        started(*command, "--scheduler", local.scheduler_address) as run,
    ):
        wait_for(lambda: any(name.startswith("Client") for name in local.scheduler.clients))
        with odd_worker(local.scheduler_address, tmp_path, kind):
            out, err = run.communicate(timeout=60)
    assert (run.returncode, out, err.count("\n")) == (2, "", 1)
    assert FOUND[kind] in err
