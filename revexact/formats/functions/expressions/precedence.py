"""How Python, C, Verilog and books on logic bracket an expression, and where they disagree.

An expression's spellings show which of them its writer had in mind. The others are its rivals: if
one of those gives another function, the user is shown both sets of brackets.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Sequence
from itertools import pairwise
from typing import NamedTuple

from revexact.formats.functions.expressions.formula import (
    COMPARISONS,
    Formula,
    Grammar,
    kind_of,
    parse,
)

_LOOSE = ("and nand", "xor", "or nor", "? : if else", "->", "<->")
PYTHON = Grammar("Python", ("~", "*", "+", "&", "^ ~^", "|", "== !=", "not", *_LOOSE), chains=True)
# C has `not`, `and` and `or` too, from <iso646.h>.
C = Grammar("C", ("~ not", "*", "+", "== !=", "&", "^ ~^", "|", *_LOOSE))
VERILOG = Grammar("Verilog", ("~ not", "*", "+", "== !=", "&", "^ ~^ ^~", "|", *_LOOSE))
LOGIC = Grammar(
    "books on logic",
    ("~ not", "* & and nand", "^ ~^ xor", "| + or nor", "? : if else", "->", "== != <->"),
)
_OF_PYTHON = {"not", "and", "or", "if", "True", "False"}
_OF_C = {"!", "&&", "||", "?"}
_OF_VERILOG = {"~^", "===", "!==", "1'b0", "1'b1"}
_CONNECTIVES = {"and", "or", "?", "if"}
_BEFORE_PYTHONS_NOT = {"(", "not", *" ".join(_LOOSE).split()}
_SHOWN_TOKENS, _SHOWN_BEFORE = 40, 8


class Reading(NamedTuple):
    grammar: Grammar
    formula: Formula


def readings(tokens: Sequence[str], plus: str = "+", is_verilog: bool = False) -> list[Reading]:
    """The reading to take, and then its rivals. `plus` is the operator that + stands for."""
    kinds = [plus if token == "+" else kind_of(token) for token in tokens]
    if any(b == "not" and a not in _BEFORE_PYTHONS_NOT for a, b in pairwise(kinds)):
        kinds = ["~" if kind == "not" else kind for kind in kinds]  # `a & not b` is no Python
    used = set(kinds)
    if "^~" in used:
        used |= {"^", "~"}
    found: dict[object, Reading] = {}
    for grammar in _grammars(set(tokens), is_verilog):
        if (order := _order(grammar, used)) not in found:
            found[order] = Reading(grammar, parse(tokens, kinds, grammar))
    first, *rivals = found.values()
    # Without a word of Python's, `a != b != c` is far likelier a parity than a chain.
    if rivals and _OF_PYTHON.isdisjoint(tokens) and any(step.is_chain for step in first.formula):
        return [*rivals, first]
    return [first, *rivals]


def _grammars(tokens: set[str], is_verilog: bool) -> list[Grammar]:
    if is_verilog or tokens & _OF_VERILOG:
        languages = [VERILOG, C, PYTHON]
    else:
        languages = [C, PYTHON, VERILOG] if tokens & _OF_C else [PYTHON, C, VERILOG]
    if not any(map(_is_of_logic, tokens)):
        return languages
    kinds = set(map(kind_of, tokens))
    is_condition = kinds & COMPARISONS and kinds & _CONNECTIVES  # as in `a != b AND c != d`
    return [*languages, LOGIC] if is_condition else [LOGIC, *languages]


def _is_of_logic(token: str) -> bool:
    kind = kind_of(token)
    if kind in ("~", "*", "not", "and", "or"):
        return token != kind and token not in _OF_C
    return kind in ("+", "'", "xor", "nand", "nor")


def _order(grammar: Grammar, used: set[str]) -> object:
    """All that a grammar says about these operators. A product needs no sign, so * is used."""
    levels = (frozenset(level.split()) & {"*", *used} for level in grammar.levels)
    return *filter(None, levels), grammar.chains and bool(used & COMPARISONS)


def disagreement(tokens: Sequence[str], taken: Reading, rival: Reading) -> str:
    return (
        f"reading this as {_bracketed(tokens, taken.formula, rival.formula)}. With the "
        f"precedence of {rival.grammar.name} it is "
        f"{_bracketed(tokens, rival.formula, taken.formula)}. Add brackets to settle it."
    )


def _bracketed(tokens: Sequence[str], formula: Formula, other: Formula) -> str:
    """The text around the first difference, with the brackets that `other` does not have."""
    own, theirs = ({(step.first, step.last) for step in steps} for steps in (formula, other))
    opening, closing = (Counter(span[end] for span in own - theirs) for end in (0, 1))
    start = max(0, min((first for first, _ in own ^ theirs), default=0) - _SHOWN_BEFORE)
    end = min(len(tokens), start + _SHOWN_TOKENS)
    words = ["..."] if start > 0 else []
    for position in range(start, end):
        token, before = tokens[position], "(" * min(opening[position], _SHOWN_TOKENS)
        word = f"^ {before}~" if token == "^~" and before else before + token
        words.append(word + ")" * min(closing[position], _SHOWN_TOKENS))
    if end < len(tokens):
        words.append("...")
    text = " ".join(words)
    for spaced, tight in (("( ", "("), (" )", ")"), (" '", "'"), ("! ", "!"), ("~ ", "~")):
        text = text.replace(spaced, tight)
    if any(step.is_chain for step in formula):
        return f"`{text}`, where each comparison of a chain has to hold"
    return f"`{text}`"
