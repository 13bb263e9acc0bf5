"""Decide which lines a spec gets, and what each of them carries."""

from __future__ import annotations

from collections import Counter
from dataclasses import replace
from typing import NamedTuple

from revexact.base import limits
from revexact.base.arguments import whole
from revexact.base.errors import InputError, excerpt
from revexact.core.bits import input_columns, ones, stretched, to_words
from revexact.core.circuit import (
    Embedding,
    Port,
    added_names,
    distinct,
    line_names,
    numbered,
    ports,
)
from revexact.core.completion import Row, complete
from revexact.core.spec import Matrix, Spec


class Embedded(NamedTuple):
    embedding: Embedding
    outputs_are_free: bool
    free_constants: tuple[int, ...]


def fewest_lines(spec: Spec) -> int:
    """The fewest lines on which some choice of don't cares and garbage makes `spec` reversible."""
    outputs = len(spec.outputs)
    values, cares = to_words(spec.values, spec.rows), to_words(spec.cares, spec.rows)
    fixed = Counter(v for v, care in zip(values, cares, strict=True) if care == ones(outputs))
    repeats = max(fixed.values(), default=1)
    lines = max(len(spec.inputs), outputs + (repeats - 1).bit_length())
    if spec.is_complete:
        return lines
    while True:
        spare = lines - outputs
        rows = [Row(0, v << spare, care << spare) for v, care in zip(values, cares, strict=True)]
        if complete(rows, lines) is not None:
            return lines
        lines += 1


def embed(spec: Spec | Matrix, lines: int | None, constants: str | None) -> Embedded:
    """Lay the spec out on `lines` lines, or on as few as can hold it."""
    if isinstance(spec, Matrix):
        needed = len(spec.rows)
    else:
        limits.SYNTHESIS_INPUTS.check(len(spec.inputs))
        needed = fewest_lines(spec)
    lines = None if lines is None else whole("--lines", lines)
    stated = spec.embedding
    if stated is None:
        base = Embedding.in_place(spec.inputs, spec.outputs)
        is_reversible = needed == len(spec.inputs) == len(spec.outputs)
    else:
        base = replace(
            stated,
            inputs=_relabelled(stated.inputs, spec.inputs),
            outputs=_relabelled(stated.outputs, spec.outputs),
        )
    fewest = max(needed, base.lines)
    if lines is None and stated is not None and needed > stated.lines:
        raise InputError(
            f"the table repeats an output word too often for its {stated.lines} lines",
            f"Mark more outputs as garbage, or use --lines {needed}",
        )
    if lines is not None and lines < fewest:
        raise InputError(
            f"this spec needs at least {fewest} lines, not {lines}",
            f"Use --lines {fewest} or more, or leave it out",
        )
    limits.LINES.check(lines or fewest)
    widened = with_added_lines(base, (lines or fewest) - base.lines)
    embedding, free = _with_constants(widened, constants)
    return Embedded(embedding, stated is None and not is_reversible, free)


def with_added_lines(base: Embedding, added: int, borrowed: bool = False) -> Embedding:
    """More lines at the end: constant 0 and garbage or, if `borrowed`, passed through."""
    labels = [port.label for port in base.inputs + base.outputs]
    fresh = added_names([*base.names, *labels], added)
    extra = tuple(Port(label, base.lines + line) for label, line in ports(fresh)) * borrowed
    constants = base.constants + (None if borrowed else 0,) * added
    names, inputs, outputs = (
        line_names(base.names + fresh),
        base.inputs + extra,
        base.outputs + extra,
    )
    return replace(base, names=names, inputs=inputs, outputs=outputs, constants=constants)


def with_borrowed_line(spec: Spec, embedding: Embedding) -> Spec:
    """The same function with one more line, which may hold anything and has to get it back."""
    wider = with_added_lines(embedding, 1, borrowed=True)
    values, cares = ([stretched(c, 2) for c in side] for side in (spec.values, spec.cares))
    label, column = wider.inputs[-1].label, input_columns(len(spec.inputs) + 1)[-1]
    inputs, outputs = (*spec.inputs, label), (*spec.outputs, label)
    return Spec(inputs, outputs, (*values, column), (*cares, ones(2 * spec.rows)), wider)


def with_restored_lines(
    spec: Spec | Matrix, base: Embedding, ancillas: int, borrowed: int
) -> tuple[Spec | Matrix, Embedding]:
    """The function with borrowed lines and then ancillas, each an output that equals its start.

    Their names and labels say what they are, and so every format marks them.
    """
    limits.LINES.check(lines := base.lines + borrowed + ancillas)
    taken = sorted({*base.names, *spec.inputs, *spec.outputs})
    wanted = (*numbered("borrowed", borrowed), *numbered("ancilla", ancillas))
    names = distinct([*taken, *wanted])[len(taken) :]
    added = tuple(map(Port, names, range(base.lines, lines)))
    embedding = replace(
        base,
        names=line_names(base.names + names),
        inputs=base.inputs + added[:borrowed],
        outputs=base.outputs + added,
        constants=base.constants + (None,) * borrowed + (0,) * ancillas,
    )
    if isinstance(spec, Matrix) and len(embedding.inputs) == lines:
        rows = (*spec.rows, *(1 << port.line for port in added))
        return Matrix(rows, spec.offset, embedding), embedding
    limits.SYNTHESIS_INPUTS.check(inputs := len(embedding.inputs))
    table = spec.tabulated() if isinstance(spec, Matrix) else spec
    values, cares = (
        tuple(stretched(column, 1 << borrowed) for column in side)
        for side in (table.values, table.cares)
    )
    values += input_columns(inputs)[inputs - borrowed :] + (0,) * ancillas
    cares += (ones(1 << inputs),) * len(added)
    return Spec(table.inputs + names[:borrowed], table.outputs + names, values, cares), embedding


def _relabelled(side: tuple[Port, ...], labels: tuple[str, ...]) -> tuple[Port, ...]:
    return tuple(Port(label, port.line) for port, label in zip(side, labels, strict=True))


def _with_constants(embedding: Embedding, choice: str | None) -> tuple[Embedding, tuple[int, ...]]:
    constant_lines = tuple(i for i, value in enumerate(embedding.constants) if value is not None)
    if choice is None:
        return embedding, ()
    word = str(choice).lower()
    if word == "free":
        return embedding, constant_lines
    digits = {"zero": "0", "one": "1"}.get(word, word)
    if digits in ("0", "1"):
        digits *= len(constant_lines)
    if len(digits) != len(constant_lines) or not set(digits) <= {"0", "1"}:
        raise InputError(
            f"--constants {excerpt(choice)} does not fit the {len(constant_lines)} constant lines",
            "Give free, 0, 1, or one digit for each constant line",
        )
    chosen = dict(zip(constant_lines, map(int, digits), strict=True))
    return replace(embedding, constants=tuple(map(chosen.get, range(embedding.lines)))), ()
