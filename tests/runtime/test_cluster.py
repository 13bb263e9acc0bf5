"""Proofs on a Dask cluster that the tests start on the loopback interface."""

import json
import os
import socket

import psutil
import pytest

import revexact
from revexact.runtime import cluster

distributed = pytest.importorskip("distributed")
LOCAL = {"host": "127.0.0.1", "scheduler_port": 0, "dashboard_address": None}
QUIET = {"scheduler_kwargs": {"dashboard": False, "dashboard_address": "127.0.0.1:0"}}


@pytest.fixture(scope="module")
def address():
    with distributed.LocalCluster(n_workers=2, threads_per_worker=1, **LOCAL, **QUIET) as local:
        yield local.scheduler_address


def test_killing_a_worker_changes_no_answer(address, tmp_path):
    with cluster.connected(address) as client:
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
