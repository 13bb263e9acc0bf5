"""One run of a sweep: its own process, under hard limits, ending in one row whatever happens."""

from __future__ import annotations

import hashlib
import json
import os
import pickle
import platform
import resource
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import UTC, datetime
from functools import cache

from revexact.base.errors import CheckError, InputError, RevexactError
from revexact.base.version import __version__
from revexact.engines import registry
from revexact.engines.solvers import spare_workers
from revexact.formats.own.problem_json import Json, problem_from
from revexact.formats.own.results import as_json
from revexact.quantum.prices import COSTS
from revexact.runtime.settings import DEFAULT_MEMORY, Settings
from revexact.runtime.tracker import Clock, LimitReached
from revexact.runtime.worker import Worker, close_all, next_ready
from revexact.runtime.worker_main import Send
from revexact.scheduling import running

VERSION = 1
_GRACE_SECONDS = 5.0  # to start Python and to report; after that the run is killed
_PACKAGES = ("python-sat", "z3-solver", "ortools", "pulp", "highspy", "numpy", "numba")
_RESULT_FIELDS = (
    "cost",
    "lower_bound",
    "gates",
    "quantum_cost",
    "toffoli_count",
    "depth",
    "lines",
    "real",
    "pla",
    "expression",
    "solver_version",
    "stopped",
    "found_by",
    "made_by",
    "effort",
)


def digest(data: object) -> str:
    return hashlib.sha256(json.dumps(data, sort_keys=True).encode()).hexdigest()


@dataclass(frozen=True)
class Run:
    """All that a run needs, with no path in it."""

    instance: str
    problem: Json
    problem_hash: str
    problem_options: Json
    known_minimum: int | float | None
    refusal: str | None
    settings: Settings  # its memory is the limit for the run's processes together
    engines: bytes | None = None  # those that this process registered, for the run's own

    @property
    def options(self) -> Json:
        names = ("solver", "encoding", "seed", "timeout", "effort", "memory", "jobs", "upper_bound")
        return self.problem_options | {name: getattr(self.settings, name) for name in names}

    @property
    def id(self) -> str:
        settings = replace(self.settings, timeout=float(self.settings.timeout or 0))
        names = ("backend", "solver", "encoding", "seed", "timeout", "memory", "jobs")
        parts = [self.instance, self.problem_hash, *(getattr(settings, name) for name in names)]
        # Rows from before there were these choices keep their ids.
        if settings.upper_bound != "construction":
            parts.append(settings.upper_bound)
        if settings.effort is not None:
            parts.append(float(settings.effort))
        return digest(parts)[:20]


def packed_engines() -> bytes | None:
    if not registry.registered:
        return None
    import cloudpickle  # it also takes a class that a script or a notebook defines

    return bytes(cloudpickle.dumps(registry.registered))


def execute(run: Run, cores: int | None, should_stop: Callable[[], bool] = bool) -> Json:
    settings = replace(run.settings, jobs=run.settings.jobs or cores)
    started, outcome, usage = time.monotonic(), Json(), _Usage()
    try:
        if run.refusal:
            raise InputError(run.refusal)
        outcome = _supervised(run, settings, usage, should_stop)
    except LimitReached as limit:
        outcome = {"status": "unknown", "stopped": str(limit)}
    except RevexactError as error:
        is_refusal = isinstance(error, InputError)
        status = (
            "unsupported" if is_refusal else "wrong" if isinstance(error, CheckError) else "error"
        )
        outcome = {"status": status, "error": str(error)}
    wall, steps = (usage.ended or time.monotonic()) - started, outcome.get("steps", [])
    encoding_seconds = sum(step["encoding_seconds"] for step in steps)
    return {
        "version": VERSION,
        "id": run.id,
        "instance": run.instance,
        "hash": run.problem_hash,
        "problem": run.problem["kind"],
        "backend": settings.backend,
        "options": run.options,
        "status": outcome["status"],
        "error": outcome.get("error"),
        "known_minimum": run.known_minimum,
        **{name: outcome.get(name) for name in (*_RESULT_FIELDS, "solver", "encoding")},
        "engine": outcome.get("backend"),
        "variables": max((step["variables"] for step in steps), default=None),
        "constraints": max((step["constraints"] for step in steps), default=None),
        "encoding_seconds": encoding_seconds,
        "solving_seconds": outcome["seconds"] - encoding_seconds if "seconds" in outcome else None,
        "wall_seconds": wall,
        "cpu_seconds": outcome.get("cpu_seconds", usage.cpu_seconds),
        "peak_memory_bytes": max(usage.peak_memory, outcome.get("peak_memory_bytes", 0)),
        "steps": steps,
        "cores": settings.cores,
        "finished": datetime.now(UTC).isoformat(timespec="seconds"),
        **_environment(),
    }


@dataclass
class _Usage:
    peak_memory: int = 0
    cpu_seconds: float = 0.0
    ended: float | None = None

    def sample(self, pid: int) -> None:
        import psutil

        memory, cpu = 0, 0.0
        with suppress(psutil.Error):
            for process in psutil.Process(pid).children(recursive=True):
                with suppress(psutil.Error):
                    memory += process.memory_info().rss
                    cpu += sum(process.cpu_times()[:4])
        self.peak_memory, self.cpu_seconds = (
            max(self.peak_memory, memory),
            max(self.cpu_seconds, cpu),
        )


def _supervised(
    run: Run, settings: Settings, usage: _Usage, should_stop: Callable[[], bool]
) -> Json:
    clock, worker = Clock((settings.timeout or 0) + _GRACE_SECONDS), Worker()
    try:
        tables = min(DEFAULT_MEMORY, settings.memory // 2)
        worker.start(_solve, run.problem, replace(settings, memory=tables), run.engines)
        while next_ready([worker], clock) is None:
            usage.sample(worker.pid)
            if should_stop():
                raise KeyboardInterrupt
            if usage.peak_memory > settings.memory:
                raise LimitReached("memory")
        outcome: Json = worker.receive()
        usage.ended = time.monotonic()
        return outcome
    finally:
        worker.close()


def _solve(send: Send, data: Json, settings: Settings, engines: bytes | None) -> Json:
    registry.registered.update(pickle.loads(engines) if engines else {})
    problem = problem_from(data, COSTS)
    with spare_workers(settings.backend, settings.jobs):
        fields = as_json(running.runner_for(problem)(problem, settings))
    close_all()  # a child's time counts once it has ended
    usages = [resource.getrusage(who) for who in (resource.RUSAGE_SELF, resource.RUSAGE_CHILDREN)]
    peak = sum(usage.ru_maxrss for usage in usages) * (1 if sys.platform == "darwin" else 1024)
    cpu = sum(usage.ru_utime + usage.ru_stime for usage in usages)
    return fields | {"cpu_seconds": cpu, "peak_memory_bytes": peak}


@cache
def _environment() -> Json:
    from importlib.metadata import PackageNotFoundError, version

    import psutil

    versions = {"python": platform.python_version(), "revexact": __version__}
    for package in _PACKAGES:
        with suppress(PackageNotFoundError):
            versions[package] = version(package)
    processor = platform.machine()
    with suppress(OSError, StopIteration), open("/proc/cpuinfo") as file:
        processor = (
            next(line for line in file if line.startswith("model name")).partition(":")[2].strip()
        )
    machine = {
        "host": platform.node(),
        "system": platform.platform(),
        "processor": processor,
        "cores": os.cpu_count(),
        "memory_bytes": psutil.virtual_memory().total,
    }
    return {"versions": versions, "machine": machine}
