"""Boolean functions as expressions, one for each output: `s = a ^ b; c = a & b`."""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterator, Sequence
from itertools import compress, pairwise
from typing import NamedTuple

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.circuit import numbered
from revexact.core.network import FALSE, TRUE, Builder, Network
from revexact.formats.functions.expressions.formula import NAME, TOKEN, evaluate, is_name, kind_of
from revexact.formats.functions.expressions.precedence import disagreement, readings
from revexact.formats.functions.netlist import Wire
from revexact.formats.functions.structure import Names, require_complete
from revexact.formats.text import Lines, refuse_too_many, warn, warn_of_reading, without_c_comments

OPERATOR = re.compile(
    r"[&|^~!+*\N{NOT SIGN}\N{LOGICAL AND}\N{LOGICAL OR}\N{CIRCLED PLUS}\N{XOR}\N{MIDDLE DOT}]"
    r"|[\w)]['\N{PRIME}]|[-=]>|==|(?i:\b(not|n?and|x?n?or)\b)|[\N{DOT OPERATOR}\u2192\u2194]"
    r"|[\w)] ?\? ?[\w(][^?:]{0,200}:|^: |\bif\b.{1,200}\belse\b"
)
# These are recognised only so that the message says why they are not read.
ARITHMETIC = re.compile(r"(?:\w++ ?= ?)?\(*+[^\W\d][\w ()]*+(?:(?:[<>][<>=]?|%)[\w ()]++)++;?")
_LIST = re.compile(r"\s*+(?:\w++ *+= *+)?\[(.*)\][\s;]*+", re.DOTALL)
_SUM_OR_PRODUCT = re.compile(r"(?<![\w.])[^\W\d]\w*+(?:\[\d++\])? ?[&^*+] ?[\w(~]")
_LEFT_SIDE = re.compile(rf"(?:assign\s+)?({NAME})\s*+(?:\(([^()]*+)\)\s*+)?:?=(?![=>])")
RETURN = re.compile(
    rf"(?:^|;)[ \t]*+return\s++({NAME}(?:\s*+,\s*+{NAME})*+)[\s;]*+(?:#.*\s*+)*+\Z", re.M
)
_PART = re.compile(r"(?:\([^()=]*+\)\s*+:?=|[^;,])++")  # a function's arguments stay together
_PRODUCT = re.compile(r"(?:[^\W\d_]\d*+){2,}+")
_FACTOR = re.compile(r"[^\W\d_]\d*")
_CONTINUES = tuple("&|^+*")


class _Equation(NamedTuple):
    label: str | None
    arguments: list[str] | None
    tokens: list[str]
    line: int | None
    is_verilog: bool


def read(text: str, notation: str | None = None) -> Network:
    """In the notation `anf`, + is XOR and `ab` a product; in `expression`, OR and a name."""
    refuse_too_many(TOKEN.pattern, text, limits.EXPRESSION_WORDS)
    code = without_c_comments(text)
    if listed := _LIST.fullmatch(code):  # as Sage prints polynomials
        code = "\n" * code.count("\n", 0, listed.start(1)) + listed[1]
    returned = RETURN.search(code)
    equations = list(_equations(code[: returned.start()] if returned else code))
    if not equations:
        raise InputError("there is no expression", "Write one such as (a & b) ^ c")
    used = {token for equation in equations for token in equation.tokens}
    kinds = set(map(kind_of, used))
    if kinds.isdisjoint(("&", "*", "and")):
        declared = {name for equation in equations for name in equation.arguments or ()}
        equations = _with_products(equations, used - declared, "anf" if declared else notation)
    inputs = _inputs(equations)
    plus = _plus(equations, inputs, kinds, notation)
    builder = Builder(inputs)
    signals, doubts = _built(builder, equations, plus)
    for doubt in doubts:
        warn(doubt)
    spare = ["f"] if len(equations) == 1 else numbered("f", len(equations))
    labels = [each.label or name for each, name in zip(equations, spare, strict=True)]
    if returned:
        signal_of = dict(zip(inputs, builder.inputs, strict=True))
        signal_of.update(zip(labels, signals, strict=True))
        labels = re.findall(NAME, returned[1])
        if unknown := [label for label in labels if label not in signal_of]:
            raise InputError(f"{excerpt(unknown[0])} is returned, but not defined", "Define it")
        signals = [signal_of[label] for label in labels]
    else:
        _warn_of_wires(equations, labels, set(inputs))
    limits.NETWORK_PORTS.check(len(labels))
    return builder.network(labels, signals)


def is_list(code: str) -> bool:
    """Whether it is expressions in square brackets."""
    return bool(_LIST.fullmatch(code) and _SUM_OR_PRODUCT.search(code))


def _warn_of_wires(equations: Sequence[_Equation], labels: list[str], inputs: set[str]) -> None:
    used = {token for equation in equations for token in equation.tokens} - inputs
    if wires := [label for label in labels if label in used]:
        rest = [label for label in labels if label not in used]
        shown = rest if len(rest) <= 8 else [*rest[:8], "..."]
        warn(
            f"reading {excerpt(wires[0])} as an output too, though a later line uses it. A last "
            f"line chooses the outputs: `return {', '.join(shown)}`."
        )


def write(network: Network) -> str:
    """The first equation lists the inputs, and the last line the outputs."""
    require_complete(network)
    names = Names(network, _safe, may_pass=True)
    equations = list(names.equations(lambda signal: names.literal(signal, "~")))
    (first, value), *others = equations or [(names.inputs[0],) * 2]
    lines = [f"{first}({', '.join(names.inputs)}) = {value}", *map(" = ".join, others)]
    return "\n".join([*lines, f"return {', '.join(names.outputs)}\n"])


def _safe(word: str) -> str:
    if not re.fullmatch(NAME, word):
        word = re.sub(r"\W", "_", word)
    is_keyword = word.lower() in ("return", "assign", "inorder", "outorder")
    return word if is_name(word) and not is_keyword else f"_{word}"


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
    if has_other_xor:
        return "+"
    builder = Builder(inputs)
    with_or, with_xor = (_built(builder, equations, plus)[0] for plus in "|^")
    if not any(_may_hold(builder, list(map(builder.xor, with_or, with_xor)))):
        return "+"
    warn_of_reading("a sum in which + is OR", "one in which it is XOR", "anf", "expression")
    return "|"


def _adds_one(equation: _Equation) -> bool:
    tokens = ["(", *equation.tokens, ")"]
    around = (tokens[i - 1] + tokens[i + 1] for i, token in enumerate(tokens) if token == "1")
    return any(neighbours in ("(+", "++", "+)") for neighbours in around)


def read_logic(text: str) -> Network:
    return read(text, "expression")


def read_anf(text: str) -> Network:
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
    for parts, number in pieces:
        for part in filter(None, (p.strip(' \t"') for p in _PART.findall(" ".join(parts)))):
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
            is_polynomial = any(map(_adds_one, equations))
            keep = "" if is_polynomial else " --format expression keeps this reading."
            warn(
                f"reading {excerpt(doubtful[0])} as one input. For a product, write & between "
                f"its factors, or in a polynomial use --format anf.{keep}"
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
        limits.NETWORK_PORTS.check(len(inputs))
    if not inputs:
        raise InputError("the expression has no input", "Name the inputs: f(a, b) = 1")
    if not declared and inputs & defined:  # as in `a = b; b = a`, where all change at once
        inputs = {token for each in equations for token in set(each.tokens) if is_name(token)}
        limits.NETWORK_PORTS.check(len(inputs))
    readers = Counter(token for each in equations for token in set(each.tokens))
    if not declared and any(
        label in inputs and tokens != [label] and readers[label] > (label in tokens)
        for label, _, tokens, *_ in equations
    ):
        warn(
            "a name is both an input and an output. On every right side, reading it as the "
            "input. To use an output's value, give it a name of its own, and define it first. "
            "For statements that run in order, use --format in-place."
        )
    return declared or sorted(inputs, key=in_natural_order)


def in_natural_order(name: str) -> list[tuple[int, str]]:
    parts = re.split(r"(\d+)", name)
    return [(len(part) * (index % 2), part) for index, part in enumerate(parts)]


def _built(
    builder: Builder, equations: Sequence[_Equation], plus: str
) -> tuple[list[int], list[str]]:
    """Each equation's signal, and a warning for each on which the languages disagree."""
    named = [*zip(builder.labels, builder.inputs, strict=True), ("0", FALSE), ("1", TRUE)]
    wires, signals = {name: Wire(builder, signal) for name, signal in named}, []
    rivalries, differences = [], []
    for index, (label, _, tokens, line, is_verilog) in enumerate(equations):
        try:
            taken, *rivals = readings(tokens, plus, is_verilog)
        except InputError as error:
            error.line = line
            raise
        value = evaluate(taken.formula, wires)
        signals.append(value.signal)
        for rival in (rival for rival in rivals if rival.formula != taken.formula):
            rivalries.append((index, taken, rival))
            differences.append((evaluate(rival.formula, wires) ^ value).signal)
        if label is not None:
            wires.setdefault(label, value)
    doubts: dict[int, str] = {}
    for index, taken, rival in compress(rivalries, _may_hold(builder, differences)):
        place = f"on line {equations[index].line}, " if len(equations) > 1 else ""
        doubts.setdefault(index, place + disagreement(equations[index].tokens, taken, rival))
    return signals, list(doubts.values())


def _may_hold(builder: Builder, signals: list[int]) -> Sequence[int]:
    """Nonzero for each signal that is ever 1. Without a table, only the constant 0 is ruled out."""
    if not any(signals) or len(builder.inputs) > limits.TABLE_INPUTS.most:
        return signals
    return builder.network(numbered("", len(signals)), signals).table().values
