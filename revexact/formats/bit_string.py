"""A function with one output as one word: a string of bits, or a number."""

from __future__ import annotations

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.spec import Spec
from revexact.formats import arrays, pla
from revexact.formats.text import Lines

_OPEN = str.maketrans("x*?", "---")


def read(text: str) -> Spec:
    return from_bits(_digits(text, "01-x*?b"))


def read_hex(text: str) -> Spec:
    return from_hex(_digits(text, "0123456789abcdefx"))


def from_bits(word: str) -> Spec:
    """Row 0 comes first. After `0b` it is a number, whose bit r is row r."""
    bits = (word[:1:-1] if word.startswith("0b") else word).translate(_OPEN)
    if stray := bits.strip("01-"):
        raise InputError(f"unexpected {excerpt(stray[0])} in a bit string", "Use 0, 1 and -")
    return pla.spec_of_words(bits)


def from_hex(word: str) -> Spec:
    """Bit r of the number is row r."""
    digits = word.lower().removeprefix("0x")
    limits.TABLE_INPUTS.check((4 * len(digits) - 1).bit_length())
    if not digits or digits.strip("0123456789abcdef") or len(digits).bit_count() != 1:
        raise InputError(
            f"{excerpt(word)} is not 1, 2, 4, 8, ... hex digits", "Keep the leading zeros"
        )
    return pla.spec_of_words(f"{int(digits, 16):0{4 * len(digits)}b}"[::-1])


def _digits(text: str, symbols: str) -> str:
    lines, parts = Lines(arrays.plain(text)), list[str]()
    with lines.located():
        for line in lines:
            part = "".join(arrays.unwrapped(line)[1].lower().split())
            part = part.translate(dict.fromkeys(map(ord, "_,;\"'()[]{}")))
            if not (stray := part.strip(symbols)):
                parts.append(part)
            elif parts or len(part) - len(part.lstrip(symbols)) > 3:  # or else it is a title
                raise InputError(f"unexpected {excerpt(stray[0])}", "Give only the table's digits")
    return "".join(parts)
