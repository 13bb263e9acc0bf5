"""One Boolean expression: its tokens, its steps in postfix order, and its value.

Parsing is the shunting-yard algorithm, under a grammar that says how tightly each operator binds.
It knows nothing of truth tables: `evaluate` takes any values that have ~, &, ^ and |.
"""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Mapping, Sequence
from functools import reduce
from typing import Any, NamedTuple, TypeVar

from revexact.base import limits
from revexact.base.errors import InputError, excerpt

NAME = r"[^\W\d]\w*+(?:\[\d+\])?"
_SIZED = r"\d++'[sS]?[bodhBODH]\w+"  # a Verilog constant
TOKEN = re.compile(rf"{NAME}|{_SIZED}|\d+|<[-=]>|[-=]>|[=!]==?|&&|\|\||~\^|\^~|\S")
# Spellings of one kind do the same, and bind alike in every grammar.
_SPELLINGS = {
    "~": "! \N{NOT SIGN}",
    "not": "",
    "'": "\N{RIGHT SINGLE QUOTATION MARK} \N{PRIME}",
    "*": "\N{MIDDLE DOT} \N{DOT OPERATOR}",
    "and": "&& \N{LOGICAL AND}",
    "xor": "\N{CIRCLED PLUS} \N{XOR}",
    "or": "|| \N{LOGICAL OR}",
    "nand": "",
    "nor": "",
    "==": "===",
    "!=": "!==",
    "->": "=> \N{RIGHTWARDS ARROW}",
    "<->": "<=> xnor \N{LEFT RIGHT ARROW}",
    "0": "false 1'b0 1'o0 1'd0 1'h0",
    "1": "true 1'b1 1'o1 1'd1 1'h1",
}
_KINDS = {word: kind for kind, words in _SPELLINGS.items() for word in (kind, *words.split())}
_OPERATIONS: dict[str, Callable[..., Any]] = {
    **dict.fromkeys(("~", "not", "'"), operator.invert),
    **dict.fromkeys(("&", "*", "and"), operator.and_),
    **dict.fromkeys(("^", "xor", "!="), operator.xor),
    **dict.fromkeys(("|", "+", "or"), operator.or_),
    **dict.fromkeys(("==", "<->", "~^", "^~"), lambda a, b: ~(a ^ b)),
    "nand": lambda a, b: ~(a & b),
    "nor": lambda a, b: ~(a | b),
    "->": lambda a, b: ~a | b,
    ":": lambda condition, then, otherwise: otherwise ^ condition & (then ^ otherwise),
    "else": lambda then, condition, otherwise: otherwise ^ condition & (then ^ otherwise),
}
COMPARISONS = frozenset({"==", "!="})
_PREFIXES, _FROM_THE_RIGHT = ("~", "not"), ("->", "?", "if")
_CLOSER_OF = {"(": ")", "?": ":", "if": "else"}
_LETTER = re.compile(r"[^\W\d_](_?\d+|\[\d+\])?")
_REMEDY = "Use names, 0, 1, brackets, and ~ & ^ | for NOT, AND, XOR and OR"
Value = TypeVar("Value")


class Grammar(NamedTuple):
    name: str
    levels: tuple[str, ...]  # kinds of operator, from the tightest to the loosest
    chains: bool = False  # whether a == b == c means a == b and b == c


class Symbol(NamedTuple):
    """A name, a constant, or an operator on the values before it. A chain lists its comparisons."""

    kind: str
    operands: int
    first: int  # the positions of its first and last tokens
    last: int

    @property
    def is_chain(self) -> bool:
        return " " in self.kind


Formula = Sequence[Symbol]


def kind_of(token: str) -> str:
    return _KINDS.get(token.lower(), token)


def is_name(token: str) -> bool:
    is_word = token[0].isalpha() or token[0] == "_"
    return is_word and token.lower() not in _KINDS and token not in ("if", "else")


def evaluate(formula: Formula, values: Mapping[str, Value]) -> Value:
    """`values` holds each name, and the constants "0" and "1"."""
    stack: list[Value] = []
    for step in formula:
        if not step.operands:
            stack.append(values[step.kind])
            continue
        operands = stack[-step.operands :]
        if step.is_chain:
            links = (_OPERATIONS[k](*operands[i : i + 2]) for i, k in enumerate(step.kind.split()))
            stack[-step.operands :] = [reduce(operator.and_, links)]
        else:
            stack[-step.operands :] = [_OPERATIONS[step.kind](*operands)]
    return stack[0]


def parse(tokens: Sequence[str], kinds: Sequence[str], grammar: Grammar) -> Formula:
    """`kinds` says what each token stands for."""
    parser = _Parser(grammar)
    for position, (token, kind) in enumerate(zip(tokens, kinds, strict=True)):
        is_value = kind in ("0", "1") or is_name(token)
        if parser.has_operand and (is_value or kind == "(" or kind in _PREFIXES):
            _check_product(tokens[position - 1], token)
            parser.infix("*", position)
        if is_value:
            parser.value(kind, position)
        elif not parser.take(kind, position):
            if re.fullmatch(_SIZED, token):
                raise InputError(f"{token} is not one bit", "Write 1'b0 or 1'b1")
            if token in ("<", ">", "%"):
                raise InputError(
                    f"{token} works on numbers, but each name in an expression is one bit",
                    "For bits, a < b is ~a & b. For wider numbers, write a Verilog module",
                )
            raise InputError(f"unexpected {excerpt(token)} in an expression", _REMEDY)
    return parser.finished()


class _Parser:
    def __init__(self, grammar: Grammar) -> None:
        self.has_operand = False
        self._chains = grammar.chains
        self._level = {kind: i for i, level in enumerate(grammar.levels) for kind in level.split()}
        self._loosest = len(grammar.levels)
        self._steps: list[Symbol] = []
        self._spans: list[tuple[int, int]] = []  # of the operands that wait for an operator
        self._pending: list[tuple[str, int]] = []  # operators and open brackets, with positions

    def value(self, kind: str, position: int) -> None:
        self._steps.append(Symbol(kind, 0, position, position))
        self._spans.append((position, position))
        self.has_operand = True

    def take(self, kind: str, position: int) -> bool:
        """Whether this operator or bracket can stand here."""
        if kind == "(" or kind in _PREFIXES:
            self._push(kind, position)
        elif not self.has_operand:
            return False
        elif kind == "'":
            self._apply(kind, 1, self._spans[-1][0], position)
        elif kind in _CLOSER_OF.values():
            self._close(kind, position)
        elif kind in self._level:
            self.infix(kind, position)
        elif kind == "^~":  # two operators, except in Verilog
            self.infix("^", position)
            self._push("~", position)
        else:
            return False
        return True

    def infix(self, kind: str, position: int) -> None:
        waits = kind in _FROM_THE_RIGHT or (self._chains and kind in COMPARISONS)
        self._reduce(self._level[kind] - waits)
        self._push(kind, position)

    def finished(self) -> Formula:
        if not self.has_operand:
            raise InputError("the expression ends where an operand should be", "Complete it")
        self._reduce(self._loosest)
        if self._pending:
            raise _never_closed(self._pending[-1][0])
        return self._steps

    def _push(self, kind: str, position: int) -> None:
        self._pending.append((kind, position))
        limits.EXPRESSION_DEPTH.check(len(self._pending))
        self.has_operand = False

    def _close(self, kind: str, position: int) -> None:
        self._reduce(self._loosest)
        if not self._pending:
            raise InputError(f"a {kind} closes no bracket or condition", "Remove it, or open one")
        opener, start = self._pending.pop()
        if _CLOSER_OF[opener] != kind:
            raise _never_closed(opener)
        if kind == ")":
            self._spans[-1] = (start, position)
        else:
            self._push(kind, position)

    def _reduce(self, loosest: int) -> None:
        """Apply the pending operators down to this level, as far as the last open bracket."""
        pending, spans = self._pending, self._spans
        while pending and pending[-1][0] not in _CLOSER_OF:
            if self._level[pending[-1][0]] > loosest:
                return
            kind, position = pending.pop()
            if kind in _PREFIXES:
                self._apply(kind, 1, position, spans[-1][1])
                continue
            links = [kind]
            while kind in COMPARISONS and pending and pending[-1][0] in COMPARISONS:
                links.insert(0, pending.pop()[0])
            operands = 3 if kind in (":", "else") else len(links) + 1
            self._apply(" ".join(links), operands, spans[-operands][0], spans[-1][1])

    def _apply(self, kind: str, operands: int, first: int, last: int) -> None:
        self._steps.append(Symbol(kind, operands, first, last))
        self._spans[-operands:] = [(first, last)]


def _never_closed(opener: str) -> InputError:
    return InputError(f"{excerpt(opener)} is never closed", f"Add {excerpt(_CLOSER_OF[opener])}")


def _check_product(before: str, token: str) -> None:
    """Side by side means AND only for letters and brackets, or else any sentence would do."""
    for word in (before, token):
        if kind_of(word) in ("0", "1") or (is_name(word) and not _LETTER.fullmatch(word)):
            if word == before and token == "(":
                raise InputError(f"{excerpt(word)} is no known function", _REMEDY)
            raise InputError(
                f"no operator stands between {excerpt(before)} and {excerpt(token)}", _REMEDY
            )
