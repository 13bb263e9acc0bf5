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
from revexact.formats.functions.expressions.formula import NAME, TOKEN, evaluate, is_name, kind_of
from revexact.formats.functions.expressions.precedence import disagreement, readings
from revexact.formats.text import Lines, refuse_too_many, warn, warn_of_reading, without_c_comments

OPERATOR = re.compile(
    r"[&|^~!+*\N{NOT SIGN}\N{LOGICAL AND}\N{LOGICAL OR}\N{CIRCLED PLUS}\N{XOR}\N{MIDDLE DOT}]"
    r"|[\w)]['\N{PRIME}]|[-=]>|==|(?i:\b(not|n?and|x?n?or)\b)|[\N{DOT OPERATOR}\u2192\u2194]"
    r"|[\w)] ?\? ?[\w(][^?:]{0,200}:|^: |\bif\b.{1,200}\belse\b"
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
    is_verilog: bool


def read(text: str, notation: str | None = None) -> Spec:
    """In the notation `anf`, + is XOR and `ab` a product; in `expression`, OR and a name."""
    refuse_too_many(TOKEN.pattern, text, limits.EXPRESSION_WORDS)
    equations = list(_equations(without_c_comments(text)))
    if not equations:
        raise InputError("there is no expression", "Write one such as (a & b) ^ c")
    used = {token for equation in equations for token in equation.tokens}
    kinds = set(map(kind_of, used))
    if kinds.isdisjoint(("&", "*", "and")):
        declared = {name for equation in equations for name in equation.arguments or ()}
        equations = _with_products(equations, used - declared, "anf" if declared else notation)
    inputs = _inputs(equations)
    plus = _plus(equations, inputs, kinds, notation)
    spec, doubts = _tabulated(equations, inputs, plus)
    for doubt in doubts:
        warn(doubt)
    return spec


def _plus(
    equations: Sequence[_Equation], inputs: list[str], kinds: set[str], notation: str | None
) -> str:
    """What + stands for: ^, |, or itself for an OR whose brackets are still in doubt."""
    if notation is not None or "+" not in kinds:
        return "^" if notation == "anf" else "|"
    if any(map(_adds_one, equations)):  # nobody ORs with 1
        if not kinds.isdisjoint(("'", "~", "not")):  # but a polynomial has no NOT
            warn_of_reading("a sum in which + is XOR", "one in which it is OR", "expression", "anf")
        return "^"
    has_other_xor = kinds & {"^", "xor"} and kinds.isdisjoint(("|", "or"))
    if has_other_xor or len({_tabulated(equations, inputs, plus)[0] for plus in "|^"}) == 1:
        return "+"
    warn_of_reading("a sum in which + is OR", "one in which it is XOR", "anf", "expression")
    return "|"


def _adds_one(equation: _Equation) -> bool:
    tokens = ["(", *equation.tokens, ")"]
    around = (tokens[i - 1] + tokens[i + 1] for i, token in enumerate(tokens) if token == "1")
    return any(neighbours in ("(+", "++", "+)") for neighbours in around)


def read_logic(text: str) -> Spec:
    return read(text, "expression")


def read_anf(text: str) -> Spec:
    return read(text, "anf")


def _equations(text: str) -> Iterator[_Equation]:
    lines, pieces, depth = Lines(text), list[tuple[list[str], int | None]](), 0
    for line in lines:
        is_open = pieces and (depth > 0 or pieces[-1][0][-1][-1] in _CONTINUES)
        if is_open or (pieces and line[0] in (*_CONTINUES, "?", ":")):
            pieces[-1][0].append(line)
        else:
            pieces.append(([line], lines.number))
        depth += line.count("(") - line.count(")")
    if len(pieces) > 1 and _is_title(pieces[0][0][0]):
        words, lines.number = pieces.pop(0)
        with lines.located():
            lines.skip_title(" ".join(words))
    count = 0
    for parts, number in pieces:
        for part in filter(None, (p.strip(' \t"') for p in _SEPARATOR.split(" ".join(parts)))):
            limits.TABLE_OUTPUTS.check(count := count + 1)
            left = _LEFT_SIDE.match(part)
            arguments = TOKEN.findall(left[2].replace(",", " ")) if left and left[2] else None
            tokens = TOKEN.findall(part[left.end() if left else 0 :])
            is_verilog = part.startswith("assign ")
            yield _Equation(left[1] if left else None, arguments, tokens, number, is_verilog)


def _is_title(line: str) -> bool:
    """Two words in a row are no expression."""
    words = TOKEN.findall(line) if "=" not in line else []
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
                "its factors, or in a polynomial use --format anf."
                + " --format expression keeps this reading."
                * (not any(map(_adds_one, equations)))
            )
    return [
        equation._replace(tokens=[p for t in equation.tokens for p in factors.get(t, [t])])
        for equation in equations
    ]


def _inputs(equations: Sequence[_Equation]) -> list[str]:
    """The declared arguments, or else each name that is used before it is defined, sorted."""
    declared = list(dict.fromkeys(n for each in equations for n in each.arguments or ()))
    inputs, defined = set(declared), set[str | None]()
    for label, _, tokens, line, _ in equations:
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
        for i, (label, _, tokens, *_) in enumerate(equations)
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


def _tabulated(
    equations: Sequence[_Equation], inputs: list[str], plus: str
) -> tuple[Spec, list[str]]:
    """The function, and a warning for each equation on which the languages disagree."""
    columns = dict(zip(inputs, input_columns(len(inputs)), strict=True)) | {"0": 0, "1": -1}
    everywhere, values, doubts = ones(1 << len(inputs)), [], []
    for label, _, tokens, line, is_verilog in equations:
        try:
            found = readings(tokens, plus, is_verilog)
        except InputError as error:
            error.line = line
            raise
        values.append(evaluate(found[0].formula, columns))
        if doubt := disagreement(tokens, found, columns, everywhere):
            doubts.append(f"on line {line}, {doubt}" if len(equations) > 1 else doubt)
        if label is not None:
            columns.setdefault(label, values[-1])
    spare = ["f"] if len(equations) == 1 else [f"f{index}" for index in range(len(equations))]
    labels = tuple(each.label or name for each, name in zip(equations, spare, strict=True))
    return Spec(tuple(inputs), labels, tuple(values), (everywhere,) * len(values)), doubts
