"""What a user calls a table: entries, columns, or just the list of the outputs."""

from __future__ import annotations

import re

from revexact.core.spec import Spec
from revexact.formats.functions.numbers import arrays, columns, entries, lists, sheet
from revexact.formats.functions.numbers.sheet import Sheet
from revexact.formats.text import attempt


def read(text: str) -> Spec:
    text = arrays.plain(arrays.within_limits(text))
    if entries.is_indexed(text):
        return entries.read(text)
    if cells := sheet_in(text):
        found = None if cells.is_headed else attempt(columns.of_sheet, cells)
        if cells.is_headed or (found and (found.labels or found.is_grouped or found.is_complete)):
            cells.warn_of_skipped()
            return (found if found and not found.labels else columns.of_sheet(cells)).spec()
    return lists.read(text)


def read_on_set(text: str) -> Spec:
    cells = sheet.read(arrays.plain(arrays.within_limits(text)))
    cells.warn_of_skipped()
    return columns.on_set(cells)


def sheet_in(text: str) -> Sheet | None:
    """The text as rows and columns, unless it is surely one list."""
    is_list = is_flat_array(text) or ".numvars" in text.lower()
    cells = None if is_list else attempt(sheet.read, text)
    if not cells or not cells.is_headed or cells.has_roles:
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
