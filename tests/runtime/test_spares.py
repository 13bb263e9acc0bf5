"""Workers that the command line forks. tests/cli/test_stopping.py interrupts and kills them."""

import subprocess
import sys

import pytest

SCRIPT = """
import os, sys, threading, psutil
from revexact.runtime import worker
from revexact.runtime.tracker import Clock

if sys.argv[1] == "two threads":
    threading.Thread(target=threading.Event().wait, daemon=True).start()
with open(os.__file__), worker.forked_spares(2):
    first = worker.hire("a purpose")
    is_copy = psutil.Process(first.pid).cmdline() == psutil.Process().cmdline()
    first.start(callable)
    first.receive()
    files = [file.path for file in psutil.Process(first.pid).open_files()]
    first.close()
print(is_copy, os.__file__ in files, psutil.Process().children())
"""


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux forks")
@pytest.mark.parametrize(("threads", "is_copy"), [("one thread", True), ("two threads", False)])
def test_only_a_lone_thread_forks_and_nothing_is_left(threads, is_copy):
    printed = subprocess.check_output([sys.executable, "-c", SCRIPT, threads], text=True)
    assert printed == f"{is_copy} False []\n"
