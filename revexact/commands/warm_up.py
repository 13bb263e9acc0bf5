"""`warm-up`: do now what a first run would spend its time on."""

from __future__ import annotations

from dataclasses import dataclass

from revexact.base.cache import folder, kernel_folder
from revexact.base.errors import InputError
from revexact.base.explanations import explained
from revexact.commands.census import census
from revexact.runtime import compiling
from revexact.runtime.result import unless_interrupted
from revexact.runtime.settings import Settings
from revexact.runtime.tracker import Clock, Observer

# A census builds the tables that it counts: these are its lines, library, cost and deepest table.
_TABLES = ((4, "mct", "gates", 6), (4, "nct", "gates", 6), (5, "nct", "toffoli", 4))
_BAR_WIDTH = 30


@dataclass(frozen=True)
class WarmUp:
    kernels: int
    kernel_folder: str
    table_folder: str
    seconds: float
    stopped: str | None


@explained
def warm_up(*, jobs: int | None = None, progress: Observer | None = None) -> WarmUp:
    """Compile every kernel and build the small search tables, so that no later run has to."""
    cores, clock = Settings(jobs=jobs).cores, Clock(None, progress)
    with clock.until_stopped():
        _compile_all(cores, clock)
        for lines, library, cost, deepest in _TABLES:
            census(lines, library, cost=cost, max_cost=deepest, jobs=jobs, progress=progress)
    folders = str(kernel_folder()), str(folder())
    kernels = len(compiling.all_jobs())
    return unless_interrupted(WarmUp(kernels, *folders, clock.seconds, clock.stopped))


def _compile_all(cores: int, clock: Clock) -> None:
    from revexact.runtime.compiled import compile_job

    jobs = compiling.all_jobs()
    compiling.queue(jobs, 0, cores)
    try:
        while compiling.wait(0.1):
            done = len(jobs) - compiling.jobs_left()
            bar = "#" * (_BAR_WIDTH * done // len(jobs))
            clock.announce(f"compiling [{bar:{_BAR_WIDTH}}] {done} of {len(jobs)} kernels")
    finally:
        compiling.stop_children()
    for job in jobs:  # this loads each, or shows why a child could not keep it
        compile_job(job)
        if compiling.not_kept:
            raise InputError(*compiling.not_kept)
