"""A permutation as disjoint cycles."""

from __future__ import annotations

import re
from collections.abc import Sequence
from typing import TypeVar

from revexact.base import limits
from revexact.base.errors import InputError
from revexact.formats.functions.numbers.arrays import NUMBER, numbers
from revexact.formats.text import warn

_CYCLE = re.compile(r"\(([^()]*)\)")
_Entry = TypeVar("_Entry", int, int | None)
_ELEMENT = re.compile(r"\w+")


def are_cycles(text: str) -> bool:
    return "(" in text and not _CYCLE.sub("", text).strip(" ,;\t")


def images(text: str, width: int | None, first: int) -> list[int]:
    # One call, so that a hex letter in any cycle makes all of them hex.
    elements = counted_from(first, numbers(_ELEMENT.findall(text)))
    remaining = iter(elements)
    cycles = [[next(remaining) for _ in _ELEMENT.findall(c)] for c in _CYCLE.findall(text)]
    size = len(elements)
    is_list = size > 1 and size.bit_count() == 1 and sorted(cycles[0]) == list(range(size))
    if is_list and len(cycles) == 1 and width is None:
        raise InputError(
            "one group in round brackets could be a list of images or a cycle",
            "Use square brackets for images, or add a line `.numvars N` for a cycle",
        )
    needed = max([1, *elements]).bit_length()
    limits.TABLE_INPUTS.check(needed)
    if width is not None and needed > width:
        raise InputError(f"the cycles need {needed} lines, not {width}", "Correct .numvars")
    if len(set(elements)) < size:
        raise InputError(
            "an element stands in the cycles twice",
            "Give disjoint cycles, or use square brackets for a list of outputs",
        )
    result = list(range(1 << (width or needed)))
    for cycle in cycles:
        for element, image in zip(cycle, cycle[1:] + cycle[:1], strict=True):
            result[element] = image
    return result


def counted_from(first: int, entries: Sequence[_Entry]) -> list[_Entry]:
    if first and 0 in entries:
        raise InputError("counted from 1, there is no entry 0", "Use --format perm")
    return [entry and entry - first for entry in entries]


def warn_if_one_based(text: str) -> None:
    elements = numbers(NUMBER.findall(text))
    lines = (largest := max(elements, default=0)).bit_length()
    if 0 not in elements and largest > 1 and largest.bit_count() == 1:
        warn(
            f"counting from 0, these cycles need {lines} lines. Counted from 1 they need only "
            f"{lines - 1}: for that, use --format one-based. --format perm keeps this reading."
        )
