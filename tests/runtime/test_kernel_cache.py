"""Each run is a fresh process on a small package of kernels, or on revexact's own."""

import fcntl
import os
import resource
import subprocess
import sys
from contextlib import suppress
from functools import partial

import psutil
import pytest

from revexact.runtime import compiling, kernel_cache
from tests.processes import is_gone, wait_for
from tests.support import ROOT

SOURCES = {
    "constants": "import numpy as np\nBITS, STEP = 2, 3\nTABLE = np.zeros(2000, np.int64)\n",
    "shapes": "from collections import namedtuple\nPair = namedtuple('Pair', 'low high')\n",
    "helpers": """
from constants import BITS
from revexact.runtime.compiled import lean_kernel

@lean_kernel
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
    assert (out, err.count("not in the cache")) == ("43 compiled\n", 1)
    edit(tmp_path / "constants.py", "BITS,", "UNUSED = 1\nBITS,")
    edit(tmp_path / "helpers.py", "@lean", "# A comment.\n@lean")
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
    [file] = cold.glob("*.kernel")  # the helper is inside it
    file.write_bytes(file.read_bytes()[:-100])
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


DEFERRED = """
import time
import psutil
from helpers import shifted
from kernels import total
from shapes import Pair
from revexact.runtime import compiling
from revexact.runtime.compiled import Threads
from revexact.runtime.tracker import Clock

clock = Clock(None)

def attempt(kernel, *arguments, priority=1):
    try:
        with compiling.deferring(priority, cores=1), Threads(1, clock) as threads:
            return threads.call(kernel, *arguments)
    except compiling.NotCompiled as miss:
        return miss
"""


@pytest.fixture
def script(tmp_path, start):
    def run(text, **options):
        (tmp_path / "main.py").write_text(DEFERRED + text)
        process = start(**options)
        out, err = process.communicate()
        assert process.returncode == 0, err
        return out.split(), err

    return run


def test_a_child_compiles_the_most_urgent_kernel_first_and_each_once(script):
    out, _ = script("""
assert not compiling.wait(60) and not compiling.has_compiled_since(clock.started)
late, soon = attempt(shifted, 1, 0), attempt(total, Pair(1, 10), priority=2)
assert not attempt(shifted, 1, 0).is_ready() and compiling.jobs_left() == 2
assert len(psutil.Process().children()) == 1 and compiling.has_compiled_since(clock.started)
assert compiling.wait(60) and soon.is_ready()
while not late.is_ready():
    compiling.wait(60)
moment = time.monotonic()
print(attempt(shifted, 1, 0), attempt(total, Pair(1, 10)), compiling.has_compiled_since(moment))
compiling.finish_compiling(clock)
print(len(psutil.Process().children()))
""")
    assert out == ["4", "43", "False", "0"]


def test_if_the_child_dies_the_run_compiles(script):
    out, _ = script("""
miss = attempt(shifted, 1, 0)
psutil.Process().children()[0].kill()
while not miss.is_ready():
    compiling.wait(60)
print(attempt(shifted, 1, 0), len(shifted.stats.cache_misses))
""")
    assert out == ["4", "1"]


def test_nothing_is_deferred_where_nothing_can_be_kept(script, cold):
    cold.parent.write_text("a file")
    assert script("print(attempt(shifted, 1, 0))")[0] == ["4"]


def test_a_kernel_brings_those_that_always_come_with_it(monkeypatch, cold):
    queued = []
    monkeypatch.setattr(compiling, "_paragraphs", lambda: [["a", "b", "both"], ["c", "both"]])
    monkeypatch.setattr(compiling, "queue", lambda jobs, *_: queued.append(set(jobs)))
    for job in ("b", "both", "unlisted"):
        with compiling.deferring(1, 1), pytest.raises(compiling.NotCompiled):
            compiling.on_miss(job)
    assert queued == [{"a", "b", "both"}, {"both"}, {"unlisted"}]


CUT_OFF = """
compiling.all_jobs = lambda: ['["helpers:shifted", "int64", "int64"]']
attempt(total, Pair(1, 10))
compiling.finish_compiling(clock)
for child in psutil.Process().children():
    print(child.pid, child.nice())
"""


def test_one_process_finishes_what_a_run_cut_off_and_then_the_rest(script, cold):
    cold.mkdir(parents=True)
    with open(cold / "warm-up.job", "w") as lock:
        fcntl.flock(lock, fcntl.LOCK_EX)  # as another such process does
        out, err = script(CUT_OFF)
        assert out == [] and "in the background" not in err
    [pid, niceness], err = script(CUT_OFF)
    assert niceness == "19" and "in the background" in err
    with suppress(psutil.NoSuchProcess):
        wait_for(partial(is_gone, psutil.Process(int(pid))), seconds=300)
    assert script("print(attempt(shifted, 1, 0), attempt(total, Pair(1, 10)))") == (["4", "43"], "")


@pytest.mark.parametrize(
    "reason", ["clock.stopped = 'interrupt'", "import os; os.environ['REVEXACT_WARM_UP'] = '0'"]
)
def test_no_process_is_left_if_the_user_wants_none(script, reason):
    assert script(reason + CUT_OFF)[0] == []


@pytest.mark.parametrize("name", ["compiler.CompileResult._rebuild", "cpu._options_mixin._nrt"])
def test_without_numbas_private_names_it_compiles_in_memory(tmp_path, start, cold, name):
    main = tmp_path / "main.py"
    main.write_text(
        f"import numba\ndel numba.core.{name}\n{DEFERRED}print(attempt(total, Pair(1, 10)))"
    )
    out, err = start().communicate()
    assert (out, err.count("\n"), err.count("each run compiles again")) == ("43\n", 1, 1)
    assert not cold.exists()
