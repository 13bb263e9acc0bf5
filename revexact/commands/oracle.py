"""`oracle`: a minimal circuit for (x, y) -> (x, y xor f(x)), as Grover's search needs it.

Shende et al. (2003), section 5. The permutation is odd when f has an odd number of 1s, and then
needs a borrowed line unless some gate spans all lines.
"""

from __future__ import annotations

import math
import time
from dataclasses import replace
from typing import Unpack

from revexact.base import limits
from revexact.base.arguments import flag
from revexact.base.errors import InputError
from revexact.commands.posing import cost_named
from revexact.core.bits import input_columns, ones, stretched
from revexact.core.circuit import Embedding, distinct
from revexact.core.library import Library
from revexact.core.problem import Oracle
from revexact.core.spec import Spec
from revexact.engines import registry, running
from revexact.formats.sources import Reading, Source, as_table, load_function, naming_source
from revexact.formats.text import PathLike, WeightSource
from revexact.proving.feasibility import obstacle
from revexact.proving.oracles import one_line_obstacle
from revexact.runtime.result import Result
from revexact.runtime.settings import Settings, memory_bytes
from revexact.runtime.tracker import Clock, Observer


def oracle(
    spec: Source,
    *,
    read_only: bool = False,
    writable: int | None = None,
    one_read_only_control: bool = False,
    backend: str = "auto",
    solver: str | None = None,
    library: str | None = None,
    negative_controls: bool = False,
    cost: WeightSource = "gates",
    durations: WeightSource | None = None,
    ancillas: int | None = None,
    borrowed: int | None = None,
    max_gates: int | None = None,
    timeout: float | None = None,
    memory: int | str | None = None,
    jobs: int | None = None,
    seed: int = 0,
    cross_check: bool = False,
    upper_bound: str | None = None,
    checkpoint: PathLike | None = None,
    scheduler: str | None = None,
    progress: Observer | None = None,
    on_circuit: running.OnCircuit | None = None,
    **reading: Unpack[Reading],
) -> Result:
    """A minimal oracle for a function with one output. The library is nct unless named.

    The lines are the inputs, y and, if `writable` is 2, a borrowed line. By default that line is
    added only where it is needed. `borrowed` lines and `ancillas` follow.
    `backend="xor"` gives the construction of Shende's Lemma 38.
    """
    settings = Settings(backend, solver, None, max_gates, timeout, jobs, seed, memory_bytes(memory))
    settings = replace(
        settings, upper_bound=upper_bound, checkpoint=checkpoint, scheduler=scheduler
    )
    started, clock = time.monotonic(), Clock(timeout)
    with naming_source(spec):
        function = as_table(load_function(spec, **reading))
        if len(function.outputs) != 1:
            raise InputError(
                f"an oracle needs one output, not {len(function.outputs)}", "Keep one output column"
            )
        limits.SYNTHESIS_INPUTS.check(len(function.inputs) + 2)
    if writable not in (None, 1, 2):
        raise InputError(f"--writable cannot be {writable}", "Give 1 or 2")
    inputs = len(function.inputs)
    is_strict = flag("--one-read-only-control", one_read_only_control)

    def posed(extra: int) -> Oracle:
        gates = Library.named(library or "nct", inputs + extra, negative_controls)
        if flag("--read-only", read_only) or is_strict:
            gates = replace(
                gates,
                read_only=frozenset(range(inputs)),
                one_read_only_control=is_strict,
            )
        table = _oracle_spec(function, extra)
        embedding = Embedding.in_place(table.inputs, table.outputs)
        price = cost_named(cost, durations)
        return Oracle(table, embedding, gates, price, function=function).widened(ancillas, borrowed)

    problem = posed(writable or 1)
    needs_two = registry.wants_borrowed_line(problem, settings)
    with clock.at_most(math.inf):
        needs_two |= bool(one_line_obstacle(problem, clock))
    would_help = needs_two and not obstacle(posed(2))
    if writable is None and would_help:
        problem = posed(2)
    result = running.run(problem, settings.since(started), progress, on_circuit)
    result = running.delivered(result, problem, settings, progress, cross_check)
    if result.reason and "--max-gates" not in result.reason:  # an oracle takes no --lines
        remedy = "--writable 2" if writable == 1 and would_help else "--library nct or mct"
        cause = result.reason.partition(". ")[0].removesuffix(".")
        return replace(result, reason=f"{cause}. Use {remedy}.")
    return result


def _oracle_spec(function: Spec, extra: int) -> Spec:
    width = len(function.inputs) + extra
    labels = distinct([*function.inputs, "y", "w"][:width])
    values, cares = list(input_columns(width)), [ones(1 << width)] * width
    cares[-extra] = stretched(function.cares[0], 1 << extra)
    values[-extra] = (values[-extra] ^ stretched(function.values[0], 1 << extra)) & cares[-extra]
    return Spec(labels, labels, tuple(values), tuple(cares))
