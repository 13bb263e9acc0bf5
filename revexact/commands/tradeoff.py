"""`tradeoff`: the best cost for each number of lines."""

from __future__ import annotations

import time
from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import Any, Unpack

from revexact.base.arguments import flag
from revexact.base.errors import InputError
from revexact.base.explanations import explained
from revexact.commands import posing
from revexact.commands.oracle import Oracles
from revexact.core.problem import Problem
from revexact.formats.sources import Reading, Source, load, take_reading
from revexact.runtime.result import Result, unless_interrupted
from revexact.runtime.settings import Settings, memory_bytes
from revexact.runtime.tracker import Observer
from revexact.scheduling.line_counts import LineCounts
from revexact.scheduling.running import OnCircuit


@dataclass(frozen=True)
class Tradeoff:
    """A result for each number of lines, from the fewest on. Each claim is for its own lines."""

    results: tuple[Result, ...]
    seconds: float
    stopped: str | None = None  # interrupt, if Ctrl-C ended the runs


@explained
def tradeoff(
    spec: Source,
    *,
    oracle: bool = False,
    clean_targets: bool = False,
    backend: str = "auto",
    solver: str | None = None,
    encoding: str | None = None,
    max_gates: int | None = None,
    timeout: float | None = None,
    effort: float | None = None,
    explain: bool = False,
    memory: int | str | None = None,
    jobs: int | None = None,
    seed: int = 0,
    upper_bound: str | None = None,
    scheduler: str | None = None,
    progress: Observer | None = None,
    on_circuit: OnCircuit | None = None,
    **options: Unpack[posing.ProblemOptions],
) -> Tradeoff:
    """Solve a function on the fewest lines, on one more, and so on while lines lower the cost.

    Ctrl-C raises `Interrupted` with the rows so far.

    Arguments:
        oracle: Whether the rows are oracles, by their number of ancillas.
        clean_targets: Whether those oracles' targets start at 0.
        timeout: The seconds for all rows together.
        effort: The effort for all rows together. By default 60, unless there is a `timeout`.
        on_circuit: Is called with each row's better circuits, perhaps from another thread.
        lines: End the rows at this number of lines.
        ancillas: How many lines to add that start and end at 0. With `oracle`, the rows end at this
            number.
    """
    started, limits = time.monotonic(), (max_gates, timeout, jobs, seed, memory_bytes(memory))
    settings = Settings(
        backend,
        solver,
        encoding,
        *limits,
        upper_bound=upper_bound,
        scheduler=scheduler,
        effort=effort,
        explain=explain,
    )
    reading = take_reading(options)
    last: int | str | None
    if flag("--oracle", oracle):
        last = options.pop("ancillas", None)
        pose = _by_ancillas(spec, reading, options, clean_targets, settings)
    elif flag("--clean-targets", clean_targets):
        raise InputError("--clean-targets goes only with --oracle", "Add that, or leave it out")
    else:
        loaded, last = load(spec, **reading), options.pop("lines", None)
        gates = posing.gates_behind(spec, loaded, reading, posing.is_wide(loaded))
        pose = posing.by_lines(loaded, spec, gates, options)
    counts = LineCounts(pose, settings.since(started), progress, on_circuit)
    results = counts.curve(None if last is None or posing.is_auto(last) else pose(last).size)
    stopped = "interrupt" if results[-1].stopped == "interrupt" else None
    return unless_interrupted(Tradeoff(tuple(results), time.monotonic() - started, stopped))


def _by_ancillas(
    spec: Source,
    reading: Reading,
    options: posing.ProblemOptions,
    clean_targets: bool,
    settings: Settings,
) -> Callable[[Any], Problem]:
    for name in ("lines", "constants", "permute_outputs", "coupling"):
        if options.get(name) not in (None, False):
            raise InputError(f"an oracle takes no --{name.replace('_', '-')}", "Leave it out")
    cost = posing.cost_named(options.get("cost", "gates"), options.get("durations"))
    gates = options.get("library"), options.get("negative_controls", False)
    oracles = Oracles(
        spec, reading, cost, *gates, borrowed=options.get("borrowed"), clean_targets=clean_targets
    )
    return partial(oracles.posed, settings=settings)
