"""Truth tables that name each row's input: `f(1) = 2`, `01 -> 10`, or a spreadsheet's columns."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import NamedTuple

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.circuit import numbered
from revexact.core.spec import Spec, in_row_order
from revexact.formats import pla
from revexact.formats.text import Lines, numbers

_NUMBER = r"(?:0x)?[0-9a-f]{1,64}"
_ENTRY = re.compile(
    rf"(?:[^\W\d]\w{{0,40}} ?[(\[] ?({_NUMBER}) ?[)\]]|({_NUMBER})|[^\W\d]{{1,40}}(\d{{1,7}}))"
    rf" ?(?:[-=]>|\u2192|\u21a6|[=:]) ?({_NUMBER})",
    re.IGNORECASE,
)
_BETWEEN_ENTRIES = ",;{} "
_BETWEEN_CELLS = re.compile(r"""[\s,;|"']+""")


def read(text: str) -> Spec:
    if is_indexed(text):
        return _from_entries(text)
    if (columns := columns_in(text)) is None:
        raise InputError(
            "this is no table with one row for each input pattern",
            "Give the inputs' columns first, and every pattern once",
        )
    return columns.spec()


def is_indexed(text: str) -> bool:
    """Whether one of the first lines, which may follow a title, pairs an input with its output."""
    heads = [line for line, _ in zip(Lines(text), range(3), strict=False)]
    return any(_entries_on(line) for line in heads)


def _entries_on(line: str) -> list[tuple[str, str]]:
    """The line's entries, or none if it holds anything else."""
    plain = " ".join(re.sub(r"^\w+\s*=\s*\{|[\"']", "", line).split())
    entries, position = [], 0
    while position < len(plain):
        if plain[position] in _BETWEEN_ENTRIES:
            position += 1
        elif match := _ENTRY.match(plain, position):
            entries.append((match[1] or match[2] or match[3], match[4]))
            position = match.end()
        else:
            return []
    return entries


def _from_entries(text: str) -> Spec:
    lines, entries = Lines(text), list[tuple[str, str]]()
    with lines.located():
        for line in lines:
            if not (found := _entries_on(line)) and entries and line.strip(_BETWEEN_ENTRIES):
                raise InputError(f"{excerpt(line)} is no entry", "Write `INPUT -> OUTPUT`")
            entries += found
            limits.TABLE_INPUTS.check((len(entries) - 1).bit_length())
    words = [word for entry in entries for word in entry]
    is_binary = not "".join(words).strip("01")
    values = [int(word, 2) for word in words] if is_binary else numbers(words)
    by_row = dict(zip(values[::2], values[1::2], strict=True))
    if len(by_row) < len(entries):
        raise InputError("an input has two entries", "Keep one of them")
    images = in_row_order(by_row)
    if sorted(images) == list(range(len(images))):
        return Spec.from_permutation(images)
    written = max(map(len, words[1::2])) if is_binary else 1
    return Spec.from_table(images, max(written, max(images).bit_length()))


class Columns(NamedTuple):
    """Rows of bits, whose first columns hold each input pattern once."""

    inputs: int
    rows: Sequence[str]
    labels: Sequence[str]  # one for each column, or none
    is_grouped: bool  # whether each row is written as an input word and an output word

    @property
    def is_counting(self) -> bool:
        """Whether the rows are in a usual order, which a matrix is only by chance."""
        counting = [f"{row:0{self.inputs}b}" for row in range(len(self.rows))]
        orders = (counting, counting[::-1], [word[::-1] for word in counting])
        return [row[: self.inputs] for row in self.rows] in orders

    def spec(self) -> Spec:
        inputs, outputs = self.inputs, len(self.rows[0]) - self.inputs
        limits.TABLE_OUTPUTS.check(outputs)
        labels = self.labels or numbered("x", inputs) + numbered("y", outputs)
        columns = pla.columns_of(sorted(self.rows), range(inputs, inputs + outputs))
        return Spec(tuple(labels[:inputs]), tuple(labels[inputs:]), *columns)


def columns_in(text: str) -> Columns | None:
    header, rows, shapes = "", list[str](), set[tuple[int, ...]]()
    for line in Lines(text):
        cells = _BETWEEN_CELLS.sub(" ", line).split()
        if cells and not (row := "".join(cells)).strip("01-"):
            rows.append(row)
            shapes.add(tuple(map(len, cells)))
            limits.TABLE_INPUTS.check((len(rows) - 1).bit_length())
        elif rows:
            return None
        else:
            header = line
    inputs = len(rows).bit_length() - 1
    if inputs < 1 or len(shapes) > 1 or len(rows[0]) <= inputs:
        return None
    patterns = {row[:inputs] for row in rows}
    if not len(patterns) == len(rows) == 1 << inputs or "-" in "".join(patterns):
        return None
    (shape,) = shapes
    separator = next((mark for mark in ",;\t" if mark in header), None)
    labels = [label.strip(" \"'") for label in header.replace("|", " ").split(separator)]
    labels = [label for label in labels if label]
    is_grouped = len(shape) == 2 and shape[0] == inputs > 1
    return Columns(inputs, rows, labels if len(labels) == len(rows[0]) else (), is_grouped)
