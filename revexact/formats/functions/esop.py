"""An ESOP as an expression, and as a PLA of type esop."""

from __future__ import annotations

from collections.abc import Iterator

from revexact.core.bits import bit_on, lines_of
from revexact.core.esop import Cube, Esop
from revexact.formats.functions import pla
from revexact.formats.text import Lines, bare_words


def expression(esop: Esop) -> str:
    """One line for each output, with ~ for NOT, & for AND and ^ for XOR, as in Python."""
    names, lines = bare_words(esop.inputs), []

    def product(cube: Cube) -> str:
        signs = (
            ("" if bit_on(cube.value, i, len(names)) else "~", i)
            for i in lines_of(cube.care, len(names))
        )
        return "&".join(sign + names[index] for sign, index in signs) or "1"

    for output, label in enumerate(bare_words(esop.outputs)):
        cubes = (cube for cube in esop.cubes if bit_on(cube.outputs, output, len(esop.outputs)))
        lines.append(f"{label} = {' ^ '.join(map(product, cubes)) or '0'}")
    return "\n".join(lines)


def write(esop: Esop) -> str:
    cubes = [cube.text(len(esop.inputs), len(esop.outputs)) for cube in esop.cubes]
    return pla.with_header(esop.inputs, esop.outputs, "esop", cubes)


def cubes_in(text: str) -> Iterator[Cube]:
    """The cubes of a PLA that `write` made."""
    rows = (line.split() for line in Lines(text) if not line.startswith("."))
    return (pla.cube_of(product, outputs) for product, outputs in rows)
