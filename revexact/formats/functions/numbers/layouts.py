"""Numbers as papers print them, with the inputs in a row, a column or both margins."""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence

from revexact.base.errors import InputError
from revexact.formats.functions.numbers import columns, headings, sides
from revexact.formats.functions.numbers.arrays import base_counting, readings
from revexact.formats.functions.numbers.columns import Columns
from revexact.formats.functions.numbers.sheet import Sheet
from revexact.formats.text import warn

Rows = Sequence[Sequence[str]]


def in_two_columns(rows: Rows, line_numbers: Sequence[int | None]) -> Columns | None:
    if len(rows) < 3 or max(map(len, rows)) != 2:
        return None
    for row, line in zip(rows, line_numbers, strict=True):
        if len(row) < 2:
            remedy = "Give an input and its output, or - if that is open"
            raise InputError("this row has one entry, and the others have two", remedy, line=line)
    keys, outputs = zip(*rows, strict=True)
    repeated = next((key for key, count in Counter(keys).items() if count > 1), None)
    if repeated and len(rows).bit_count() == 1:
        warn(
            f"reading all rows as one list of outputs, since {repeated} stands twice in the first "
            "column. If that holds the inputs, correct it. One line keeps this reading."
        )
        return None
    return columns.of_pairs(keys, outputs, False, line_numbers)


def in_two_rows(rows: Rows, labels: Sequence[str], line: int | None) -> Columns | None:
    """Without labels, the first row has to count up."""
    if len(rows) != 2 or not len(rows[0]) == len(rows[1]) > 1:
        return None
    if labels:
        roles, hints = headings.stated_roles(labels), headings.likely_roles(labels)
        if any(hints):
            return sides.of_sheet(Sheet(rows, labels, roles, hints, True, [line] * len(rows[0])))
        if base_counting(rows[0]):
            return columns.of_pairs(rows[0], rows[1], False)
    elif base_counting(rows[0]):
        warn(
            f"reading the first row as the inputs and the second as their outputs. For one "
            f"table of {2 * len(rows[0])} entries, put them on one line. Labels such as x and "
            "S(x) before the rows keep this reading."
        )
        return columns.of_pairs(rows[0], rows[1], True)
    return None


def inside_margins(rows: Rows) -> list[str] | None:
    """The entries of a grid whose first row and column number them."""
    if len(rows) < 3 or {len(row) for row in rows[1:]} != {(width := len(rows[0])) + 1}:
        return None
    starts = [row[0] for row in rows[1:]]
    margins = (range(len(starts)), range(0, width * len(starts), width))
    is_numbered = any(list(margin) in readings(starts).values() for margin in margins)
    if not is_numbered or list(range(width)) not in readings(rows[0]).values():
        return None
    if width == 2 and base_counting([row[1] for row in rows[1:]]):  # as pandas saves pairs
        warn(
            "reading this as a grid of outputs with numbered margins. If its two columns are "
            "inputs and outputs, head them `input` and `output`. One line keeps this reading."
        )
    return [word for row in rows[1:] for word in row[1:]]


def warn_if_numbered(rows: Rows) -> None:
    starts = readings([row[0] for row in rows]).values()
    if len(rows) > 2 and len(rows[0]) > 2 and list(range(len(rows))) in starts:
        warn(
            "reading all rows as one list of outputs, though the first column counts up. If it "
            "holds the inputs, head the columns `input` and `output`. One line keeps this reading."
        )
