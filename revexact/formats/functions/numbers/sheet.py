"""Rows of cells under a header, as a spreadsheet, pandas or a paper has them.

`_read` lists the steps. Whatever is no part of the function, a title or a column of notes, is
named in a warning. Which columns are the inputs is left to `sides`.
"""

from __future__ import annotations

import re
from collections.abc import Sequence
from itertools import zip_longest
from typing import NamedTuple

from revexact.base import limits
from revexact.base.errors import InputError
from revexact.formats.functions.numbers import extras, headings
from revexact.formats.functions.numbers.arrays import ABSENT, ARROW, NUMBER, are_bits
from revexact.formats.functions.numbers.cells import (
    FIELDS,
    WITHOUT_WORDS,
    cells_of,
    sides_of,
    split,
    with_whole_rows,
)
from revexact.formats.functions.numbers.headings import INPUT, OUTPUT
from revexact.formats.text import Lines, is_title, quietly, warn

_TRUTH = {"T": "1", "F": "0"}
_STARTS_AS_NUMBER = re.compile(r"[-+]?\d[\da-fx.-]*|-+[01][01-]*", re.IGNORECASE)
# numpy's savetxt writes its header as a comment.
_HEADER_COMMENT = re.compile(r"(?im)^# ?(?=(?:(?:in|out)(?:put)?s?\d*\b[ \t,;]*){2,}$)")
_MOST_COLUMNS = 2 * limits.TABLE_OUTPUTS.most


class _Row(NamedTuple):
    number: int | None
    line: str
    cells: list[str]
    divider: int  # how many cells stand before its arrow or bar, or 0

    def in_bits(self) -> _Row:
        before = "".join(self.cells[: self.divider])
        return self._replace(cells=list("".join(self.cells)), divider=len(before))


class Sheet(NamedTuple):
    columns: Sequence[Sequence[str]]
    names: Sequence[str]  # one for each column, or none
    roles: list[str]  # for each column: INPUT or OUTPUT as --inputs or words say, or nothing
    hints: list[str]  # the same, with what letters such as x and y suggest
    is_headed: bool  # whether the names are surely a header, and no title of as many words
    line_numbers: Sequence[int | None]
    divider: int = 0  # how many bits stand before each row's arrow or bar
    has_arrow: bool = False
    warnings: Sequence[str] = ()  # to give, if this is the reading that is chosen

    def give_warnings(self) -> None:
        for message in self.warnings:
            warn(message)

    @property
    def names_output(self) -> bool:
        return OUTPUT in self.hints

    def is_one_sided(self, role: str) -> bool:
        """Whether every name says this role."""
        return {own for own, name in zip(self.roles, self.names, strict=False) if name} == {role}


def read(text: str, inputs: Sequence[str] = ()) -> Sheet:
    """The columns that `inputs` names come first, in its order."""
    with quietly() as warnings:
        return _read(Lines(with_whole_rows(_HEADER_COMMENT.sub("", text))), inputs, warnings)


def _read(lines: Lines, inputs: Sequence[str], warnings: list[str]) -> Sheet:
    with lines.located():
        # 1. The data is every row from the first one of numbers.
        rows = _rows(lines)
        top, body = rows[: (start := _start(rows))], rows[start:]
        if not body:
            raise InputError("the table has no rows", "Give one for each input")
        # 2. Above it may be a header, which names each column or each bit, and a row of groups.
        columns = _columns_of(body)
        header, names = _header(top, body[0], columns)
        if len(columns) < len(names) == len("".join(body[0].cells)) or (inputs and not columns[1:]):
            columns = _columns_of(body := [row.in_bits() for row in body])
        columns += [[""] * len(body) for name in names[len(columns) :] if name]
        others = [row for row in top if row is not header or not all(names)]
        grouping, groups = _groups(others, len(columns))
        # 3. Any other line above it is a title.
        for row in top:
            lines.number = row.number
            if row not in (header, grouping) and not _is_numbering(row):
                is_below = header is None or (row.number or 0) > (header.number or 0)
                lines.skip_title(row.line, is_below and _is_damaged(row, len(columns)))
    # 4. Notes and row numbers are no part of the function.
    names = (names + [""] * len(columns))[: len(columns)]
    chosen = headings.positions(inputs, names)
    names = [name.rstrip("'") for name in names]
    kept = extras.columns_kept(columns, names, groups, chosen)
    # 5. The option, or else the headings, give the others their roles.
    if chosen:
        kept = chosen + [i for i in kept if i not in chosen]
        roles = hints = [INPUT if i in chosen else OUTPUT for i in kept]
    elif grouping:
        roles = hints = [groups[i] for i in kept]
        if not all(roles):
            warn("the first column stands in no group. To settle its side, give --inputs.")
    else:
        roles = headings.stated_roles([names[i] for i in kept])
        hints = headings.likely_roles([names[i] for i in kept])
    is_delimited = header is not None and _share_a_mark(header, body[0], ",;\t|")
    return Sheet(
        [columns[i] for i in kept],
        [names[i] for i in kept] if header else [],
        roles,
        hints,
        len(kept) > 1 and (OUTPUT in hints or (is_delimited and len(body) > 1)),
        [row.number for row in body],
        0 if chosen else _divider(header, names, body, kept),
        any(row and re.search(ARROW, row.line) for row in (header, body[0])),
        warnings,
    )


def _rows(lines: Lines) -> list[_Row]:
    rows = []
    for line in lines:
        cells, divider = cells_of(line)
        if len(cells) > _MOST_COLUMNS:
            raise InputError("this row is too long for a table", "Give a row for each input")
        if "".join(cells).strip("-"):
            rows.append(_Row(lines.number, line, cells, divider))
            limits.TABLE_ROWS.check(len(rows))
    return rows


def _start(rows: list[_Row]) -> int:
    def is_data(row: _Row) -> bool:
        count = _numbers_in(row)
        is_whole = count == sum(cell not in ("", "-") for cell in row.cells)
        return is_whole or (count > 1 and _is_damaged(row, len(rows[-1].cells)))

    start = next((i for i, row in enumerate(rows) if is_data(row)), len(rows))
    is_named = 0 < start < len(rows) and len(rows[start - 1].cells) == len(rows[start].cells)
    if len(rows) - start > 3 and _is_numbering(rows[start]) and not is_named:
        return start + 1
    # In a table in hex, a row such as `a,c` is data too.
    cells = {cell for row in rows[start : start + 256] for cell in row.cells[:2]}
    if any(NUMBER.fullmatch(cell) and not cell.isdigit() for cell in cells):
        while start and all(map(NUMBER.fullmatch, rows[start - 1].cells)):
            start -= 1
    # So is a row with any number in it, below a row of as many words.
    worded = [i for i in range(start) if len(rows[i].cells) > 1 and not _numbers_in(rows[i])]
    below = range(worded[-1] + 1, start) if worded else ()
    return next((i for i in below if len(rows[i].cells) == len(rows[worded[-1]].cells)), start)


def _numbers_in(row: _Row) -> int:
    truths = sum(cell in _TRUTH for cell in row.cells) if WITHOUT_WORDS.fullmatch(row.line) else 0
    return truths + sum(_STARTS_AS_NUMBER.fullmatch(cell) is not None for cell in row.cells)


def _is_damaged(row: _Row, width: int) -> bool:
    is_delimited = len(row.cells) == width and FIELDS.search(row.line) is not None
    return not is_title(row.line) or (is_delimited and _numbers_in(row) > 0)


def _is_numbering(row: _Row) -> bool:
    """pandas names the columns 0, 1, 2 where they have no names."""
    named = [cell for cell in row.cells if cell]
    return len(row.cells) > 2 and named == list(map(str, range(max(2, len(named)))))


def _share_a_mark(one: _Row, other: _Row, marks: str) -> bool:
    return any(mark in one.line and mark in other.line for mark in marks)


def _columns_of(rows: list[_Row]) -> list[Sequence[str]]:
    """T and F are bits in a column that has no other digit: elsewhere F is hex."""
    return [
        [*map(_TRUTH.get, column, column)] if are_bits(set(column) - {*_TRUTH}) else column
        for column in zip_longest(*(row.cells for row in rows), fillvalue=ABSENT)
    ]


def _header(
    top: list[_Row], first: _Row, columns: list[Sequence[str]]
) -> tuple[_Row | None, list[str]]:
    """The last line that names every column, or an earlier one if only that gives their roles."""
    found = [(row, names) for row in top[-8:] if (names := _names_in(row, columns))]
    for row, names in reversed(found):
        if len(set(names)) == len(names) and all(headings.likely_roles([*filter(None, names)])):
            return row, names
    if found:
        return found[-1]
    # Rows of bits may all end before the header does.
    if top and _share_a_mark(last := top[-1], first, ",;\t") and len(last.cells) > len(columns):
        are_single_bits = are_bits(first.cells) and set(map(len, first.cells)) == {1}
        if are_single_bits and all(name.rstrip("'").isidentifier() for name in last.cells):
            return last, last.cells
    return None, []


def _names_in(row: _Row, columns: list[Sequence[str]]) -> list[str]:
    """A name for each column, or for each bit of a row, or none if the line is no header."""
    if any(map(str.isdigit, row.cells)):
        return []
    line = re.sub(rf"{ARROW}|\|\|", "|", row.line).strip("|\\ ")
    spellings = (split(line, r",;\t|"), split(line, r"\s|&"), row.cells)
    first = [column[0] for column in columns]
    for names in spellings:
        named = list(filter(None, names))
        if are_bits(first) and len(named) == len("".join(first)) > len(columns):
            return named
    needed = [i for i, column in enumerate(columns) if extras.kind_of(column[:256]) == "values"]
    for names in (names for names in spellings if len(names) > 1):
        is_named = (i < len(names) and (names[i] or _may_lack_name(columns, i)) for i in needed)
        if all(is_named) and not any(names[len(columns) :]):
            return names
        named = [name for name in names if name and not headings.NOTE.fullmatch(name)]
        if len(named) == len(needed):  # the header has other gaps than the rows
            placed = [named[needed.index(i)] if i in needed else "" for i in range(len(columns))]
            return placed + list(filter(headings.NOTE.fullmatch, names))
        if len(names) == len(columns) - 1 and extras.counts(columns[0]):  # as R writes it
            return ["", *names]
    return []


def _may_lack_name(columns: list[Sequence[str]], index: int) -> bool:
    """A column of row numbers often has none."""
    return index == 0 or (index == len(columns) - 1 > 1 and extras.counts(columns[index]))


def _groups(top: list[_Row], width: int) -> tuple[_Row | None, list[str]]:
    """A row such as `Inputs,,Outputs,` above the names, and the role that it gives each column."""
    for row in top:
        cells = ["" if headings.NOTE.fullmatch(cell) else cell for cell in row.cells]
        roles = [headings.role_of(cell) for cell in cells]
        is_whole = all(role or not cell for role, cell in zip(roles, cells, strict=True))
        fits = len(cells) == width or ("" in cells and len(cells) < width)  # last tabs get lost
        if is_whole and fits and {INPUT, OUTPUT} <= set(roles):
            return row, [next(filter(None, roles[i::-1]), "") for i in range(width)]
    return None, []


def _divider(header: _Row | None, names: list[str], body: list[_Row], kept: list[int]) -> int:
    """How many bits stand before the arrow or bar of every row, or else of the header."""
    if not body[0].divider:
        sides = sides_of(header.line.strip("|\\ ")) if header else []
        if len(sides) != 2 or sides[0] + sides[1] != names:  # or it is within a name, as in p|q
            return 0
        body = [body[0]._replace(divider=len(sides[0]))]
    before = {
        sum(len(cell) for i, cell in enumerate(r.cells[: r.divider]) if i in kept) for r in body
    }
    return before.pop() if len(before) == 1 else 0
