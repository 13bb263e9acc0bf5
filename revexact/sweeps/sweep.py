"""`bench`: run a suite's instances by backends, and resume where an earlier sweep stopped."""

from __future__ import annotations

import os
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from dataclasses import dataclass, field, replace
from decimal import Decimal
from itertools import product
from numbers import Integral, Real
from typing import Any, Unpack

from revexact.base.errors import InputError
from revexact.base.explanations import explained
from revexact.checking.cross_check import conflicts
from revexact.commands.posing import ProblemOptions
from revexact.engines import registry
from revexact.formats.own.problem_json import Json
from revexact.formats.text import PathLike
from revexact.runtime.result import Witness, unless_interrupted
from revexact.runtime.settings import Settings, memory_bytes
from revexact.runtime.tracker import Clock, Observer
from revexact.sweeps import executors
from revexact.sweeps.results_file import appending
from revexact.sweeps.runs import Run, digest, packed_engines
from revexact.sweeps.suite import Suite, load_suite

_DEFAULTS: Json = {
    "backends": ["auto"],
    "seeds": [0],
    "timeout": 60,
    "memory": "4G",
    "upper_bound": "construction",
}


@dataclass(frozen=True)
class Sweep:
    rows: tuple[Json, ...] = field(repr=False)  # this sweep's, including any that were there before
    new_rows: int
    planned: int
    disagreements: tuple[str, ...]
    stopped: str | None


@explained
def bench(
    suite: PathLike,
    output: PathLike,
    *,
    backends: Sequence[str] | None = None,
    solvers: Sequence[str] | None = None,
    encodings: Sequence[str] | None = None,
    seeds: Sequence[int] | None = None,
    timeout: float | None = None,
    effort: float | None = None,
    memory: int | str | None = None,
    jobs: int | None = None,
    parallel: int = 1,
    scheduler: str | None = None,
    problem: str | None = None,
    max_depth: int | None = None,
    upper_bound: str | None = None,
    progress: Observer | None = None,
    **options: Unpack[ProblemOptions],
) -> Sweep:
    """Run a suite, and append one row to a results file for each run that it lacks.

    Each argument that is given overrides the suite's own setting.

    Arguments:
        suite: A bundled name such as `smoke`, a folder of specs, or a TOML file.
        output: The results file, with one JSON object a line.
        backends: The backends to compare. By default `auto` alone.
        solvers: The solvers that each solver backend runs in turn.
        encodings: The encodings that each solver backend gets in turn.
        seeds: Each run is made once for each of these.
        timeout: The seconds for each run. By default 60.
        effort: The counted work for each run's finders, in units of about a second.
        memory: The most that a run's processes may take together. By default `4G`.
        jobs: The cores for each run. By default its share of all.
        parallel: How many runs go on at once.
        problem: What is minimised: `network`, `linear`, `esop` or `xag`.
        max_depth: For `xag`, the most ANDs on any path.
        upper_bound: Where provers get their first circuits. By default `construction`.
    """
    if parallel < 1:
        raise InputError(f"--parallel cannot be {parallel}", "Give 1 or more")
    clock = Clock(None, progress)
    clock.announce("reading the suite")
    chosen = {"problem": problem, "max_depth": max_depth, **options}
    given_options = [(k, v) for k, v in chosen.items() if v is not None and v is not False]
    loaded = load_suite(suite, {key: _as_data(value) for key, value in given_options})
    axes: Json = {"backends": backends, "solvers": solvers, "encodings": encodings, "seeds": seeds}
    given = axes | {"timeout": timeout, "effort": effort, "memory": memory, "jobs": jobs}
    given["upper_bound"] = upper_bound
    plan = _DEFAULTS | loaded.settings | {k: v for k, v in given.items() if v is not None}
    runs = {run.id: run for run in _runs(loaded, plan)}
    with appending(output) as (earlier, append):
        rows = {row["id"]: row for row in earlier if row["id"] in runs}
        waiting = [run for run in runs.values() if run.id not in rows]
        if scheduler and waiting:
            finishing = executors.on_cluster(waiting, scheduler)
        else:
            finishing = executors.locally(waiting, parallel)
        with clock.until_stopped(), closing(finishing):
            clock.announce(f"{len(rows):,} of {len(runs):,} runs done")
            for row in finishing:
                append(row)
                rows[row["id"]] = row
                clock.announce(f"{len(rows):,} of {len(runs):,} runs done")
    ordered = tuple(rows[key] for key in runs if key in rows)
    new_rows = len(rows) - (len(runs) - len(waiting))
    sweep = Sweep(ordered, new_rows, len(runs), tuple(disagreements(ordered)), clock.stopped)
    return unless_interrupted(sweep)


def _as_data(option: Any) -> Any:
    """In the form that a row can record."""
    if isinstance(option, Mapping):
        return {str(key): _as_data(value) for key, value in option.items()}
    if isinstance(option, Real | Decimal) and not isinstance(option, int):
        return int(option) if isinstance(option, Integral) else float(option)
    return os.fspath(option) if isinstance(option, os.PathLike) else option


def _runs(suite: Suite, plan: Json) -> Iterator[Run]:
    def axis(name: str, backend: str) -> Sequence[Any]:
        values = plan.get(name)
        if isinstance(values, dict):
            return values.get(backend) or [None]
        respects = () if backend == registry.AUTO else registry.named(backend).respects
        return _listed(values) if values and f"--{name[:-1]}" in respects else [None]

    configurations, engines = [], packed_engines()
    for backend in _listed(plan["backends"]):
        for solver, encoding, seed in product(
            axis("solvers", backend), axis("encodings", backend), plan["seeds"]
        ):
            limits = (plan["timeout"], plan.get("jobs"), seed, memory_bytes(plan["memory"]))
            settings = Settings(backend, solver, encoding, None, *limits, effort=plan.get("effort"))
            configurations.append(replace(settings, upper_bound=plan["upper_bound"]))
    for name, problem, options, minimum, refusal in suite.instances:
        problem_hash = digest([name, refusal] if refusal else problem)
        yield from (
            Run(name, problem, problem_hash, options, minimum, refusal, s, engines)
            for s in configurations
        )


def _listed(names: str | Sequence[str]) -> Sequence[str]:
    return names.split(",") if isinstance(names, str) else names


def disagreements(rows: Sequence[Json]) -> Iterator[str]:
    """For each problem on which the rows contradict each other or a known value, one example."""
    groups: dict[str, list[Json]] = {}
    for row in rows:
        groups.setdefault(row["hash"], []).append(row)
    for group in groups.values():
        witnesses = [
            Witness(row["backend"], "failed", note=str(row.get("error")))
            if row["status"] == "wrong"
            else Witness(row["backend"], row["status"], row["cost"], row["lower_bound"])
            for row in group
        ]
        known = {row["known_minimum"] for row in group if row.get("known_minimum") is not None}
        witnesses += [Witness("the known minimum", "optimal", value, value) for value in known]
        if conflict := next(conflicts(witnesses), None):
            yield f"{group[0]['instance']}: {conflict}"
