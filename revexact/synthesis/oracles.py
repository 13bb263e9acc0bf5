"""`oracle`: a minimal circuit for (x, y) -> (x, y xor f(x)), as Grover's search needs it.

Shende et al. (2003), section 5. The permutation is odd when f has an odd number of 1s, and then
needs a borrowed line unless some gate spans all lines. With read-only inputs and one writable line
the gates only add products to y, so f's degree may not exceed their number of controls.
"""

from __future__ import annotations

from dataclasses import replace

from revexact.constructive.rom import xor_construction
from revexact.core import limits
from revexact.core.bits import input_columns, ones, reed_muller, set_bits, stretched
from revexact.core.circuit import Circuit, Embedding, distinct
from revexact.core.errors import InputError, UnsupportedError
from revexact.core.gf2 import Span
from revexact.core.library import Library
from revexact.core.problem import Problem
from revexact.core.result import Result
from revexact.core.settings import Settings, memory_bytes
from revexact.core.spec import Spec
from revexact.core.tracker import Observer, Tracker
from revexact.formats.files import Source, as_table, load, naming_source
from revexact.formats.text import PathLike
from revexact.synthesis import solving
from revexact.synthesis.constructions import in_library
from revexact.synthesis.engines import dispatch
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
) -> Result:
    """A minimal oracle for a function with one output. The library is nct unless named.

    The lines are the inputs, y and, if `writable` is 2, a borrowed line. By default that line is
    added only where it is needed. `backend="xor"` gives the construction of Shende's Lemma 38.
    """
    settings = Settings(backend, solver, None, max_gates, timeout, jobs, seed, memory_bytes(memory))
    with naming_source(spec):
        function = as_table(load(spec))
        if len(function.outputs) != 1:
            raise InputError(
                f"an oracle needs one output, not {len(function.outputs)}", "Keep one output column"
            )
        limits.SYNTHESIS_INPUTS.check(len(function.inputs) + 2)
    if writable not in (None, 1, 2):
        raise InputError(f"--writable cannot be {writable}", "Give 1 or 2")
    inputs = len(function.inputs)

    def posed(extra: int) -> Problem:
        gates = Library.named(library or "nct", inputs + extra, negative_controls)
        if read_only or one_read_only_control:
            gates = replace(
                gates,
                read_only=frozenset(range(inputs)),
                one_read_only_control=one_read_only_control,
            )
        table = _oracle_spec(function, extra)
        return Problem(
            table, Embedding.in_place(table.inputs, table.outputs), gates, cost_named(cost)
        )

    needs_two = _degree(function.values[0], inputs) > 1 and backend == "xor"
    problem = posed(writable or 1)
    reason = _one_line_obstacle(function, problem.library) if problem.lines == inputs + 1 else None
    if writable is None and (reason or needs_two):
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

    return solving.finish(problem, settings, progress, engine, cross_check)


def _oracle_spec(function: Spec, extra: int) -> Spec:
    width = len(function.inputs) + extra
    labels = distinct([*function.inputs, "y", "w"][:width])
    values, cares = list(input_columns(width)), [ones(1 << width)] * width
    cares[-extra] = stretched(function.cares[0], 1 << extra)
    values[-extra] = (values[-extra] ^ stretched(function.values[0], 1 << extra)) & cares[-extra]
    return Spec(labels, labels, tuple(values), tuple(cares))


def _degree(column: int, inputs: int) -> int:
    return max((term.bit_count() for term in set_bits(reed_muller(column, inputs))), default=0)


def _one_line_obstacle(function: Spec, library: Library) -> str | None:
    """Why y alone cannot be enough."""
    (column,), (care,), inputs = function.values, function.cares, len(function.inputs)
    if not library.read_only:
        is_odd = function.is_complete and column.bit_count() % 2
        return "The oracle is odd, and every gate is even." if is_odd and library.is_even else None
    most = max(library.toffoli, default=0)
    most = min(most, 1) if library.one_read_only_control else most
    if function.is_complete or inputs > _MOST_INPUTS_FOR_SPANS:
        fits = _degree(column, inputs) <= most or not function.is_complete
    else:
        products = (w for w in range(function.rows) if w.bit_count() <= most)
        fits = column in Span(reed_muller(1 << word, inputs) & care for word in products)
    return None if fits else f"One writable line only gives functions of degree up to {most}."


def _baseline(function: Spec, problem: Problem) -> Circuit | None:
    inputs = len(function.inputs)
    if problem.lines == inputs + 1 and _degree(function.values[0], inputs) > 1:
        return None
    return problem.circuit(xor_construction(function.values[0], inputs, inputs, inputs + 1))
