"""One whole `revexact` command, timed as a process of its own."""

import json
import os
import sys
import time
from subprocess import PIPE, Popen
from typing import Any, NamedTuple


class Run(NamedTuple):
    result: dict[str, Any]
    wall: float
    cpu: float
    megabytes: int


def run(*arguments: object, text: str = "", **process_options: Any) -> Run:
    """`text` is its standard input."""
    words = [sys.executable, "-m", "revexact", *map(str, arguments), "--json"]
    started = time.perf_counter()
    with Popen(words, stdin=PIPE, stdout=PIPE, text=True, **process_options) as child:
        child.stdin.write(text)
        child.stdin.close()
        result = json.load(child.stdout)
        # Its own usage: a sum over all children would count workers that are left from earlier.
        usage = os.wait4(child.pid, 0)[2]
    wall = time.perf_counter() - started
    return Run(result, wall, usage.ru_utime + usage.ru_stime, usage.ru_maxrss // 1024)
