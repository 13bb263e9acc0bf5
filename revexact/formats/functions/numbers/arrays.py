"""Numbers as people and programs write them, and the declaration around an array."""

from __future__ import annotations

import re
from collections.abc import Iterable, Sequence

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.formats.functions.numbers import latex
from revexact.formats.text import refuse_too_many, without_c_comments

NUMBER = re.compile(r"(?:0x)?[0-9a-f]+", re.IGNORECASE)
OPEN = re.compile(r"-+|[x?*]|none|null|nan", re.IGNORECASE)  # a row that does not matter
WORD = re.compile(r"""[^\s,;()\[\]{}"'|&/]+""")
ABSENT = " "  # stands for the cells that a short row lacks
ARROW = r"[-=]>|\u2192|\u21a6"
_DECLARATION = re.compile(r"^[A-Za-z_](?:<[^<>=]{0,80}>|\[[\d\s,]{0,20}\]|[^=,]){0,200}+=")
_CONSTRUCTOR = re.compile(
    r"\b(?:(?:np|numpy)\.)?(?:(?:as)?array|[Mm]atrix|bytes|bytearray|list|tuple|SBox|Operator)\("
    r"|\bvec!|\bnew \w{1,20} ?\[\]|\bdtype ?= ?[\w.'\"]+|\b(?:in|out)put_dims=\([2, ]{0,80}\)"
)
_WHOLE = re.compile(
    r"(?<![\w.])(?:-(?=0\.))?(\d{1,15})(?:\.0*+(?:e[+-]0+)?(?:[+-]0\.?0*+(?:e[+-]0+)?j)?|[+-]0j|e\+0+)"
    r"(?![\w.])",
    re.IGNORECASE,
)
_SCIENTIFIC = re.compile(r"(?<![\w.])([1-9])(?:\.(\d*+))?e\+(\d{1,2})(?![\w.])", re.IGNORECASE)
_SUFFIX = re.compile(r"\b(0x[\da-f]++|0b[01]++|\d++)(?:[ul]{1,3}|_?[ui](?:8|16|32|64))\b", re.I)
_LETTER = re.compile(r"[^\W\d]")
_TRUTH = re.compile(r"\b(?:(true)|false)\b", re.IGNORECASE)
_RULE = re.compile(r"^(?=[^\n]*?(?:\|[ :]?--|--[ :]?[|+]|-{24}|={3}))[-=|+: \t]+$", re.MULTILINE)


def within_limits(text: str) -> str:
    """Refuse what is too large for every reading, before any is tried."""
    if text.count("\n") > limits.TABLE_ROWS.most:
        refuse_too_many(r"\n[^\n#]", text, limits.TABLE_ROWS)
    if len(line := max(text.split("\n"), key=len)) > limits.TABLE_ROWS.most:
        refuse_too_many("[:>]" if ":" in line or ">" in line else r"\w+", line, limits.TABLE_ROWS)
        if line.strip().isalnum():
            limits.TABLE_ROWS.check(len(line))
    return text


def numbers(words: Sequence[str], is_hex: bool = False) -> list[int]:
    """Decimal numbers, or all of them hex if one has a letter but no 0x. All may start with 0b."""
    if "".join(words).isdecimal() and max(map(len, words)) <= 15 and not is_hex:
        return list(map(int, words))
    if all(re.fullmatch("0b[01]{1,256}", word) for word in words):
        return [int(word, 2) for word in words]
    if long := next((word for word in words if len(word) > 15), None):
        raise InputError(f"{excerpt(long)} is too large for an entry", "Separate the entries")
    if partial := next((word for word in words if "-" in word), None):
        raise InputError(f"{excerpt(partial)} is not a number", "Write every entry in bits")
    is_hex |= any(not word.isdigit() and not word.lower().startswith("0x") for word in words)
    return [int(word, 16 if is_hex or not word.isdigit() else 10) for word in words]


def are_bits(words: Iterable[str]) -> bool:
    return not "".join(words).strip("01-")


def readings(words: Sequence[str]) -> dict[int, list[int]]:
    """The words as numbers, in each base that they allow."""
    if not all(NUMBER.fullmatch(word) and len(word) < 24 for word in words):
        return {}
    digits = "".join(words)
    fits = {2: not digits.strip("01"), 10: digits.isdigit(), 16: True}
    return {base: [int(word, base) for word in words] for base in fits if fits[base]}


def is_each_once(values: Sequence[int]) -> bool:
    """Whether they are each of 0, 1, 2, ..., or of 1, 2, 3, ..., once."""
    first = min(values, default=2)
    return first <= 1 and sorted(values) == list(range(first, first + len(values)))


def base_counting(keys: Sequence[str]) -> int | None:
    """The base in which these are each of 0, 1, 2, ..., or of 1, 2, 3, ..., once."""
    return next((base for base, values in readings(keys).items() if is_each_once(values)), None)


def plain(text: str) -> str:
    """Without comments, LaTeX and ruled lines, and with `1.0e+00`, `1+0j` and `True` as 1."""
    if "\\" in text and latex.MARK.search(text):
        text = latex.plain(text)
    text = without_c_comments(text)
    if "--" in text or "==" in text:
        text = _RULE.sub("", text)
    if "." in text or "j" in text or "+" in text:
        text = _SCIENTIFIC.sub(_written_out, _WHOLE.sub(r"\1", text))
    if "u" in text or "U" in text or "ls" in text or "LS" in text:
        text = _TRUTH.sub(lambda match: "1" if match[1] else "0", text)
    return text


def _written_out(match: re.Match[str]) -> str:
    """`1.2E+01` is 12. It stays as it is if it is a fraction, or does not show every digit."""
    decimals, exponent = match[2] or "", int(match[3])
    if len(decimals) < exponent or decimals[exponent:].strip("0"):
        return match[0]
    return match[1] + decimals[:exponent]


def no_number(word: str) -> str:
    """Why this is no entry."""
    match = _SCIENTIFIC.fullmatch(word)
    if match and len(match[2] or "") < int(match[3]):
        return f"{excerpt(word)} does not show all of its digits"
    return f"{excerpt(word)} is not a number"


def unwrapped(line: str) -> tuple[str, str]:
    """A line's declaration, up to its =, and the rest without any constructor."""
    match = _DECLARATION.match(line) if "=" in line else None
    declaration = match[0] if match and "([" not in match[0] else ""
    if declaration.endswith(("dtype=", "_dims=")):
        declaration = ""
    rest = line[len(declaration) :]
    if _LETTER.search(rest):
        rest = _SUFFIX.sub(r"\1", _CONSTRUCTOR.sub("", rest))
    return declaration, rest
