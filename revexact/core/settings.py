"""How a run may spend its time. Nothing here changes what the minimum is, but for `max_gates`."""

from __future__ import annotations

import math
import os
import re
from dataclasses import dataclass

from revexact.core.errors import InputError, excerpt

DEFAULT_MEMORY = 2**31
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
    memory: int = DEFAULT_MEMORY  # bytes for search tables
    all: bool = False
    proof: str | os.PathLike[str] | None = None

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


def memory_bytes(memory: int | str | None) -> int:
    """A size such as 500M or 2GB, in bytes. A number without a unit counts megabytes."""
    if memory is None:
        return DEFAULT_MEMORY
    match = re.fullmatch(r"(\d{1,12}(?:\.\d+)?) *(?:([kmgt])i?b?)?", str(memory).strip().lower())
    if not match or float(match[1]) == 0:
        raise InputError(f"--memory cannot be {excerpt(memory)}", "Give a size such as 500M or 2G")
    return int(float(match[1]) * (1024 << 10 * "kmgt".index(match[2] or "m")))
