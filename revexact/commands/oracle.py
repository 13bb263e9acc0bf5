"""`oracle`: a minimal circuit for (x, y) -> (x, y xor f(x)), as Grover's search needs it.

Shende et al. (2003), section 5. The permutation is odd when f has an odd number of 1s, and then
needs a borrowed line unless some gate spans all lines.
"""

from __future__ import annotations

import math
import time
from dataclasses import replace
from functools import cache, partial
from typing import Any, Unpack

from revexact.base import limits
from revexact.base.arguments import flag, whole
from revexact.base.errors import InputError
from revexact.base.explanations import explained
from revexact.commands.posing import cost_named, forms_of, gates_behind, is_auto
from revexact.core.circuit import Embedding
from revexact.core.costs import Cost
from revexact.core.embed import as_oracle, with_clean_targets
from revexact.core.library import Library
from revexact.core.problem import Oracle
from revexact.engines import registry
from revexact.formats.functions.structure import network_of
from revexact.formats.sources import Reading, Source, load_function, naming_source
from revexact.formats.text import PathLike, WeightSource
from revexact.proving.feasibility import obstacle
from revexact.proving.oracles import one_line_obstacle
from revexact.runtime.result import Result
from revexact.runtime.settings import Settings, memory_bytes
from revexact.runtime.tracker import Clock, Observer
from revexact.scheduling import running


@explained
def oracle(
    spec: Source,
    *,
    clean_targets: bool = False,
    read_only: bool = False,
    writable: int | None = None,
    one_read_only_control: bool = False,
    backend: str = "auto",
    solver: str | None = None,
    library: str | None = None,
    negative_controls: bool = False,
    cost: WeightSource = "gates",
    durations: WeightSource | None = None,
    ancillas: int | str | None = None,
    borrowed: int | None = None,
    max_gates: int | None = None,
    timeout: float | None = None,
    effort: float | None = None,
    explain: bool = False,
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
    """Find a minimal circuit for (x, y) -> (x, y xor f(x)).

    The lines are the inputs, a target for each output, any borrowed lines, and any ancillas.

    Arguments:
        clean_targets: Whether y starts at 0, so that the targets can hold work.
        read_only: Whether no gate may change an input.
        writable: 1 for the targets alone, or 2 for a borrowed line too. By default that line is
            added only where it is needed.
        one_read_only_control: Whether each gate may also have only one input as a control.
        backend: The engine's name. `auto` chooses by the problem, and `xor` is the construction of
            Lemma 38 in Shende et al.
        library: The gates that may be used. By default `nct`.
        ancillas: How many lines to add that start and end at 0. `auto` takes as many as lower the
            cost, and is the default from 16 inputs and outputs on.
    """
    settings = Settings(backend, solver, None, max_gates, timeout, jobs, seed, memory_bytes(memory))
    settings = replace(
        settings,
        upper_bound=upper_bound,
        checkpoint=checkpoint,
        scheduler=scheduler,
        effort=effort,
        explain=explain,
    )
    started = time.monotonic()
    gate_options = (library, negative_controls, read_only, one_read_only_control)
    oracles = Oracles(
        spec, reading, cost_named(cost, durations), *gate_options, writable, borrowed, clean_targets
    )
    if is_auto(ancillas) or (ancillas is None and oracles.is_wide):
        from revexact.scheduling.line_counts import LineCounts

        pose = partial(oracles.posed, settings=settings)
        problem, result = LineCounts(pose, settings.since(started), progress, on_circuit).best()
    else:
        problem = oracles.posed(ancillas, settings)
        result = running.run(problem, settings.since(started), progress, on_circuit)
    result = running.delivered(result, problem, settings, progress, cross_check)
    if result.reason and "--max-gates" not in result.reason:  # an oracle takes no --lines
        would_help = writable == 1 and oracles.needs_borrowed_line(problem.size, settings)
        remedy = "--writable 2" if would_help else "--library nct or mct"
        cause = result.reason.partition(". ")[0].removesuffix(".")
        return replace(result, reason=f"{cause}. Use {remedy}.")
    return result


class Oracles:
    """The problems for one function, with any number of ancillas."""

    def __init__(
        self,
        spec: Source,
        reading: Reading,
        cost: Cost,
        library: str | None = None,
        negative_controls: bool = False,
        read_only: bool = False,
        one_read_only_control: bool = False,
        writable: int | None = None,
        borrowed: int | None = None,
        clean_targets: bool = False,
    ) -> None:
        with naming_source(spec):
            loaded = load_function(spec, **reading)
            self._forms = forms_of(loaded)
        if writable not in (None, 1, 2):
            raise InputError(f"--writable cannot be {writable}", "Give 1 or 2")
        self._cost, self._writable = cost, writable
        self._borrowed = whole("--borrowed", 0 if borrowed is None else borrowed, 0)
        self._named = partial(Library.named, library or "nct", negative_controls=negative_controls)
        self._has_clean_targets = flag("--clean-targets", clean_targets)
        self._is_strict = flag("--one-read-only-control", one_read_only_control)
        self._is_read_only = flag("--read-only", read_only) or self._is_strict
        self._with_gates = cache(
            lambda: forms_of(loaded, gates_behind(spec, loaded, reading, self.is_wide))
        )
        self._function = function = self._forms[-1]
        if not function.outputs:
            raise InputError("an oracle needs an output", "Give the function one")
        self._lines = len(function.inputs) + len(function.outputs)
        added = max(1, self._borrowed + (writable == 2))
        self.is_wide = self._lines + added > limits.SYNTHESIS_INPUTS.most

    def posed(self, ancillas: Any, settings: Settings) -> Oracle:
        count = whole("--ancillas", 0 if ancillas is None else ancillas, 0)
        has_two = self._writable == 2 or (
            self._writable is None and self.needs_borrowed_line(count, settings)
        )
        return self._with(count, has_two)

    def needs_borrowed_line(self, ancillas: int, settings: Settings) -> bool:
        if self.is_wide or self._lines + ancillas + self._borrowed > len(self._function.inputs) + 1:
            return False
        problem, clock = self._with(0, False), Clock(settings.timeout)
        needs_two = registry.wants_borrowed_line(problem, settings)
        with clock.at_most(math.inf):
            needs_two |= bool(one_line_obstacle(problem, clock))
        return needs_two and not obstacle(self._with(0, True))

    def _with(self, ancillas: int, has_two: bool) -> Oracle:
        lines, function = self._lines + has_two, self._function
        forms = self._with_gates() if ancillas or self.is_wide else self._forms
        if self.is_wide or lines + self._borrowed + ancillas > limits.TABLE_OUTPUTS.most:
            function = network_of(forms[0])
        spec, gates = as_oracle(function, has_two), self._named(lines)
        if self._is_read_only:
            inputs = frozenset(range(len(function.inputs)))
            gates = replace(gates, read_only=inputs, one_read_only_control=self._is_strict)
        embedding = Embedding.in_place(spec.inputs, spec.outputs)
        problem = Oracle(spec, embedding, gates, self._cost, forms=forms, function=function)
        if self._has_clean_targets:
            spec, embedding = with_clean_targets(spec, problem.targets)
            problem = replace(problem, spec=spec, embedding=embedding, clean_targets=True)
        return problem.widened(ancillas, self._borrowed)
