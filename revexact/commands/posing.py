"""Turn a spec and the user's options into a Problem."""

from __future__ import annotations

import os
import warnings
from collections.abc import Callable, Mapping
from contextlib import suppress
from contextvars import Context
from dataclasses import replace
from typing import TYPE_CHECKING, Any, Unpack

from revexact.base import limits
from revexact.base.arguments import flag, text
from revexact.base.errors import InputError, excerpt
from revexact.core.circuit import Circuit, constant_count
from revexact.core.costs import DEPTH, TOFFOLI, TOFFOLI_DEPTH, Cost, Depth
from revexact.core.embed import embed
from revexact.core.four_valued import matrix_of, tabulate
from revexact.core.library import Library
from revexact.core.network import Network
from revexact.core.problem import Problem
from revexact.core.spec import Function, Matrix, Spec
from revexact.formats.functions.structure import network_of
from revexact.formats.sources import Loaded, Reading, Source, load, load_structure, naming_source
from revexact.formats.text import WeightSource
from revexact.quantum.prices import COSTS

if TYPE_CHECKING:
    from revexact.formats.options.coupling import Coupling


class ProblemOptions(Reading, total=False):
    """The options that decide what the minimum is."""

    library: str | None
    negative_controls: bool
    cost: WeightSource
    durations: WeightSource | None
    lines: int | str | None
    ancillas: int | None
    borrowed: int | None
    constants: str | None
    permute_outputs: bool
    coupling: Coupling | None


def problem(
    spec: Source,
    *,
    library: str | None = None,
    negative_controls: bool = False,
    cost: WeightSource = "gates",
    durations: WeightSource | None = None,
    lines: int | str | None = None,
    ancillas: int | None = None,
    borrowed: int | None = None,
    constants: str | None = None,
    permute_outputs: bool = False,
    coupling: Coupling | None = None,
    source: Source = None,
    may_be_wide: bool = False,
    forms: tuple[Function, ...] = (),
    **reading: Unpack[Reading],
) -> Problem:
    """Embed a spec, and fix its gate library and cost. Messages name `source`, or else `spec`.

    `forms` are those of `forms_of`, if they are known.
    """
    if is_auto(lines):
        raise InputError("--lines auto is for solve and tradeoff", "Give a number of lines")
    loaded = _as_measured(load(spec, **reading))
    with naming_source(spec if source is None else source):
        forms = forms or forms_of(loaded)
        function = forms[-1]
        stated = (function if isinstance(function, Matrix) else loaded).embedding
        if may_be_wide and is_wide(function, ancillas, borrowed):
            function = network_of(forms[0])
        elif not function.is_affine:
            limits.SYNTHESIS_INPUTS.check(len(function.inputs))
            function = function.tabulated()
        embedding, outputs_are_free, free_constants = embed(function, lines, constants, stated)
    price = cost_named(cost, durations)
    name = library or default_library(price, loaded)
    allowed = Library.named(name, embedding.lines, negative_controls)
    is_free = flag("--permute-outputs", permute_outputs) or outputs_are_free
    given = loaded if isinstance(loaded, Circuit) else None
    posed = Problem(
        function, embedding, allowed, price, is_free, free_constants, given, forms=forms
    )
    posed = posed.widened(ancillas, borrowed)
    return posed if coupling is None else replace(posed, library=coupled(posed.library, coupling))


def _as_measured(loaded: Loaded) -> Loaded:
    """A line that is measured is no garbage."""
    return (
        loaded.without_garbage_on(loaded.measured_lines) if isinstance(loaded, Circuit) else loaded
    )


def is_auto(lines: object) -> bool:
    return isinstance(lines, str) and lines.lower() == "auto"


def by_lines(
    loaded: Loaded, source: Source, gates: Network | None, options: ProblemOptions
) -> Callable[[Any], Problem]:
    """The problem for any number of lines, where a command varies it."""
    if len(digits := str(options.get("constants") or "")) > 1 and digits.isdigit():
        raise InputError(
            "the digits of --constants are for one number of lines", "Give free, 0 or 1"
        )

    with naming_source(source):
        forms = forms_of(_as_measured(loaded), gates)

    def pose(lines: Any) -> Problem:
        chosen: ProblemOptions = {**options, "lines": lines}
        return problem(loaded, source=source, may_be_wide=True, forms=forms, **chosen)

    return pose


def is_wide(function: Function | Circuit, ancillas: object = None, borrowed: object = None) -> bool:
    """Whether, with these lines added, it is past the limits of synthesis from a table."""
    clean, dirty = (count if isinstance(count, int) else 0 for count in (ancillas, borrowed))
    sides = function.embedding if isinstance(function, Circuit) else function
    is_wider = (
        len(sides.inputs) + dirty > limits.SYNTHESIS_INPUTS.most
        or len(sides.outputs) + dirty + clean > limits.TABLE_OUTPUTS.most
    )
    return is_wider and not (
        matrix_of(function) if isinstance(function, Circuit) else function.is_affine
    )


def forms_of(loaded: Loaded, gates: Network | None = None) -> tuple[Function, ...]:
    """The function as gates, if it came with any, and then as a matrix or table if it fits one."""
    if isinstance(loaded, Circuit):
        if matrix := matrix_of(loaded):
            return (matrix,)
        if not loaded.is_classical:
            return (tabulate(loaded),)
        if is_wide(loaded):
            return (network_of(loaded),)
        if constant_count(loaded.embedding):
            return network_of(loaded), tabulate(loaded)
        return (tabulate(loaded),)
    if isinstance(loaded, Network):
        return (loaded,) if is_wide(loaded) else (loaded, loaded.tabulated())
    return (loaded,) if gates is None else (gates, loaded)


def gates_behind(source: Source, loaded: Loaded, reading: Reading, needed: bool) -> Network | None:
    """The gates of a file that `load` made a table of, or if `needed` any gates for the table."""
    if not isinstance(loaded, Spec):
        return None
    is_named = isinstance(source, str | os.PathLike) and source != "-"
    if is_named and (os.path.isfile(name := str(source)) or not os.path.exists(name)):  # no pipe
        # The first reading has said all that there is to say.
        with warnings.catch_warnings(action="ignore"), suppress(InputError):
            found = Context().run(load_structure, source, **reading)
            labels = loaded.inputs, loaded.outputs
            if isinstance(found, Network) and (found.inputs, found.outputs) == labels:
                return found
    return network_of(loaded) if needed else None


def default_library(cost: Cost, loaded: Loaded | None = None) -> str:
    if cost is TOFFOLI or cost is TOFFOLI_DEPTH:
        return "nct"
    if isinstance(loaded, Function) and loaded.is_affine and (matrix := loaded.matrix()):
        return "nc" if matrix.offset else "cnot"
    return "mct"


def coupled(library: Library, coupling: Coupling | None) -> Library:
    if coupling is None:
        return library
    from revexact.formats.options.coupling import read_coupling

    library = replace(library, coupling=read_coupling(coupling, library.lines))
    if not library.connects(range(library.lines)):
        raise InputError(
            f"the coupling does not connect all {library.lines} lines", "Add the missing edges"
        )
    return library


def cost_named(cost: WeightSource, durations: WeightSource | None = None) -> Cost:
    found = _named(cost)
    if durations is None:
        return found
    if found is not DEPTH:
        raise InputError("--durations goes only with --cost depth", "Add that, or leave it out")
    if not isinstance(durations, str | os.PathLike | Mapping):
        raise InputError(f"--durations cannot be {excerpt(durations)}", "Give a file or a dict")
    times = _weights(durations, "duration")
    return Depth(DEPTH.name, times.price, times.units_per_one)


def _named(cost: WeightSource) -> Cost:
    if isinstance(cost, Mapping):
        return _weights(cost, "weight")
    name = os.fspath(cost) if isinstance(cost, os.PathLike) else text("--cost", cost)
    if name.lower() in COSTS:
        return COSTS[name.lower()]
    if not os.path.exists(name):
        remedy = f"Choose {', '.join(COSTS)}, or give a TOML file of weights"
        raise InputError(f"unknown cost {excerpt(name, 200)}", remedy)
    return _weights(name, "weight")


def _weights(source: WeightSource, noun: str) -> Cost:
    from revexact.formats.options.weights import (
        read_weights,  # few runs need it, and it loads slowly
    )

    return read_weights(source, noun)
