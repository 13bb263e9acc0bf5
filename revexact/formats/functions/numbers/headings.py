"""What the heading of a column says about it."""

from __future__ import annotations

import re
from collections.abc import Sequence

INPUT, OUTPUT = "input", "output"
_CALL = re.compile(r"\w+[(\[][^\W\d](?:, ?\w+)*[)\]]")  # S(x) or f(a, b), but not q[0]
NOTE = re.compile(r"(note|comment|remark|description)s?", re.IGNORECASE)
INDEX = re.compile(r"|index|idx|id|row|no\.?|unnamed: 0", re.IGNORECASE)
# These tell the sides apart only where there is no third name: in `x, y, f`, y is an input.
_INPUT_STEMS = {"x", "i", "from", "source", "key", "index", "address", "before", "old", "plaintext"}
_OUTPUT_STEMS = {"y", "z", "f", "o", "s"}


def role_of(name: str) -> str:
    """INPUT or OUTPUT for a name such as `in0`, `carry_out` or `S(x)`, and else nothing."""
    words = [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+", name)]
    ends = words[:1] + words[-1:]
    if "out" in ends or {"output", "outputs", "result", "image"}.intersection(words):
        return OUTPUT
    if "in" in ends or {"input", "inputs"}.intersection(words):
        return INPUT
    return OUTPUT if _CALL.fullmatch(name) else ""


def roles_of(names: Sequence[str], groups: Sequence[str] = ()) -> list[str]:
    """Each column's role. `groups` are the roles that a row above the names gives."""
    if any(groups):
        return list(groups)
    roles = [role_of(name) for name in names]
    stems = [name.lower().rstrip("0123456789_[]") for name in names]
    if INPUT not in roles and len(inputs := _INPUT_STEMS.intersection(stems)) == 1:
        others = {stem for stem, role in zip(stems, roles, strict=True) if not role} - inputs
        is_one_other = len(others) == 1 and (len(names) == 2 or others <= _OUTPUT_STEMS)
        if OUTPUT not in roles and is_one_other:
            return [INPUT if stem in inputs else OUTPUT for stem in stems]
        roles = [r or INPUT * (stem in inputs) for r, stem in zip(roles, stems, strict=True)]
    if len(names) == 2 and roles.count("") == 1 and (all(names) or OUTPUT in roles):
        return [role or (INPUT if OUTPUT in roles else OUTPUT) for role in roles]
    return roles if OUTPUT in roles or INPUT in map(role_of, names) else [""] * len(names)
