"""Numbers as programs hold them: the declaration and the constructor around an array."""

from __future__ import annotations

import re

from revexact.formats.text import without_c_comments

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
_SUFFIX = re.compile(r"(?<=[\da-fA-F])(?:[uU][lL]{0,2}|_?u8)\b")
_TRUTH = re.compile(r"\b(?:(true)|false)\b", re.IGNORECASE)
_RULE = re.compile(r"^(?=[^\n]*?(?:\|[ :]?--|--[ :]?[|+]|-{24}|={3}))[-=|+: \t]+$", re.MULTILINE)


def plain(text: str) -> str:
    """Without comments and ruled lines, and with `1.0e+00`, `1+0j` and `True` as 1."""
    text = without_c_comments(text)
    if "--" in text or "==" in text:
        text = _RULE.sub("", text)
    if "." in text or "j" in text or "+" in text:
        text = _WHOLE.sub(r"\1", text)
    if "u" in text or "U" in text or "ls" in text or "LS" in text:
        text = _TRUTH.sub(lambda match: "1" if match[1] else "0", text)
    return text


def unwrapped(line: str) -> tuple[str, str]:
    """A line's declaration, up to its =, and the rest without any constructor."""
    match = _DECLARATION.match(line) if "=" in line else None
    declaration = match[0] if match and "([" not in match[0] else ""
    if declaration.endswith(("dtype=", "_dims=")):
        declaration = ""
    rest = line[len(declaration) :]
    if not rest.isdigit():
        rest = _SUFFIX.sub("", _CONSTRUCTOR.sub("", rest))
    return declaration, rest
