"""Tables that name each row's input: `f(1) = 2`, `01 -> 10`, or a dict's `3: 0`."""

from __future__ import annotations

import re

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.spec import Spec
from revexact.formats.functions.numbers import columns
from revexact.formats.functions.numbers.arrays import ARROW, OPEN
from revexact.formats.text import Lines, is_title

_NUMBER = r"(?:0x)?[0-9a-f]{1,64}"
_OUTPUT = rf"[01-]{{1,256}}(?![\w>])|(?:{OPEN.pattern})(?!\w)|{_NUMBER}"
_ENTRY = re.compile(
    rf"(?:[^\W\d]\w{{0,40}} ?[(\[] ?({_NUMBER}) ?[)\]]|({_NUMBER})|[^\W\d]{{1,40}}(\d{{1,7}}))"
    rf" ?(?:{ARROW}|[=:]) ?({_OUTPUT})",
    re.IGNORECASE,
)
_LIKE_ENTRY = re.compile(rf"(?:\b\d+|\d[)\]]) ?(?:{ARROW}|[=:])|(?:{ARROW}|[)\]] ?=) ?\d")
_OPENING = re.compile(r"^\w+\s*=\s*\{|[\"']")
_NAMED_LIST = re.compile(r"[a-f]+\s*=\s*\w", re.IGNORECASE)  # whose name is also a hex number
_BETWEEN_ENTRIES = ",;{} "


def is_indexed(text: str) -> bool:
    """Whether one of the first lines, which may follow a title, pairs an input with its output."""
    heads = [line for line, _ in zip(Lines(text), range(3), strict=False)]
    return any(_entries_on(line) for line in heads if not _NAMED_LIST.match(line))


def _entries_on(line: str) -> list[tuple[str, str]]:
    """The line's entries, or none if it holds anything else."""
    plain = " ".join(_OPENING.sub("", line).split())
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
    lines, entries = Lines(text), list[tuple[str, str, int | None]]()
    with lines.located():
        for line in lines:
            found = _entries_on(line)
            if not found and _OPENING.sub("", line).strip(_BETWEEN_ENTRIES):
                is_damaged = _LIKE_ENTRY.search(line) and not re.match(r"[^\W\d]{4,} \d+:", line)
                if entries or is_damaged or not is_title(line):
                    raise InputError(f"{excerpt(line)} is no entry", "Write `INPUT -> OUTPUT`")
                lines.skip_title(line)
            entries += [(key, output, lines.number) for key, output in found]
            limits.TABLE_INPUTS.check((len(entries) - 1).bit_length())
    if not entries:
        raise InputError("the table has no entries", "Write `INPUT -> OUTPUT`")
    keys, outputs, line_numbers = zip(*entries, strict=True)
    return columns.of_pairs(keys, outputs, True, line_numbers).spec()
