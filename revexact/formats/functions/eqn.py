"""The equation format of SIS and ABC: `INORDER = a b; OUTORDER = y; y = a * !b;`."""

from __future__ import annotations

import re
from collections.abc import Iterator
from functools import lru_cache
from typing import NamedTuple

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.network import FALSE, TRUE, Network
from revexact.formats.functions.expressions.formula import Formula, evaluate, kind_of, parse
from revexact.formats.functions.expressions.precedence import LOGIC
from revexact.formats.functions.netlist import Netlist, Wire, two_input_gate
from revexact.formats.functions.structure import Names, require_complete
from revexact.formats.text import refuse_too_many, skip_titles, warn, without_c_comments

_NAME = re.compile(r"[^\s!~'*&^+|()=;,]+")  # such as n_7, [12] or 1GAT.0
_TOKEN = re.compile(rf"{_NAME.pattern}|\S")
_TITLE = re.compile(r"[^=;]*?^(?=[ \t]*(?:in|out)order\b)", re.IGNORECASE | re.MULTILINE)
_LISTS, _CONSTANTS = ("INORDER", "OUTORDER"), ("0", "1")


class _Statement(NamedTuple):
    tokens: list[str]
    line: int

    @property
    def names(self) -> list[str]:
        return [t for t in self.tokens if _NAME.fullmatch(t) and t not in _CONSTANTS]


def read(text: str) -> Network:
    refuse_too_many(_TOKEN.pattern, text, limits.EXPRESSION_WORDS)
    equations: dict[str, _Statement] = {}
    for name, statement in _statements(text):
        if equations.setdefault(name, statement) is not statement:
            cause = f"{excerpt(name)} is defined twice"
            raise InputError(cause, "Keep one of them", line=statement.line)
    inputs, outputs = (_listed(equations, keyword) for keyword in _LISTS)
    netlist = Netlist()
    for name, statement in equations.items():
        netlist.define(name, _signal(netlist, statement), statement.line)
    network = netlist.connected(inputs.tokens, outputs.tokens, outputs.line)
    used = {name for statement in (outputs, *equations.values()) for name in statement.names}
    if unused := [name for name in equations if name not in used]:
        warn(f"leaving out {excerpt(unused[0])}, which nothing uses. OUTORDER can keep it.")
    if not _code(text).rstrip().endswith(";"):
        warn("the last equation has no ;, so the file may be cut off.")
    return network


def write(network: Network) -> str:
    """ABC has no XOR here, so that is a sum of two products. It is read back as one gate."""
    require_complete(network)
    names = Names(network, _safe, may_pass=True)
    lines = [f"INORDER = {' '.join(names.inputs)};", f"OUTORDER = {' '.join(names.outputs)};"]
    for name, (is_and, first, second) in zip(names.wires, network.nodes, strict=True):
        a, b, not_a, not_b = (names.literal(s, "!") for s in (first, second, first ^ 1, second ^ 1))
        lines.append(
            f"{name} = {a} * {b};" if is_and else f"{name} = {a} * {not_b} + {not_a} * {b};"
        )
    lines += (f"{name} = {names.literal(signal, '!')};" for name, signal in names.driven)
    return "\n".join([*lines, ""])


def _safe(word: str) -> str:
    """ABC reads only ASCII, and knows a list by its start. Other formats' keywords have a dot."""
    word = re.sub(r"(?a)[^\w.\[\]]", "_", word)
    return f"_{word}" if word.upper().startswith((".", *_CONSTANTS, *_LISTS)) else word


def _code(text: str) -> str:
    return re.sub(r"(?m)#.*|\\$", "", without_c_comments(text))


def _statements(text: str) -> Iterator[tuple[str, _Statement]]:
    code = _code(text)
    start = title.end() if (title := _TITLE.match(code)) else 0
    skip_titles(code[:start])
    line = 1 + code.count("\n", 0, start)
    for part in code[start:].split(";"):
        first = line + part.count("\n", 0, len(part) - len(part.lstrip()))
        line += part.count("\n")
        if not (tokens := _TOKEN.findall(part)):
            continue
        name, *right = tokens
        is_name = _NAME.fullmatch(name) and name not in _CONSTANTS
        if not is_name or right[:1] != ["="] or "=" in right[1:]:
            cause = f"cannot read {excerpt(' '.join(tokens))}"
            raise InputError(cause, "Write NAME = EXPRESSION, and end each with ;", line=first)
        yield name.upper() if name.upper() in _LISTS else name, _Statement(right[1:], first)


def _listed(equations: dict[str, _Statement], keyword: str) -> _Statement:
    """Take a list of names out of the equations."""
    if keyword not in equations:
        raise InputError(f"there is no {keyword}", f"Add `{keyword} = NAMES;`")
    tokens, line = equations.pop(keyword)
    listed = _Statement([token for token in tokens if token != ","], line)
    if not listed.tokens or len(set(listed.names)) < len(listed.tokens):
        raise InputError(f"{keyword} is no list of different names", "Name each once", line=line)
    return listed


def _signal(netlist: Netlist, statement: _Statement) -> int:
    """A name here need not be one in an expression, so the parser sees x0, x1, ... instead."""
    places = {name: f"x{index}" for index, name in enumerate(dict.fromkeys(statement.names))}
    try:
        formula = _parsed(tuple(places.get(token, token) for token in statement.tokens))
    except InputError as error:
        error.line = statement.line
        raise
    signals = {place: netlist.wire(name, statement.line) for name, place in places.items()}
    if len(signals) == 2:
        column = evaluate(formula, {"x0": 0b1100, "x1": 0b1010, "0": 0, "1": ~0})
        return two_input_gate(netlist, column, *signals.values())
    signals |= {"0": FALSE, "1": TRUE}
    return evaluate(formula, {name: Wire(netlist, each) for name, each in signals.items()}).signal


@lru_cache(maxsize=64)  # a network's gates have few shapes
def _parsed(tokens: tuple[str, ...]) -> Formula:
    return parse(tokens, list(map(kind_of, tokens)), LOGIC)
