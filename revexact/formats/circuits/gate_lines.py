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


def operand(word: str, line_of: Mapping[str, int]) -> Operand:
    if word in line_of:
        return line_of[word], False
    line = line_of.get(word[1:] if word[0] == "-" else word.removesuffix("'"))
    if line is None:
        raise InputError(f"unknown line {excerpt(word)}", "Use a name from the header")
    return line, True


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
    if negative and set(negative).intersection(lines[-width:]):
        raise InputError("a target is marked negative", "Only controls take a sign")
    if kind in PERES_KINDS:
        return Gate.peres(lines[0], lines[1], lines[2], negative, kind)
    return make_gate(kind, lines[-width:], lines[:-width], negative)
