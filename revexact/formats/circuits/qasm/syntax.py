"""Statements, and the parts of a gate call.

Modifiers, angles and index expressions go to OpenQASM's reference parser, once for each different
text. It takes milliseconds a statement and does not know version 2, so the cutting is done here.
"""

from __future__ import annotations

import io
import math
import operator
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import redirect_stderr
from functools import lru_cache
from itertools import accumulate
from typing import Any, NamedTuple

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.formats.text import skip_titles, without_c_comments

NAME = r"[^\W\d]\w*"
SIZE = r"\s*\[([^\]]*)\]\s*"
OPERAND = re.compile(rf"({NAME})(?:{SIZE})?")
# Braces end a statement, except around a set of indices.
_STATEMENT = re.compile(r"(\s*)((?:[^;{}\[]++|\[\s*+\{[^;{}]*+\}|\[)*+)([;{}]|\Z)")
_COMMA = re.compile(r",(?![^{}\[]{0,1000}\})")
_INTEGER = re.compile(r"(?<![\w.])(?<![\d.][eE][+-])\d++(?![\w.])")
_TITLE = re.compile(r"[^;{}]*?^(?=[ \t]*OPENQASM\s+\d)", re.IGNORECASE | re.MULTILINE)
_CALL = re.compile(rf"\s*({NAME})\s*(?:\((.*)\))?(.*)", re.DOTALL)
_CONSTANTS = {"pi": math.pi, "π": math.pi, "tau": math.tau, "τ": math.tau, "euler": math.e}
_FUNCTIONS = {name: getattr(math, name) for name in ("sin", "cos", "tan", "exp", "sqrt")}
_OPERATORS: dict[str, Callable[..., Any]] = {
    "+": operator.add,
    "-": operator.sub,
    "*": operator.mul,
    "/": operator.truediv,
    "**": math.pow,
}
_INTEGER_OPERATORS = _OPERATORS | {
    "/": operator.floordiv,
    "%": operator.mod,
    "**": operator.pow,
    "<<": operator.lshift,
    ">>": operator.rshift,
    "&": operator.and_,
    "^": operator.xor,
    "|": operator.or_,
}
_BITS = 64  # beyond, a power is worked out as a real number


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
    skip_titles(code[:start])
    line = 1 + code.count("\n", 0, start)
    for match in _STATEMENT.finditer(code, start):
        gap, body, end = match.groups()
        line += gap.count("\n")
        if body and end in ("", "}"):
            raise InputError(f"{excerpt(body.strip())} does not end in ;", "Add it", line=line)
        if body or end in ("{", "}"):
            yield Statement(body.rstrip(), end, line)
        line += body.count("\n")


def call(text: str, version: int = 3) -> tuple[Head, list[str]]:
    """A gate call's head and operands. Its angles are spelled as in version 3."""
    modifiers, _, rest = text.rpartition("@")
    if not (match := _CALL.fullmatch(rest)):
        raise _unreadable(text)
    signs, power = _modified(modifiers.lower()) if modifiers else ((), 1)
    operands = match[3].strip().removesuffix(",")
    limits.CIRCUIT_LINES.check(operands.count(","))
    words = [word.strip() for word in _COMMA.split(operands)] if operands else []
    angles = (match[2] or "").strip()
    if angles and version == 2:  # there, every number is real and ^ is a power
        angles = _INTEGER.sub(r"\g<0>.0", angles).replace("^", "**")
    return Head(match[1], angles, signs, power), words


@lru_cache(maxsize=256)
def _modified(modifiers: str) -> tuple[tuple[bool, ...], int]:
    signs, power = list[bool](), 1
    for modifier in _parsed(modifiers, "{} @ x q;").modifiers:
        word = modifier.modifier.name
        count = 1 if modifier.argument is None else _whole(modifier.argument, word)
        if word == "pow" and _value(modifier.argument, {}, is_real=True) != count:
            cause = "pow cannot take a fraction, and as integers this one is rounded down"
            raise InputError(cause, "Give a whole number")  # many mean a root by pow(1/2)
        if word in ("inv", "pow"):
            limits.GATES.check(abs(power := power * (-1 if word == "inv" else count)))
        elif count < 1:
            raise InputError(f"{word} cannot take {count} controls", "Give 1 or more")
        else:
            limits.CIRCUIT_LINES.check(len(signs) + count)
            signs += [word == "negctrl"] * count
    return tuple(signs), power


def angles(text: str, parameters: Mapping[str, float]) -> list[float]:
    nodes = _parsed(text, "g({}) q;").arguments if text else []
    return [_value(node, parameters) for node in nodes]


def number(text: str) -> float:
    """The value of a constant expression: an int, if it is made of integers."""
    if text.isascii() and text.isdigit() and len(text) < 16:
        return int(text)
    if len(values := angles(text, {})) != 1:
        raise _unreadable(text)
    return values[0]


def indices(text: str, size: int) -> Sequence[int]:
    """What `[text]` picks from a register."""
    if text.isascii() and text.isdigit() and len(text) < 9:
        first, last, step = int(text), int(text), 1
    else:
        qubits = _parsed(text, "g q[{}];").qubits
        picks: Any = qubits[0].indices[0] if len(qubits) == 1 else ()
        if type(picks).__name__ == "DiscreteSet":
            return [indices(str(_whole(node, "an index")), size)[0] for node in picks.values]
        if len(picks) != 1:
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
    if (value := _value(node, {})) % 1:
        raise InputError(f"{what} cannot take {value:g}", "Give a whole number")
    return int(value)


def _value(node: Any, parameters: Mapping[str, float], is_real: bool = False) -> float:
    """Integers stay integers, unless `is_real`."""

    def value(node: Any) -> float:
        kind = type(node).__name__
        if kind == "Identifier":
            return float(parameters.get(node.name, _CONSTANTS.get(node.name, math.nan)))
        if kind == "UnaryExpression":
            return {"-": -1}[node.op.name] * value(node.expression)
        if kind == "BinaryExpression":
            sign, left, right = node.op.name, value(node.lhs), value(node.rhs)
            if isinstance(left, int) and isinstance(right, int) and not (is_real and sign == "/"):
                return _of_integers(sign, left, right)
            return float(_OPERATORS[sign](left, right))
        if kind == "FunctionCall":
            return float(_FUNCTIONS[node.name.name](*map(value, node.arguments)))
        return node.value if kind in ("IntegerLiteral", "FloatLiteral") else math.nan

    try:
        result = value(node)
        is_finite = math.isfinite(result)
    except (KeyError, ArithmeticError, ValueError, TypeError, RecursionError):
        is_finite = False
    if not is_finite:
        raise InputError("an expression has no constant value", "Use numbers, pi and + - * /")
    return result


def _of_integers(sign: str, left: int, right: int) -> float:
    if sign in ("/", "%") and min(left, right) < 0 and left % right:
        raise ArithmeticError  # tools round a negative quotient in different directions
    if sign in ("**", "<<") and not (0 <= right <= _BITS and left.bit_length() <= _BITS):
        return float(_OPERATORS[sign](left, right))
    return int(_INTEGER_OPERATORS[sign](left, right))
