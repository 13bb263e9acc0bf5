"""One Boolean expression: its tokens, and its truth table by the shunting-yard algorithm."""

from __future__ import annotations

import operator
import re
from collections.abc import Callable, Mapping, Sequence

from revexact.base import limits
from revexact.base.errors import InputError, excerpt

NAME = r"[^\W\d]\w*+(?:\[\d+\])?"
TOKEN = re.compile(rf"{NAME}|\d+|<[-=]>|[-=]>|[=!]=|&&|\|\||\S")
_SPELLINGS = {
    "~": "! not \N{NOT SIGN}",
    "'": "\N{RIGHT SINGLE QUOTATION MARK} \N{PRIME}",
    "&": "&& * and \N{LOGICAL AND} \N{MIDDLE DOT} \N{DOT OPERATOR}",
    "^": "!= xor \N{CIRCLED PLUS} \N{XOR}",
    "|": "|| or \N{LOGICAL OR}",
    "==": "<-> <=> xnor \N{LEFT RIGHT ARROW}",
    "->": "=> \N{RIGHTWARDS ARROW}",
    "nand": "",
    "nor": "",
    "0": "false",
    "1": "true",
}
_PLAIN = {word: plain for plain, words in _SPELLINGS.items() for word in (plain, *words.split())}
_PLAIN["!="] = "!="  # XOR, but it binds like ==
# How tightly each binds, and what it does. A negative column is a complement.
_BINARY: dict[str, tuple[int, Callable[[int, int], int]]] = {
    "&": (5, operator.and_),
    "nand": (5, lambda a, b: ~(a & b)),
    "^": (4, operator.xor),
    "|": (3, operator.or_),
    "nor": (3, lambda a, b: ~(a | b)),
    "->": (2, lambda a, b: ~a | b),
    "==": (1, lambda a, b: ~(a ^ b)),
    "!=": (1, operator.xor),
}
_LETTER = re.compile(r"[^\W\d_](_?\d+|\[\d+\])?")
_REMEDY = "Use names, 0, 1, brackets, and ~ & ^ | for NOT, AND, XOR and OR"


def tokens_of(text: str) -> list[str]:
    """Each operator in its plain spelling."""
    return [_PLAIN.get(token.lower(), token) for token in TOKEN.findall(text)]


def is_name(token: str) -> bool:
    return (token[0].isalpha() or token[0] == "_") and token not in _BINARY


def column(tokens: Sequence[str], columns: Mapping[str, int], plus: str) -> int:
    """The expression's value in each row. `plus` is the operator that + stands for."""
    values, pending, before = list[int](), list[str](), ""

    def reduce(weakest: int) -> None:
        while pending and pending[-1] != "(":
            if pending[-1] == "~":
                values[-1] = ~values[-1]
            elif _BINARY[pending[-1]][0] >= weakest:
                values[-2:] = [_BINARY[pending[-1]][1](*values[-2:])]
            else:
                return
            pending.pop()

    for given in tokens:
        token = plus if given == "+" else given
        is_value = token in ("0", "1") or is_name(token)
        has_operand = len(values) > 0 and (before in (")", "'", "0", "1") or is_name(before))
        if has_operand and (is_value or token in ("(", "~")):
            _check_product(before, token)
            reduce(_BINARY["&"][0])
            pending.append("&")
            has_operand = False
        if is_value:
            values.append(-int(token) if token.isdigit() else columns[token])
        elif token in ("(", "~"):
            pending.append(token)
        elif not has_operand or (token not in _BINARY and token not in (")", "'")):
            raise InputError(f"unexpected {excerpt(given)} in an expression", _REMEDY)
        elif token == "'":
            values[-1] = ~values[-1]
        elif token == ")":
            reduce(0)
            if not pending:
                raise InputError("a ) closes no bracket", "Remove it, or add (")
            pending.pop()
        else:
            reduce(_BINARY[token][0] + (token == "->"))  # which groups from the right
            pending.append(token)
        limits.EXPRESSION_DEPTH.check(len(pending))
        before = token
    if not before or before in _BINARY or before in ("(", "~"):
        raise InputError("the expression ends where an operand should be", "Complete it")
    reduce(0)
    if pending:
        raise InputError("a ( is never closed", "Add )")
    return values[0]


def _check_product(before: str, token: str) -> None:
    """Side by side means AND only for letters and brackets, or else any sentence would do."""
    for word in (before, token):
        if word in ("0", "1") or (is_name(word) and not _LETTER.fullmatch(word)):
            if word == before and token == "(":
                raise InputError(f"{excerpt(word)} is no known function", _REMEDY)
            raise InputError(
                f"no operator stands between {excerpt(before)} and {excerpt(token)}", _REMEDY
            )
