"""A finder beside a prover."""

import os
import threading
import time

import psutil
import pytest

import revexact
from revexact import CheckError, Engine, Gate
from revexact.engines import registry
from revexact.scheduling import race
from tests.processes import wait_for
from tests.support import random_permutation

SHORTEST = revexact.solve("3_17", backend="bfs").circuit


@pytest.fixture
def engines(monkeypatch):
    """Register a finder, and perhaps a prover, from their `run` functions."""
    monkeypatch.setattr(registry, "registered", {})
    monkeypatch.setattr(race, "_ROUND_SECONDS", 0.1)

    def register(**runs):
        for name, run in runs.items():
            role = {"finds" if name == "finder" else "proves": True}
            members = {"name": name, "help": name, "run": staticmethod(run), **role}
            revexact.register_engine(type(name, (Engine,), members))

    return register


def idle(tracker):
    while True:
        tracker.keep_alive()
        time.sleep(0.001)


def stuck_at(bound):
    def run(problem, settings, tracker):
        tracker.conclude(bound)
        idle(tracker)

    return run


def test_bounds_that_meet_end_a_prover_that_is_still_running(engines):
    engines(prover=stuck_at(6), finder=lambda _, __, tracker: tracker.offer(SHORTEST))
    result = revexact.solve("3_17", backend="prover")
    assert (result.status, result.stopped, result.found_by) == ("optimal", None, "finder")


def test_upper_bound_keeps_the_finder_out(engines):
    engines(prover=stuck_at(6), finder=lambda _, __, tracker: tracker.offer(SHORTEST))
    for source, found_by in (("construction", "mmd"), ("none", None)):
        result = revexact.solve("3_17", backend="prover", upper_bound=source, timeout=0.3)
        assert (result.stopped, result.found_by) == ("timeout", found_by)


def test_a_wrong_circuit_from_the_finder_ends_the_run(engines):
    wrong = SHORTEST.with_gates([Gate.toffoli(0)])
    engines(prover=stuck_at(1), finder=lambda _, __, tracker: tracker.offer(wrong))
    with pytest.raises(CheckError, match="fails simulation"):
        revexact.solve("3_17", backend="prover")


def test_a_finder_ends_with_the_run(engines):
    started, ended = threading.Event(), threading.Event()

    def finder(problem, settings, tracker):
        started.set()
        try:
            idle(tracker)
        finally:
            ended.set()

    def prover(problem, settings, tracker):
        while not started.is_set():
            tracker.keep_alive()
        tracker.conclude(tracker.offer(SHORTEST))

    engines(prover=prover, finder=finder)
    assert revexact.solve("3_17", backend="prover").status == "optimal"
    assert ended.wait(30)


def test_solver_processes_are_paused_in_the_finders_turn(engines):
    seen = []

    def finder(problem, settings, tracker):
        def is_paused():
            tracker.keep_alive()
            children = psutil.Process(os.getpid()).children(recursive=True)
            return any(child.status() == psutil.STATUS_STOPPED for child in children)

        seen.append(wait_for(is_paused))
        raise RuntimeError("seen enough")

    engines(finder=finder)
    with pytest.raises(RuntimeError, match="seen enough"):
        revexact.solve(random_permutation(5, seed=0), backend="sat")
    assert seen == [True]


@pytest.mark.parametrize(
    ("spec", "timeout", "is_told"),
    [("hwb7", None, True), ("hwb7", 99, False), ("hwb4", None, False)],
)
def test_a_run_that_will_not_end_says_so_once(engines, monkeypatch, caplog, spec, timeout, is_told):
    monkeypatch.setattr(race, "_NOTE_SECONDS", 0)

    def finder(problem, settings, tracker):
        for _ in range(5):
            tracker.keep_alive()
        raise RuntimeError("seen enough")

    engines(prover=stuck_at(1), finder=finder)
    with pytest.raises(RuntimeError, match="seen enough"):
        revexact.solve(spec, backend="prover", timeout=timeout)
    assert caplog.text.count("Ctrl-C gives the best circuit") == is_told
