"""An output as one word: a string of bits, or a number. Several outputs have a word each."""

from __future__ import annotations

import re
from collections.abc import Sequence
from dataclasses import replace

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.spec import Spec
from revexact.formats.functions import pla
from revexact.formats.functions.numbers import arrays
from revexact.formats.text import Lines, is_title, warn

_HEX_SYMBOLS = "0123456789abcdefx"
_GROUPING = re.compile(r"(?<=\w\w)_(?=\w\w)")
_OPEN = str.maketrans("x*?", "---")


def read(text: str) -> Spec:
    return from_bits(_joined(_lines(text, "01-x*?b")))


def read_hex(text: str) -> Spec:
    return from_hex(_joined(_lines(text, _HEX_SYMBOLS)))


def from_bits(word: str) -> Spec:
    """Row 0 comes first. After `0b` it is a number, whose bit r is row r."""
    bits = (word[:1:-1] if word.startswith("0b") else word).translate(_OPEN)
    if stray := bits.strip("01-"):
        raise InputError(f"unexpected {excerpt(stray[0])} in a bit string", "Use 0, 1 and -")
    return pla.spec_of_words(bits)


def from_hex(word: str) -> Spec:
    """Bit r of the number is row r."""
    return pla.spec_of_words(_bits_of_hex(word)[::-1])


def read_slices(text: str) -> Spec:
    return from_slices(_slices(text))


def read_truth(text: str) -> Spec:
    """ABC's tables give the last row first, and input 0 is the bottom bit of a row's number."""
    spec = from_slices(_slices(text), is_last_row_first=True)
    mirrored = spec.mirrored()
    return replace(spec, values=mirrored.values[::-1], cares=mirrored.cares[::-1])


def from_slices(words: Sequence[str], is_last_row_first: bool = False) -> Spec:
    """One word for each output, all in bits or all in hex."""
    limits.TABLE_OUTPUTS.check(len(words))
    if not "".join(word.removeprefix("0b") for word in words).strip("01-"):
        columns = [word.removeprefix("0b") for word in words]
    else:
        columns = list(map(_bits_of_hex, words))
    if len(lengths := set(map(len, columns))) != 1:
        raise InputError(
            f"the outputs have {' and '.join(map(str, sorted(lengths)[:2])) or 'no'} rows",
            "Give one word for each output, all of one length",
        )
    rows = ["".join(row) for row in zip(*columns, strict=True)]
    return pla.spec_of_words(rows[::-1] if is_last_row_first else rows)


def _bits_of_hex(word: str) -> str:
    digits = word.lower().removeprefix("0x")
    limits.TABLE_INPUTS.check((4 * len(digits) - 1).bit_length())
    if not digits or digits.strip("0123456789abcdef") or len(digits).bit_count() != 1:
        raise InputError(
            f"{excerpt(word)} is not 1, 2, 4, 8, ... hex digits", "Keep the leading zeros"
        )
    return f"{int(digits, 16):0{4 * len(digits)}b}"


def _joined(lines: list[list[str]]) -> str:
    words = [word for line in lines for word in line]
    if len(lines) > 1 and len(set(map(len, words))) == 1 < len(words[0]):
        warn(
            f"joining {len(words)} words into one output. For a word an output use --format truth "
            "or slices, and for a word a row --format table. One line keeps this reading."
        )
    return "".join(words)


def _slices(text: str) -> list[str]:
    """Programs print hex words in 16 bits or more, however few rows there are."""
    words = [word for line in _lines(text, _HEX_SYMBOLS + "-") for word in line]
    digits = [word.removeprefix("0x") for word in words]
    is_hex = not arrays.are_bits(word.removeprefix("0b") for word in words)
    half = len(digits[0]) // 2 if digits else 0
    if is_hex and half and len(words) > 1 and all(not word[:half].strip("0") for word in digits):
        warn(
            f"reading each word as {8 * half} rows, though its first half is 0 in all of them. If "
            "that is padding, drop it for a function of fewer inputs. Words in bits keep this "
            "reading."
        )
    return words


def _lines(text: str, symbols: str) -> list[list[str]]:
    """The words on each line that has any."""
    lines, words = Lines(arrays.plain(text)), list[list[str]]()
    with lines.located():
        for line in lines:
            found = arrays.WORD.findall(_GROUPING.sub("", arrays.unwrapped(line)[1].lower()))
            if not (stray := (part := "".join(found)).strip(symbols)):
                words += [found] if found else []
            elif words or len(part) - len(part.lstrip(symbols)) > 3 or not is_title(line):
                raise InputError(f"unexpected {excerpt(stray[0])}", "Give only the table's digits")
            else:
                lines.skip_title(line)
    return words
