"""Child processes that run solvers and can be killed at any moment.

They are started with `subprocess`, not `multiprocessing`, so they work from a script without a
`__main__` guard, a notebook, a thread or a daemon process. A fresh interpreter takes longer to
start than a small proof takes, so the command line forks its first workers from itself.
"""

from __future__ import annotations

import atexit
import gc
import os
import select
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Collection, Hashable, Iterator
from contextlib import contextmanager, suppress
from itertools import pairwise
from typing import Any

from revexact.base.errors import SolverError, UnsupportedError
from revexact.runtime.tracker import Clock
from revexact.runtime.worker_main import main, read_message, write_message

_START = (
    "import sys; sys.path[:] = sys.argv[5:]; from revexact.runtime.worker_main import main; "
    "main(*map(int, sys.argv[1:4]), sys.argv[4])"
)
_LINGER_SECONDS = 0.5  # an idle worker waits this long, so that a loop of small solves reuses it
_POLL_SECONDS = 0.05

Pipes = tuple[int, int, int]  # the child's ends: requests, replies and the lifeline


class Overrun(SolverError):
    """The work set itself an alarm, and was not done in time."""


def _spawned(pipes: Pipes, scratch: str, errors: int) -> subprocess.Popen[bytes]:
    return subprocess.Popen(
        [sys.executable, "-c", _START, *map(str, pipes), scratch, *_import_path()],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.DEVNULL,
        stderr=errors,
        pass_fds=pipes,
        # Ctrl-C is for the owner, who decides what to keep. A new session would do that too,
        # but Linux shares the cores out by session, and so would ignore the owner's `nice`.
        process_group=0,
    )


class _Copy:
    """A fork of this process, with the files and the process group of a `_spawned` one."""

    def __init__(self, pipes: Pipes, scratch: str, errors: int) -> None:
        self.pid, self.returncode = os.fork(), 0
        if self.pid:
            return
        try:
            os.setpgid(0, 0)
            gc.freeze()  # the owner's garbage may stand for files that are closed here
            for number in (signal.SIGINT, signal.SIGTERM):
                signal.signal(number, signal.SIG_DFL)
            null = os.open(os.devnull, os.O_RDWR)
            for stream, file in enumerate((null, null, errors)):
                os.dup2(file, stream)
            for kept, next_kept in pairwise(sorted([2, *pipes, os.sysconf("SC_OPEN_MAX")])):
                os.closerange(kept + 1, next_kept)
            main(*pipes, scratch)
        finally:
            os._exit(1)

    def wait(self) -> None:
        with suppress(ChildProcessError):  # if SIGCHLD is ignored
            self.returncode = os.waitstatus_to_exitcode(os.waitpid(self.pid, 0)[1])


class Worker:
    def __init__(self, kind: Hashable = None, forks: bool = False) -> None:
        if os.name != "posix":
            raise UnsupportedError("solvers need Linux or macOS", "On Windows, use WSL")
        self.kind, self.is_busy = kind, False
        requests, self._requests = os.pipe()
        self._replies, replies = os.pipe()
        lifeline, self._lifeline = os.pipe()
        self._errors = tempfile.TemporaryFile()  # noqa: SIM115
        scratch = os.path.join(tempfile.gettempdir(), f"revexact-{os.urandom(8).hex()}")
        theirs = (requests, replies, lifeline)
        self._process = (_Copy if forks else _spawned)(theirs, scratch, self._errors.fileno())
        for descriptor in theirs:
            os.close(descriptor)
        _alive.add(self)

    @property
    def pid(self) -> int:
        return self._process.pid

    def fileno(self) -> int:
        return self._replies

    def start(self, function: Callable[..., Any], *arguments: object) -> None:
        """Have the worker call `function(send_event, *arguments)`."""
        self.is_busy = True
        try:
            write_message(self._requests, (function, arguments))
        except BrokenPipeError:
            raise self._death() from None

    def receive(self) -> Any:
        """The next event or, once `is_busy` is false again, the function's value."""
        try:
            label, payload = read_message(self._replies)
        except EOFError:
            raise self._death() from None
        self.is_busy = label == "event"
        if label == "error":
            raise payload
        return payload

    def _death(self) -> SolverError:
        self._errors.seek(0)
        last_words = self._errors.read().decode(errors="replace").strip().splitlines()[-1:]
        self.close()
        code = self._process.returncode
        number = -code if code < 0 else code - 128
        how = f"signal {number}" if number in signal.valid_signals() else f"exit code {code}"
        detail = "".join(f": {line[:200]}" for line in last_words)
        error = Overrun if number == signal.SIGALRM else SolverError
        return error(f"the solver died ({how}){detail}. Check whether memory ran out.")

    def pause(self, is_paused: bool) -> None:
        """Halt the work, or let it go on."""
        if self in _alive:
            with suppress(BrokenPipeError):
                os.write(self._lifeline, bytes([signal.SIGSTOP if is_paused else signal.SIGCONT]))

    def close(self) -> None:
        """Kill the work, and wait until it is gone."""
        if self._let_go():
            self._process.wait()

    def _let_go(self) -> bool:
        try:
            _alive.remove(self)
        except KeyError:
            return False
        for descriptor in (self._lifeline, self._requests, self._replies):
            os.close(descriptor)
        self._errors.close()
        return True


def next_ready(workers: Collection[Worker], clock: Clock) -> Worker | None:
    """A worker with something to say, or None after a short wait. Raises at the deadline."""
    clock.keep_alive()
    poll = select.poll()
    for worker in workers:
        poll.register(worker, select.POLLIN)
    ready = dict(poll.poll(1000 * max(0.0, min(_POLL_SECONDS, clock.remaining))))
    return next((worker for worker in workers if worker.fileno() in ready), None)


def call(
    function: Callable[..., Any],
    *arguments: object,
    clock: Clock,
    on_event: Callable[[Any], object] = lambda event: None,
    purpose: Hashable = None,
    linger: float = _LINGER_SECONDS,
) -> Any:
    """Run `function(send_event, *arguments)` in a worker, which is killed at the deadline."""
    worker = hire(purpose or function.__module__)
    try:
        worker.start(function, *arguments)
        while True:
            if next_ready([worker], clock):
                message = worker.receive()
                if not worker.is_busy:
                    return message
                on_event(message)
    finally:
        release(worker, linger)


def hire(purpose: Hashable) -> Worker:
    """A worker that has just finished the same kind of work, or else a new one."""
    kind = (purpose, tuple(_import_path()), os.getcwd(), os.environ.get("PATH"))
    for worker in list(_idle):
        if worker.kind == kind and (timer := _idle.pop(worker, None)):
            timer.cancel()
            return worker
    if not _spares:
        return Worker(kind)
    worker = _spares.pop()
    worker.kind = kind
    return worker


@contextmanager
def forked_spares(count: int) -> Iterator[None]:
    """Have workers ready for `hire`. Only a process with one thread can be copied safely."""
    try:
        if _has_one_thread():
            _spares.extend(Worker(forks=True) for _ in range(count))
        yield
    finally:
        while _spares:
            _spares.pop().close()


def _has_one_thread() -> bool:
    threads = "/proc/self/task"  # on Linux; it also lists those that libraries have started
    return os.path.isdir(threads) and len(os.listdir(threads)) == 1


def release(worker: Worker, linger: float = _LINGER_SECONDS) -> None:
    if worker.is_busy or worker not in _alive:
        worker.close()
        return

    def dismiss() -> None:
        if _idle.pop(worker, None) is not None:
            worker.close()

    timer = _idle[worker] = threading.Timer(linger, dismiss)
    timer.daemon = True
    timer.start()


def _import_path() -> list[str]:
    return [entry for entry in sys.path if isinstance(entry, str)]


def close_all() -> None:
    for worker in list(_alive):
        worker.close()


def _forget_all() -> None:
    """A forked copy of the owner must neither use the owner's workers nor keep them alive."""
    _idle.clear()
    _spares.clear()
    for worker in list(_alive):
        worker._let_go()


_alive: set[Worker] = set()
_idle: dict[Worker, threading.Timer] = {}
_spares: list[Worker] = []
atexit.register(close_all)
if hasattr(os, "register_at_fork"):
    os.register_at_fork(after_in_child=_forget_all)
