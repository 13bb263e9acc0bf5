"""`census`: how many functions need each cost."""

from __future__ import annotations

from dataclasses import dataclass, replace

from revexact.core.arguments import whole
from revexact.core.costs import GATE_COUNT
from revexact.core.errors import InputError, excerpt
from revexact.core.library import Library
from revexact.core.result import unless_interrupted
from revexact.core.settings import Settings, memory_bytes
from revexact.core.tracker import Clock, Observer
from revexact.formats.coupling import Coupling
from revexact.formats.text import PathLike
from revexact.search import counting, pidd_synthesis
from revexact.search.engine import has_tables
from revexact.search.graph import LINES
from revexact.synthesis.posing import cost_named, coupled

_LONGEST_HISTOGRAM = 1_000_000


@dataclass(frozen=True)
class Census:
    """`histogram[c]` functions cost c steps of `cost_step`. Every entry given is final."""

    histogram: tuple[int, ...]
    classes: tuple[int, ...] | None  # the same up to symmetry, where class tables did the counting
    is_complete: bool  # whether it covers every function that the library builds
    cost_step: int | float
    lines: int
    library: str
    objective: str
    backend: str
    seconds: float
    stopped: str | None


def census(
    lines: int,
    library: str | None = None,
    *,
    negative_controls: bool = False,
    cost: PathLike = "gates",
    coupling: Coupling | None = None,
    backend: str = "bfs",
    max_cost: float | None = None,
    timeout: float | None = None,
    memory: int | str | None = None,
    jobs: int | None = None,
    progress: Observer | None = None,
) -> Census:
    """Count the functions on so many lines by their least cost, by `bfs` or `pidd`."""
    limit = pidd_synthesis.LINES if backend == "pidd" else LINES
    replace(limit, remedy="Use fewer --lines").check(lines := whole("--lines", lines, 1))
    settings = Settings(timeout=timeout, jobs=jobs, memory=memory_bytes(memory))
    gates = coupled(Library.named(library or "mct", lines, negative_controls), coupling)
    price = cost_named(cost)
    if backend not in ("auto", "bfs", "pidd"):
        raise InputError(
            f"a census cannot use the backend {excerpt(backend)}", "Choose bfs or pidd"
        )
    by_search = (
        counting.by_classes if has_tables(gates) and price is GATE_COUNT else counting.by_search
    )
    count = counting.by_pidd if backend == "pidd" else by_search
    clock, counts, is_complete = Clock(timeout, progress), list[counting.Count](), False
    with clock.until_stopped():
        for entry in count(gates, price, settings, clock):
            if entry.cost > _LONGEST_HISTOGRAM:
                raise InputError("these weights make too long a histogram", "Use rounder weights")
            if entry.functions and (max_cost is None or price.shown(entry.cost) <= max_cost):
                counts.append(entry)
            if max_cost is not None and price.shown(entry.cost) >= max_cost:
                break
        else:
            is_complete = True
    by_cost = {entry.cost: entry.functions for entry in counts}
    result = Census(
        tuple(by_cost.get(units, 0) for units in range(max(by_cost, default=-1) + 1)),
        tuple(entry.classes for entry in counts if entry.classes) or None,
        is_complete,
        price.shown(1),
        lines,
        str(gates),
        price.name,
        "pidd" if backend == "pidd" else "bfs",
        clock.seconds,
        clock.stopped,
    )
    return unless_interrupted(result)
