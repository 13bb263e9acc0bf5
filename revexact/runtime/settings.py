"""How a run may spend its time. Nothing here changes what the minimum is, but for `max_gates`."""

from __future__ import annotations

import os
import re
import time
from dataclasses import dataclass, field, replace

from revexact.base.arguments import flag, seconds, settle, text, whole
from revexact.base.errors import InputError, excerpt

DEFAULT_MEMORY = 2**31
UPPER_BOUNDS = ("best", "construction", "none")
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
    upper_bound: str | None = None  # one of UPPER_BOUNDS; None leaves it to `first_circuit`
    checkpoint: str | os.PathLike[str] | None = None
    scheduler: str | None = None
    effort: float | None = None
    explain: bool = False
    # Tactics that an ablation has switched off.
    without: frozenset[str] = field(
        default_factory=lambda: frozenset(os.environ.get("REVEXACT_WITHOUT", "").split(","))
    )
    started: float | None = field(default=None, compare=False)  # the time limit's beginning

    def __post_init__(self) -> None:
        settle(self, timeout=seconds("--timeout", self.timeout), all=flag("--all", self.all))
        settle(
            self,
            effort=seconds("--effort", self.effort, "Give a number such as 10"),
            explain=flag("--explain", self.explain),
        )
        text("--backend", self.backend)
        for name in ("solver", "encoding"):
            if (value := getattr(self, name)) is not None:
                given = os.fspath(value) if _is_path(value) else value
                settle(self, **{name: text(f"--{name}", given)})
        for name, least, most in (("max_gates", 0, 2**31 - 1), ("jobs", 1, 1024)):
            if (value := getattr(self, name)) is not None:
                settle(self, **{name: whole(f"--{name.replace('_', '-')}", value, least, most)})
        settle(self, seed=whole("--seed", self.seed or 0, 0, 2**30))
        settle(self, memory=whole("--memory", self.memory, 0))
        if self.proof is not None and not (_is_path(self.proof) and os.fspath(self.proof)):
            raise InputError(f"--proof cannot be {excerpt(self.proof)}", "Name a folder")

        if self.checkpoint is not None and not (_is_path(self.checkpoint) and self.checkpoint):
            raise InputError(f"--checkpoint cannot be {excerpt(self.checkpoint)}", "Name a file")
        if self.scheduler is not None and not text("--scheduler", self.scheduler):
            raise InputError("--scheduler cannot be empty", "Give an address")
        if self.upper_bound not in (None, *UPPER_BOUNDS):
            remedy = f"Choose {', '.join(UPPER_BOUNDS)}"
            raise InputError(f"--upper-bound cannot be {excerpt(self.upper_bound)}", remedy)

    def since(self, started: float) -> Settings:
        """With a time limit that began at this moment of `time.monotonic`."""
        return replace(self, started=started)

    @property
    def time_left(self) -> float | None:
        if self.timeout is None or self.started is None:
            return self.timeout
        return max(0.0, self.timeout - (time.monotonic() - self.started))

    @property
    def is_automatic(self) -> bool:
        return self.backend == "auto"

    @property
    def is_baseline(self) -> bool:
        return self.encoding == "plain"

    @property
    def first_circuit(self) -> str:
        """Where a prover's first circuit comes from. The plain baseline gets no help unasked."""
        return self.upper_bound or ("construction" if self.is_baseline else "best")

    @property
    def cores(self) -> int:
        usable = getattr(os, "sched_getaffinity", None)
        available = len(usable(0)) if usable else os.cpu_count() or 1
        return self.jobs or min(available, _MOST_DEFAULT_JOBS)


def _is_path(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def memory_bytes(memory: int | str | None) -> int:
    """A size such as 500M or 2GB, in bytes. A number without a unit counts megabytes."""
    if memory is None:
        return DEFAULT_MEMORY
    match = re.fullmatch(r"(\d{1,12}(?:\.\d+)?) *(?:([kmgt])i?b?)?", str(memory).strip().lower())
    if not match or float(match[1]) == 0:
        raise InputError(f"--memory cannot be {excerpt(memory)}", "Give a size such as 500M or 2G")
    return int(float(match[1]) * (1024 << 10 * "kmgt".index(match[2] or "m")))
