"""Statements in place, as papers on ciphers print their circuits: `c ^= a & b`, `x1 = x1 ^ x0`.

What a statement adds to its target is multiplied out, and each product is one Toffoli gate.
"""

from __future__ import annotations

import re
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from itertools import pairwise
from typing import NamedTuple

from revexact.base import limits
from revexact.base.errors import InputError, excerpt
from revexact.core.circuit import Circuit, Embedding
from revexact.core.gates import Gate
from revexact.formats.functions.expressions.expression import in_natural_order, read_anf
from revexact.formats.functions.expressions.formula import NAME, TOKEN, evaluate, is_name, kind_of
from revexact.formats.functions.expressions.precedence import readings
from revexact.formats.text import Lines, refuse_too_many, warn, without_c_comments

_STATEMENT = re.compile(rf"({NAME})\s*+([\^+\N{{CIRCLED PLUS}}]?)=(?!=)(.*)")
_LIKE_STATEMENT = re.compile(r"[=^&~\N{CIRCLED PLUS}]|\w[(\[]")
_LIKE_PRODUCT = re.compile(r"[^\W\d_]{2,3}|(?:[^\W\d_]\d++){2,}+")
_Product = frozenset[int]  # of literals: a line, or ~line for its inverse


class _Statement(NamedTuple):
    target: str
    sign: str  # what stands before its =
    tokens: tuple[str, ...]


class _Sum:
    """An XOR of products in the order of the text, with the operators of an expression."""

    def __init__(self, products: Iterable[_Product]) -> None:
        self.products = [product for product, count in Counter(products).items() if count % 2]

    def __xor__(self, other: _Sum) -> _Sum:
        limits.STATEMENT_OPERANDS.check(self._size() + other._size())
        return _Sum(self.products + other.products)

    def __and__(self, other: _Sum) -> _Sum:
        size = self._size() * len(other.products) + other._size() * len(self.products)
        limits.STATEMENT_OPERANDS.check(size)
        joined = (a | b for a in self.products for b in other.products)
        return _Sum(each for each in joined if not any(~literal in each for literal in each))

    def __or__(self, other: _Sum) -> _Sum:
        return ~(~self & ~other)

    def __invert__(self) -> _Sum:
        if list(map(len, self.products)) == [1]:
            return _literal(~min(self.products[0]))
        return self ^ _ONE

    def _size(self) -> int:
        return sum(map(len, self.products))


_ONE = _Sum([frozenset()])


def _literal(literal: int) -> _Sum:
    return _Sum([frozenset([literal])])


def read(text: str) -> Circuit:
    """The lines are the names in sorted order, as the inputs of an expression are."""
    refuse_too_many(TOKEN.pattern, text, limits.EXPRESSION_WORDS)
    if not (statements := list(_statements(text))):
        raise InputError("there is no statement", "Write one such as c ^= a & b")
    targets = {statement.target for statement, _ in statements}
    words = {word for statement, _ in statements for word in (statement.sign, *statement.tokens)}
    names = sorted(targets.union(filter(is_name, words - {""})), key=in_natural_order)
    embedding = Embedding.in_place(names, names)
    line_of = {name: line for line, name in enumerate(names)}
    known, gates = dict[_Statement, list[Gate]](), list[Gate]()
    for statement, number in statements:
        try:
            if statement not in known:
                known[statement] = _gates(statement, line_of)
            limits.GATES.check(len(gates) + len(known[statement]))
        except InputError as error:
            error.line = number
            raise
        gates += known[statement]
    _warn_of_doubts(names, targets, set(map(kind_of, words)))
    return Circuit(embedding, tuple(gates))


def _warn_of_doubts(names: list[str], targets: set[str], kinds: set[str]) -> None:
    if "+" in kinds:
        warn("reading + as XOR. Write ^ to say so, or | for OR.")
    products = [name for name in names if name not in targets and _LIKE_PRODUCT.fullmatch(name)]
    if products and kinds.isdisjoint(("&", "*", "and")):
        warn(f"reading {excerpt(products[0])} as one line. For a product, write & in it.")
    if len(set(map(str.lower, names))) < len(names):
        warn("reading names that differ only in their case as different lines.")


def _statements(text: str) -> Iterator[tuple[_Statement, int | None]]:
    lines, is_started = Lines(without_c_comments(text)), False
    with lines.located():
        for line in lines:
            if not (is_started := is_started or bool(_LIKE_STATEMENT.search(line))):
                lines.skip_title(line)
                continue
            for part in filter(None, map(str.strip, re.split("[;,]", line))):
                if not (found := _STATEMENT.fullmatch(part)) or not is_name(found[1]):
                    cause = f"{excerpt(part)} is no statement in place"
                    raise InputError(cause, "Write one such as c ^= a & b, or c = c ^ a & b")
                yield _Statement(found[1], found[2], tuple(TOKEN.findall(found[3]))), lines.number


def _gates(statement: _Statement, line_of: Mapping[str, int]) -> list[Gate]:
    name, sign, tokens = statement
    for before, after in pairwise(tokens):
        if is_name(before) and is_name(after):  # papers put an output's label there
            cause = f"no operator stands between {excerpt(before)} and {excerpt(after)}"
            raise InputError(cause, "Write & for a product, or # before a comment")
    values = {token: _literal(line_of[token]) for token in tokens if is_name(token)}
    values |= {"0": _Sum([]), "1": _ONE}
    taken, *rivals = readings(tokens, plus="^")
    added, target = evaluate(taken.formula, values), line_of[name]
    if any(rival.formula != taken.formula for rival in rivals):
        read_anf(" ".join(tokens))  # for its warning, if the brackets matter
    if not sign:  # the old value is not added, but stays
        added ^= _literal(target)
        if frozenset([~target]) in added.products:
            added ^= _literal(~target) ^ _literal(target) ^ _ONE
    if any(target in product or ~target in product for product in added.products):
        raise InputError(
            f"this statement does more to {excerpt(name)} than XOR other lines onto it",
            f"Write {name} ^= ..., with only other names on the right",
        )
    return [
        Gate.toffoli(target, (i for i in product if i >= 0), (~i for i in product if i < 0))
        for product in added.products
    ]
