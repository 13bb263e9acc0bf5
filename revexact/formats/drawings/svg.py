"""A circuit as an SVG picture, for files and for notebooks."""

from __future__ import annotations

from collections.abc import Iterator
from html import escape

from revexact.base import limits
from revexact.base.labels import one_line
from revexact.core.circuit import Circuit
from revexact.core.gates import (
    FOUR_LEVEL_KINDS,
    PERES_KINDS,
    QUARTER_TURNS,
    Gate,
    Kind,
    without_peres,
)

_STEP, _LETTER = 32, 8.5  # pixels between lines and gates, and for one character


def write(circuit: Circuit) -> str:
    limits.DRAWN_GATES.check(len(gates := circuit.gates))
    inputs, outputs = circuit.embedding.input_labels(), circuit.embedding.output_labels()
    left, right = (round(_LETTER * max(map(len, side))) + 16 for side in (inputs, outputs))
    end = left + _STEP * (len(without_peres(gates)) + 1)
    width, height = end + right, _STEP * (len(inputs) + 1)
    parts = [
        f'<svg xmlns="http://www.w3.org/2000/svg" width="{width}" height="{height}" '
        f'viewBox="0 0 {width} {height}" font-family="monospace" font-size="14">',
        f'<rect width="{width}" height="{height}" fill="white"/>',
    ]
    for line, (start, finish) in enumerate(zip(inputs, outputs, strict=True)):
        y = _y(line)
        parts += [
            _path(f"M{left} {y}H{end}"),
            _text(left - 8, y, start, "end"),
            _text(end + 8, y, finish, "start"),
        ]
    x = left + _STEP
    for gate in gates:
        if gate.kind in PERES_KINDS:
            top, bottom = _y(min(gate.lines)) - 14, _y(max(gate.lines)) + 14
            parts.append(
                _path(f"M{x - 14} {top}h{_STEP + 28}V{bottom}H{x - 14}z", ' stroke-dasharray="3"')
            )
        for part in without_peres([gate]):
            parts += _gate(part, x)
            x += _STEP
    return "\n".join([*parts, "</svg>\n"])


def _y(line: int) -> int:
    return _STEP * (line + 1)


def _path(steps: str, extra: str = "", fill: str = "none") -> str:
    return f'<path d="{steps}" fill="{fill}" stroke="black"{extra}/>'


def _circle(x: int, y: int, radius: int, fill: str) -> str:
    return f'<circle cx="{x}" cy="{y}" r="{radius}" fill="{fill}" stroke="black"/>'


def _text(x: int, y: int, text: str, anchor: str) -> str:
    return f'<text x="{x}" y="{y + 5}" text-anchor="{anchor}">{escape(one_line(text))}</text>'


def _gate(gate: Gate, x: int) -> Iterator[str]:
    yield _path(f"M{x} {_y(min(gate.lines))}V{_y(max(gate.lines))}")
    for line in gate.controls:
        if gate.kind in FOUR_LEVEL_KINDS:
            yield f'<path d="M{x - 6} {_y(line)}l6 -6l6 6l-6 6z"/>'
        else:
            yield _circle(x, _y(line), 4, "white" if line in gate.negative else "black")
    for y in map(_y, gate.targets):
        if gate.kind is Kind.FREDKIN:
            yield _path(f"M{x - 6} {y - 6}l12 12m0 -12l-12 12", ' stroke-width="2"')
        elif QUARTER_TURNS[gate.kind] == 2:
            yield _circle(x, y, 9, "white") + _path(f"M{x - 9} {y}h18M{x} {y - 9}v18")
        else:
            yield _path(f"M{x - 12} {y - 11}h24v22h-24z", fill="white")
            yield _text(x, y, "V" if QUARTER_TURNS[gate.kind] == 1 else "V†", "middle")
