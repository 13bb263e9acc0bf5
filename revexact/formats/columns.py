"""Truth tables as columns of bits, the inputs first: CSV, a text table, or `0 1 -> 1 0`."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace
from itertools import pairwise
from typing import NamedTuple

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.spec import Spec
from revexact.formats import pla
from revexact.formats.text import Lines, warn

ARROW = r"[-=]>|\u2192|\u21a6"
_DIVIDER = re.compile(rf"{ARROW}|\|\||:|=")
_GAPS = re.compile(r"""[\s,;|&"'()]+""")
_FIELDS = re.compile(r"[,;\t]")
# A size, or the first row of a matrix. pandas may name the columns 0,1,2.
_NO_HEADER = re.compile(r"^(?!0,1)\d[\d\s,;x]*$|^(?:\w+\s*=)?[\s\[{]*+[01][01\s,;\]}]*$(?<!^0,1)")
_SYMBOLS = {"T": "1", "F": "0", "x": "-", "X": "-", "?": "-", "*": "-"}


class Columns(NamedTuple):
    inputs: int
    rows: Sequence[str]
    labels: Sequence[str]  # one for each column, or none
    is_grouped: bool  # whether each row marks where its inputs end

    @property
    def is_complete(self) -> bool:
        """Whether the first columns hold each input pattern once."""
        patterns = {row[: self.inputs] for row in self.rows}
        is_full = len(patterns) == len(self.rows) == 1 << self.inputs
        return is_full and "-" not in "".join(patterns)

    @property
    def is_square(self) -> bool:
        return len(self.rows) == len(self.rows[0])

    @property
    def is_counting(self) -> bool:
        """Whether the rows are in a usual order, which a matrix is only by chance."""
        counting = [f"{row:0{self.inputs}b}" for row in range(len(self.rows))]
        orders = (counting, counting[::-1], [word[::-1] for word in counting])
        return [row[: self.inputs] for row in self.rows] in orders

    def spec(self) -> Spec:
        inputs, outputs = self.inputs, len(self.rows[0]) - self.inputs
        limits.TABLE_INPUTS.check(inputs)
        limits.TABLE_OUTPUTS.check(outputs)
        if self.is_complete:
            spec = pla.spec_of_words([row[inputs:] for row in sorted(self.rows)])
        else:
            spec = self._with_open_rows(inputs, outputs)
        if not self.labels:
            return spec
        return replace(
            spec, inputs=tuple(self.labels[:inputs]), outputs=tuple(self.labels[inputs:])
        )

    def _with_open_rows(self, inputs: int, outputs: int) -> Spec:
        patterns = sorted(row[:inputs] for row in self.rows)
        if twice := next((a for a, b in pairwise(patterns) if a == b), None):
            raise InputError(
                f"two rows have the inputs {twice}",
                "Give each pattern once, and put | between the inputs and the outputs",
            )
        covered = pla.spec_of_cubes(inputs, 1, (f"{pattern}1" for pattern in patterns))
        spec = pla.spec_of_cubes(inputs, outputs, self.rows)
        if missing := spec.rows - covered.cares[0].bit_count():
            warn(
                f"reading the first {inputs} columns as the inputs. The table lacks {missing} of "
                f"their {spec.rows} patterns, whose outputs are left open. A row with - for each "
                "output says so."
            )
        return spec


def read(text: str) -> Columns:
    """Raise InputError unless the text is rows of bits, under any title and header."""
    lines, header, cells = Lines(text), "", list[list[str]]()
    dividers, numbers = set[int](), list[int | None]()
    with lines.located():
        for line in lines:
            row, divider = _cells(line)
            if not "".join(row).strip("-"):
                continue
            if not "".join(row[1:]).strip("01-") and _may_lead(row):
                cells.append(row)
                dividers.add(divider)
                numbers.append(lines.number)
                limits.TABLE_INPUTS.check((len(cells) - 1).bit_length())
            elif cells or _is_damaged_row(row):
                stray = next((cell for cell in row if cell.strip("01-")), line)
                raise InputError(f"{excerpt(stray)} is no bit", "Use 0, 1, and - where it is open")
            else:
                header = line
        if len(cells) < 2:
            raise InputError("a table needs two rows of bits or more", "Give one for each input")
        if _NO_HEADER.search(header):
            raise InputError(f"{excerpt(header)} is no header", "Give each column a name")
    cells = _with_empty_cells_open(cells)
    counts = (list(map(str, range(first, first + len(cells)))) for first in (0, 1))
    has_index = len(cells) > 2 and [row[0] for row in cells] in counts
    rows = ["".join(row[has_index:]) for row in cells]
    for bits, number in zip(rows, numbers, strict=True):
        if len(bits) != len(rows[0]) or bits.strip("01-"):
            cause = f"the row {excerpt(bits)} is not {len(rows[0])} bits, as the first is"
            raise InputError(cause, "Give a bit in each column", line=number)
    shapes = {tuple(map(len, row[has_index:])) for row in cells}
    return _divided(
        rows, shapes, set() if has_index else dividers, _labels(header, len(rows[0]), has_index)
    )


def _with_empty_cells_open(cells: list[list[str]]) -> list[list[str]]:
    """A column that is empty throughout is only a gap."""
    if not any("" in row for row in cells):
        return cells
    used = {index for row in cells for index, cell in enumerate(row) if cell}
    return [[cell or "-" for index, cell in enumerate(row) if index in used] for row in cells]


def _is_damaged_row(row: list[str]) -> bool:
    """Whether it has too many bits to be a header."""
    return len(row) > 2 and 2 * sum(cell in ("0", "1") for cell in row) > len(row)


def _may_lead(row: list[str]) -> bool:
    """A row starts with bits, or with its number."""
    return not row[0].strip("01-") or (len(row) > 2 and row[0].isdigit())


def _cells(line: str) -> tuple[list[str], int]:
    """A line's cells, and how many bits stand before its divider, or 0."""
    bare = line.strip("|\\ ")
    sides = _DIVIDER.split(bare) if bare.count("|") != 1 else bare.split("|")
    parts = [_GAPS.sub(" ", side).split() for side in sides]
    fields = [field.strip(" \"'") for field in _FIELDS.split(bare)]
    if len(sides) == 1 and "" in fields and not any(map(_GAPS.search, fields)):
        parts = [fields]  # a spreadsheet's empty cells
    row = [cell for part in parts for cell in part]
    if any(cell not in "xX" for cell in row):
        row = [_SYMBOLS.get(cell, cell) for cell in row]
    return row, len("".join(parts[0])) if len(parts) == 2 else 0


def _divided(
    rows: list[str], shapes: set[tuple[int, ...]], dividers: set[int], labels: list[str]
) -> Columns:
    width, shape = len(rows[0]), min(shapes)
    divider = min(dividers) if len(dividers) == 1 else 0
    if not divider and len(shapes) == 1 and len(shape) == 2 and shape[0] > 1:
        divider = shape[0]
    inputs = divider or (len(rows) - 1).bit_length()
    if width <= inputs:
        raise InputError(
            f"{len(rows)} rows need {inputs} inputs, which leaves no output among {width} columns",
            "Give the inputs' columns, and then the outputs'",
        )
    return Columns(inputs, rows, labels, bool(divider))


def _labels(header: str, width: int, has_index: bool) -> list[str]:
    text = re.sub(rf"{ARROW}|\|\|", "|", header)
    for separator in (r"[,;\t|]", r"[\s|&]"):
        fields = re.findall(rf'"[^"]*"|(?:(?!{separator}).)+', text)
        labels = [label for field in fields if (label := field.strip(" \"'\\"))]
        if "".join(labels).isdigit():
            return []
        if len(labels) == width:
            return labels
        if has_index and len(labels) == width + 1:
            return labels[1:]
    return []
