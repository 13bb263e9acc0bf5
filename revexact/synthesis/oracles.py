"""`oracle`: a minimal circuit for (x, y) -> (x, y xor f(x)), as Grover's search needs it.

Shende et al. (2003), section 5. The permutation is odd when f has an odd number of 1s, and then
needs a borrowed line unless some gate spans all lines. With read-only inputs and one writable line
the gates only add products to y, so f has to be a sum of those that the library has.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Unpack

from revexact.constructive.rom import xor_construction
from revexact.core import limits
from revexact.core.arguments import flag
from revexact.core.bits import input_columns, ones, reed_muller, set_bits, stretched
from revexact.core.circuit import Circuit, Embedding, distinct
from revexact.core.errors import InputError, UnsupportedError
from revexact.core.gf2 import Span
from revexact.core.library import Library
from revexact.core.problem import Problem
from revexact.core.result import Result
from revexact.core.settings import Settings, memory_bytes
from revexact.core.spec import Spec
from revexact.core.tracker import Clock, Observer, Tracker
from revexact.formats.sources import Reading, Source, as_table, load, naming_source
from revexact.formats.text import PathLike
from revexact.synthesis import solving
from revexact.synthesis.constructions import in_library
from revexact.synthesis.engines import dispatch
from revexact.synthesis.feasibility import group_obstacle, obstacle
from revexact.synthesis.posing import cost_named

_MOST_INPUTS_FOR_SPANS = 12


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
    cost: PathLike = "gates",
    max_gates: int | None = None,
    timeout: float | None = None,
    memory: int | str | None = None,
    jobs: int | None = None,
    seed: int = 0,
    cross_check: bool = False,
    progress: Observer | None = None,
    **reading: Unpack[Reading],
) -> Result:
    """A minimal oracle for a function with one output. The library is nct unless named.

    The lines are the inputs, y and, if `writable` is 2, a borrowed line. By default that line is
    added only where it is needed. `backend="xor"` gives the construction of Shende's Lemma 38.
    """
    settings = Settings(backend, solver, None, max_gates, timeout, jobs, seed, memory_bytes(memory))
    with naming_source(spec):
        function = as_table(load(spec, **reading))
        if len(function.outputs) != 1:
            raise InputError(
                f"an oracle needs one output, not {len(function.outputs)}", "Keep one output column"
            )
        limits.SYNTHESIS_INPUTS.check(len(function.inputs) + 2)
    if writable not in (None, 1, 2):
        raise InputError(f"--writable cannot be {writable}", "Give 1 or 2")
    inputs = len(function.inputs)
    is_strict = flag("--one-read-only-control", one_read_only_control)

    def posed(extra: int) -> Problem:
        gates = Library.named(library or "nct", inputs + extra, negative_controls)
        if flag("--read-only", read_only) or is_strict:
            gates = replace(
                gates,
                read_only=frozenset(range(inputs)),
                one_read_only_control=is_strict,
            )
        table = _oracle_spec(function, extra)
        return Problem(
            table, Embedding.in_place(table.inputs, table.outputs), gates, cost_named(cost)
        )

    problem = posed(writable or 1)
    reason = _one_line_obstacle(function, problem) if problem.lines == inputs + 1 else None
    needs_two = backend == "xor" and _degree(function.values[0], inputs) > 1
    if (reason or needs_two) and obstacle(posed(2)):
        reason = None  # a second line would not help, and the engine says why
    elif writable is None and (reason or needs_two):
        problem, reason = posed(2), None
    baseline = _baseline(function, problem)

    def engine(problem: Problem, settings: Settings, tracker: Tracker[Circuit]) -> None:
        if reason:
            tracker.prove_impossible(f"{reason} Use --writable 2.")
        elif settings.backend != "xor":
            dispatch(problem, settings, tracker, baseline)
        elif baseline is None:
            raise UnsupportedError("the XOR construction needs a second line", "Use --writable 2")
        else:
            tracker.offer(in_library("xor", baseline.gates, problem, tracker))

    result = solving.finish(problem, settings, progress, engine, cross_check)
    if result.reason and "--lines" in result.reason:  # an oracle's lines are fixed
        cause = result.reason.partition(". ")[0]
        return replace(result, reason=f"{cause}. Use --library nct or mct.")
    return result


def _oracle_spec(function: Spec, extra: int) -> Spec:
    width = len(function.inputs) + extra
    labels = distinct([*function.inputs, "y", "w"][:width])
    values, cares = list(input_columns(width)), [ones(1 << width)] * width
    cares[-extra] = stretched(function.cares[0], 1 << extra)
    values[-extra] = (values[-extra] ^ stretched(function.values[0], 1 << extra)) & cares[-extra]
    return Spec(labels, labels, tuple(values), tuple(cares))


def _degree(column: int, inputs: int) -> int:
    return max((term.bit_count() for term in set_bits(reed_muller(column, inputs))), default=0)


def _one_line_obstacle(function: Spec, problem: Problem) -> str | None:
    """Why y alone cannot be enough."""
    library = problem.library
    if library.read_only:
        return _degree_obstacle(function, library)
    reason = obstacle(problem)
    if not reason and not library.toffoli >= {0, 1, 2}:
        reason = group_obstacle(problem, Clock(None))
    return reason and f"{reason.partition('. ')[0]}."


def _degree_obstacle(function: Spec, library: Library) -> str | None:
    (column,), (care,), inputs = function.values, function.cares, len(function.inputs)
    degrees = {count for count in library.toffoli if count < 2 or not library.one_read_only_control}
    if library.negative_controls:  # the polarities of a product sum to each of its factors
        degrees = set(range(max(degrees, default=-1) + 1))
    if function.is_complete:
        fits = {term.bit_count() for term in set_bits(reed_muller(column, inputs))} <= degrees
    elif inputs <= _MOST_INPUTS_FOR_SPANS:
        products = (word for word in range(function.rows) if word.bit_count() in degrees)
        fits = column in Span(reed_muller(1 << word, inputs) & care for word in products)
    else:
        fits = True
    sizes = " or ".join(map(str, sorted(degrees))) or "no"
    return None if fits else f"With one writable line, gates only add products of {sizes} inputs."


def _baseline(function: Spec, problem: Problem) -> Circuit | None:
    inputs = len(function.inputs)
    if problem.lines == inputs + 1 and _degree(function.values[0], inputs) > 1:
        return None
    return problem.circuit(xor_construction(function.values[0], inputs, inputs, inputs + 1))
