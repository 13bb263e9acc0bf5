"""Tell a spec that is given as the argument itself from the name of a file."""

from __future__ import annotations

import os
import re

_LIKE_PATH = re.compile(r"(?<!\s)/|/(?!\s)|\\|\.(?!array\b|uint|int\d|bool|e[+-])[^\W\d]|^\.|^~$")
_NUMBERS = re.compile(r"(?:(?:0x)?[0-9a-f]++|[-x?*/]|none|[\s,;]++)++", re.IGNORECASE)
_WORD = re.compile(r"0x\w+|0b[01]+|[01-]{2,}|\d{4}|\d{9}|[0-9a-f]{8,}", re.IGNORECASE)


def is_spec(name: str, format: str | None = None) -> bool:
    """What looks like a path is one, even if there is no such file."""
    if os.path.lexists(name):
        return False
    if "\n" in name or re.match(r"\s*(openqasm\s|qreg\s|qubit\s*\[)", name, re.IGNORECASE):
        return True
    if _LIKE_PATH.search(re.split(r" /[/*]| #", name)[0]):
        return False
    if _NUMBERS.fullmatch(name := name.strip()) and re.search(r"[\s,;]", name):
        return True
    if re.fullmatch(r"[\w-]+", name):
        # Short hex words are names of benchmarks too: c17, dc1, e64.
        is_hex = format in ("hex", "perm", "table") and re.fullmatch(r"[0-9a-fA-F]+", name)
        return bool(is_hex or _WORD.fullmatch(name))
    from revexact.formats.functions.expressions import expression

    is_formula = expression.OPERATOR.search(name) or expression.ARITHMETIC.fullmatch(name)
    return bool(is_formula or re.search(r"=|^[(\[{]|\w\(.*,", name))
