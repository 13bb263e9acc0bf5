"""The columns of a sheet that are no part of its function: notes, row numbers and the like."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Sequence

from revexact.base.errors import excerpt
from revexact.formats.functions.numbers import headings
from revexact.formats.functions.numbers.arrays import NUMBER, OPEN, are_bits
from revexact.formats.functions.numbers.headings import INPUT, OUTPUT
from revexact.formats.text import warn

_VALUE = re.compile(rf"{NUMBER.pattern}|[01-]+|{OPEN.pattern}", re.IGNORECASE)
_WORD = re.compile(r"[^\W\d]")


def columns_kept(
    columns: list[Sequence[str]], names: list[str], groups: list[str], chosen: list[int]
) -> list[int]:
    """The positions of the other columns. Those `chosen` as inputs are always among them."""
    kept = [i for i, column in enumerate(columns) if i in chosen or _is_data(column, names[i], i)]
    index = _index(kept, columns, names, chosen)
    kept = [i for i in kept if i != index]
    roles = [groups[i] for i in kept] if groups else headings.likely_roles([names[i] for i in kept])
    # Beside one input of numbers and its named outputs, a further column cannot be an input.
    inputs = chosen or [i for i, role in zip(kept, roles, strict=True) if role == INPUT]
    has_numbers = len(inputs) == 1 and not set(columns[inputs[0]]) <= {"0", "1", "-", ""}
    if has_numbers and OUTPUT in roles and len(kept) > 2:
        others = [i for i, role in zip(kept, roles, strict=True) if not role and i not in inputs]
        for index in others:
            _skip(names[index], index, "is neither the input nor an output")
            kept.remove(index)
    return kept


def kind_of(column: Sequence[str]) -> str:
    found = Counter(filter(str.strip, column))
    if not found:
        return "empty"
    words = sum(found[cell] for cell in found if _WORD.search(cell) and not _VALUE.fullmatch(cell))
    return "words" if 2 * words > found.total() else "values"


def counts(column: Sequence[str]) -> bool:
    first = 1 if column[0] == "1" else 0
    return len(column) > 2 and all(cell == str(i) for i, cell in enumerate(column, first))


def _is_data(column: Sequence[str], name: str, index: int) -> bool:
    kind = kind_of(column)
    if kind == "empty" and headings.role_of(name):
        warn(f"column {excerpt(name)} is empty. Leaving it open; a - in each row says so.")
    if headings.role_of(name) or (kind == "values" and not headings.NOTE.fullmatch(name)):
        return True
    if kind == "words" and index == 0 and not name:  # likelier inputs with a fault than notes
        return True
    if kind != "empty" or name:  # an empty column without a name is only a gap
        _skip(name, index, "is empty" if kind == "empty" else "holds notes")
    return False


def _index(
    kept: list[int], columns: list[Sequence[str]], names: list[str], chosen: list[int]
) -> int | None:
    """A first column may only number the rows. So may a last one, if its heading says so."""
    if len(kept) < max(3, len(chosen) + 2):
        return None
    for index, rest in ((kept[0], kept[1:]), (kept[-1], kept[:-1])):
        column, roles = columns[index], headings.likely_roles([names[i] for i in (index, *rest)])
        if index in chosen or (not chosen and roles[0] == INPUT and set(roles[1:]) == {OUTPUT}):
            return None
        is_called_so = any(names) and headings.INDEX.fullmatch(names[index])
        if is_called_so and len(set(column)) == len(column) > 1:
            return index
        has_sides = {INPUT, OUTPUT} <= set(headings.likely_roles([names[i] for i in rest]))
        is_whole = chosen or has_sides or not any(names) or all(are_bits(columns[i]) for i in rest)
        if index == kept[0] and counts(column) and is_whole:
            return index
    return None


def _skip(name: str, index: int, reason: str) -> None:
    warn(f"skipped column {excerpt(name) if name else index + 1}, which {reason}.")
