"""Which format a text is in, where neither its name nor `--format` says so.

Keywords decide first, then whether it is an expression, and last the shape of its numbers.
"""

from __future__ import annotations

import re
from collections import deque

from revexact.formats.functions.expressions import expression
from revexact.formats.functions.numbers import entries, shapes
from revexact.formats.functions.numbers.shapes import Guess
from revexact.formats.registry import BY_EXTENSION, FORMATS
from revexact.formats.text import Lines, without_c_comments

_LOOKED_AT = 250_000  # characters at either end
_TABLE_ROW = re.compile(r"(?<![\w\[])\d+(?:\.|\s*[,;]\s*[-\d]|\s+[\dx*?-])|[{}]|^\||\\\\$|dtype")
_TRUTH_ROW = re.compile(r"(?:[-\s|&,;=>\\]*+(?:[TF]|(?i:true|false))\b){2,}+[-\s|\\]*")


def guess(text: str, extension: str, expects_permutation: bool) -> Guess:
    found = None if extension in BY_EXTENSION else by_words(text)
    return found or shapes.guess(text, extension, expects_permutation)


def by_words(text: str) -> Guess | None:
    """None if the text is bare numbers."""
    head = text[:_LOOKED_AT].replace("\N{NO-BREAK SPACE}", " ")
    for name, format in FORMATS.items() if re.search("[A-Za-z]", head) else ():
        found = (re.search(rf"(?im)^[^\S\n]*+(?:{each})", head) for each in format.keywords)
        if format.keywords and all(found):
            return Guess(name, f"a {format.extension} file")
    return Guess("expression", "an expression") if _is_expression(text) else None


def _is_expression(text: str) -> bool:
    """The last line decides, since a table's title or header may look like anything."""
    code = without_c_comments(text)
    if expression.RETURN.search(code) and not re.search(r"\b\d+\s*,", code):
        return True
    if expression.ARITHMETIC.fullmatch(code.strip()) or expression.is_list(code):
        return True
    tail = code.rstrip("()[]; \n")[-_LOOKED_AT:]
    last = "".join(deque((line for line in Lines(tail) if line.strip("()[]; ")), 1))
    code = code[:_LOOKED_AT]
    if _TRUTH_ROW.fullmatch(last) and "\n" in tail.strip():
        return False
    if _TABLE_ROW.search(last) or not re.search(r"(?<!\w)[^\W\d]", last):
        return bool(re.fullmatch(r"\w+\([^\W\d][\w, ]*\) ?= ?[01]", last))
    if (
        re.search(r"(?<!\w)\d", code)
        and entries.is_indexed(code)
        and not "".join(re.findall(r"[&^~|+]", last))
    ):
        return False
    if expression.OPERATOR.search(last.replace("|", " ")):
        return True
    has_number = re.search(r"(?<![\w\[])\d", last)
    return not has_number and bool(
        re.search(r"\||=\s*(?![\da-f]{8})[^\W\d]\w*;?$|\b[g-wyz]\w*\(", last, re.I)
    )
