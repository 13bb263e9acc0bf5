"""Boolean functions as expressions, one for each output: `s = a ^ b; c = a & b`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Sequence
from itertools import pairwise
from typing import NamedTuple

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.bits import input_columns, ones
from revexact.core.spec import Spec
from revexact.formats import formula
from revexact.formats.formula import NAME, is_name
from revexact.formats.text import Lines, refuse_too_many, warn, warn_of_reading, without_c_comments

OPERATOR = re.compile(
    r"[&|^~!+*\N{NOT SIGN}\N{LOGICAL AND}\N{LOGICAL OR}\N{CIRCLED PLUS}\N{XOR}\N{MIDDLE DOT}]"
    r"|[\w)]['\N{PRIME}]|[-=]>|==|(?i:\b(not|n?and|x?n?or)\b)|[\N{DOT OPERATOR}\u2192\u2194]"
)
_LEFT_SIDE = re.compile(rf"(?:assign\s+)?({NAME})\s*+(?:\(([^()]*+)\)\s*+)?:?=(?![=>])")
_SEPARATOR = re.compile(r"[;,](?![^()=]{0,400}\)\s*=)")  # but not among a function's arguments
_PRODUCT = re.compile(r"(?:[^\W\d_]\d*+){2,}+")
_FACTOR = re.compile(r"[^\W\d_]\d*")
_CONTINUES = tuple("&|^+*")


class _Equation(NamedTuple):
    label: str | None
    arguments: list[str] | None
    tokens: list[str]
    line: int | None


def read(text: str, notation: str | None = None) -> Spec:
    """In the notation `anf`, + is XOR and `ab` a product; in `expression`, OR and a name."""
    refuse_too_many(formula.TOKEN.pattern, text, limits.EXPRESSION_WORDS)
    equations = list(_equations(without_c_comments(text)))
    if not equations:
        raise InputError("there is no expression", "Write one such as (a & b) ^ c")
    used = {token for equation in equations for token in equation.tokens}
    if "&" not in used and not any(equation.arguments for equation in equations):
        equations = _with_products(equations, used, notation)
    elif "&" not in used:
        declared = {name for equation in equations for name in equation.arguments or ()}
        equations = _with_products(equations, used - declared, "anf")
    inputs = _inputs(equations)
    spec = _tabulated(equations, inputs, "^" if notation == "anf" else "|")
    is_in_doubt = notation is None and "+" in used and ("|" in used or "^" not in used)
    if is_in_doubt and _tabulated(equations, inputs, "^") != spec:
        warn_of_reading("a sum in which + is OR", "one in which it is XOR", "anf", "expression")
    return spec


def _equations(text: str) -> Iterator[_Equation]:
    lines, pieces, depth = Lines(text), list[tuple[list[str], int | None]](), 0
    for line in lines:
        if pieces and (depth > 0 or line[0] in _CONTINUES or pieces[-1][0][-1][-1] in _CONTINUES):
            pieces[-1][0].append(line)
        else:
            pieces.append(([line], lines.number))
        depth += line.count("(") - line.count(")")
    if len(pieces) > 1 and _is_title(pieces[0][0][0]):
        del pieces[0]
    count = 0
    for parts, number in pieces:
        for part in filter(None, (p.strip(' \t"') for p in _SEPARATOR.split(" ".join(parts)))):
            limits.TABLE_OUTPUTS.check(count := count + 1)
            left = _LEFT_SIDE.match(part)
            arguments = formula.tokens_of(left[2].replace(",", " ")) if left and left[2] else None
            tokens = formula.tokens_of(part[left.end() if left else 0 :])
            yield _Equation(left[1] if left else None, arguments, tokens, number)


def _is_title(line: str) -> bool:
    """Two words in a row are no expression."""
    words = formula.tokens_of(line) if "=" not in line else []
    is_word = [is_name(word) and len(word) > 1 and word.isalpha() for word in words]
    return line.endswith(":") or any(
        (is_word[i] and is_name(words[i + 1])) or (is_word[i + 1] and is_name(words[i]))
        for i in range(len(words) - 1)
    )


def _with_products(
    equations: list[_Equation], used: set[str], notation: str | None
) -> list[_Equation]:
    """Where no AND is written, `x0x1` is a product, and `ab` may be one."""
    labels = {equation.label for equation in equations}
    labels |= {name for e in equations for name, after in pairwise(e.tokens) if after == "("}
    names = [n for n in used if is_name(n) and _PRODUCT.fullmatch(n) and n not in labels]
    factors = {name: _FACTOR.findall(name) for name in names}
    if notation != "anf":
        factors = {n: parts for n, parts in factors.items() if all(p[1:] for p in parts)}
        if notation is None and (doubtful := sorted(set(names).difference(factors))):
            warn(
                f"reading {excerpt(doubtful[0])} as one input. For a product, write & between "
                "its factors. --format expression keeps this reading."
            )
    return [
        equation._replace(tokens=[p for t in equation.tokens for p in factors.get(t, [t])])
        for equation in equations
    ]


def _inputs(equations: Sequence[_Equation]) -> list[str]:
    """The declared arguments, or else each name that is used before it is defined, sorted."""
    declared = list(dict.fromkeys(n for each in equations for n in each.arguments or ()))
    inputs, defined = set(declared), set[str | None]()
    for label, _, tokens, line in equations:
        new = {token for token in set(tokens) if is_name(token)} - defined - inputs
        if declared and new:
            cause = f"{excerpt(min(new))} is not among the arguments"
            raise InputError(cause, "Add it on the left side", line=line)
        if label is not None and label in defined:
            raise InputError(f"{excerpt(label)} is defined twice", "Keep one of them", line=line)
        inputs |= new
        defined.add(label)
        limits.TABLE_INPUTS.check(len(inputs))
    if not inputs:
        raise InputError("the expression has no input", "Name the inputs: f(a, b) = 1")
    if not declared and inputs & defined:  # as in `a = b; b = a`, where all change at once
        inputs = {token for each in equations for token in set(each.tokens) if is_name(token)}
        limits.TABLE_INPUTS.check(len(inputs))
    if not declared and any(
        label in inputs and tokens != [label] and any(label in other.tokens for other in others)
        for i, (label, _, tokens, _) in enumerate(equations)
        for others in [[*equations[:i], *equations[i + 1 :]]]
    ):
        warn(
            "a name is both an input and an output. On every right side, reading it as the "
            "input. To use an output's value, give it a name of its own, and define it first."
        )
    return declared or sorted(inputs, key=_in_natural_order)


def _in_natural_order(name: str) -> list[tuple[int, str]]:
    parts = re.split(r"(\d+)", name)
    return [(len(part) * (index % 2), part) for index, part in enumerate(parts)]


def _tabulated(equations: Sequence[_Equation], inputs: list[str], plus: str) -> Spec:
    columns, values = dict(zip(inputs, input_columns(len(inputs)), strict=True)), []
    for label, _, tokens, line in equations:
        try:
            values.append(formula.column(tokens, columns, plus))
        except InputError as error:
            error.line = line
            raise
        if label is not None:
            columns.setdefault(label, values[-1])
    spare = ["f"] if len(equations) == 1 else [f"f{index}" for index in range(len(equations))]
    labels = tuple(each.label or name for each, name in zip(equations, spare, strict=True))
    return Spec(tuple(inputs), labels, tuple(values), (ones(1 << len(inputs)),) * len(values))
