"""The equation format of SIS and ABC: `INORDER = a b; OUTORDER = y; y = a * !b;`."""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from functools import partial
from typing import NamedTuple

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.spec import Spec
from revexact.formats.functions.expressions.formula import Formula, evaluate, kind_of, parse
from revexact.formats.functions.expressions.precedence import LOGIC
from revexact.formats.functions.network import Node, columns_of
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


def read(text: str) -> Spec:
    refuse_too_many(_TOKEN.pattern, text, limits.EXPRESSION_WORDS)
    equations: dict[str, _Statement] = {}
    for name, statement in _statements(text):
        if equations.setdefault(name, statement) is not statement:
            cause = f"{excerpt(name)} is defined twice"
            raise InputError(cause, "Keep one of them", line=statement.line)
    inputs, outputs = (_listed(equations, keyword) for keyword in _LISTS)
    nodes = {n: Node(s.names, s.line, partial(_column, s)) for n, s in equations.items()}
    values = columns_of(nodes, inputs.tokens, outputs.tokens, outputs.line)
    used = {name for statement in (outputs, *equations.values()) for name in statement.names}
    if unused := [name for name in equations if name not in used]:
        warn(f"leaving out {excerpt(unused[0])}, which nothing uses. OUTORDER can keep it.")
    return Spec(tuple(inputs.tokens), tuple(outputs.tokens), values, (~0,) * len(values))


def _statements(text: str) -> Iterator[tuple[str, _Statement]]:
    code = re.sub(r"(?m)#.*|\\$", "", without_c_comments(text))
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


def _column(statement: _Statement, columns: Mapping[str, int]) -> int:
    used = {name: columns[name] for name in statement.names}
    return evaluate(_parsed(statement), used | {"0": 0, "1": ~0})


def _parsed(statement: _Statement) -> Formula:
    """A name here need not be one in an expression, so the parser sees a letter in its place."""
    names = set(statement.names)
    tokens = ["x" if token in names else token for token in statement.tokens]
    kinds = ["x" if token in names else kind_of(token) for token in statement.tokens]
    try:
        steps = parse(tokens, kinds, LOGIC)
    except InputError as error:
        error.line = statement.line
        raise
    return [s if s.operands else s._replace(kind=statement.tokens[s.first]) for s in steps]
