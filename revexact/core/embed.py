"""Decide which lines a spec gets, and what each of them carries."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

from revexact.base import limits
from revexact.base.arguments import whole
from revexact.base.errors import InputError, excerpt
from revexact.core.bits import input_columns, ones, stretched
from revexact.core.circuit import (
    Embedding,
    Port,
    added_names,
    distinct,
    line_names,
    numbered,
    ports,
)
from revexact.core.completion import spare_lines
from revexact.core.network import FALSE, TRUE, Builder, Network
from revexact.core.spec import Function, Matrix, Spec


class Embedded(NamedTuple):
    embedding: Embedding
    outputs_are_free: bool
    free_constants: tuple[int, ...]


def fewest_lines(function: Function) -> int:
    """The fewest lines on which some choice of don't cares and garbage makes it reversible."""
    if function.is_affine and function.matrix():
        return len(function.inputs)
    if isinstance(function, Network):  # the true number may be higher
        return max(len(function.inputs), len(function.outputs))
    limits.SYNTHESIS_INPUTS.check(len(function.inputs))
    spec = function.tabulated()
    return len(spec.outputs) + spare_lines(len(spec.inputs), spec.values, spec.cares)


def embed(
    spec: Function, lines: int | str | None, constants: str | None, stated: Embedding | None
) -> Embedded:
    """Lay the spec out on `lines` lines, or on as few as can hold it."""
    needed = fewest_lines(spec)
    lines = None if lines is None else whole("--lines", lines)
    if stated is None:
        base = Embedding.in_place(spec.inputs, spec.outputs)
        is_reversible = needed == len(spec.inputs) == len(spec.outputs) and not isinstance(
            spec, Network
        )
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
    _line_limit(spec).check(lines or fewest)
    widened = with_added_lines(base, (lines or fewest) - base.lines)
    embedding, free = _with_constants(widened, constants)
    return Embedded(embedding, stated is None and not is_reversible, free)


def _line_limit(spec: Function) -> limits.Limit:
    return limits.CIRCUIT_LINES if isinstance(spec, Network) else limits.LINES


def with_added_lines(base: Embedding, added: int, borrowed: bool = False) -> Embedding:
    """More lines at the end: constant 0 and garbage or, if `borrowed`, passed through."""
    labels = [port.label for port in base.inputs + base.outputs]
    fresh = added_names([*base.names, *labels], added)
    extra = tuple(Port(label, base.lines + line) for label, line in ports(fresh) if borrowed)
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
    return replace(_restoring(spec, (wider.inputs[-1].label,), 1), embedding=wider)


def with_restored_lines(
    spec: Function, base: Embedding, ancillas: int, borrowed: int
) -> tuple[Function, Embedding]:
    """The function with borrowed lines and then ancillas, each an output that equals its start.

    Their names and labels say what they are, and so every format marks them.
    """
    _line_limit(spec).check(lines := base.lines + borrowed + ancillas)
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
    if isinstance(spec, Network):
        builder = Builder(spec.inputs + names[:borrowed])
        signals, cares = _copied(spec, builder, builder.inputs)
        signals += [*builder.inputs[len(spec.inputs) :], *[FALSE] * ancillas]
        return builder.network(
            spec.outputs + names, signals, cares + [TRUE] * len(names)
        ), embedding
    if spec.is_affine and len(embedding.inputs) == lines and (matrix := spec.matrix()):
        rows = (*matrix.rows, *(1 << port.line for port in added))
        return Matrix(rows, matrix.offset, embedding), embedding
    limits.SYNTHESIS_INPUTS.check(len(embedding.inputs))
    return _restoring(spec.tabulated(), names, borrowed), embedding


def _restoring(spec: Spec, names: tuple[str, ...], borrowed: int) -> Spec:
    """More outputs: first as many as pass a new input through, and then those that are 0."""
    inputs = len(spec.inputs) + borrowed
    values, cares = (
        tuple(stretched(column, 1 << borrowed) for column in side)
        for side in (spec.values, spec.cares)
    )
    values += input_columns(inputs)[len(spec.inputs) :] + (0,) * (len(names) - borrowed)
    cares += (ones(1 << inputs),) * len(names)
    return Spec(spec.inputs + names[:borrowed], spec.outputs + names, values, cares)


def _copied(
    network: Network, builder: Builder, inputs: Sequence[int]
) -> tuple[list[int], list[int]]:
    """The signals of its outputs and of their cares, as a function of the first of the `inputs`."""
    inputs = inputs[: len(network.inputs)]
    cares = network.cares and builder.copy(replace(network, signals=network.cares), inputs)
    return builder.copy(network, inputs), list(cares or [TRUE] * len(network.outputs))


def as_oracle(function: Function, borrowed: int) -> Function:
    """(x, y) -> (x, y xor f(x)), and then so many lines that pass through."""
    inputs, outputs = len(function.inputs), len(function.outputs)
    targets = function.outputs if outputs > 1 else ("y",)
    labels = distinct([*function.inputs, *targets, *["w"] * borrowed])
    own, width = slice(inputs, inputs + outputs), len(labels)
    if isinstance(function, Network):
        builder = Builder(labels)
        signals, cares = list(builder.inputs), [TRUE] * width
        values, cares[own] = _copied(function, builder, builder.inputs)
        signals[own] = map(builder.xor, signals[own], values)
        return builder.network(labels, signals, cares)
    table, times = function.table(), 1 << (width - inputs)
    values, cares = list(input_columns(width)), [ones(1 << width)] * width
    cares[own] = (stretched(care, times) for care in table.cares)
    values[own] = (y ^ stretched(f, times) for y, f in zip(values[own], table.values, strict=True))
    return Spec(labels, labels, tuple(values), tuple(cares))


def with_clean_targets(oracle: Function, targets: range) -> tuple[Function, Embedding]:
    """An oracle's function where the targets start at 0, and its lines."""
    labels, kept = oracle.inputs, [i for i in range(len(oracle.inputs)) if i not in targets]
    every_line = Embedding.in_place(labels, oracle.outputs)
    embedding = replace(
        every_line,
        inputs=tuple(every_line.inputs[line] for line in kept),
        constants=tuple(0 if line in targets else None for line in range(len(labels))),
    )
    builder = Builder(labels[line] for line in kept)

    def with_zeros(others: Sequence[int]) -> list[int]:
        return [*others[: targets.start], *[FALSE] * len(targets), *others[targets.start :]]

    if isinstance(oracle, Network):
        signals, cares = _copied(oracle, builder, with_zeros(builder.inputs))
        return builder.network(oracle.outputs, signals, cares), embedding
    table = oracle.evaluate(with_zeros(input_columns(len(kept))), 1 << len(kept))
    return Spec(builder.labels, oracle.outputs, table.values, table.cares), embedding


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
