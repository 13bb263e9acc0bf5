"""Tables that name each row's input: `f(1) = 2`, `01 -> 10`, or a dict's `3: 0`."""

from __future__ import annotations

import re

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.spec import Spec, in_row_order
from revexact.formats.columns import ARROW, Columns
from revexact.formats.perm import OPEN
from revexact.formats.text import Lines, numbers

_NUMBER = r"(?:0x)?[0-9a-f]{1,64}"
_OUTPUT = rf"[01-]{{1,256}}(?![\w>])|(?:{OPEN})(?!\w)|{_NUMBER}"
_ENTRY = re.compile(
    rf"(?:[^\W\d]\w{{0,40}} ?[(\[] ?({_NUMBER}) ?[)\]]|({_NUMBER})|[^\W\d]{{1,40}}(\d{{1,7}}))"
    rf" ?(?:{ARROW}|[=:]) ?({_OUTPUT})",
    re.IGNORECASE,
)
_OPEN = re.compile(OPEN, re.IGNORECASE)
_NAMED_LIST = re.compile(r"[a-f]+\s*=\s*\w", re.IGNORECASE)  # whose name is also a hex number
_BETWEEN_ENTRIES = ",;{} "


def is_indexed(text: str) -> bool:
    """Whether one of the first lines, which may follow a title, pairs an input with its output."""
    heads = [line for line, _ in zip(Lines(text), range(3), strict=False)]
    return any(_entries_on(line) for line in heads if not _NAMED_LIST.match(line))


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


def read(text: str) -> Spec:
    lines, entries = Lines(text), list[tuple[str, str]]()
    with lines.located():
        for line in lines:
            if not (found := _entries_on(line)) and entries and line.strip(_BETWEEN_ENTRIES):
                raise InputError(f"{excerpt(line)} is no entry", "Write `INPUT -> OUTPUT`")
            entries += found
            limits.TABLE_INPUTS.check((len(entries) - 1).bit_length())
    keys = [key for key, _ in entries]
    given = [output for _, output in entries if not _OPEN.fullmatch(output)]
    is_binary = not "".join(keys + given).strip("01-")
    written = max(map(len, given), default=1) if is_binary else 1
    if is_binary and len(set(map(len, keys))) == 1:
        outputs = ("-" * written if _OPEN.fullmatch(o) else o.zfill(written) for _, o in entries)
        rows = [key + output for key, output in zip(keys, outputs, strict=True)]
        if len(set(map(len, given))) <= 1:
            return Columns(len(keys[0]), rows, (), is_grouped=True).spec()
    if stray := next((word for word in given if "-" in word), None):
        raise InputError(f"{excerpt(stray)} is not a number", "Give whole numbers from 0 upwards")
    values = [int(word, 2) for word in keys + given] if is_binary else numbers(keys + given)
    images = iter(values[len(keys) :])
    by_row = {
        row: None if _OPEN.fullmatch(output) else next(images)
        for row, (_, output) in zip(values, entries, strict=False)
    }
    if len(by_row) < len(entries):
        raise InputError("an input has two entries", "Keep one of them")
    needed = max([1, *values[len(keys) :]]).bit_length()
    is_permutation = set(by_row.values()) == set(by_row)
    return Spec.from_table(in_row_order(by_row), needed if is_permutation else max(written, needed))
