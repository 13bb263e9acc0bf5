"""`kernels.jsonl` lists all that the commands call, so that nothing compiles after `warm-up`."""

import ast
import json
import random
import subprocess
import sys
from pkgutil import resolve_name

import pytest

from revexact.runtime import compiled, compiling
from tests.support import ROOT

COMMANDS = """
solve hwb6 --backend beam --timeout 3
solve hwb5 --backend beam --timeout 3 --library nctf --negative-controls
solve hwb5 --backend beam --timeout 3 --cost depth
solve ham7 --backend beam --timeout 3 --cost quantum --permute-outputs
solve rd53 --backend beam --timeout 5
solve 6sym --timeout 5 --cost toffoli --lines auto
solve mixcolumns --timeout 4
solve mixcolumns --timeout 3 --cost depth --permute-outputs
solve mixcolumns --timeout 3 --coupling line
solve wide.perm --backend mmd
solve hwb4 --backend bfs
solve hwb4 --backend bfs --cost quantum --timeout 5
solve chi --backend bfs --library nct --cost toffoli --timeout 8
solve 4mod7-v0 --cost quantum --timeout 8
census --lines 5 --library cnot
census --lines 5 --library cnot
census --lines 5 --library nct --cost toffoli --max-cost 5 --timeout 8
oracle rd53 --timeout 3
tradeoff rd53 --timeout 4
esop hwb8 --backend heuristic --timeout 3
xag hwb7 --timeout 3
xag chi --backend heuristic --effort 0.2
xag hwb6 --max-depth 3 --effort 0.2
oracle ascon --ancillas auto --cost toffoli-depth --effort 0.5
xag ascon --backend chains --timeout 3
optimize ROOT/instances/best/hwb7-gates.real --timeout 4
"""
# Runs the commands, and prints each job that is not in the cache.
RUNNER = """
import contextlib, io, os, sys
from revexact.cli.main import run
from revexact.runtime import compiling
compiling.on_miss = lambda job: print(job, file=sys.__stdout__, flush=True)
with contextlib.redirect_stdout(io.StringIO()):
    codes = {run(line.split()) for line in sys.argv[1:]}
os._exit(not codes <= {0, 3})
"""


def is_kernel(node):
    names = {getattr(each, "id", None) for each in getattr(node, "decorator_list", ())}
    return bool(names & {"kernel", "lean_kernel", "inlined"})


def test_each_kernel_is_listed_or_part_of_another():
    kernels, parts = set(), set()
    for path in (ROOT / "revexact").rglob("*.py"):
        if "runtime.compiled import" in (text := path.read_text()):
            module = ".".join(path.relative_to(ROOT).with_suffix("").parts)
            for kernel in filter(is_kernel, ast.parse(text).body):
                kernels.add((module, kernel.name))
                parts |= {getattr(n, "id", getattr(n, "attr", "")) for n in ast.walk(kernel)}
    listed = {tuple(json.loads(job)[0].split(":")) for job in compiling.all_jobs()}
    assert {kernel for kernel in kernels if kernel[1] not in parts} <= listed <= kernels


def test_each_job_fits_its_kernel_and_is_written_as_a_miss_would_write_it():
    for job in compiling.all_jobs():
        name, *types = json.loads(job)
        assert resolve_name(name).py_func.__code__.co_argcount == len(types), name
        again = [compiled._described(compiled._type_of(each)) for each in types]
        assert json.dumps([name, *again]) == job


def test_it_fails_where_nothing_can_be_kept(cli, monkeypatch):
    monkeypatch.setattr(
        compiling, "all_jobs", lambda: ['["revexact.beam.compiled:mixed", "uint64"]']
    )
    monkeypatch.setattr(compiling, "queue", lambda *_: None)
    monkeypatch.setattr(compiling, "not_kept", ("no room", "Free some"))
    ran = cli("warm-up")
    assert (ran.code, ran.out) == (2, "") and "no room" in ran.err


@pytest.mark.slow
def test_no_command_compiles_afterwards(tmp_path, monkeypatch):
    """If this fails, add the lines that it shows to `kernels.jsonl`."""
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))
    monkeypatch.setenv("REVEXACT_CACHE", str(tmp_path))
    monkeypatch.setenv("PYTHONPATH", str(ROOT))
    command = [sys.executable, "-m", "revexact", "warm-up", "--json"]
    done = json.loads(subprocess.check_output(command))
    assert done["kernels"] == len(list(tmp_path.glob("kernels/*.kernel")))
    assert list(tmp_path.glob("*.table"))
    (tmp_path / "wide.perm").write_text(str(random.Random(0).sample(range(8192), 8192)))
    lines = COMMANDS.replace("ROOT", str(ROOT)).strip().splitlines()
    assert subprocess.check_output([sys.executable, "-c", RUNNER, *lines], cwd=tmp_path) == b""
