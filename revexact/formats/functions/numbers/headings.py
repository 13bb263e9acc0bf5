"""What the heading of a column says about it."""

from __future__ import annotations

import re
from collections.abc import Sequence

from revexact.base.errors import InputError, excerpt

INPUT, OUTPUT = "input", "output"
_CALL = re.compile(r"\w+[(\[][^\W\d](?:, ?\w+)*[)\]]")  # S(x) or f(a, b), but not q[0]
NOTE = re.compile(r"(note|comment|remark|description)s?", re.IGNORECASE)
INDEX = re.compile(r"|index|idx|id|row|no\.?|unnamed: 0", re.IGNORECASE)
# These tell the sides apart only where there is no third name: in `x, y, f`, y is an input.
_INPUT_STEMS = {"x", "i", "from", "source", "key", "index", "address", "before", "old", "plaintext"}
_OUTPUT_STEMS = {"y", "z", "f", "o", "s"}


def role_of(name: str) -> str:
    """INPUT or OUTPUT for a name such as `in0`, `carry_out` or `S(x)`, and else nothing."""
    words = _words_of(name)
    ends = words[:1] + words[-1:]
    if "out" in ends or {"output", "outputs", "result", "image"}.intersection(words):
        return OUTPUT
    if "in" in ends or {"input", "inputs"}.intersection(words):
        return INPUT
    return OUTPUT if _CALL.fullmatch(name) else ""


def is_compound(name: str) -> bool:
    """Whether its role rests on `in` or `out` beside another word."""
    words = _words_of(name)
    return len(words) > 1 and not {"in", "out"}.isdisjoint((words[0], words[-1]))


def _words_of(name: str) -> list[str]:
    return [word.lower() for word in re.findall(r"[A-Z]?[a-z]+|[A-Z]+", name)]


def stated_roles(names: Sequence[str]) -> list[str]:
    """Each column's role, as far as words give it."""
    return _with_opposite(names, [role_of(name) for name in names])


def likely_roles(names: Sequence[str]) -> list[str]:
    """The same, and what letters suggest: `x` beside `S(x)`, or `x0 x1 y0 y1`."""
    roles = [role_of(name) for name in names]
    stems = [name.lower().rstrip("0123456789_[]'") for name in names]
    inputs = _INPUT_STEMS.intersection(stems)
    if INPUT in roles or len(inputs) != 1:
        return stated_roles(names)
    if OUTPUT in roles:
        lettered = [INPUT if stem in inputs else "" for stem in stems]
        return _with_opposite(names, [a or b for a, b in zip(roles, lettered, strict=True)])
    others = set(stems) - inputs
    if len(others) == 1 and (len(names) == 2 or others <= _OUTPUT_STEMS):
        return [INPUT if stem in inputs else OUTPUT for stem in stems]
    return roles


def _with_opposite(names: Sequence[str], roles: list[str]) -> list[str]:
    """Of just two columns, one says what the other is."""
    if len(names) == 2 and roles.count("") == 1 and (all(names) or OUTPUT in roles):
        return [role or (INPUT if OUTPUT in roles else OUTPUT) for role in roles]
    return roles


def positions(inputs: Sequence[str], names: Sequence[str]) -> list[int]:
    """The columns that `--inputs` gives, by their names or their numbers from 1."""
    numbers = [str(number) for number in range(1, len(names) + 1)]
    by_number = f"numbers from 1 to {len(names)}"
    found = []
    for given in inputs:
        if names.count(given) > 1:
            raise InputError(f"several columns are named {excerpt(given)}", f"Give {by_number}")
        if given not in names and given not in numbers:
            known = excerpt(", ".join(filter(None, names)), 200)
            remedy = f"Choose from {known}, or" if any(names) else "Add a header, or"
            cause = f"--inputs names {excerpt(given)}, but there is no such column"
            raise InputError(cause, f"{remedy} give {by_number}")
        found.append(names.index(given) if given in names else numbers.index(given))
    if len(set(found)) < len(found):
        raise InputError("--inputs names a column twice", "Give each once")
    return found
