"""Tell the user of a first compilation, and finish one that a short run has cut off.

Only running shows which kernels a problem needs, and for which types. So a process that outlives
the run repeats it briefly, until a repetition compiles nothing. Its job file is also its lock: a
cache has one such process at a time, and none where nothing can be written.
"""

from __future__ import annotations

import math
import os
import signal
import sys
import threading
import time
from collections.abc import Callable
from contextlib import suppress
from typing import Any

from revexact.base.cache import kernel_folder
from revexact.base.errors import note
from revexact.runtime.tracker import Clock

LIMITS: dict[str, Any] = {"timeout": 4.0, "jobs": 1}  # of one repetition
_MOST_SECONDS, _POLL_SECONDS = 180, 0.05
_START = "import sys; sys.path[:] = sys.argv[1:]; from revexact.runtime.warm_up import main; main()"

_kernels: set[Any] = set()  # those that this process had to compile
_last_begun = -math.inf
_is_kept = True


def _is_wanted() -> bool:
    return os.environ.get("REVEXACT_WARM_UP") != "0"


def _say(message: str) -> None:
    if _is_wanted():
        note(message)


def note_compiling(kernel: Any) -> None:
    global _last_begun
    if not _kernels:
        _say(
            "compiling the search code. This happens once, takes some seconds from this run, and "
            "goes on in the background if the run ends first."
        )
    _kernels.add(kernel)
    _last_begun = time.monotonic()


def note_not_kept(reason: str) -> None:
    global _is_kept
    if _is_kept:
        _say(
            f"{kernel_folder()}: {reason}. So the next run compiles again. Free some space, or set "
            "NUMBA_CACHE_DIR to another folder."
        )
    _is_kept = False


def _is_compiling() -> bool:
    return any(kernel.is_compiling for kernel in list(_kernels))


def finish_compiling(clock: Clock, repeat: Callable[[], object]) -> None:
    """Call this as a run ends. `repeat` is the same run within `LIMITS`, and writes no file."""
    is_cut_off = _is_compiling() or (_last_begun > clock.started and clock.remaining <= 0)
    if not (is_cut_off and _is_kept and _is_wanted()) or clock.stopped == "interrupt":
        return
    with suppress(Exception):  # the result matters more, and the next run tries again
        import fcntl
        import pickle
        import subprocess

        kernel_folder().mkdir(parents=True, exist_ok=True)
        path = kernel_folder() / "warm-up.job"
        with open(os.open(path, os.O_RDWR | os.O_CREAT, 0o600), "r+b") as job:
            fcntl.flock(job, fcntl.LOCK_EX | fcntl.LOCK_NB)
            pickle.dump(repeat, job)
            job.seek(0)
            process = subprocess.Popen(
                [sys.executable, "-c", _START, *map(str, sys.path)],
                stdin=job,
                stdout=subprocess.DEVNULL,
                stderr=subprocess.DEVNULL,
                env=os.environ | {"REVEXACT_WARM_UP": "0"},
                process_group=0,
            )
        threading.Thread(target=process.wait, daemon=True).start()


def main() -> None:
    import pickle

    signal.signal(signal.SIGALRM, signal.SIG_DFL)
    signal.alarm(_MOST_SECONDS)
    try:
        job = sys.stdin.buffer.read()
        os.ftruncate(0, 0)
        started = -math.inf
        while _last_begun >= started and _is_kept:
            started = time.monotonic()
            pickle.loads(job)()
            while _is_compiling():
                time.sleep(_POLL_SECONDS)
    finally:
        os._exit(0)
