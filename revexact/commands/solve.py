"""`solve`: a minimal circuit, or the best one found in time."""

from __future__ import annotations

import time
from dataclasses import replace
from typing import Unpack

from revexact.base.explanations import explained
from revexact.commands import posing
from revexact.core.circuit import Circuit
from revexact.core.embed import with_borrowed_line
from revexact.engines import registry
from revexact.formats.sources import Source, as_table, load, take_reading
from revexact.formats.text import PathLike
from revexact.runtime.result import Result
from revexact.runtime.settings import Settings, memory_bytes
from revexact.runtime.tracker import Observer
from revexact.scheduling import running


@explained
def solve(
    spec: Source,
    *,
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
    all: bool = False,
    cross_check: bool = False,
    proof: PathLike | None = None,
    upper_bound: str | None = None,
    checkpoint: PathLike | None = None,
    scheduler: str | None = None,
    progress: Observer | None = None,
    on_circuit: running.OnCircuit | None = None,
    **options: Unpack[posing.ProblemOptions],
) -> Result:
    """Find a minimal circuit, or the best one within the time limit.

    At a limit the result holds the best circuit and the proven lower bound. Ctrl-C raises
    `Interrupted`, which holds the same.

    Arguments:
        all: Whether to list every minimal circuit, as the result's `circuits`.
        lines: The number of lines. Added ones start at 0 and end as garbage. By default the fewest.
            `auto` takes as many as lower the cost, and is the default beyond 16 inputs.
    """
    limits = (max_gates, timeout, jobs, seed, memory_bytes(memory))
    settings = Settings(
        backend,
        solver,
        encoding,
        *limits,
        all,
        proof,
        upper_bound,
        checkpoint,
        scheduler,
        effort,
        explain,
    )
    started = time.monotonic()
    loaded = load(spec, **(reading := take_reading(options)))
    given = (
        loaded.without_garbage_on(loaded.measured_lines) if isinstance(loaded, Circuit) else None
    )

    def measured(circuit: Circuit) -> Circuit:
        return circuit.measured_like(given) if given else circuit

    report = on_circuit and (lambda circuit: on_circuit(measured(circuit)))
    lines, ancillas = options.get("lines"), options.get("ancillas")
    is_wide = posing.is_wide(given or loaded, ancillas, options.get("borrowed"))
    has_room = is_wide or lines or ancillas
    gates = posing.gates_behind(spec, loaded, reading, is_wide) if has_room else None
    if posing.is_auto(lines) or (lines is None and is_wide):
        from revexact.scheduling.line_counts import LineCounts

        pose = posing.by_lines(loaded, spec, gates, options)
        problem, result = LineCounts(pose, settings.since(started), progress, report).best()
    else:
        forms = posing.forms_of(loaded, gates) if gates else ()
        problem = posing.problem(loaded, source=spec, may_be_wide=True, forms=forms, **options)
        if not lines and registry.wants_borrowed_line(problem, settings):
            wider = with_borrowed_line(as_table(given or loaded), problem.embedding)
            problem = posing.problem(wider, **options)
        result = running.run(problem, settings.since(started), progress, report, advises=True)
    result = replace(
        result,
        circuit=result.circuit and measured(result.circuit),
        circuits=result.circuits and tuple(map(measured, result.circuits)),
    )
    return running.delivered(result, problem, settings, progress, cross_check)
