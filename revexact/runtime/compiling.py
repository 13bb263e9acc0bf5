"""Where and when kernels are compiled: in this process, on other cores, or after the run.

A job is a kernel and its argument types, as a line of JSON. `kernels.jsonl` lists all that the
commands use, with a paragraph for each search. A child process reads jobs, compiles each into the
cache, and answers with a line. If that did not help, the next call compiles in this process.
"""

from __future__ import annotations

import math
import os
import subprocess
import sys
import threading
import time
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from functools import cache
from pathlib import Path
from typing import IO

from revexact.base.cache import kernel_folder
from revexact.base.errors import note
from revexact.runtime.tracker import Clock

Child = subprocess.Popen[str]
_START = """import gc, sys
gc.set_threshold(50_000)
sys.path[:] = sys.argv[1:]
sys.modules["scipy"] = None  # numba would load it, for routines that no kernel calls
from revexact.runtime.compiled import serve
serve()"""
_IDLE_SECONDS = 10  # for which a child waits for more work
_LOWEST_PRIORITY = 19

_deferral = ContextVar[tuple[float, int] | None]("deferral", default=None)
_changed = threading.Condition()  # guards the next four
_pending: dict[str, float] = {}  # the priority of each job that is queued or with a child
_children: dict[Child, str | None] = {}  # the job that each took last
_tried: set[str] = set()  # by a child
_here: set[str] = set()  # being compiled in this process
_last_missed = -math.inf
not_kept: tuple[str, str] | None = None  # why machine code cannot be kept, and the remedy


class NotCompiled(Exception):
    """A kernel is being compiled elsewhere. The argument is its job."""

    def is_ready(self) -> bool:
        return self.args[0] not in _pending


@contextmanager
def deferring(priority: float, cores: int) -> Iterator[None]:
    """A kernel that is not in the cache raises `NotCompiled`, and a child process compiles it."""
    token = _deferral.set((priority, cores))
    try:
        yield
    finally:
        _deferral.reset(token)


def wait(seconds: float) -> bool:
    """Wait so long at most for a kernel to be finished. False if none is on its way."""
    with _changed:
        if not (awaited := set(_pending)):
            return False
        _changed.wait_for(lambda: awaited - set(_pending), min(seconds, threading.TIMEOUT_MAX))
        return True


def has_compiled_since(moment: float) -> bool:
    return _last_missed >= moment


@cache
def _paragraphs() -> list[list[str]]:
    text = Path(__file__).with_name("kernels.jsonl").read_text()
    return [paragraph.splitlines() for paragraph in text.split("\n\n")]


def all_jobs() -> list[str]:
    return list(dict.fromkeys(job for paragraph in _paragraphs() for job in paragraph))


def on_miss(job: str) -> None:
    """Raise `NotCompiled`, or return if the caller is to compile the kernel."""
    global _last_missed
    if _last_missed == -math.inf:
        _say("compiling search code that is not in the cache. `revexact warm-up` does it ahead.")
    _last_missed = time.monotonic()
    with _changed:
        if (deferral := _deferral.get()) and job not in _tried and _can_keep():
            # What every search that uses this kernel needs too is worth starting on now.
            homes = [paragraph for paragraph in _paragraphs() if job in paragraph] or [[]]
            siblings = [each for each in homes[0] if all(each in home for home in homes)]
            queue([job, *siblings], *deferral)
            raise NotCompiled(job)
        _here.add(job)


def on_compiled(job: str) -> None:
    _here.discard(job)


def cannot_keep(cause: str, remedy: str) -> None:
    global not_kept
    if not not_kept:
        _say(f"{cause}. So each run compiles again. {remedy}.")
        not_kept = cause, remedy


def _can_keep() -> bool:
    with suppress(OSError):
        kernel_folder().mkdir(parents=True, exist_ok=True)
    return not not_kept and os.access(kernel_folder(), os.W_OK)


def _is_wanted() -> bool:
    return os.environ.get("REVEXACT_WARM_UP") != "0"


def _say(message: str) -> None:
    if _is_wanted():
        note(message)


def queue(jobs: list[str], priority: float, cores: int) -> None:
    with _changed:
        for job in jobs:
            if job not in _tried:
                _pending[job] = max(priority, _pending.get(job, priority))
        with suppress(OSError):
            while len(_children) < min(cores, len(_pending)):
                child = _spawn(subprocess.PIPE, subprocess.PIPE)
                _children[child] = None
                threading.Thread(target=_feed, args=(child,), daemon=True).start()
        _changed.notify_all()
        if not _children:
            _settle(*_pending)


def jobs_left() -> int:
    return len(_pending)


def _spawn(jobs: int | IO[str], answers: int) -> Child:
    return subprocess.Popen(
        [sys.executable, "-c", _START, *map(str, sys.path)],
        stdin=jobs,
        stdout=answers,
        stderr=subprocess.DEVNULL,
        text=True,
        env=os.environ | {"OPENBLAS_NUM_THREADS": "1"},  # its idle threads spin as numpy starts
        process_group=0,  # Ctrl-C is for the run
    )


def _feed(child: Child) -> None:
    """Hand the child the most urgent job whenever it asks for one."""
    assert child.stdin and child.stdout
    with suppress(OSError), child:
        while child.stdout.readline() and (job := _next_job(child)):
            print(job, file=child.stdin, flush=True)
    with _changed:
        if child in _children:  # it has failed
            job = _children.pop(child)
            _settle(*([job] if _children else _pending))


def _next_job(child: Child) -> str | None:
    def free_jobs() -> list[str]:
        return [job for job in _pending if job not in _children.values()]

    with _changed:
        _settle(_children.get(child))
        _changed.wait_for(lambda: child not in _children or free_jobs(), _IDLE_SECONDS)
        if child not in _children or not free_jobs():
            _children.pop(child, None)
            return None
        job = _children[child] = max(free_jobs(), key=_pending.__getitem__)
        return job


def _settle(*jobs: str | None) -> None:
    for job in filter(None, jobs):
        _tried.add(job)
        _pending.pop(job, None)
        _changed.notify_all()


def stop_children() -> list[str]:
    """Give the jobs that they leave undone, the most urgent first."""
    with _changed:
        children, undone = list(_children), sorted(_pending, key=lambda job: -_pending[job])
        _children.clear()
        _pending.clear()
        _changed.notify_all()
    for child in children:
        child.kill()
        child.wait()
    return undone


def finish_compiling(clock: Clock) -> None:
    """Call this as a run ends. If that cuts compiling off, one detached process does it all."""
    if _deferral.get():  # this run is a step of another
        return
    undone = [*_here, *stop_children()]
    if not undone or not _is_wanted() or clock.stopped == "interrupt" or not _can_keep():
        return
    with suppress(OSError, ImportError):  # the result matters more, and the next run tries again
        import fcntl

        # The file of jobs is also the lock, which the process holds as long as it lives.
        with open(kernel_folder() / "warm-up.job", "a+") as jobs:
            fcntl.flock(jobs, fcntl.LOCK_EX | fcntl.LOCK_NB)
            jobs.truncate(0)
            print(*undone, *all_jobs(), sep="\n", file=jobs)
            jobs.seek(0)
            process = _spawn(jobs, subprocess.DEVNULL)
        threading.Thread(target=process.wait, daemon=True).start()
        os.setpriority(os.PRIO_PROCESS, process.pid, _LOWEST_PRIORITY)
        note("compiling goes on in the background.")
