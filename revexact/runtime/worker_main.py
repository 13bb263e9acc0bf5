"""The child side of a worker: a guard process, and below it the process that does the work.

Solvers hold the GIL and cannot be interrupted, so the working process cannot notice that its owner
has gone. The guard can: it waits on a pipe that only the owner holds open, and when that closes,
for whatever reason, it kills the work with everything that the work started.
"""

from __future__ import annotations

import gc
import os
import pickle
import signal
import sys
from collections.abc import Callable
from contextlib import suppress
from typing import Any

_PR_SET_PDEATHSIG = 1
_HEADER_BYTES = 8

Send = Callable[[Any], None]


def write_message(descriptor: int, message: object) -> None:
    body = pickle.dumps(message)
    data = memoryview(len(body).to_bytes(_HEADER_BYTES, "little") + body)
    while data:
        data = data[os.write(descriptor, data) :]


def read_message(descriptor: int) -> Any:
    size = int.from_bytes(_read_exactly(descriptor, _HEADER_BYTES), "little")
    return pickle.loads(_read_exactly(descriptor, size))


def _read_exactly(descriptor: int, size: int) -> bytearray:
    data = bytearray()
    while len(data) < size:
        if not (chunk := os.read(descriptor, min(size - len(data), 1 << 20))):
            raise EOFError
        data += chunk
    return data


def main(requests: int, replies: int, lifeline: int, scratch: str) -> None:
    os.mkdir(scratch, 0o700)
    if (worker := os.fork()) == 0:
        os.close(lifeline)
        os.setpgid(0, 0)
        os.environ["TMPDIR"] = os.environ["TMP"] = scratch
        _die_with_guard()
        gc.set_threshold(50_000)  # imports and clauses make many objects and no garbage
        _serve(requests, replies)
        os._exit(0)
    os.close(requests)
    os.close(replies)
    while order := os.read(lifeline, 1):  # a signal to pass on
        with suppress(ProcessLookupError, PermissionError):
            os.killpg(worker, order[0])
    for kill in (os.killpg, os.kill):
        with suppress(ProcessLookupError, PermissionError):
            kill(worker, signal.SIGKILL)
    code = os.waitstatus_to_exitcode(os.waitpid(worker, 0)[1])
    try:
        os.rmdir(scratch)
    except OSError:
        import shutil

        shutil.rmtree(scratch, ignore_errors=True)
    os._exit(128 - code if code < 0 else code)


def _die_with_guard() -> None:
    if sys.platform == "linux":
        import ctypes

        ctypes.CDLL(None).prctl(_PR_SET_PDEATHSIG, signal.SIGKILL)


def _serve(requests: int, replies: int) -> None:
    """Answer each (function, arguments) with any number of events, and then a value or an error."""
    from revexact.base.errors import RevexactError, SolverError
    from revexact.runtime.tracker import LimitReached

    def send_event(event: object) -> None:
        write_message(replies, ("event", event))

    for descriptor in (requests, replies):
        os.set_inheritable(descriptor, False)
    while True:
        reply: tuple[str, object]
        try:
            function, arguments = read_message(requests)
            reply = "value", function(send_event, *arguments)
        except EOFError:
            return
        except (RevexactError, LimitReached) as error:
            reply = "error", error
        except MemoryError:
            reply = "error", LimitReached("memory")
        except Exception as error:
            reply = "error", SolverError(f"the solver failed: {type(error).__name__}: {error}")
        write_message(replies, reply)
