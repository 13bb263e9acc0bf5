"""What a user calls a table: entries, columns, or just the list of the outputs."""

from __future__ import annotations

import re
from collections.abc import Sequence

from revexact.base.errors import InputError
from revexact.core.spec import Spec
from revexact.formats.functions.numbers import arrays, entries, lists, sheet, sides
from revexact.formats.functions.numbers.headings import OUTPUT
from revexact.formats.functions.numbers.sheet import Sheet
from revexact.formats.text import Lines, attempt


class Survey:
    """What the text is as a sheet, and as columns. Guessing and reading both need to know."""

    def __init__(self, text: str) -> None:
        self.text, self.cells, self.found = text, _sheet_in(text), None
        self._warnings: list[str] = []
        if self.cells:
            self.found = attempt(sides.of_sheet, self.cells, self._warnings)

    def spec(self) -> Spec:
        cells, found = self.cells, self.found
        is_marked = found and (found.labels or found.is_grouped or found.is_complete)
        if not (cells and (cells.is_headed or is_marked)):
            return lists.read(self.text)
        cells._replace(warnings=[*cells.warnings, *self._warnings]).give_warnings()
        return (found or sides.of_sheet(cells)).spec()  # a second try names the fault


def read(text: str) -> Spec:
    text = arrays.plain(arrays.within_limits(text))
    return entries.read(text) if entries.is_indexed(text) else Survey(text).spec()


def read_on_set(text: str) -> Spec:
    cells = sheet.read(arrays.plain(arrays.within_limits(text)))
    cells.give_warnings()
    return sides.on_set(cells)


def read_with_inputs(text: str, inputs: Sequence[str], is_on_set: bool) -> Spec:
    """`--inputs` leaves nothing to guess: the text is a sheet, or one laid on its side."""
    text = arrays.plain(arrays.within_limits(text))
    listing = attempt(lists.gathered, Lines(text))
    if listing and listing.labels and len(listing.rows) == 2:
        text = "\n".join(map(",".join, [listing.labels, *zip(*listing.rows, strict=False)]))
    cells = sheet.read(text, inputs)
    if len(cells.line_numbers) < 2 and not (cells.names or is_on_set):
        raise InputError("--inputs names columns, but this is one row", "Leave --inputs out")
    outputs = cells.roles.count(OUTPUT)
    if not outputs:
        raise InputError("--inputs leaves no column for an output", "Name only the inputs")
    if is_on_set and outputs > 1:
        raise InputError(f"an on-set has one output, not {outputs}", "Name every input")
    cells.give_warnings()
    return sides.on_set(cells) if is_on_set else sides.of_sheet(cells).spec()


def _sheet_in(text: str) -> Sheet | None:
    """The text as rows and columns, unless it is surely one list."""
    is_list = is_flat_array(text) or ".numvars" in text.lower()
    cells = None if is_list else attempt(sheet.read, text)
    if not cells or not cells.is_headed or cells.names_output:
        return cells
    # The rows of one permutation may happen to be as wide as the title above them.
    return None if lists.is_permutation([c for column in cells.columns for c in column]) else cells


def is_flat_array(text: str) -> bool:
    """Whether one pair of brackets holds all entries, so that line ends mean nothing."""
    body = text.partition("=")[2] or text
    is_tuple = re.match(r"\s*\(", body) and not re.search(r"[\[{]", body)
    _, *insides = re.split(r"\(" if is_tuple else r"[\[{]", body, maxsplit=2)
    if len(insides) != 1 or "," not in body:
        return False
    return re.search(r"\d[^\S\n]*+[;\n][\s;]*+\d", insides[0]) is None
