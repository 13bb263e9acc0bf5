"""A model as SMT-LIB 2 commands."""

from __future__ import annotations

from collections.abc import Iterator

from revexact.model.cnf import Clausifier
from revexact.model.constraints import FALSE, TRUE
from revexact.model.model import Model


def term(literal: int) -> str:
    if literal in (TRUE, FALSE):
        return "true" if literal == TRUE else "false"
    return f"v{literal}" if literal > 0 else f"(not v{-literal})"


def applied(operator: str, terms: list[str]) -> str:
    return terms[0] if len(terms) == 1 else f"({operator} {' '.join(terms)})"


class Script:
    """Writes a model, and later whatever was added to it since. Sums become clauses."""

    def __init__(self, model: Model, grows: bool = False) -> None:
        self._model = model
        self._clausifier = Clausifier(model, keep_xors=True, grows=grows, keep_words=True)
        self._declared, self._xors, self._words = TRUE, 0, 0

    def new_commands(self) -> Iterator[str]:
        model, clauses = self._model, self._clausifier.new_clauses()
        for variable in range(self._declared + 1, self._clausifier.variables + 1):
            yield f"(declare-const v{variable} Bool)"
        for clause in clauses:
            yield f"(assert {applied('or', [term(literal) for literal in clause])})"
        for variables, odd in model.xors[self._xors :]:
            parity = applied("xor", [term(variable) for variable in variables])
            yield f"(assert {parity})" if odd else f"(assert (not {parity}))"
        yield from model.words[self._words :]
        self._declared = self._clausifier.variables
        self._xors, self._words = len(model.xors), len(model.words)
