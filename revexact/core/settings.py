"""How a run may spend its time. Nothing here changes what the minimum is, but for `max_gates`."""

from __future__ import annotations

import math
import os
from dataclasses import dataclass

from revexact.core.errors import InputError

_MOST_DEFAULT_JOBS = 8  # each job holds its own copy of the model


@dataclass(frozen=True)
class Settings:
    backend: str = "auto"
    solver: str | None = None
    encoding: str | None = None
    max_gates: int | None = None
    timeout: float | None = None
    jobs: int | None = None
    seed: int = 0
    memory: int = 2**31  # bytes for search tables
    all: bool = False

    def __post_init__(self) -> None:
        check_timeout(self.timeout)
        for flag, value, least, most in (
            ("--max-gates", self.max_gates, 0, 2**31 - 1),
            ("--jobs", self.jobs, 1, 1024),
            ("--seed", self.seed, 0, 2**30),
        ):
            if value is not None and not least <= value <= most:
                raise InputError(f"{flag} cannot be {value}", f"Give {least} to {most:,}")

    @property
    def cores(self) -> int:
        usable = getattr(os, "sched_getaffinity", None)
        available = len(usable(0)) if usable else os.cpu_count() or 1
        return self.jobs or min(available, _MOST_DEFAULT_JOBS)


def check_timeout(timeout: float | None) -> None:
    if timeout is not None and (math.isnan(timeout) or timeout < 0):
        raise InputError(f"--timeout cannot be {timeout}", "Give a number of seconds")
