""".perm files: a permutation as the images of 0, 1, 2, ..., as cycles, or as one hex string."""

from __future__ import annotations

import re

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.spec import Spec
from revexact.formats.text import Lines, numbers, refuse_too_many, split_keyword, warn, whole_number

_WORD = re.compile(r"""[^\s,;()\[\]{}"']+""")
_NUMBER = re.compile(r"(0x)?[0-9a-f]+", re.IGNORECASE)
_NAME_AND_EQUALS = re.compile(r"^[A-Za-z_][^=,]*=")
_WORDS = limits.Limit(1_100_000, "words in a .perm file", "A table has at most 2^20 entries")
_CYCLE = re.compile(r"\(([^()]*)\)")


def read(text: str, first: int | None = None) -> Spec:
    """`first` is the number that counting starts from, if the user has said so."""
    refuse_too_many(_WORD.pattern, text, _WORDS)
    lines, data, width = Lines(text), list[str](), None
    with lines.located():
        for line in lines:
            keyword, rest = split_keyword(line)
            if keyword == ".numvars":
                limits.TABLE_INPUTS.check(width := whole_number(rest, keyword))
                continue
            line, is_named = _NAME_AND_EQUALS.subn("", line)
            if is_named and data:
                raise InputError("a second name starts here", "Keep one table in a file")
            words = _WORD.findall(line)
            strays = [word for word in words if not _NUMBER.fullmatch(word)]
            if not strays:
                data.append(line)
            elif data or 2 * len(strays) < len(words) > 3:  # a first line of words is a title
                raise InputError(
                    f"{excerpt(strays[0])} is not a number", "List whole numbers from 0 upwards"
                )
        return Spec.from_permutation(_images(" ".join(data), width, first))


def _images(text: str, width: int | None, first: int | None) -> list[int]:
    words = _WORD.findall(text)
    if "(" in text and not _CYCLE.sub("", text).strip(" ,;\t"):
        # One call, so that a hex letter in any cycle makes all of them hex.
        elements = iter(_counted_from(first, numbers(words)))
        cycles = [[next(elements) for _ in _WORD.findall(c)] for c in _CYCLE.findall(text)]
        size = len(words)
        is_list = size > 1 and size & (size - 1) == 0 and sorted(cycles[0]) == list(range(size))
        if is_list and len(cycles) == 1 and width is None:
            raise InputError(
                "one group in round brackets could be a list of images or a cycle",
                "Use square brackets for images, or add a line `.numvars N` for a cycle",
            )
        if first is None and width is None:
            _warn_if_one_based([element for cycle in cycles for element in cycle])
        return _from_cycles(cycles, width)
    if not words:
        raise InputError("the file lists no permutation", "List the images of 0, 1, 2, ...")
    images = _from_hex_string(words[0]) if len(words) == 1 else numbers(words)
    images = _counted_from(first, images)
    if sorted(images) == list(range(1, len(images) + 1)):
        raise InputError("these images count from 1, not from 0", "Use --format one-based")
    if width is not None and len(images) != 1 << width:
        raise InputError(
            f".numvars {width} needs {1 << width} images, not {len(images)}", "Correct either one"
        )
    return images


def _counted_from(first: int | None, entries: list[int]) -> list[int]:
    if first and 0 in entries:
        raise InputError("counted from 1, there is no entry 0", "Use --format perm")
    return [entry - (first or 0) for entry in entries]


def _warn_if_one_based(elements: list[int]) -> None:
    lines = (largest := max(elements, default=0)).bit_length()
    if 0 not in elements and largest > 1 and largest.bit_count() == 1:
        warn(
            f"counting from 0, these cycles need {lines} lines. Counted from 1 they need only "
            f"{lines - 1}: for that, use --format one-based. --format perm keeps this reading."
        )


def _from_hex_string(word: str) -> list[int]:
    digits = word.lower().removeprefix("0x")
    if len(digits) > 512:
        raise InputError("a hex string holds at most 256 entries", "Separate the entries")
    step = 1 if len(digits) <= 16 else 2
    return [int(digits[start : start + step], 16) for start in range(0, len(digits), step)]


def _from_cycles(cycles: list[list[int]], width: int | None) -> list[int]:
    elements = [element for cycle in cycles for element in cycle]
    needed = max([1, *elements]).bit_length()
    limits.TABLE_INPUTS.check(needed)
    if width is not None and needed > width:
        raise InputError(f"the cycles need {needed} lines, not {width}", "Correct .numvars")
    if len(set(elements)) < len(elements):
        raise InputError("an element stands in the cycles twice", "Give disjoint cycles")
    images = list(range(1 << (width or needed)))
    for cycle in cycles:
        for element, image in zip(cycle, cycle[1:] + cycle[:1], strict=True):
            images[element] = image
    return images


def write(spec: Spec) -> str:
    images = spec.permutation()
    if images is None or not spec.inputs:
        raise InputError(
            "a .perm file holds only a reversible function without don't cares or garbage",
            "Write a .pla or .spec file",
        )
    return " ".join(map(str, images)) + "\n"
