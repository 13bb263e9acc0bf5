"""Decide which of a circuit's lines stand for a reference's inputs and outputs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from revexact.base.errors import InputError
from revexact.core.circuit import Circuit, Embedding, Port, distinct, numbered
from revexact.core.spec import Function


class Alignment(NamedTuple):
    inputs: tuple[Port, ...]  # the reference's labels on the circuit's lines
    outputs: tuple[Port, ...]
    constants: tuple[int | None, ...]
    extra: tuple[Port, ...]  # further inputs, on which no output may depend
    restored: tuple[Port, ...]  # further lines, which have to end as they began


def align(circuit: Circuit, reference: Function | Circuit) -> Alignment:
    """Match by label if the circuit has all labels, else in order or, if it has more, by line."""
    own = circuit.embedding
    stated: Embedding | None
    if isinstance(reference, Circuit):
        stated = reference.embedding
        sides = (stated.inputs, stated.outputs)
        input_labels, output_labels = (distinct(port.label for port in side) for side in sides)
    else:
        stated = reference.stated_embedding
        input_labels, output_labels = reference.inputs, reference.outputs
    # Names that were made up for an unlabelled table say nothing about a circuit's inputs.
    made_up = stated is None and input_labels == numbered("x", len(input_labels))
    stated_inputs, stated_outputs = (stated.inputs, stated.outputs) if stated else ((), ())
    inputs = _matched("inputs", own.inputs, input_labels, stated_inputs, by_label=not made_up)
    taken = {port.line for port in inputs}
    is_same_layout = stated is not None and taken == {port.line for port in stated.inputs}
    constants = _constants(own, stated if is_same_layout else None)
    extra = tuple(p for p in own.inputs if p.line not in taken and constants[p.line] is None)
    outputs = _matched("outputs", own.outputs, output_labels, stated_outputs, True, extra)

    exempt = {port.line for port in outputs}
    if stated and is_same_layout:
        exempt.update(line for line, is_garbage in enumerate(stated.garbage) if is_garbage)
    starts = own.input_labels()
    # A constant line may carry a further result, unless its label says that it comes back.
    restored = tuple(
        port
        for port in own.outputs
        if port.line not in exempt
        and (own.constants[port.line] is None or port.label == starts[port.line])
    )
    return Alignment(inputs, outputs, constants, extra, restored)


def _matched(
    side: str,
    own: Sequence[Port],
    labels: Sequence[str],
    stated: Sequence[Port],
    by_label: bool,
    passing: Sequence[Port] = (),
) -> tuple[Port, ...]:
    lines = [port.line for port in own]
    line_of = dict(zip(distinct(port.label for port in own), lines, strict=True))
    if by_label and line_of.keys() >= set(labels):
        lines = [line_of[label] for label in labels]
    elif len(own) > len(labels) and stated and {port.line for port in stated} <= set(lines):
        lines = [port.line for port in stated]
    elif len(own) != len(labels):
        passed = {port.line for port in passing}
        lines = [line for line in lines if line not in passed]
        if len(lines) < len(labels) or (len(lines) > len(labels) and side == "outputs"):
            raise InputError(
                f"the circuit has {len(own)} {side} and the spec has {len(labels)}",
                f"Mark its .constants and .garbage, or give its .{side} the spec's labels",
            )
    return tuple(map(Port, labels, lines))


def _constants(own: Embedding, stated: Embedding | None) -> tuple[int | None, ...]:
    """The circuit's constants. A line that it leaves open takes the reference's constant."""
    constants = list(own.constants)
    if stated:
        for line, value in enumerate(stated.constants[: own.lines]):
            if constants[line] is None:
                constants[line] = value
    return tuple(constants)
