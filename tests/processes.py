"""Start a long run, disturb it, and see what it leaves behind."""

import subprocess
import time
from contextlib import contextmanager, suppress

import psutil

from tests.support import COMMAND


def wait_for(condition, seconds=60):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "the condition never came true"
        time.sleep(0.02)
    return found


def descendants(process):
    return psutil.Process(process.pid).children(recursive=True)


def cpu_seconds(process):
    with suppress(psutil.Error):
        return process.cpu_times().user
    return 0


def is_gone(process):
    with suppress(psutil.NoSuchProcess):
        return process.status() == psutil.STATUS_ZOMBIE
    return True


@contextmanager
def started(*arguments, **streams):
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE} | streams
    with subprocess.Popen([*COMMAND, *map(str, arguments)], text=True, **streams) as process:
        try:
            yield process
        finally:
            process.kill()


def busy_solver(process, seconds=0.6):
    """Wait until a child of the process has worked for a while, and return it."""
    return wait_for(lambda: [p for p in descendants(process) if cpu_seconds(p) > seconds])[0]
