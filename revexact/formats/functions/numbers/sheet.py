"""Rows of cells under a header, as a spreadsheet, pandas or a paper has them.

This finds the rows, the header that belongs to them, and the columns that hold the function.
Whatever else there is, a title or a column of notes, is named in a warning.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import zip_longest
from typing import NamedTuple

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.formats.functions.numbers import headings
from revexact.formats.functions.numbers.arrays import ABSENT, ARROW, NUMBER, OPEN, are_bits
from revexact.formats.functions.numbers.headings import INPUT, OUTPUT
from revexact.formats.text import Lines, is_title, quietly, warn

_WITHOUT_WORDS = re.compile(r"""[-\dTFxX?*\s,;|&"'()\\:=>\u2192\u21a6]+""")
_ONLY_NUMBERS = re.compile(r"[0-9]++(?:[, \t][0-9]++)*+")
_DIVIDER = re.compile(rf"{ARROW}|\|\||:|=")
_GAPS = re.compile(r"""[\s,;|&"'()]+""")
_FIELDS = re.compile(r"[,;\t]")
_PROTECTED = r'"[^"]*"|\([^()]*\)'
_TRUTH = {"T": "1", "F": "0"}
_SYMBOLS = {"x": "-", "X": "-", "?": "-", "*": "-"}
_VALUE = re.compile(rf"{NUMBER.pattern}|[01-]+|{OPEN.pattern}", re.IGNORECASE)
_WORD = re.compile(r"[^\W\d]")
_STARTS_AS_NUMBER = re.compile(r"[-+]?\d[\da-fx.-]*|-+[01][01-]*", re.IGNORECASE)
# numpy's savetxt writes its header as a comment.
_HEADER_COMMENT = re.compile(r"(?im)^# ?(?=(?:(?:in|out)(?:put)?s?\d*\b[ \t,;]*){2,}$)")
_BROKEN_ROW = re.compile(r'(?m)^(?:[^"\n]|"[^"\n]*+")*+(?<=[,;\t])"[^"]{0,2000}+"[^"\n]*+$')
_MOST_COLUMNS = 2 * limits.TABLE_OUTPUTS.most


class _Row(NamedTuple):
    number: int | None
    line: str
    cells: list[str]
    divider: int


class Sheet(NamedTuple):
    columns: list[Sequence[str]]
    names: list[str]  # one for each column, or none
    roles: list[str]  # for each column: INPUT, OUTPUT, or nothing where the header does not say
    divider: int  # how many bits stand before each row's arrow or bar, or 0
    is_headed: bool  # whether the names are surely a header, and no title of as many words
    line_numbers: list[int | None]
    warnings: list[str]  # to give, if this is the reading that is chosen

    def give_warnings(self) -> None:
        for message in self.warnings:
            warn(message)

    @property
    def has_roles(self) -> bool:
        return OUTPUT in self.roles


def read(text: str) -> Sheet:
    with quietly() as skipped:
        return _read(text, skipped)


def _read(text: str, skipped: list[str]) -> Sheet:
    lines, rows = Lines(_with_whole_rows(_HEADER_COMMENT.sub("", text))), list[_Row]()
    with lines.located():
        for line in lines:
            cells, divider = cells_of(line)
            if len(cells) > _MOST_COLUMNS:
                raise InputError("this row is too long for a table", "Give a row for each input")
            if "".join(cells).strip("-"):
                rows.append(_Row(lines.number, line, cells, divider))
                limits.TABLE_ROWS.check(len(rows))
        top, body = rows[: (start := _start(rows))], rows[start:]
        if not body:
            raise InputError("the table has no rows", "Give one for each input")
        columns = _columns_of(row.cells for row in body)
        header, names = _header(top, columns)
        if len(names) > len(columns) and len(names) == len("".join(body[0].cells)):
            columns = _columns_of("".join(row.cells) for row in body)
        for row in top:
            lines.number = row.number
            if row is not header and not _is_numbering(row):
                is_below = header is None or (row.number or 0) > (header.number or 0)
                lines.skip_title(row.line, is_below and _is_damaged(row, len(columns)))
    names = (names + [""] * len(columns))[: len(columns)]
    groups = _groups(top, len(columns))
    kept = _without_index(_without_notes(columns, names), columns, names)
    roles = headings.roles_of([names[i] for i in kept], [groups[i] for i in kept])
    role_of = _without_others(dict(zip(kept, roles, strict=True)), columns, names)
    dividers = {row.divider for row in body}
    is_delimited = any(header and mark in header.line and mark in body[0].line for mark in ",;\t|")
    return Sheet(
        [columns[i] for i in role_of],
        [names[i] for i in role_of] if header else [],
        list(role_of.values()),
        dividers.pop() if len(dividers) == 1 and kept[:1] == [0] else 0,
        len(kept) > 1 and (OUTPUT in roles or (is_delimited and len(body) > 1)),
        [row.number for row in body],
        skipped,
    )


def _with_whole_rows(text: str) -> str:
    """A quoted cell may hold line breaks. They move behind its row, so that numbers stay right."""

    def joined(row: re.Match[str]) -> str:
        return row[0].replace("\n", " ") + "\n" * row[0].count("\n")

    return _BROKEN_ROW.sub(joined, text) if '"' in text else text


def cells_of(line: str) -> tuple[list[str], int]:
    """A line's cells, and how many bits stand before its divider, or 0."""
    if _ONLY_NUMBERS.fullmatch(line):  # as nearly every row of a long table is
        return line.replace(",", " ").split(), 0
    bare = line.strip("|\\ ")
    if not _WITHOUT_WORDS.fullmatch(bare):
        first = re.search(r"[,;\t|&]", re.sub(_PROTECTED, "", bare))
        return _split(bare, first[0] if first else r"\s"), 0
    sides = _DIVIDER.split(bare) if bare.count("|") != 1 else bare.split("|")
    parts = [_GAPS.sub(" ", side).split() for side in sides]
    fields = [field.strip(" \"'") for field in _FIELDS.split(bare)]
    if len(sides) == 1 and "" in fields and not any(map(_GAPS.search, fields)):
        parts = [fields]  # a spreadsheet's empty cells
    row = [cell for part in parts for cell in part]
    if any(cell not in "xX" for cell in row):
        row = [_SYMBOLS.get(cell, cell) for cell in row]
    return row, len("".join(parts[0])) if len(parts) == 2 else 0


def _split(line: str, separators: str) -> list[str]:
    """Quotes and brackets protect a separator. Runs of spaces count as one."""
    field = rf"((?:{_PROTECTED}|[^{separators}])*+)[{separators}]"
    end = " " if r"\s" in separators else separators[0]
    cells = [cell.strip(" \t\"'\\") for cell in re.findall(field, line + end)]
    return [cell for cell in cells if cell] if r"\s" in separators else cells


def _numbers_in(row: _Row) -> int:
    truths = sum(cell in _TRUTH for cell in row.cells) if _WITHOUT_WORDS.fullmatch(row.line) else 0
    return truths + sum(_STARTS_AS_NUMBER.fullmatch(cell) is not None for cell in row.cells)


def _columns_of(rows: Iterable[Sequence[str]]) -> list[Sequence[str]]:
    """T and F are bits in a column that has no other digit: elsewhere F is hex."""
    return [
        [*map(_TRUTH.get, column, column)] if are_bits(set(column) - {*_TRUTH}) else column
        for column in zip_longest(*rows, fillvalue=ABSENT)
    ]


def _is_damaged(row: _Row, width: int) -> bool:
    is_delimited = len(row.cells) == width and _FIELDS.search(row.line) is not None
    return not is_title(row.line) or (is_delimited and _numbers_in(row) > 0)


def _is_numbering(row: _Row) -> bool:
    """pandas names the columns 0, 1, 2 where they have no names."""
    named = [cell for cell in row.cells if cell]
    return len(row.cells) > 2 and named == list(map(str, range(max(2, len(named)))))


def _start(rows: list[_Row]) -> int:
    """Where the data starts. Below a header, a row with any number in it is data."""

    def is_data(row: _Row) -> bool:
        count = _numbers_in(row)
        is_whole = count == sum(cell not in ("", "-") for cell in row.cells)
        return is_whole or (count > 1 and _is_damaged(row, len(rows[-1].cells)))

    start = next((i for i, row in enumerate(rows) if is_data(row)), len(rows))
    if len(rows) - start > 3 and _is_numbering(rows[start]):
        return start + 1
    cells = {cell for row in rows[start : start + 256] for cell in row.cells[:2]}
    if any(NUMBER.fullmatch(cell) and not cell.isdigit() for cell in cells):
        while start and all(map(NUMBER.fullmatch, rows[start - 1].cells)):  # hex, such as a,c
            start -= 1
    worded = [i for i in range(start) if len(rows[i].cells) > 1 and not _numbers_in(rows[i])]
    for index in range(worded[-1] + 1 if worded else start, start):
        if len(rows[index].cells) == len(rows[worded[-1]].cells):
            return index
    return start


def _header(top: list[_Row], columns: list[Sequence[str]]) -> tuple[_Row | None, list[str]]:
    """The last line that names every column, or an earlier one if only that gives their roles."""
    found = [(row, names) for row in top[-8:] if (names := _names_in(row, columns))]
    telling = [
        (row, names)
        for row, names in found
        if len(set(names)) == len(names) and all(headings.roles_of(list(filter(None, names))))
    ]
    return (telling or found)[-1] if found else (None, [])


def _names_in(row: _Row, columns: list[Sequence[str]]) -> list[str]:
    """A name for each column, or for each bit of a row, or none if the line is no header."""
    needed = [i for i, column in enumerate(columns) if _kind_of(column[:256]) == "values"]
    bits = sum(len(column[0]) for column in columns) if are_bits([c[0] for c in columns]) else 0
    line = re.sub(rf"{ARROW}|\|\|", "|", row.line).strip("|\\ ")
    spellings = (_split(line, r",;\t|"), _split(line, r"\s|&"), row.cells)
    if any(map(str.isdigit, row.cells)):
        return []
    for names in spellings:
        if len(named := list(filter(None, names))) == bits > len(columns):
            return named
    for names in (names for names in spellings if len(names) > 1):
        named = [name for name in names if name and not headings.NOTE.fullmatch(name)]
        if not any(names[len(columns) :]) and all(
            i < len(names) and (names[i] or _is_unnamed_index(columns, i)) for i in needed
        ):
            return names
        if len(named) == len(needed):  # the header has other gaps than the rows
            return [named[needed.index(i)] if i in needed else "" for i in range(len(columns))]
        if len(names) == len(columns) - 1 and _counts(columns[0]):  # as R writes it
            return ["", *names]
    return []


def _is_unnamed_index(columns: list[Sequence[str]], index: int) -> bool:
    return index == 0 or (index == len(columns) - 1 > 1 and _counts(columns[index]))


def _groups(top: list[_Row], width: int) -> list[str]:
    """The roles that a row such as `Inputs,,Outputs,` above the names gives to the columns."""
    for row in top:
        roles = [headings.role_of(cell) for cell in row.cells]
        is_whole = all(role or not cell for role, cell in zip(roles, row.cells, strict=True))
        if is_whole and len(roles) == width and {INPUT, OUTPUT} <= set(roles):
            return [next(filter(None, roles[i::-1]), "") for i in range(width)]
    return [""] * width


def _counts(column: Sequence[str]) -> bool:
    first = int(column[0] == "1")
    return len(column) > 2 and all(cell == str(i) for i, cell in enumerate(column, first))


def _kind_of(column: Sequence[str]) -> str:
    counts = Counter(filter(str.strip, column))
    words = sum(
        counts[cell] for cell in counts if _WORD.search(cell) and not _VALUE.fullmatch(cell)
    )
    return "empty" if not counts else "words" if 2 * words > counts.total() else "values"


def _without_notes(columns: list[Sequence[str]], names: list[str]) -> list[int]:
    """The columns that hold values. One that is empty and has no name is only a gap."""
    kept = []
    for index, (column, name) in enumerate(zip(columns, names, strict=True)):
        kind = "words" if headings.NOTE.fullmatch(name) else _kind_of(column)
        is_needed = headings.role_of(name) or (kind == "words" and not index and not name)
        if kind == "values" or is_needed:
            kept.append(index)
        elif kind == "words" or name:
            _skip(name, index, "is empty" if kind == "empty" else "holds notes")
    return kept


def _without_index(kept: list[int], columns: list[Sequence[str]], names: list[str]) -> list[int]:
    """A first column may only number the rows. So may a last one, if its heading says so."""
    if len(kept) < 3:
        return kept
    for index, rest in ((kept[0], kept[1:]), (kept[-1], kept[:-1])):
        column, roles = columns[index], headings.roles_of([names[i] for i in (index, *rest)])
        if roles[0] == INPUT and set(roles[1:]) == {OUTPUT}:
            return kept
        is_called_so = any(names) and headings.INDEX.fullmatch(names[index])
        if is_called_so and len(set(column)) == len(column) > 1:
            return rest
        is_rest_whole = all(are_bits(columns[i]) for i in rest) or not any(names)
        is_rest_whole |= {INPUT, OUTPUT} <= set(headings.roles_of([names[i] for i in rest]))
        if index == kept[0] and _counts(column) and is_rest_whole:
            return rest
    return kept


def _without_others(
    role_of: dict[int, str], columns: list[Sequence[str]], names: list[str]
) -> dict[int, str]:
    """Where the header names one column of numbers as the input, the unnamed ones are extras."""
    inputs = [columns[i] for i, role in role_of.items() if role == INPUT]
    has_numbers = len(inputs) == 1 and not set(inputs[0]) <= {"0", "1", "-", ""}
    if not (has_numbers and OUTPUT in role_of.values()):
        return role_of
    for index in (index for index, role in role_of.items() if not role):
        _skip(names[index], index, "is neither the input nor an output")
    return {index: role for index, role in role_of.items() if role}


def _skip(name: str, index: int, reason: str) -> None:
    warn(f"skipped column {excerpt(name) if name else index + 1}, which {reason}.")
