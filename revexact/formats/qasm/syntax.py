"""Statements, and the parts of a gate call.

Modifiers, angles and index expressions go to OpenQASM's reference parser, once for each different
text. It takes milliseconds a statement and does not know version 2, so the cutting is done here.
"""

from __future__ import annotations

import io
import math
import operator
import re
from collections.abc import Iterator, Mapping
from contextlib import redirect_stderr
from functools import lru_cache
from itertools import accumulate
from typing import Any, NamedTuple

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.formats.text import without_c_comments

NAME = r"[^\W\d]\w*"
_STATEMENT = re.compile(r"(\s*)([^;{}]*)([;{}]|\Z)")
_TITLE = re.compile(r"[^;{}]*?^(?=[ \t]*OPENQASM\s+\d)", re.IGNORECASE | re.MULTILINE)
_CALL = re.compile(rf"\s*({NAME})\s*(?:\((.*)\))?(.*)", re.DOTALL)
_CONSTANTS = {"pi": math.pi, "π": math.pi, "tau": math.tau, "τ": math.tau, "euler": math.e}
_FUNCTIONS = {name: getattr(math, name) for name in ("sin", "cos", "tan", "exp", "sqrt")}
_OPERATORS = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "**": math.pow,
}


class Statement(NamedTuple):
    text: str
    end: str  # a semicolon or a brace
    line: int


class Head(NamedTuple):
    """A gate call without its operands."""

    name: str
    angles: str
    signs: tuple[bool, ...]  # for each control that a modifier adds, whether it is negative
    power: int


def statements(text: str) -> Iterator[Statement]:
    code = re.sub(r"(?m)^[ \t]*#(?!pragma).*", "", without_c_comments(text))
    start = title.end() if (title := _TITLE.match(code)) else 0
    line = 1 + code.count("\n", 0, start)
    for match in _STATEMENT.finditer(code, start):
        gap, body, end = match.groups()
        line += gap.count("\n")
        if body and end in ("", "}"):
            raise InputError(f"{excerpt(body.strip())} does not end in ;", "Add it", line=line)
        if body or end in ("{", "}"):
            yield Statement(body.rstrip(), end, line)
        line += body.count("\n")


def call(text: str) -> tuple[Head, list[str]]:
    """A gate call's head and operands."""
    modifiers, _, rest = text.rpartition("@")
    if not (match := _CALL.fullmatch(rest)):
        raise _unreadable(text)
    signs, power = _modified(modifiers.lower()) if modifiers else ((), 1)
    operands = match[3].strip().removesuffix(",")
    limits.LINES.check(operands.count(","))
    words = [word.strip() for word in operands.split(",")] if operands else []
    return Head(match[1], (match[2] or "").strip(), signs, power), words


@lru_cache(maxsize=256)
def _modified(modifiers: str) -> tuple[tuple[bool, ...], int]:
    signs, power = list[bool](), 1
    for modifier in _parsed(modifiers, "{} @ x q;").modifiers:
        word = modifier.modifier.name
        count = 1 if modifier.argument is None else _whole(modifier.argument, word)
        if word in ("inv", "pow"):
            limits.GATES.check(abs(power := power * (-1 if word == "inv" else count)))
        elif count < 1:
            raise InputError(f"{word} cannot take {count} controls", "Give 1 or more")
        else:
            limits.LINES.check(len(signs) + count)
            signs += [word == "negctrl"] * count
    return tuple(signs), power


def angles(text: str, parameters: Mapping[str, float]) -> list[float]:
    nodes = _parsed(text.replace("^", "**"), "g({}) q;").arguments if text else []
    return [_value(node, parameters) for node in nodes]


def indices(text: str, size: int) -> range:
    """What `[text]` picks from a register."""
    if text.isascii() and text.isdigit() and len(text) < 9:
        first, last, step = int(text), int(text), 1
    else:
        qubits = _parsed(text, "g q[{}];").qubits
        if len(qubits) != 1 or len(picks := qubits[0].indices[0]) != 1:
            raise _unreadable(text)
        pick = picks[0]
        if type(pick).__name__ == "RangeDefinition":
            step = 1 if pick.step is None else _whole(pick.step, "a step")
            ends = zip((pick.start, pick.end), (0, -1) if step > 0 else (-1, 0), strict=True)
            first, last = (end if node is None else _whole(node, "an index") for node, end in ends)
        else:
            first, last, step = *[_whole(pick, "an index")] * 2, 1
    if not (-size <= first < size and -size <= last < size and step):
        raise InputError(
            f"the index {excerpt(text)} lies outside a register of {size}",
            f"Use 0 to {size - 1}",
        )
    if not (picked := range(first % size, last % size + (1 if step > 0 else -1), step)):
        raise InputError(f"the slice {excerpt(text)} holds no qubit", "Correct its ends")
    return picked


@lru_cache(maxsize=4096)
def _parsed(text: str, statement: str) -> Any:
    limits.QASM_EXPRESSION.check(len(text))
    limits.MODULE_DEPTH.check(max(accumulate((c in "([") - (c in ")]") for c in f" {text}")))
    from openqasm3.parser import QASM3ParsingError, parse

    try:
        with redirect_stderr(io.StringIO()):  # it prints what it also raises
            found = parse(statement.format(" ".join(text.split()))).statements
    except (QASM3ParsingError, RecursionError, ValueError):
        raise _unreadable(text) from None
    if [type(each).__name__ for each in found] != ["QuantumGate"]:
        raise _unreadable(text)
    return found[0]


def _unreadable(text: str) -> InputError:
    return InputError(f"cannot read {excerpt(text.strip())}", "Correct its syntax")


def _whole(node: Any, what: str) -> int:
    if not (value := _value(node, {})).is_integer():
        raise InputError(f"{what} cannot take {value:g}", "Give a whole number")
    return int(value)


def _value(node: Any, parameters: Mapping[str, float]) -> float:
    def value(node: Any) -> float:
        kind = type(node).__name__
        if kind == "Identifier":
            return parameters[node.name] if node.name in parameters else _CONSTANTS[node.name]
        if kind == "UnaryExpression":
            return {"-": -1}[node.op.name] * value(node.expression)
        if kind == "BinaryExpression":
            return float(_OPERATORS[node.op.name](value(node.lhs), value(node.rhs)))
        if kind == "FunctionCall":
            return float(_FUNCTIONS[node.name.name](*map(value, node.arguments)))
        return float(node.value) if kind in ("IntegerLiteral", "FloatLiteral") else math.nan

    try:
        result = value(node)
    except (KeyError, ArithmeticError, ValueError, TypeError, RecursionError):
        result = math.nan
    if not math.isfinite(result):
        raise InputError("an expression has no constant value", "Use numbers, pi and + - * /")
    return result
