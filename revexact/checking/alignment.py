"""Decide which of a circuit's lines stand for a reference's inputs and outputs."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from revexact.base.errors import InputError
from revexact.checking.matching import LINE, POSITION, Match, by_name, by_place
from revexact.core.circuit import Circuit, Embedding, MadeUp, Port, distinct
from revexact.core.spec import Function


class Alignment(NamedTuple):
    inputs: tuple[Port, ...]  # the reference's labels on the circuit's lines
    outputs: tuple[Port, ...]
    constants: tuple[int | None, ...]
    extra: tuple[Port, ...]  # further inputs, on which no output may depend
    restored: tuple[Port, ...]  # further lines, which have to end as they began
    matches: tuple[Match, ...] = ()  # how the inputs, and the outputs, were found


def align(circuit: Circuit, reference: Function | Circuit) -> Alignment:
    """Match by name if the circuit has all names, else in order or, if it has more, by line."""
    own = circuit.embedding
    stated: Embedding | None
    if isinstance(reference, Circuit):
        stated = reference.embedding
        sides = (stated.inputs, stated.outputs)
        input_labels, output_labels = (distinct(port.label for port in side) for side in sides)
    else:
        stated = reference.stated_embedding
        input_labels, output_labels = reference.inputs, reference.outputs
    stated_inputs, stated_outputs = (stated.inputs, stated.outputs) if stated else ((), ())
    # Among more ports than the spec has, position does not tell which are meant.
    is_named = not any(isinstance(label, MadeUp) for label in input_labels)
    is_lenient = is_named and len(own.inputs) > len(input_labels)
    inputs, of_inputs = _matched("inputs", own.inputs, input_labels, stated_inputs, is_lenient)
    taken = {port.line for port in inputs}
    is_same_layout = stated is not None and taken == {port.line for port in stated.inputs}
    constants = _constants(own, stated if is_same_layout else None)
    extra = tuple(p for p in own.inputs if p.line not in taken and constants[p.line] is None)
    # The files of our first release tell only by their labels on which lines the outputs end.
    is_like_ours = input_labels == tuple(port.label for port in own.inputs)
    is_lenient = len(own.outputs) > len(output_labels) or (
        is_like_ours and all(isinstance(label, MadeUp) for label in output_labels)
    )
    outputs, of_outputs = _matched(
        "outputs", own.outputs, output_labels, stated_outputs, is_lenient, extra
    )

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
    return Alignment(inputs, outputs, constants, extra, restored, (of_inputs, of_outputs))


def _matched(
    side: str,
    own: Sequence[Port],
    labels: Sequence[str],
    stated: Sequence[Port],
    is_lenient: bool,
    passing: Sequence[Port] = (),
) -> tuple[tuple[Port, ...], Match]:
    own_labels = distinct(port.label for port in own)
    match = by_name(own_labels, labels, is_lenient)
    if match is None:
        match = by_place(own_labels, labels, *_places(side, own, len(labels), stated, passing))
    return tuple(map(Port, labels, (own[place].line for place in match.places))), match


def _places(
    side: str, own: Sequence[Port], count: int, stated: Sequence[Port], passing: Sequence[Port]
) -> tuple[list[int], str]:
    place_of = {port.line: place for place, port in enumerate(own)}
    places = list(place_of.values())
    if len(own) > count and stated and all(port.line in place_of for port in stated):
        return [place_of[port.line] for port in stated], LINE
    if len(own) != count:
        passed = {port.line for port in passing}
        places = [place for line, place in place_of.items() if line not in passed]
        if len(places) < count or (len(places) > count and side == "outputs"):
            raise InputError(
                f"the circuit has {len(own)} {side} and the spec has {count}",
                f"Mark its .constants and .garbage, or give its .{side} the spec's labels",
            )
    return places[:count], POSITION


def _constants(own: Embedding, stated: Embedding | None) -> tuple[int | None, ...]:
    """The circuit's constants. A line that it leaves open takes the reference's constant."""
    constants = list(own.constants)
    if stated:
        for line, value in enumerate(stated.constants[: own.lines]):
            if constants[line] is None:
                constants[line] = value
    return tuple(constants)
