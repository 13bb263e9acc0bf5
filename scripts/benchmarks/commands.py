"""What a sweep cannot time: start-up, a first run ever, calls from Python, and stopping.

python scripts/benchmarks/commands.py
"""

import os
import signal
import statistics
import subprocess
import sys
import time
from itertools import islice
from tempfile import TemporaryDirectory

import revexact
from revexact.sweeps.random_specs import random_specs

COMMAND = [sys.executable, "-m", "revexact", "solve"]
SEVEN_LINES = "1001010\n1010000\n1101010\n1001001\n0011100\n0010110\n1100001\n"


def seconds(*arguments: str, stdin: str = "", **environment: str) -> float:
    started = time.perf_counter()
    options = {
        "input": stdin,
        "env": os.environ | environment,
        "capture_output": True,
        "text": True,
    }
    done = subprocess.run([*COMMAND, *arguments], **options)
    if done.returncode not in (0, 3):
        raise RuntimeError(done.stderr)
    return time.perf_counter() - started


def after_ctrl_c(backend: str) -> float:
    with subprocess.Popen(
        [*COMMAND, "4b15g_1", "--backend", backend], stdout=subprocess.PIPE
    ) as run:
        time.sleep(3)
        started = time.perf_counter()
        run.send_signal(signal.SIGINT)
        run.communicate()
    return time.perf_counter() - started


def main() -> None:
    for backend in ("auto", "sat"):
        median = statistics.median(seconds("3_17", "--backend", backend) for _ in range(21))
        print(f"3_17, {backend}, whole command, median of 21: {median:.2f} s")
    for title, spec, stdin in (
        ("hwb4", "hwb4", ""),
        ("a 7-line, 13-gate matrix", "-", SEVEN_LINES),
    ):
        with TemporaryDirectory() as empty:
            caches = {"REVEXACT_CACHE": empty, "NUMBA_CACHE_DIR": empty}
            first, second = (seconds(spec, stdin=stdin, **caches) for _ in range(2))
        print(f"{title}: first run ever {first:.1f} s, second {second:.1f} s")
    revexact.solve("prince")
    times = []
    for spec in islice(random_specs("permutation", 4, 0), 100):
        started = time.perf_counter()
        revexact.solve(spec)
        times.append(time.perf_counter() - started)
    median = statistics.median(times)
    print(f"100 four-line functions in Python: median {median:.3f} s, at most {max(times):.1f} s")
    for backend in ("sat", "smt", "cpsat", "milp", "bfs", "pidd"):
        overrun = seconds("4b15g_1", "--backend", backend, "--timeout", "3") - 3
        delay = after_ctrl_c(backend)
        print(f"{backend}: ends {overrun:.2f} s after a time limit, {delay:.2f} s after Ctrl-C")


if __name__ == "__main__":
    main()
