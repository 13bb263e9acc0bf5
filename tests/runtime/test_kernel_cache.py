"""Each run is a fresh process on a small package of kernels, or on revexact's own."""

import os
import resource
import subprocess
import sys

import psutil
import pytest

from revexact.runtime import kernel_cache
from tests.processes import is_gone, wait_for
from tests.support import ROOT, run_process

SOURCES = {
    "constants": "import numpy as np\nBITS, STEP = 2, 3\nTABLE = np.zeros(2000, np.int64)\n",
    "shapes": "from collections import namedtuple\nPair = namedtuple('Pair', 'low high')\n",
    "helpers": """
from constants import BITS
from revexact.runtime.compiled import kernel

@kernel
def shifted(x, more=0):
    return (x << BITS) + more
""",
    "kernels": """
import constants
from constants import TABLE
from helpers import shifted
from revexact.runtime.compiled import kernel

@kernel
def total(pair):
    return shifted(pair.high) + constants.STEP + TABLE[1000]
""",
    "main": """
from kernels import total
from shapes import Pair
print(total(Pair(1, 10)), "compiled" if total.stats.cache_misses else "loaded")
""",
}


@pytest.fixture
def cold(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path / "cache"))
    monkeypatch.delenv("REVEXACT_WARM_UP")
    return tmp_path / "cache" / "kernels"


@pytest.fixture
def start(tmp_path, cold):
    for name, text in SOURCES.items():
        (tmp_path / f"{name}.py").write_text(text)
    command = [sys.executable, "-B", tmp_path / "main.py"]
    streams = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE, "text": True}
    environment = os.environ | {"PYTHONPATH": str(ROOT)}
    return lambda **options: subprocess.Popen(command, env=environment, **streams, **options)


def edit(path, old, new):
    assert old in path.read_text()
    path.write_text(path.read_text().replace(old, new))


def test_only_a_change_that_a_kernel_can_see_compiles_it_again(tmp_path, start):
    out, err = start().communicate()
    assert (out, err.count("happens once")) == ("43 compiled\n", 1)
    edit(tmp_path / "constants.py", "BITS,", "UNUSED = 1\nBITS,")
    edit(tmp_path / "helpers.py", "@kernel", "# A comment.\n@kernel")
    assert start().communicate() == ("43 loaded\n", "")
    for name, old, new, value in [
        ("constants", "2, 3", "3, 3", 83),
        ("constants", "3, 3", "3, 4", 84),
        ("constants", "int64)", "int64)\nTABLE[1000] = 1", 85),
        ("helpers", "more=0", "more=1", 86),
        ("helpers", "+ more", "- more", 84),
        ("shapes", "low high", "high low", 12),
    ]:
        edit(tmp_path / f"{name}.py", old, new)
        assert start().communicate()[0] == f"{value} compiled\n"


def test_runs_side_by_side_fill_the_cache_and_damage_is_mended(start, cold):
    assert [run.communicate()[0][:2] for run in [start(), start(), start()]] == ["43"] * 3
    [helper], [outer] = cold.glob("shifted-*"), cold.glob("total-*")
    outer.write_bytes(outer.read_bytes()[:-100])
    helper.write_bytes(b"")
    assert start().communicate()[0] == "43 compiled\n"
    assert start().communicate() == ("43 loaded\n", "")


def test_every_kernel_has_its_own_name_and_the_same_in_each_process():
    script = """
import importlib, pkgutil, revexact
from revexact.runtime.kernel_cache import path_for
for module in pkgutil.walk_packages(revexact.__path__, "revexact."):
    if "qiskit" not in module.name and "__main__" not in module.name:
        for value in vars(importlib.import_module(module.name)).values():
            if type(value).__name__ == "CPUDispatcher" and value.__module__ == module.name:
                print(path_for(value, (), None))
"""
    first, second = (
        subprocess.check_output([sys.executable, "-c", script], cwd=ROOT).splitlines()
        for _ in range(2)
    )
    assert first == second and len(set(first)) == len(first) > 20


def test_a_script_does_not_wait_for_kernels_that_its_stopped_run_no_longer_needs(tmp_path, start):
    (tmp_path / "main.py").write_text("""
import time
from helpers import shifted
from revexact.runtime.compiled import Threads
from revexact.runtime.tracker import Clock

def work():
    print("begun", flush=True)
    time.sleep(1.5)
    print(shifted(1))

with (clock := Clock(0.3)).until_stopped(), Threads(1, clock) as threads:
    threads.call(work)
""")
    assert start().communicate() == ("begun\n", "")


def test_a_changed_byte_or_name_is_noticed(tmp_path):
    kernel_cache.store(path := tmp_path / "a.kernel", b"machine code")
    assert kernel_cache.load(path) == b"machine code"
    (other := tmp_path / "b.kernel").write_bytes(path.read_bytes())
    path.write_bytes(path.read_bytes().replace(b"code", b"cope"))
    assert kernel_cache.load(path) is kernel_cache.load(other) is None


@pytest.mark.parametrize("fault", ["full", "no folder"])
def test_without_room_it_compiles_in_memory_and_says_why(start, cold, fault):
    def fill_the_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (100, 100))

    if fault == "no folder":
        cold.parent.write_text("a file")
    out, err = start(preexec_fn=fill_the_disk if fault == "full" else None).communicate()
    assert (out, err.count("\n"), err.count("cannot write it")) == ("43 compiled\n", 2, 1)
    assert list(cold.glob("*")) == []


def test_the_longest_unused_files_go(tmp_path, monkeypatch):
    monkeypatch.setattr(kernel_cache, "MOST_BYTES", 3500)
    for name in ("notes.txt", ".0.partial.kernel"):
        (tmp_path / name).write_bytes(bytes(5000))
        os.utime(tmp_path / name, (0, 0))
    for age, name in enumerate("abc"):
        kernel_cache.store(path := tmp_path / f"{name}.kernel", bytes(1000))
        os.utime(path, (age, age))
    kernel_cache.load(tmp_path / "a.kernel")
    kernel_cache.store(tmp_path / "d.kernel", bytes(1000))
    assert sorted(path.stem for path in tmp_path.iterdir()) == ["a", "c", "d", "notes"]


def warming(cold):
    return [
        process
        for process in psutil.process_iter(["cmdline", "environ"])
        if "warm_up" in " ".join(process.info["cmdline"] or ())
        and (process.info["environ"] or {}).get("NUMBA_CACHE_DIR") == str(cold.parent)
    ]


def test_a_short_run_leaves_one_process_that_warms_the_cache(cold):
    def short_run():
        return run_process("solve", "hwb6", "--backend", "beam", "--timeout", 2, "--jobs", 1)

    # On a busy machine, two seconds may be over before any kernel is needed.
    first = wait_for(lambda: (ran := short_run()).stderr and ran)
    assert (first.returncode, first.stderr.count("happens once")) == (0, 1)
    [process] = warming(cold)  # it is still at work, so it held none of the run's pipes
    try:
        process.suspend()
        short_run()
        assert warming(cold) == [process]
        process.resume()
        wait_for(lambda: is_gone(process), seconds=170)
    finally:
        if not is_gone(process):
            process.kill()
    assert short_run().stderr == ""
