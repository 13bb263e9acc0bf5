"""Gate lines such as `t3 a -b c`, which .real and .tfc files share."""

from __future__ import annotations

import re
from collections.abc import Mapping, Sequence

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.gates import PERES_KINDS, Gate, Kind, make_gate
from revexact.formats.text import refuse_too_many

_NAME = re.compile(r"(v1:(?:n|v\+?)|t|f|pi|p\+|ps|p|v\+|v)(\d{0,6})")
Operand = tuple[int, bool]  # a line, and whether it is marked negative


def refuse_too_many_gates(text: str) -> None:
    if text.count("\n") > limits.GATES.most:
        refuse_too_many(r"\n[ \t]*[tfpv]", text, limits.GATES)


def operands(words: Sequence[str], line_of: Mapping[str, int]) -> list[Operand]:
    found = []
    for word in words:
        negative = word not in line_of
        name = word[1:] if word[0] == "-" else word.removesuffix("'")
        line = line_of.get(name if negative else word)
        if line is None:
            raise InputError(f"unknown line {excerpt(word)}", "Use a name from the header")
        found.append((line, negative))
    if len({line for line, _ in found}) < len(found):
        raise InputError("the gate uses one line twice", "Give each operand its own line")
    return found


def parse(name: str, used: Sequence[Operand]) -> Gate:
    match = _NAME.fullmatch(name.lower())
    if not match:
        raise InputError(f"unknown gate {excerpt(name)}", "Use tN, fN, p, pi, v or v+")
    kind = Kind.PERES_INVERSE if match[1] == "p+" else Kind(match[1])
    width = 2 if kind is Kind.FREDKIN else 1
    expected = 3 if kind in PERES_KINDS else int(match[2] or len(used))
    if len(used) != max(expected, width):
        raise InputError(
            f"{name} has {len(used)} operands, not {max(expected, width)}",
            "Correct the gate's size or its operands",
        )
    lines, negative = [line for line, _ in used], [line for line, low in used if low]
    if set(negative).intersection(lines[-width:]):
        raise InputError("a target is marked negative", "Only controls take a sign")
    if kind in PERES_KINDS:
        return Gate.peres(lines[0], lines[1], lines[2], negative, kind)
    return make_gate(kind, lines[-width:], lines[:-width], negative)
